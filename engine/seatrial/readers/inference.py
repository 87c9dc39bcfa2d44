"""What a set of tables does not say, but its numbers show."""

import itertools

import numpy as np

from seatrial.numerics.arrays import Floats
from seatrial.readers.alignment import on_axes
from seatrial.readers.assessment import Assessment
from seatrial.study.tables.panel import Panel

TIMING = ("fishing_before_spawning", "mortality_before_spawning")
_ROUNDING = 0.02  # of printed tables


def implied_mortality(numbers: Floats, f: Floats) -> Floats | None:
    """[age], from the cohorts' decline. The last two ages have the M of the one before."""
    with np.errstate(all="ignore"):
        declines = (
            np.log(numbers[:-1, :-2, 0] / numbers[1:, 1:-1, 0]) - f[: len(numbers) - 1, :-2, 0]
        )
    columns = [column[np.isfinite(column)] for column in declines.T]
    if not all(map(len, columns)):
        return None
    implied = np.array([np.median(column) for column in columns])
    return np.pad(implied, (0, 2), "edge") if implied.min() > 0.005 else None


def has_plus_group(found: Assessment) -> bool:
    """False only where the last age plainly holds one cohort."""
    left = (found.present * np.exp(-found.f - found.biology["natural_mortality"]))[:-1, -2:, 0]
    following = found.present[1:, -1, 0]
    usable = (left > 0).all(axis=1) & (following > 0)
    if usable.sum() < 5:
        return True
    alone, pooled = (
        np.median(np.abs(np.log(one[usable] / following[usable])))
        for one in (left[:, 0], left.sum(1))
    )
    return bool(pooled < 0.05 or alone > pooled / 3)


def find_spawning_time(found: Assessment) -> tuple[float, float] | None:
    """The shares of F and M before spawning that give the stated SSB, if any do."""
    rows = [at for at, year in enumerate(found.years) if found.stated.ssb.get(year, 0) > 0]
    if len(rows) < 5:
        return None
    stated = np.array([found.stated.ssb[found.years[at]] for at in rows])
    spawning, f, mortality = (
        one[rows, :, 0] for one in (found.spawning(), found.f, found.biology["natural_mortality"])
    )

    def gap(shares: tuple[float, float]) -> float:
        ssb = (spawning * np.exp(-shares[0] * f - shares[1] * mortality)).sum(axis=1)
        return float(np.abs(ssb / stated - 1).max())

    fine, coarse = np.round(np.linspace(0, 1, 241), 4), np.round(np.linspace(0, 1, 21), 2)
    alike = min(((float(one), float(one)) for one in fine), key=gap)
    unlike = min(
        ((float(one), float(other)) for one, other in itertools.product(coarse, coarse)), key=gap
    )
    best = min((0.0, 0.0), alike, unlike, key=lambda shares: gap(shares) * (1 + len({0, *shares})))
    return best if gap(best) <= _ROUNDING and gap((0.0, 0.0)) > _ROUNDING / 4 else None


def set_spawning_time(found: Assessment) -> None:
    """Of an assessment that does not state it."""
    if shares := find_spawning_time(found):
        for key, share in zip(TIMING, shares, strict=True):
            found.biology[key] = np.full((*found.f.shape[:2], 1), share)
    if shares and any(shares):
        found.notes.append(
            f"The time of spawning is not given. The stated SSB shows that {shares[0]:.0%} of F "
            f"and {shares[1]:.0%} of M come before it."
        )
    else:
        found.notes.append("The time of spawning is not given: taken as 1 January.")


def unusable(numbers: Panel, f: Panel, catch: Panel | None) -> str:
    """Why these are no finished assessment; empty if they are."""
    years = [year for year in f.years if year in numbers.years]
    ages = [age for age in f.ages if age in numbers.ages]
    if not years or not ages:
        return "they do not cover the same ages, year by year"
    if not (catch and catch.years and catch.ages):
        return ""
    present, rates, caught = (
        np.nan_to_num(on_axes(one, years, ages)[..., 0]) for one in (numbers, f, catch)
    )
    with np.errstate(all="ignore"):
        exploited = caught / present
        usual = (rates / exploited)[(rates > 0) & (exploited > 0) & (present > 0)]
    # An F that was rounded to zero is no fault.
    unfished = (rates == 0) & (exploited * (np.median(usual) if len(usual) else 1e9) > _ROUNDING)
    faults = [
        f"F is zero in all of {year}"
        for year, row, own in zip(years, unfished, rates, strict=True)
        if row.mean() > 0.5 and not own.any()
    ]
    faults += [
        f"F is zero at age {age}"
        for age, column in zip(ages, unfished.T, strict=True)
        if column.mean() > 0.7
    ]
    return f"{' and '.join(faults[:3])}, though fish were caught" if faults else ""
