"""From assessments to a study that starts from their numbers at age."""

import copy
from typing import Any

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats
from seatrial.readers import drawn_start, stock_recruit
from seatrial.readers.assessed_data import add_data
from seatrial.readers.assessment import MOST_F, Assessment, listed
from seatrial.readers.draft import Draft, Facts, key_name
from seatrial.readers.first_age import needs_age_1, start_at_age_1
from seatrial.readers.mean_f import APICAL
from seatrial.study import keys

_RECENT = 3


def _operating_model(draft: Draft, found: Assessment, prefix: str) -> dict[str, Any]:
    """Settings by dotted key."""
    years, ages = found.years, found.ages
    if len(years) < 3 or not found.f.any(axis=(0, 1)).all():
        raise InputError(f"{found.name}: needs three or more years, with some fishing.")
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
    recruitment = {
        key: draft.draws(f"{prefix}draws", key, value) if isinstance(value, np.ndarray) else value
        for key, value in (found.recruitment or {"r0": 1.0}).items()
    }
    return settings | {
        "stock.recruitment": recruitment,
        "fleets.fishery.selectivity": draft.at_age(
            f"{prefix}f_at_age", years, ages, _pattern(found)
        ),
        "fleets.fishery.effort": {**fishery, "column": "apical_f"},
        **({"fleets.fishery.catch": {**fishery, "column": "catch"}} if complete else {}),
        "conditioning.numbers": draft.table(f"{prefix}numbers", with_start, by_age),
        "history.first_year": years.start,
    }


def _pattern(found: Assessment) -> Floats:
    """F at age; in a year without fishing, that of the last year with some, or else the first."""
    is_fished = found.f.any(axis=1)
    rows = np.where(is_fished, np.arange(len(found.f))[:, None], is_fished.argmax(axis=0))
    return np.take_along_axis(found.f, np.maximum.accumulate(rows, axis=0)[:, None], axis=0)


def _shared_settings(assessments: list[Assessment], notes: list[str]) -> dict[str, Any]:
    first = assessments[0]
    for found in assessments:
        if (found.ages, found.years[-1]) != (first.ages, first.years[-1]):
            raise InputError(
                f"{found.name} and {first.name} differ in their ages or last year, so they cannot "
                "be one reference set. Import them apart."
            )
    stock: dict[str, Any] = {"ages": [first.ages[0], first.ages[-1]]}
    if not first.plus_group:
        stock["plus_group"] = False
    if any(one.f_ages != first.f_ages for one in assessments):
        notes.append(
            f"CHECK: {APICAL} The runs report F on different bases, and a rule needs one for all "
            "scenarios. Set stock.f_ages to choose it."
        )
    else:
        stock |= {"f_ages": list(first.f_ages)} if first.f_ages else {}
        notes += first.f_notes
    return {
        "stock": stock,
        "fishing": {"max_f": float(max(3, np.ceil(max(one.f.max() for one in assessments))))},
        "fleets": {},
        "history": {"last_year": first.years[-1]},
        "conditioning": {"type": "numbers"},
        "management": {"delay": 1},
    }


def _unusual_biology(found: Assessment) -> list[str]:
    notes = []
    for key, name in (("natural_mortality", "natural mortality"), ("weight", "weight at age")):
        values = found.biology[key][:, len(found.ages) // 2 :].mean(axis=(1, 2))
        if (
            values.any()
            and not 0.75 < (multiple := values[-_RECENT:].mean() / values.mean()) < 1.25
        ):
            notes.append(
                f"CHECK: the recent {name} is {multiple:.2g} times its long-term mean. The future "
                "keeps it, and SSB0 and MSY rest on it. Raise history.recent_years if it may "
                "not last."
            )
    return notes


def _apply(draft: Draft, scenarios: dict[str, dict[str, Any]]) -> None:
    """The first's settings are the study's own; of several, each is a scenario too."""
    for key, value in next(iter(scenarios.values())).items():
        if value != 0:
            draft.values = keys.with_value(draft.values, keys.split(key), value)
    for name, settings in scenarios.items() if len(scenarios) > 1 else []:
        own = draft.values.setdefault("scenarios", {}).setdefault(name, {"set": {}})
        own["set"] |= settings


def assessment_draft(assessments: list[Assessment], facts: Facts) -> Draft:
    first, several = assessments[0], len(assessments) > 1
    facts.refuse(
        "maturity_age growth_rate depletion catch index", "the assessment gives biology and history"
    )
    if several or first.recruitment or first.curve:
        facts.refuse("steepness", "the assessment gives its own recruitment")
    draft = Draft(f"{first.name} and {len(assessments) - 1} more" if several else first.name)
    for found in assessments:
        if (is_extreme := found.f.max(axis=(1, 2)) > MOST_F).any():
            years = listed(np.array(found.years)[is_extreme].tolist())
            found.notes.append(
                f"CHECK: F reaches {found.f.max():.3g} in {years}, and is cut to {MOST_F:g}. "
                "Did the fit converge?"
            )
            found.f = np.minimum(found.f, MOST_F)
    if any(map(needs_age_1, assessments)):
        for found in assessments:
            start_at_age_1(found)
    notes: list[str] = []
    draft.values, named = _shared_settings(assessments, notes), dict[str, Assessment]()
    for found in assessments:
        name = key_name(found.name, [*named, "reference"]) if several else "assessed"
        named[name], draft.stated[name] = found, found.stated
        drawn_start.add_survivors(found)
        draft.notes += [note for note in found.notes if note not in draft.notes]
    prefixes = {name: f"{name}_" * several for name in named}
    _apply(draft, {name: _operating_model(draft, named[name], prefixes[name]) for name in named})
    draft.points = first.stated.points
    draft.notes += notes
    add_data(draft, first)
    draft.notes.append(
        "The future has the mean biology and selectivity of "
        f"{first.years[-_RECENT]}-{first.years[-1]}, and advice is given a year ahead."
    )
    draft.notes += _unusual_biology(first)
    levels = None if several else stock_recruit.set_curve(draft, first, facts.steepness)
    draft.best = copy.deepcopy(draft.values)
    drawn = {
        name: drawn_start.start_settings(draft, found, prefixes[name])
        | stock_recruit.drawn_curve(draft, found, prefixes[name], levels)
        for name, found in named.items()
    }
    # A scenario without draws must not inherit those of the first.
    for name, settings in drawn.items() if several else []:
        draft.values["scenarios"][name]["set"] |= settings
    if not several:
        _apply(draft, drawn)
    if first.replicates > 1:
        draft.values["simulation"] = {"replicates": min(max(first.replicates, 100), 1000)}
    return draft
