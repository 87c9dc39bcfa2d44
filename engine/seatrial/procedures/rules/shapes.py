"""Shapes and baselines that several rules share."""

from statistics import NormalDist

import numpy as np

from seatrial.numerics.arrays import Flags, Floats, ratio
from seatrial.procedures.components import Context
from seatrial.procedures.observations import Observations, Series
from seatrial.study.parameters import PerLane


def ramp(value: Floats, lower: Floats | float, upper: Floats | float) -> Floats:
    """0 up to `lower`, 1 from `upper`, and a straight line between."""
    return np.asarray(np.minimum(np.maximum((value - lower) / (upper - lower), 0.0), 1.0))


def catch_ramp(value: Floats, lower: Floats | float, upper: Floats | float) -> Floats:
    """The multiplier of a harvest rate that makes the catch, not the rate, fall linearly."""
    return ramp(value, lower, upper) * np.maximum(ratio(upper, value), 1)


def normal_quantile(probability: Floats | float) -> Floats:
    distinct, positions = np.unique(probability, return_inverse=True)
    return np.asarray(np.array([NormalDist().inv_cdf(value) for value in distinct])[positions])


def fixed_at_first_use(
    context: Context, key: str, value: Floats, usable: Flags | bool = True
) -> Floats:
    """Each lane keeps the first finite `value` that it has when `usable`."""
    kept = context.memory.get(key, np.nan)
    context.memory[key] = np.where(np.isnan(kept) & usable & np.isfinite(value), value, kept)
    return np.where(np.isnan(kept), value, kept)


def baseline(
    series: Series | None, years: int, key: str, data: Observations, context: Context, usable: Flags
) -> Floats:
    """The mean over the last past `years`, as known at the first decision that can use it.

    A series that begins in the future has its first values for a past.
    """
    if key in context.memory and not np.isnan(context.memory[key]).any():
        return np.asarray(context.memory[key])
    assert series
    past = series.between(0, data.first_year - 1).recent(years).mean()
    return fixed_at_first_use(context, key, np.where(np.isnan(past), series.mean(), past), usable)


def past_catch(data: Observations, context: Context) -> Floats:
    """The mean of the last five past years; without any, the last TAC."""
    if "past catch" not in context.memory:
        past = data.catch.between(0, data.first_year - 1).recent(5).mean()
        context.memory["past catch"] = np.where(np.isnan(past), data.last_tac, past)
    return np.asarray(context.memory["past catch"])


def recent_mean(series: Series | None, years: int, data: Observations) -> Floats:
    """NaN if the series is too short, or has had no value for five years."""
    assert series
    usable = series.spans(years) & series.is_fresh(data.year, 5)
    return np.where(usable, series.recent(years).mean(), np.nan)


def require_ordered(lower: PerLane, upper: PerLane) -> None:
    if lower >= upper:
        raise ValueError("the upper level should be above the lower.")
