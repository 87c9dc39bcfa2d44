"""Bringing an assessment's tables to one system of units, by what they prove of each other."""

from dataclasses import replace

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats
from seatrial.readers.assessment import Assessment


def thousands_apart(ratios: Floats) -> float | None:
    """The power of 1,000 that these ratios lie near; None if they lie near none."""
    ratios = ratios[np.isfinite(ratios) & (ratios > 0)]
    if not len(ratios):
        return None
    power = 1000.0 ** round(float(np.log10(np.median(ratios))) / 3)
    return power if 0.4 < np.median(ratios) / power < 2.5 else None


def match_catch_to_numbers(found: Assessment) -> float:
    """Where one counts millions and the other thousands. Gives the factor on the stock numbers."""
    if found.catch_at_age is None:
        return 1.0
    observed, fitted = found.catch_at_age[..., 0], found.fitted_catch[..., 0]
    with np.errstate(all="ignore"):
        ratios = np.nansum(observed, axis=1) / np.where(np.isnan(observed), 0, fitted).sum(axis=1)
    factor = thousands_apart(ratios)
    if factor is None:
        if len(usable := ratios[np.isfinite(ratios) & (ratios > 0)]):
            raise InputError(
                f"{found.name}: its catch at age is {np.median(usable):.3g} times what its numbers "
                "and F give. Check their units, and that they are of one assessment."
            )
    elif factor > 1:
        found.numbers = found.numbers * factor
        found.notes.append(
            f"Units: stock numbers were multiplied by {factor:g}, to be the catch's."
        )
        return factor
    elif factor < 1:
        found.catch_at_age = found.catch_at_age / factor
        found.notes.append(
            f"Units: catch numbers were multiplied by {1 / factor:g}, to be the stock's."
        )
    return 1.0


def scale_stated(found: Assessment, ssb: float, catch: float) -> None:
    stated, points = found.stated, found.stated.points
    stated.ssb = {year: value * ssb for year, value in stated.ssb.items()}
    stated.catch = {year: value * catch for year, value in stated.catch.items()}
    stated.points = replace(
        points,
        limit=points.limit and points.limit * ssb,
        trigger=points.trigger and points.trigger * ssb,
    )


def match_weights_to_totals(found: Assessment, numbers_factor: float = 1.0) -> None:
    """Where the source's own totals prove that weights are 1,000 times too large or small.

    Totals that were in step with the numbers before a `numbers_factor` follow those instead.
    """
    biology, stated = found.biology, found.stated
    sums = {
        "weight": (found.ssb(), stated.ssb),
        "catch_weight": ((found.fitted_catch * biology["catch_weight"]).sum(axis=1), stated.catch),
    }
    gaps: dict[str, float] = {}
    for key, (ours, theirs) in sums.items():
        pairs = [(ours[at, 0], theirs.get(year, 0)) for at, year in enumerate(found.years)]
        ratios = np.array([one / other for one, other in pairs if one > 0 and other > 1e-99])
        if len(ratios) and (gap := thousands_apart(ratios)):
            gaps[key] = gap
        elif len(ratios) and stated.is_of_this_run:
            raise InputError(
                f"{found.name}: numbers times {key.replace('_', ' ')}s are "
                f"{np.median(ratios):.3g} times its own totals. Check the units."
            )
    # Both weights are in one unit unless they plainly are not; a total in another is converted.
    are_alike = 0.02 < biology["catch_weight"].mean() / max(biology["weight"].mean(), 1e-300) < 50
    common = min(gaps.values(), default=1.0)
    factors = {key: common if are_alike else gaps.get(key, 1.0) for key in sums}
    if common == numbers_factor and are_alike:
        factors = dict.fromkeys(sums, 1.0)
    scale_stated(found, *(gaps.get(key, factors[key]) / factors[key] for key in sums))
    for key, factor in factors.items():
        if factor != 1:
            biology[key] = biology[key] / factor
            found.notes.append(
                f"Units: {key.replace('_', ' ')}s were multiplied by {1 / factor:g} (grams to "
                "kilograms, or the like) to match the source's own totals."
            )
    if not 0.02 < biology["catch_weight"].mean() / max(biology["weight"].mean(), 1e-300) < 50:
        raise InputError(
            f"{found.name}: catch weights and stock weights differ more than fifty-fold: "
            "grams for kilograms? Use one unit for both."
        )
