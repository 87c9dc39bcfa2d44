"""Shapes and baselines that several rules share."""

from statistics import NormalDist

import numpy as np

from seatrial.arrays import Floats, ratio
from seatrial.procedures.components import Context
from seatrial.procedures.observations import Observations, Series


def ramp(value: Floats, lower: Floats | float, upper: Floats | float) -> Floats:
    """0 up to `lower`, 1 from `upper`, and a straight line between."""
    return np.asarray(np.minimum(np.maximum((value - lower) / (upper - lower), 0.0), 1.0))


def catch_ramp(value: Floats, lower: Floats | float, upper: Floats | float) -> Floats:
    """The multiplier of a harvest rate that makes the catch, not the rate, fall linearly."""
    return ramp(value, lower, upper) * np.maximum(ratio(upper, value), 1)


def normal_quantile(probability: Floats | float) -> Floats:
    distinct, positions = np.unique(probability, return_inverse=True)
    return np.asarray(np.array([NormalDist().inv_cdf(value) for value in distinct])[positions])


def baseline(
    series: Series | None, years: int, key: str, data: Observations, context: Context
) -> Floats:
    """The mean of the last `years` past values known at the first decision; it then stays fixed."""
    if key not in context.memory:
        assert series
        context.memory[key] = series.between(0, data.first_year - 1).latest(years).mean()
    return np.asarray(context.memory[key])


def require_ordered(lower: float, upper: float) -> None:
    if lower >= upper:
        raise ValueError("the upper level should be above the lower.")
