"""Compiled passes over [year, lane] values; NumPy is slow to sum single precision in double."""

from typing import Any

import numpy as np

from seatrial.numerics.arrays import Floats
from seatrial.numerics.kernels import kernel
from seatrial.simulation.trajectories import Values


@kernel
def _sums(values: Values, totals: Floats, changes: Floats) -> None:
    for year in range(len(values)):
        for lane in range(len(totals)):
            totals[lane] += values[year, lane]
        for lane in range(len(changes) if year else 0):
            changes[lane] += abs(np.float64(values[year, lane]) - values[year - 1, lane])


def sums(values: Values, with_changes: bool = False) -> tuple[Floats, Floats]:
    """Over the years: of the values, and of their absolute changes."""
    totals, changes = np.zeros(values.shape[1]), np.zeros(values.shape[1] * with_changes)
    _sums(np.ascontiguousarray(values), totals, changes)
    return totals, changes


def mean(values: Any) -> Floats:
    """Over the years, of numbers or of flags."""
    if values.dtype == bool:
        return np.asarray(np.add.reduce(values.view(np.uint8), dtype=np.uint16) / len(values))
    return sums(values)[0] / len(values)


@kernel
def _two_lowest(values: Values, lowest: Values, second: Values) -> None:
    for year in range(len(values)):
        for lane in range(len(lowest)):
            value, least = values[year, lane], lowest[lane]
            larger = value if value > least else least
            second[lane] = larger if larger < second[lane] else second[lane]
            lowest[lane] = value if value < least else least


def two_lowest(values: Values) -> tuple[Values, Values]:
    lowest, second = np.full((2, values.shape[1]), np.inf, values.dtype)
    _two_lowest(np.ascontiguousarray(values), lowest, second)
    return lowest, second if len(values) > 1 else lowest
