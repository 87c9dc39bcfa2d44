"""From draws of SSB to a history for each draw, which takes the same catches."""

from dataclasses import dataclass

import numpy as np

from seatrial.numerics.arrays import Floats, ratio
from seatrial.numerics.roots import find_root
from seatrial.readers.assessment import Assessment, caught_share
from seatrial.readers.uncertainty import Uncertainty, normal_draws

_STEPS = 12


@dataclass(frozen=True)
class DrawnHistory:
    """Factors on the best estimate."""

    size: Floats  # [year, draw], on the numbers of all ages
    effort: Floats  # [year, draw], on F
    start: Floats  # [age, draw], on the numbers of the first projected year


def survivors(found: Assessment, numbers: Floats, f: Floats, row: int = -1) -> Floats:
    """[age, replicate] after the past year of that `row`. Their recruits are not known."""
    left = numbers * np.exp(-f - found.biology["natural_mortality"][row])
    older = np.concatenate([np.full_like(left[:1], np.nan), left[:-1]])
    if found.plus_group:
        older[-1] += left[-1]
    return older


def draw_history(found: Assessment, drawn: Uncertainty, most_f: float) -> DrawnHistory:
    """Of an assessment with one replicate. A year without draws has those of the nearest."""
    known = np.array(sorted(drawn.ssb))
    wanted = np.array([drawn.ssb[known[np.abs(known - year).argmin()]] for year in found.years])
    size, effort = wanted, np.ones_like(wanted)
    before = found.biology.get("fishing_before_spawning", 0.0) * found.f
    spawning, best = found.spawning(), found.ssb()
    for _ in range(_STEPS):
        effort = _effort_step(found, slice(None), found.present * size[:, None], effort, most_f)
        if before.any():  # a smaller stock then also loses more of its spawners to the catch
            ssb = spawning * np.exp(-before * effort[:, None])
            lost = ratio((ssb * before).sum(axis=1), ssb.sum(axis=1)) * effort
            size = size * ratio(wanted * best, size * ssb.sum(axis=1), 1.0) ** (1 / (1 + lost))

    last, after = found.years[-1], found.years.stop
    if after in drawn.ssb and len(found.numbers) > len(found.years):
        return DrawnHistory(size, effort, _by_age(found, drawn, after, drawn.ssb[after]))
    numbers, multiple = found.present[-1] * _by_age(found, drawn, last, size[-1]), effort[-1:]
    for _ in range(_STEPS):
        multiple = _effort_step(found, slice(-1, None), numbers[None], multiple, most_f)
    own = survivors(found, numbers, found.f[-1] * multiple)
    start = ratio(own, survivors(found, found.present[-1], found.f[-1]), 1.0)
    start[0] = size.mean(axis=0)  # recruits that the source assumes follow the stock's size
    return DrawnHistory(size, effort, start)


def _effort_step(
    found: Assessment, years: slice, numbers: Floats, effort: Floats, most_f: float
) -> Floats:
    """One of Newton's steps, in logs, to the effort at which `numbers` give the fitted catch."""
    mortality, weight = (found.biology[key][years] for key in ("natural_mortality", "catch_weight"))
    wanted = (found.present[years] * caught_share(found.f[years], mortality) * weight).sum(axis=1)
    f = found.f[years] * effort[:, None]
    total = f + mortality
    dying = -np.expm1(-total)
    caught = numbers * weight * f / total * dying
    elasticity = (caught * (1 - f * (1 / total + 1 - 1 / dying))).sum(axis=1)
    gap = np.log(ratio(wanted, caught.sum(axis=1), 1.0) + 1e-300)
    step = np.clip(ratio(gap * caught.sum(axis=1), elasticity), -1, 1)
    return np.asarray(
        np.minimum(effort * np.exp(step), ratio(most_f, found.f[years].max(axis=1), 1.0))
    )


def _by_age(found: Assessment, drawn: Uncertainty, year: int, size: Floats) -> Floats:
    """[age, draw]: errors of each age's own, moved until the spawners have the error `size`."""
    numbers = np.nan_to_num(found.numbers[year - found.years.start])
    per_fish = ratio(found.spawning()[-1], found.present[-1])
    shares = ratio(numbers * per_fish, (numbers * per_fish).sum())
    if year in drawn.covariances:
        covariance = drawn.covariances[year]
        logs, direction = normal_draws(covariance, "ages")[:, : len(size)], covariance @ shares
    elif drawn.recruits:
        classes = [drawn.recruits.get(year - at, np.ones_like(size)) for at in range(len(numbers))]
        # What the year classes leave unexplained lies in the older fish.
        logs, direction = np.log(classes), np.cumsum(shares, axis=0)
    else:
        return np.asarray(size * np.ones_like(numbers))
    if not (along := float((shares * direction).sum())) > 0:
        return np.asarray(size * np.ones_like(numbers))

    def factors(moved: Floats) -> Floats:
        return np.asarray(np.exp(logs + np.clip((moved - 10) * direction / along, -10, 10)))

    ends = np.full(len(size), 5.0), np.full(len(size), 15.0)  # about 10, for a relative tolerance
    return factors(find_root(lambda at: (shares * factors(at)).sum(axis=0) - size, *ends, 1e-8))
