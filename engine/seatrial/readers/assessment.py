"""An age-structured assessment in neutral form, and the checks and repairs that its tables need."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from seatrial.errors import InputError
from seatrial.model.curves import refuse_unit_slips
from seatrial.numerics.arrays import Floats, ratio
from seatrial.readers.draft import Stated
from seatrial.study.tables.panel import Panel


@dataclass(frozen=True)
class Survey:
    name: str
    panel: Panel  # numbers at age; NaN where missing
    start: float
    end: float


@dataclass
class Assessment:
    """Arrays are [year, age, replicate]; `numbers` may hold one more year."""

    name: str
    years: range
    ages: range
    numbers: Floats
    f: Floats
    biology: dict[str, Floats]  # by key of [stock]
    stated: Stated
    notes: list[str]
    catch_at_age: Floats | None = None
    surveys: list[Survey] = field(default_factory=list)
    indices: dict[str, tuple[dict[int, float], dict[str, Any]]] = field(
        default_factory=dict
    )  # values, settings
    recruitment: dict[str, Any] | None = None
    f_ages: tuple[int, int] | None = None  # of its mean F; without them, F is apical
    f_notes: list[str] = field(default_factory=list)  # how they were found
    plus_group: bool = True


def aligned(panel: Panel, years: range, ages: range, young: Floats | float | None = None) -> Floats:
    """The panel's values on these axes. Ages below its first, if allowed, take `young`."""
    if not panel.ages:
        panel = replace(
            panel,
            ages=list(ages),
            values=panel.values.repeat(len(ages), 1),
            rows=panel.rows.repeat(len(ages), 1),
        )
    first = ages.start
    while (
        young is not None
        and first < ages[-1]
        and (first not in panel.ages or np.isnan(panel.values[:, panel.ages.index(first)]).all())
    ):
        first += 1
    panel = panel.at_ages(range(first, ages.stop))
    panel = panel.during(years) if panel.years else panel
    panel.refuse(np.isnan(panel.values), "the value is missing. Give it.")
    filling = np.atleast_1d(0.0 if young is None else young)
    values = np.zeros((len(years), len(ages), max(panel.values.shape[2], filling.shape[-1])))
    values[:] = filling
    values[:, first - ages.start :] = panel.values
    return values


def read_biology(
    panels: Mapping[str, Panel], years: range, ages: range, fished: Floats, notes: list[str]
) -> dict[str, Floats]:
    """`fished` [year, age, replicate] is above zero where fish were caught."""
    found = {"natural_mortality": aligned(panels["natural_mortality"], years, ages)}
    for key in ("maturity", "fishing_before_spawning", "mortality_before_spawning"):
        if key in panels:
            panels[key].refuse(
                panels[key].values > 1.001,
                "{value} is above 1. If it is a percentage, give a fraction.",
            )
            found[key] = np.minimum(aligned(panels[key], years, ages, 0.0), 1)
        else:
            found[key] = np.zeros((len(years), len(ages), 1))
            notes.append(f"No table gives {key.replace('_', ' ')}: taken as none.")
    for key in ("weight", "catch_weight"):
        panel = panels.get(key) or panels["weight"]
        refuse_unit_slips(panel)
        found[key] = aligned(panel, years, ages, found.get("weight", 0.0))
    weightless = (found["catch_weight"] == 0) & (fished > 1e-3 * fished.max(axis=1, keepdims=True))
    if weightless.any():
        rows = aligned(replace(panel, values=panel.rows.astype(float)), years, ages, 0.0).astype(
            np.int64
        )
        named = Panel(
            panel.name,
            list(years),
            list(ages),
            np.zeros(weightless.shape),
            np.broadcast_to(rows, weightless.shape),
        )
        named.refuse(
            weightless, "the weight is zero, but fish of this age were caught. Give their weight."
        )
    # An age that was not caught in a year must not count as weightless in the future.
    weights = found["catch_weight"]
    found["catch_weight"] = np.where(
        weights > 0, weights, ratio(weights.sum(axis=0), (weights > 0).sum(axis=0))
    )
    if "catch_weight" not in panels:
        notes.append("No table gives catch weights: stock weights stand in.")
    return found


def unusable(numbers: Panel, f: Panel, catch: Panel | None) -> str:
    """Why these are no finished assessment; empty if they are."""
    if not numbers.years or not f.years or not numbers.ages or numbers.ages != f.ages:
        return "they do not cover the same ages, year by year"
    faults = []
    if catch and catch.years and catch.ages:
        years = [year for year in f.years if year in catch.years]
        ages = [age for age in f.ages if age in catch.ages]
        own, caught = (
            one.values[
                np.ix_(
                    [one.years.index(year) for year in years], [one.ages.index(age) for age in ages]
                )
            ]
            for one in (f, catch)
        )
        unfished = (np.nan_to_num(own[..., 0]) == 0) & (caught[..., 0] > 0)
        faults += [
            f"F is zero in all of {year}"
            for year, row in zip(years, unfished, strict=True)
            if row.mean() > 0.7
        ]
        faults += [
            f"F is zero at age {age}"
            for age, column in zip(ages, unfished.T, strict=True)
            if column.mean() > 0.7
        ]
    return f"{' and '.join(faults[:3])}, though fish were caught" if faults else ""


def with_plus_group(
    catch: Floats, biology: Mapping[str, Floats], count: int
) -> tuple[Floats, dict[str, Floats]]:
    """The first `count` ages. The last holds all older fish, weighted by their catch."""
    is_youngest = np.arange(catch.shape[1] - count + 1) == 0
    older = catch[:, count - 1 :] + np.where(is_youngest, 1e-9, 0.0)[:, None]

    def collapsed(values: Floats) -> Floats:
        mean = (values[:, count - 1 :] * older).sum(axis=1, keepdims=True) / older.sum(
            axis=1, keepdims=True
        )
        return np.concatenate([values[:, : count - 1], np.round(mean, 10)], axis=1)

    total = np.concatenate(
        [catch[:, : count - 1], catch[:, count - 1 :].sum(axis=1, keepdims=True)], axis=1
    )
    return total, {key: collapsed(values) for key, values in biology.items()}


def given_numbers(numbers: Panel, years: range, ages: range) -> Floats:
    """With the year after, if the table has it whole."""
    given = aligned(numbers, years, ages)
    after = (
        numbers.values[numbers.years.index(years.stop)]
        if years.stop in numbers.years
        else np.full(1, np.nan)
    )
    return given if np.isnan(after).any() else np.concatenate([given, after[None]])


def put_weights_in_kilograms(assessment: Assessment) -> None:
    """Where the source's own totals prove that weights are 1,000 times too large or small."""
    biology, stated = assessment.biology, assessment.stated
    total = assessment.f + biology["natural_mortality"]
    numbers = assessment.numbers[: len(assessment.years)]
    sums = {
        "weight": (numbers * biology["weight"] * biology["maturity"], stated.ssb),
        "catch_weight": (
            numbers * assessment.f / total * -np.expm1(-total) * biology["catch_weight"],
            stated.catch,
        ),
    }
    factors = {}
    for key, (amounts, own) in sums.items():
        ratios = [
            amounts[at, :, 0].sum() / own[year]
            for at, year in enumerate(assessment.years)
            if own.get(year, 0) > 0
        ]
        if ratios and np.median(ratios) > 0:
            factors[key] = 1000.0 ** -round(np.log10(np.median(ratios)) / 3)
            if not 0.4 < np.median(ratios) * factors[key] < 2.5:
                raise InputError(
                    f"{assessment.name}: numbers times {key.replace('_', ' ')}s are "
                    f"{np.median(ratios):.3g} times its own totals. Check the units."
                )
    for key in sums:
        if (factor := factors.get(key, next(iter(factors.values()), 1.0))) != 1:
            biology[key] = biology[key] * factor
            assessment.notes.append(
                f"Units: {key.replace('_', ' ')}s were multiplied by {factor:g} (grams to "
                "kilograms, or the like) to match the source's own totals."
            )
    if not 0.02 < biology["catch_weight"].mean() / max(biology["weight"].mean(), 1e-300) < 50:
        raise InputError(
            "catch weights and stock weights differ more than fifty-fold: "
            "grams for kilograms? Use one unit for both."
        )
