"""Fits that gain a parameter each year, and start from the last."""

from collections.abc import Callable

import numpy as np

from seatrial.numerics.arrays import Floats
from seatrial.numerics.quasi_newton import Objective, Optimum, diagonal, minimise
from seatrial.numerics.vector import WIDTH
from seatrial.procedures.components import Context


def refit(
    objective: Objective,
    outputs: int,
    context: Context,
    cold_start: Floats,
    variances: Floats,
    new_value: Callable[[Floats], Floats],
    close_enough: float = 0.0,
) -> Optimum:
    """`cold_start` and its guessed `variances` are [n, lane]; it serves after a failed fit."""
    point, inverse = cold_start, diagonal(variances)
    last = context.memory.get("optimum")
    if last and last.converged.any() and len(last.point) <= len(point):
        added = np.tile(new_value(last.point), (len(point) - len(last.point), 1))
        warm_point, warm_inverse = last.extended(added, variances)
        for lane in np.flatnonzero(~last.converged):
            warm_inverse[lane // WIDTH, :, :, lane % WIDTH] = inverse[
                lane // WIDTH, :, :, lane % WIDTH
            ]
        point, inverse = np.where(last.converged, warm_point, point), warm_inverse
    optimum = context.memory["optimum"] = minimise(
        objective, np.ascontiguousarray(point), inverse, outputs, close_enough
    )
    return optimum
