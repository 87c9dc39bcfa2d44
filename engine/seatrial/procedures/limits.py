"""Limits on a TAC, or on effort, applied after the rule."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from seatrial.arrays import Floats, as_lanes, spread
from seatrial.numerics.kernels import kernel
from seatrial.numerics.vector import WIDTH, load, maximum, minimum, store, where
from seatrial.parameters import Parameters, parameter
from seatrial.study.schema.values import Span


class Limits(Parameters):
    """The limit on change comes first, then the floor and ceiling.

    A fishery that was closed reopens without a limit on change, or it never could.
    """

    max_change: float | None = parameter(
        None, "Largest change, up or down", unit="fraction", ge=0, le=1
    )
    max_increase: float | None = parameter(
        None, "Largest increase", "Overrides the above.", "fraction", ge=0, le=10
    )
    max_decrease: float | None = parameter(
        None, "Largest decrease", "Overrides the above.", "fraction", ge=0, le=1
    )
    during: Span | None = parameter(
        None, "Years with a limit on change", "As first-last. Default: all."
    )
    relative_to: Literal["tac", "catch"] = parameter(
        "tac", "Change is measured from the last", "Rules that smooth use it too."
    )
    floor: float | None = parameter(None, "Lowest TAC", unit="biomass", ge=0)
    ceiling: float | None = parameter(None, "Highest TAC", unit="biomass", ge=0)
    period: int | None = parameter(
        None, "Years between decisions", "Default: the rule's, usually 1.", ge=1
    )

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.floor is not None and self.ceiling is not None and self.floor > self.ceiling:
            raise ValueError("the floor is above the ceiling. Swap them.")
        return self


@kernel
def _limit(
    advice: Floats, previous: Floats, bounds: Floats, on_change: bool, limited: Floats
) -> None:
    for lane in range(0, len(advice), WIDTH):
        value, last = load(advice, lane), load(previous, lane)
        if on_change:
            value = where(last > 0, minimum(value, load(bounds, 0, lane) * last), value)
            value = maximum(value, load(bounds, 1, lane) * last)
        store(minimum(maximum(value, load(bounds, 2, lane)), load(bounds, 3, lane)), limited, lane)


class Limiter:
    """Limits, ready for a block of lanes. Advice below zero becomes zero."""

    def __init__(self, limits: Limits, lanes: int) -> None:
        def first(*values: float | None) -> float:
            return next(value for value in values if value is not None)

        up = first(limits.max_increase, limits.max_change, np.inf)
        down = first(limits.max_decrease, limits.max_change, 1.0)
        bounds = (1 + up, 1 - down, first(limits.floor, 0.0), first(limits.ceiling, np.inf))
        self._bounds = np.array([spread(bound, lanes) for bound in bounds])
        self._during = limits.during

    def apply(self, advice: Floats, previous: Floats, year: int) -> Floats:
        """`advice` is [lane] or [fleet, lane]; `year` counts the projection's years from 1."""
        if advice.ndim > 1 or previous.ndim > 1:
            by_fleet = zip(*map(np.array, np.broadcast_arrays(advice, previous)), strict=True)
            return np.array([self.apply(own, last, year) for own, last in by_fleet])
        on_change = not self._during or self._during[0] <= year <= self._during[1]
        limited = np.empty(self._bounds.shape[1])
        _limit(
            as_lanes(advice, len(limited)),
            as_lanes(previous, len(limited)),
            self._bounds,
            on_change,
            limited,
        )
        return limited
