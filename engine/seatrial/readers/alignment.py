"""Putting tables by year and age on common axes. Whatever has to be filled in is noted."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from seatrial.errors import InputError
from seatrial.model.curves import refuse_unit_slips
from seatrial.numerics.arrays import Flags, Floats, ratio
from seatrial.readers.assessment import listed
from seatrial.study import ceilings
from seatrial.study.tables.panel import Panel

_SHARES = ("maturity", "fishing_before_spawning", "mortality_before_spawning")


def panel_of(name: str, years: Sequence[int], ages: Sequence[int], values: Floats) -> Panel:
    """From [year, age] or [year, age, replicate]. An axis without labels has length one."""
    values = values if values.ndim == 3 else values[..., None]
    if values.shape[:2] != (len(years) or 1, len(ages) or 1):
        raise InputError(
            f"{name}: does not have a value for each of {len(years)} years and {len(ages)} ages. "
            "Check that the file is complete."
        )
    span = max(years, default=0) - min(years, default=0)
    ceilings.require_within(span, ceilings.HISTORY_YEARS, f"years in {name}")
    ceilings.require_within(max(ages, default=0), ceilings.AGES, f"ages in {name}")
    if any(list(axis) != sorted(set(axis)) or min(axis, default=0) < 0 for axis in (years, ages)):
        raise InputError(f"{name}: its years or ages are out of order. Give each once, rising.")
    panel = Panel(name, list(years), list(ages), values, np.zeros(values.shape, dtype=np.int64))
    panel.refuse(values < 0, "{value} is negative. Correct it.")
    panel.refuse(values > 1e99, "{value} is too large. Correct it.")
    return panel


def by_year(panel: Panel) -> dict[int, float]:
    """Of its first replicate."""
    pairs = zip(panel.years, panel.values[:, 0, 0].tolist(), strict=False)
    return {year: value for year, value in pairs if not np.isnan(value)}


def filled_years(panel: Panel) -> list[int]:
    rows = zip(panel.years, panel.values, strict=False)
    years = [year for year, row in rows if not np.isnan(row).all()]
    if not years or not panel.ages:
        raise InputError(f"{panel.name}: has no values by year and age. Give a row for each year.")
    return years


def on_axes(panel: Panel, years: Sequence[int], ages: Sequence[int]) -> Floats:
    """[year, age, replicate], NaN where the table has nothing."""

    def places(labels: list[int], wanted: Sequence[int]) -> list[int]:
        known = {label: at for at, label in enumerate(labels)}
        return [known.get(label, -1) if labels else 0 for label in wanted]

    padded = np.pad(panel.values, ((0, 1), (0, 1), (0, 0)), constant_values=np.nan)
    return np.asarray(padded[np.ix_(places(panel.years, years), places(panel.ages, ages))])


def require_no_missing_rows(panel: Panel, years: range) -> None:
    """Between its first year and its last: that is a slip, not a gap."""
    within = range(max(years.start, min(panel.years)), min(years.stop, max(panel.years) + 1))
    if absent := sorted(set(within) - set(panel.years)):
        panel.during(range(absent[0], absent[0] + 1))


def completed(
    panel: Panel, years: range, ages: range, notes: list[str], young: Floats | float | None = None
) -> Floats:
    """With its last age for older ones, `young` for younger ones, and the nearest year in a gap."""
    if panel.years:
        require_no_missing_rows(panel, years)
    values = on_axes(panel, years, ages)
    given = np.flatnonzero(~np.any(np.isnan(values).all(axis=0), axis=1))
    if not len(given) or len(given) <= given[-1] - given[0] or (young is None and given[0]):
        lacking = [age for at, age in enumerate(ages) if at not in given]
        raise InputError(
            f"{panel.name}: has no values in {listed(list(years))} for age {listed(lacking)}. "
            "Give them."
        )
    first, last = given[0], given[-1]
    if (gaps := np.isnan(values[:, first : last + 1]).any(axis=(1, 2))).any():
        notes.append(
            f"{panel.name} has gaps in {listed(np.array(years)[gaps].tolist())}: the nearest "
            "year's values stand in."
        )
        values = _from_nearest_year(values)
    if last < len(ages) - 1:
        notes.append(f"{panel.name} ends at age {ages[last]}, which stands for the older ones.")
        values[:, last:] = values[:, last : last + 1]
    if first and young is not None:
        stand_in = "zero" if np.ndim(young) == 0 else "the stock weight"
        notes.append(f"{panel.name} has nothing for age {listed(list(ages[:first]))}: {stand_in}.")
        values = np.where(np.isnan(values), young, values)
    return values


def _from_nearest_year(values: Floats) -> Floats:
    rows, known = np.arange(len(values))[:, None, None], ~np.isnan(values)
    before = np.maximum.accumulate(np.where(known, rows, -2 * len(values)), axis=0)
    after = np.minimum.accumulate(np.where(known, rows, 3 * len(values))[::-1], axis=0)[::-1]
    nearest = np.where(rows - before <= after - rows, before, after).clip(0, len(values) - 1)
    return np.asarray(np.take_along_axis(values, nearest, axis=0))


def read_biology(
    panels: Mapping[str, Panel], years: range, ages: range, fished: Flags, notes: list[str]
) -> dict[str, Floats]:
    """`fished` [year, age, replicate] is where fish were caught."""
    found = {"natural_mortality": completed(panels["natural_mortality"], years, ages, notes)}
    for key in _SHARES:
        if key in panels:
            panels[key].refuse(
                panels[key].values > 1.001,
                "{value} is above 1. If it is a percentage, give a fraction.",
            )
            found[key] = np.minimum(completed(panels[key], years, ages, notes, 0.0), 1)
    for key, other in (("weight", "catch_weight"), ("catch_weight", "weight")):
        panel = panels.get(key) or panels[other]
        # What a division by next to nothing leaves is no weight.
        panel = replace(panel, values=np.where(panel.values < 1e-12, 0.0, panel.values))
        refuse_unit_slips(panel)
        found[key] = completed(panel, years, ages, notes, found.get("weight", 0.0))
        if key not in panels:
            own, stand_in = ("catch", "stock") if key == "catch_weight" else ("stock", "catch")
            notes.append(f"No table gives {own} weights: {stand_in} weights stand in.")
    if "fecundity" in panels:
        found["fecundity"] = completed(panels["fecundity"], years, ages, notes, 0.0)
    weights = found["catch_weight"]
    if (weightless := (weights == 0) & fished).any():
        notes.append(
            f"{panel.name} has no weight for some fish caught in "
            f"{listed(np.array(years)[weightless.any(axis=(1, 2))].tolist())}: that age's usual "
            "weight stands in."
        )
    weights = np.where(
        weights.any(axis=0), weights, found["weight"]
    )  # at an age that never has one
    found["catch_weight"] = with_usual_weights(weights, panel.name)
    return found


def with_usual_weights(weights: Floats, name: str) -> Floats:
    """Zeros take their age's mean; an age without any goes on from its neighbours' growth."""
    usual = ratio(weights.sum(axis=0), (weights > 0).sum(axis=0))
    known = np.flatnonzero(usual.all(axis=1))
    if not len(known):
        raise InputError(f"{name}: all its weights are zero. Give them.")
    for at in np.flatnonzero(~usual.all(axis=1)):
        near = known[np.abs(known - at).argmin()]
        growth = np.minimum(usual[near] / usual[known[:2][-1]], 1) if at < known[0] else 1.0
        usual[at] = usual[near] * np.maximum(growth, 0.2) ** abs(near - at)
    return np.where(weights > 0, weights, usual)


def with_plus_group(
    catch: Floats, biology: Mapping[str, Floats], count: int
) -> tuple[Floats, dict[str, Floats]]:
    """The first `count` ages. The last holds all older fish, weighted by their catch."""
    is_youngest = np.arange(catch.shape[1] - count + 1) == 0
    oldest = catch[:, count - 1 :]
    older = np.nan_to_num(oldest) + np.where(is_youngest, 1e-9, 0.0)[:, None]

    def collapsed(values: Floats) -> Floats:
        total = (values[:, count - 1 :] * older).sum(axis=1, keepdims=True)
        mean = np.round(total / older.sum(axis=1, keepdims=True), 10)
        younger = np.broadcast_to(values[:, : count - 1], (len(mean), count - 1, mean.shape[2]))
        return np.concatenate([younger, mean], axis=1)

    pooled = np.where(np.isnan(oldest).all(axis=1), np.nan, np.nansum(oldest, axis=1))
    total = np.concatenate([catch[:, : count - 1], pooled[:, None]], axis=1)
    return total, {key: collapsed(values) for key, values in biology.items()}


def summed_catches(parts: Sequence[tuple[Panel, Panel | None]]) -> dict[str, Panel]:
    """The catch and its weights, from those of each fleet, or of landings and discards.

    A part adds nothing in the years and at the ages that its table does not cover.
    """
    years = sorted({year for caught, _ in parts for year in filled_years(caught)})
    ages = sorted({age for caught, _ in parts for age in caught.ages})
    total = weighed = counted = np.zeros((len(years), len(ages), 1))
    for caught, weights in parts:
        covered = np.isin(years, filled_years(caught))[:, None] & np.isin(ages, caught.ages)
        own = np.where(covered[..., None], on_axes(caught, years, ages), 0.0)
        total = total + own
        if weights:
            each = np.nan_to_num(on_axes(weights, years, ages))
            share = np.where(each > 0, np.nan_to_num(own) + 1e-12, 0.0)
            weighed, counted = weighed + share * each, counted + share
    name = " + ".join(caught.name for caught, _ in parts)
    found = {"catch": panel_of(name, years, ages, total)}
    if counted.any():
        found["catch_weight"] = panel_of(f"weights of {name}", years, ages, ratio(weighed, counted))
    return found
