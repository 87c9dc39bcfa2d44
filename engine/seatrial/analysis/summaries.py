"""Summaries over replicates and weighted scenarios. Values end in [scenario, replicate]."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seatrial.numerics.arrays import Floats
from seatrial.simulation.trajectories import Values


def pooled_mean(values: Values, weights: Floats) -> Floats:
    return np.asarray((values.mean(axis=-1, dtype=float) * weights).sum(axis=-1))


def pooled_quantiles(values: Values, weights: Floats, probabilities: Sequence[float]) -> Floats:
    """[probability, ...] of one sample in which each replicate has its scenario's weight."""
    # With one value for each scenario, interpolation would all but ignore their weights.
    if len(weights) == 1 or not (alike := (values == values[..., :1]).all(axis=(-2, -1))).any():
        return _interpolated(values, weights, probabilities)
    found = _of_scenarios(values[..., 0], weights, probabilities)
    if alike.all():
        return found
    return np.where(alike, found, _interpolated(values, weights, probabilities))


def _of_scenarios(values: Values, weights: Floats, probabilities: Sequence[float]) -> Floats:
    """From [..., scenario]: the value whose weight holds the probability; at an edge, as type 7."""
    order = np.argsort(values, axis=-1)
    ordered = np.take_along_axis(values, order, axis=-1).astype(float)
    passed = np.cumsum(weights[order], axis=-1)[..., :-1] / weights.sum()
    found = []
    for probability in probabilities:
        low, high = (
            np.take_along_axis(ordered, (passed < edge).sum(axis=-1, keepdims=True), axis=-1)
            for edge in (probability - 1e-12, probability + 1e-12)
        )
        found.append((low + (1 - probability) * (high - low))[..., 0])
    return np.array(found)


def _interpolated(values: Values, weights: Floats, probabilities: Sequence[float]) -> Floats:
    """Each value stands at the middle of its weight, and the ends are stretched to 0 and 1.

    With equal weights this is the usual linear interpolation (R's type 7).
    """
    flat = values.reshape(*values.shape[:-2], -1)
    size = flat.shape[-1]
    if np.ptp(weights) < 1e-12 or size == 1:
        ordered = np.sort(flat, axis=-1)
        places = [
            np.full((*flat.shape[:-1], 1), probability * (size - 1))
            for probability in probabilities
        ]
    else:
        order = np.argsort(flat, axis=-1, kind="stable")
        ordered = np.take_along_axis(flat, order, axis=-1)
        each = np.repeat(weights, values.shape[-1])[order]
        middles = np.cumsum(each, axis=-1) - each / 2 - each[..., :1] / 2
        middles, places = middles / middles[..., -1:], []
        for probability in probabilities:
            below = np.clip((middles <= probability).sum(axis=-1, keepdims=True) - 1, 0, size - 2)
            low, high = (np.take_along_axis(middles, below + up, axis=-1) for up in (0, 1))
            places.append(below + (probability - low) / (high - low))
    found = []
    for place in places:
        below = place.astype(int)
        low, high = (
            np.take_along_axis(ordered, at, axis=-1).astype(float)
            for at in (below, np.minimum(below + 1, size - 1))
        )
        found.append(
            np.where(
                np.isnan(ordered[..., -1]), np.nan, (low + (place - below) * (high - low))[..., 0]
            )
        )
    return np.array(found)


@dataclass(frozen=True)
class Spread:
    mean: Floats
    p05: Floats
    median: Floats
    p95: Floats
    error: Floats  # Monte Carlo standard error of the mean


def spread_of(values: Values, weights: Floats) -> Spread:
    """Scenarios share their draws, so a replicate, not a single value, is the independent unit."""
    by_replicate = (values * weights[:, None]).sum(axis=-2)
    count = by_replicate.shape[-1]
    error = (
        by_replicate.std(axis=-1, ddof=1) / np.sqrt(count)
        if count > 1
        else by_replicate[..., 0] * np.nan
    )
    p05, median, p95 = pooled_quantiles(values, weights, (0.05, 0.5, 0.95))
    return Spread(pooled_mean(values, weights), p05, median, p95, error)


def worst_year(values: Values, weights: Floats) -> Values:
    """From [candidate, year, scenario, replicate], each candidate's year with the highest mean."""
    return np.asarray(values[np.arange(len(values)), pooled_mean(values, weights).argmax(axis=1)])
