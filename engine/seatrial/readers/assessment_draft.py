"""From assessments to a study that starts from their numbers at age."""

from typing import Any

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats, ratio
from seatrial.readers.assessment import Assessment
from seatrial.readers.draft import Draft, Facts, key_name, rounded, schedule
from seatrial.readers.mean_f import APICAL
from seatrial.readers.stock_recruit import fitted_levels
from seatrial.study import keys

_RECENT = 3


def _operating_model(draft: Draft, found: Assessment, prefix: str) -> dict[str, Any]:
    """Settings by dotted key."""
    years, ages = found.years, found.ages
    if len(years) < 3 or not found.f[-_RECENT:].any(axis=(0, 1)).all():
        raise InputError(
            f"{found.name}: needs three or more years, with some fishing in the last three."
        )
    settings = {
        f"stock.{key}": draft.at_age(prefix + key, years, ages, values)
        for key, values in found.biology.items()
    }
    catch = np.array([found.stated.catch.get(year, np.nan) for year in years])
    if found.catch_at_age is not None:
        catch = (found.catch_at_age * found.biology["catch_weight"]).sum(axis=1)
    complete = not np.isnan(catch).any()
    fishery = draft.table(
        f"{prefix}fishery",
        years,
        {"apical_f": found.f.max(axis=1)} | ({"catch": catch} if complete else {}),
    )
    with_start = range(years.start, years.start + len(found.numbers))
    by_age = dict(zip(map(str, ages), found.numbers.transpose(1, 0, 2), strict=True))
    return settings | {
        "stock.recruitment": found.recruitment or {"r0": 1.0},
        "fleets.fishery.selectivity": draft.at_age(f"{prefix}f_at_age", years, ages, found.f),
        "fleets.fishery.effort": {**fishery, "column": "apical_f"},
        **({"fleets.fishery.catch": {**fishery, "column": "catch"}} if complete else {}),
        "conditioning.numbers": draft.table(f"{prefix}numbers", with_start, by_age),
        "history.first_year": years.start,
    }


def assessment_draft(assessments: list[Assessment], facts: Facts) -> Draft:
    first = assessments[0]
    draft = Draft(
        first.name if len(assessments) == 1 else f"{first.name} and {len(assessments) - 1} more"
    )
    several, scenarios = len(assessments) > 1, dict[str, Any]()
    facts.set_aside(
        "maturity_age growth_rate depletion", "the assessment gives biology and history"
    )
    if several or first.recruitment:
        facts.set_aside("steepness", "the assessment gives its own recruitment")
    values: dict[str, Any] = {
        "stock": {"ages": [first.ages[0], first.ages[-1]]},
        "fishing": {"max_f": float(max(3, np.ceil(max(one.f.max() for one in assessments))))},
        "fleets": {},
        "history": {"last_year": first.years[-1]},
        "conditioning": {"type": "numbers"},
        "management": {"delay": 1},
    }
    if not first.plus_group:
        values["stock"]["plus_group"] = False
    alike = all(one.f_ages == first.f_ages for one in assessments)
    if alike and first.f_ages:
        values["stock"]["f_ages"] = list(first.f_ages)
    for found in assessments:
        if (found.ages, found.years[-1]) != (first.ages, first.years[-1]):
            raise InputError(
                f"{found.name} and {first.name} differ in their ages or last year, so they cannot "
                "be one reference set. Import them apart."
            )
        name = key_name(found.name, [*scenarios, "reference"]) if several else "assessed"
        scenarios[name] = {"set": _operating_model(draft, found, f"{name}_" if several else "")}
        draft.stated[name] = found.stated
        notes = found.notes + found.f_notes if alike else found.notes
        draft.notes += [note for note in notes if note not in draft.notes]
    if not alike:
        draft.notes.append(
            f"CHECK: {APICAL} The runs report F on different bases, and a rule needs one for all "
            "scenarios. Set stock.f_ages to choose it."
        )
    for key, value in next(iter(scenarios.values()))["set"].items():
        if value != 0:
            values = keys.with_value(values, keys.split(key), value)
    draft.values = values
    _add_data(draft, first)
    draft.notes.append(
        "The future has the mean biology and selectivity of "
        f"{first.years[-_RECENT]}-{first.years[-1]}, and advice is given a year ahead."
    )
    if several:
        draft.values["scenarios"] = scenarios
        return draft
    levels = (
        _around(first.recruitment) if first.recruitment else fitted_levels(draft, facts.steepness)
    )
    draft.values["stock"]["recruitment"] = {
        **draft.values["stock"]["recruitment"],
        **levels["assessed"],
    }
    draft.values["reference"] = {
        "productivity": {
            name: {"weight": "high"}
            if name == "assessed"
            else {
                "weight": "medium",
                "set": {f"stock.recruitment.{key}": value for key, value in level.items()},
            }
            for name, level in levels.items()
        }
    }
    draft.notes.append(
        "The reference set varies steepness only; all its scenarios share the assessment's history."
    )
    return draft


def _around(recruitment: dict[str, Any]) -> dict[str, dict[str, Any]]:
    steepness = recruitment.get("steepness")
    if steepness is None:
        return {"assessed": {}}
    higher = steepness + 0.15 if recruitment["type"] != "beverton-holt" else (1 + steepness) / 2
    return {
        "assessed": {},
        "lower": {"steepness": rounded(0.2 + 0.7 * (steepness - 0.2))},
        "higher": {"steepness": rounded(higher)},
    }


def _add_data(draft: Draft, found: Assessment) -> None:
    years = found.years
    ages = found.ages
    indices = dict(found.indices)
    at_age = dict[str, Any]()
    if found.catch_at_age is not None:
        table = draft.table(
            "catch_at_age",
            years,
            dict(zip(map(str, ages), found.catch_at_age.transpose(1, 0, 2), strict=True)),
        )
        draft.values["catch_at_age"] = {"history": table, "sigma": 0.1}
        draft.notes.append("Future catch at age has an error of 0.1 on the log scale.")
    for survey in found.surveys:
        panel, name = survey.panel, key_name(survey.name, list(indices))
        own = range(
            max(panel.ages[0], ages.start), min(panel.ages[-1] + 1, ages[-1])
        )  # the plus group is not tuned
        seen = [year for year in panel.years if year in years]
        if len(seen) < 3 or not own:
            draft.notes.append(
                f"Survey {survey.name} has too little within the assessment's years and ages: "
                "left out."
            )
            continue
        values = panel.at_ages(own).values[[panel.years.index(year) for year in seen], :, 0]
        values = np.where(values > 0, values, np.nan)
        timing = {"timing": survey.start, "duration": rounded(survey.end - survey.start)}
        table = draft.table(f"survey_{name}", seen, dict(zip(map(str, own), values.T, strict=True)))
        at_age[name] = {
            "history": table,
            "ages": [own[0], own[-1]],
            **timing,
            **schedule(seen, years[-1]),
        }
        indices[name] = _biomass_index(found, seen, own, values, (survey.start + survey.end) / 2)
    indices = {name: one for name, one in indices.items() if len(one[0]) >= 3}
    tables = draft.series("indices", {name: values for name, (values, _) in indices.items()})
    draft.values["indices"] = {
        name: {"history": tables[name], **settings, **schedule(sorted(values), years[-1])}
        for name, (values, settings) in indices.items()
    }
    if at_age:
        draft.values["surveys_at_age"] = at_age
        draft.notes.append(
            "Each survey at age also gives a biomass index. "
            "The two are simulated with independent errors."
        )


def _biomass_index(
    found: Assessment, years: list[int], ages: range, values: Floats, timing: float
) -> tuple[dict[int, float], dict[str, Any]]:
    """The survey summed by weight, with its catchability at age for a selectivity."""
    cells = np.ix_(
        [found.years.index(year) for year in years], [found.ages.index(age) for age in ages], [0]
    )
    present = (
        found.numbers[cells]
        * np.exp(-timing * (found.f[cells] + found.biology["natural_mortality"][cells]))
    )[..., 0]
    catchability = ratio(
        np.nansum(values, axis=0), np.where(np.isnan(values), 0, present).sum(axis=0)
    )
    weighed = values * found.biology["weight"][cells][..., 0]
    # A year is kept if the ages that it lacks usually make up under a tenth of the index.
    usual = ratio(np.nansum(weighed, axis=0), np.isfinite(weighed).sum(axis=0))
    whole = (np.isnan(weighed) * usual).sum(axis=1) < 0.1 * usual.sum()
    series = {
        year: float(total)
        for year, total, kept in zip(years, np.nansum(weighed, axis=1), whole, strict=True)
        if kept and total > 0
    }
    scaled = dict(zip(ages, ratio(catchability, catchability.max()), strict=True))
    return series, {
        "selectivity": [rounded(scaled.get(age, 0.0)) for age in found.ages],
        "timing": rounded(timing),
    }
