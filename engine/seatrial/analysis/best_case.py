"""The best value that an objective may still reach in a full run, given its first replicates.

Replicates are exchangeable, so the first are a sample, without replacement, of the full run's.
No bound rests on the sample's spread alone, which is nil when it has missed a rare event.
Values here are scores: they have the objective's sign, so that more is better.
"""

import math
from functools import cache

import numpy as np

from seatrial.analysis import objectives as judging
from seatrial.analysis.samples import Samples
from seatrial.numerics.arrays import Floats, Singles, ratio
from seatrial.statistics.catalogue import FRACTION
from seatrial.statistics.measures import measure_of
from seatrial.study.schema.evaluation import Objective

_SLICE = 2_000_000  # values bounded at a time, which bounds the memory
_THIN_TAIL = 5  # the fitted beta distribution understates the far tail of lumpy scores


def best_case(objective: Objective, first: Samples, full: Samples, risk: float) -> Floats:
    """[candidate] of `first`: a score that its full run exceeds with a chance of at most `risk`.

    `full` holds some candidates' full runs. The result is NaN where a replicate has no value,
    since the full run then has none either.
    """
    weights = judging.objective_weights(first.study, objective)
    measure = measure_of(first.study, objective)
    statistic = measure.statistic
    by_order = objective.summary in ("median", "quantile")
    # A weighted mean of the scenarios' means is the pooled mean.
    pooled = objective.combine == "pooled" or (
        objective.combine == "mean" and not by_order and not statistic.by_year
    )
    shares = np.array(list(weights.values()))
    within = shares if pooled else np.ones(1)

    def scores(samples: Samples, rows: slice) -> Floats:
        """[candidate, year, scenarios summarised apart, scenarios pooled, replicate]"""
        values = _scores(objective, samples.stacked(measure, weights, rows))
        return values[:, :, None] if pooled else values[:, :, :, None]

    def by_replicate(samples: Samples, rows: slice) -> Floats:
        # Scenarios share their draws, so a replicate is the independent unit.
        return np.asarray(within @ scores(samples, rows))

    _, years, apart, _, _ = scores(first, slice(1)).shape
    # The worst of several years, or scenarios, is too low if any one of their bounds is.
    risk /= years * (apart if objective.combine == "worst" else 1)
    if by_order:
        level = 0.5 if objective.summary == "median" else objective.quantile
        level = level if objective.sign > 0 else 1 - level
        parts = [
            quantile_bound(scores(first, rows), within, level, full.replicates, risk)
            for rows in _slices(first, years * len(shares))
        ]
    else:
        # A replicate still to come may be as good as any seen, as nothing of a cost, or as all of
        # a share.
        is_share = statistic.unit == FRACTION or objective.summary != "mean"
        ceiling = np.full((years, apart), float(is_share and objective.sign > 0))
        for samples in (first, full):
            for rows in _slices(samples, years * len(shares)):
                ceiling = np.fmax(ceiling, np.fmax.reduce(by_replicate(samples, rows), axis=(0, 3)))
        parts = [
            mean_bound(by_replicate(first, rows), ceiling, full.replicates, risk)
            for rows in _slices(first, years * len(shares))
        ]
    bounds = objective.sign * (objective.sign * np.concatenate(parts)).max(axis=1)
    if pooled or objective.combine == "worst":
        return np.asarray(bounds.min(axis=-1))
    return np.asarray((bounds * shares).sum(axis=-1))


def _slices(samples: Samples, per_replicate: int) -> list[slice]:
    step = max(_SLICE // (per_replicate * samples.replicates), 1)
    return [slice(start, start + step) for start in range(0, len(samples.names), step)]


def _scores(objective: Objective, values: Singles) -> Floats:
    """[candidate, year, scenario, replicate], with one year unless the statistic is by year."""
    if objective.summary.startswith("chance"):
        assert objective.value is not None
        above = objective.summary == "chance-above"
        beyond = values > objective.value if above else values < objective.value
        values = np.where(np.isnan(values), np.nan, beyond)
    return np.asarray(objective.sign * values.reshape(len(values), -1, *values.shape[-2:]), float)


def quantile_bound(
    scores: Floats, shares: Floats, level: float, replicates: int, risk: float
) -> Floats:
    """From [..., scenario, replicate], an order statistic above the full run's pooled quantile.

    It is infinite if the sample is too small to bound that quantile.
    """
    count, flat = scores.shape[-1], scores.reshape(*scores.shape[:-2], -1)
    # At most this many of the full run lie below the value that its quantile interpolates up to.
    below = min(math.ceil(level * replicates - 1e-9), replicates)
    place = _most_drawn(below, count, replicates, risk) + 1
    order = np.argsort(flat, axis=-1)
    passed = (np.cumsum(np.repeat(shares, count)[order], axis=-1) < place - 1e-6).sum(axis=-1)
    ordered = np.take_along_axis(flat, order, axis=-1)
    found = (
        np.take_along_axis(ordered, passed[..., None], axis=-1)[..., 0]
        if place <= count
        else np.inf
    )
    return np.asarray(np.where(np.isnan(ordered[..., -1]), np.nan, found))


@cache
def _most_drawn(marked: int, count: int, total: int, risk: float) -> int:
    """The most of the `marked` that `count` draws from `total` hold, but for a chance of `risk`."""

    def log_choose(n: int, k: int) -> float:
        return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)

    most, tail = min(marked, count), 0.0
    while True:  # down the hypergeometric distribution's upper tail
        ways = log_choose(marked, most) + log_choose(total - marked, count - most)
        tail += math.exp(ways - log_choose(total, count))
        if tail > risk:
            return most
        most -= 1


def mean_bound(scores: Floats, ceiling: Floats, replicates: int, risk: float) -> Floats:
    """From [..., replicate], a bound on the full run's mean, if no score is above `ceiling`.

    The replicates to come are drawn from a Pólya urn that holds the sample and one more at the
    ceiling. For events that gives the hypergeometric bound. The mean of the draws is taken to
    have the beta distribution, between the lowest score and the ceiling, with the urn's moments.
    """
    from scipy.special import betaincinv

    count = scores.shape[-1]
    rest, floor = replicates - count, scores.min(axis=-1)
    with np.errstate(invalid="ignore"):  # infinite scores, which leave no bound
        span = ceiling - floor
        scaled = ratio(scores - floor[..., None], span[..., None])
        mean = (scaled.sum(axis=-1) + 1) / (count + 1)
        spread = ((scaled**2).sum(axis=-1) + 1) / (count + 1) - mean**2
        variance = spread * (replicates + 1) / ((count + 2) * rest)
        size = np.maximum(ratio(mean * (1 - mean), variance) - 1, 1e-6)  # a + b
        # Events come whole, and the beta distribution is continuous: allow for one more.
        share = betaincinv(mean * size, (1 - mean) * size, 1 - risk / _THIN_TAIL) + 1 / rest
        to_come = floor + span * np.minimum(share, 1)
        bound = (scores.sum(axis=-1) + rest * to_come) / replicates
    return np.asarray(np.where(np.isnan(bound) & ~np.isnan(floor), np.inf, bound))
