"""Recruiting at age 1, where a source's age 0 cannot be represented."""

import numpy as np

from seatrial.numerics.arrays import ratio
from seatrial.readers.assessment import Assessment
from seatrial.readers.drawn_start import add_survivors


def needs_age_1(found: Assessment) -> bool:
    """Recruits of age 0 cannot follow from spawners that their own year's fishing depletes."""
    is_fished_first = np.any(found.biology.get("fishing_before_spawning", 0.0))
    return found.ages.start == 0 and bool(is_fished_first or not found.numbers[:, 0].any())


def start_at_age_1(found: Assessment) -> None:
    add_survivors(found, always=True)
    caught = found.fitted_catch * found.biology["catch_weight"]
    survival = float(np.exp(-np.median(found.biology["natural_mortality"][0, 0])))
    if not np.nansum(found.numbers[:-1, 0]):
        found.numbers[-1, 1] = np.nan
    found.biology = {key: values[:, 1:] for key, values in found.biology.items()}
    heavier = np.ones_like(caught[:, 1:])
    heavier[:, 0] += ratio(caught[:, 0], caught[:, 1])
    found.biology["catch_weight"] = found.biology["catch_weight"] * heavier
    found.ages, found.numbers, found.f = found.ages[1:], found.numbers[:, 1:], found.f[:, 1:]
    if found.catch_at_age is not None:
        found.catch_at_age = found.catch_at_age[:, 1:]
    if found.f_ages and not found.f_ages[0]:
        found.f_ages = 1, max(found.f_ages[1], 1)
        found.f_notes.append("CHECK: mean F is from age 1, where the source's is from age 0.")
    if found.recruitment:
        found.recruitment["r0"] *= survival
    found.curve = found.curve and found.curve.times(survival)
    for _, settings in found.indices.values():
        if isinstance(settings.get("selectivity"), list):
            settings["selectivity"] = settings["selectivity"][1:]
    found.indices = {
        name: one for name, one in found.indices.items() if np.any(one[1].get("selectivity", 1))
    }
    if drawn := found.uncertainty:
        drawn.recruits = {year + 1: factors for year, factors in drawn.recruits.items()}
        drawn.covariances = {year: one[1:, 1:] for year, one in drawn.covariances.items()}
    share = float(ratio(caught[:, 0].sum(), caught.sum()))
    found.notes.append(
        "Fish recruit at age 1, since those of age 0 appear after spawning. Their catch, "
        f"{share:.1%} by weight, is added to the catch weight of age 1, and their surveys are "
        "left out."
    )
