"""Limits on a TAC, or on effort, applied after the rule."""

from collections.abc import Callable
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from seatrial.numerics.arrays import Flags, Floats, as_lanes, spread
from seatrial.numerics.kernels import kernel
from seatrial.numerics.vector import WIDTH, load, maximum, minimum, store, where
from seatrial.procedures.components import Estimate
from seatrial.study.parameters import Parameters, PerLane, parameter
from seatrial.study.schema.values import Span


class Limits(Parameters):
    """The limit on change comes first, then the floor and ceiling.

    A fishery that was closed reopens without a limit on change, or it never could. Under effort
    control the limit on change is on effort, and the floor and ceiling are on its forecast catch.
    """

    max_change: PerLane | None = parameter(
        None, "Largest change, up or down", unit="fraction", ge=0, le=1
    )
    max_increase: PerLane | None = parameter(
        None, "Largest increase", "Overrides the above.", "fraction", ge=0, le=10
    )
    max_decrease: PerLane | None = parameter(
        None, "Largest decrease", "Overrides the above.", "fraction", ge=0, le=1
    )
    during: Span | None = parameter(
        None, "Years with a limit on change", "As first-last. Default: all."
    )
    suspend_below: PerLane | None = parameter(
        None, "No limit on change below", "A trigger, such as MSY Btrigger.", gt=0
    )
    suspend_on: Literal["ssb", "depletion", "index"] = parameter(
        "ssb", "What the trigger is set on", "As estimated. A model without SSB uses its biomass."
    )
    relative_to: Literal["tac", "catch"] = parameter(
        "tac", "Change is measured from the last", "Rules that smooth use it too."
    )
    floor: PerLane | None = parameter(None, "Lowest TAC", unit="biomass", ge=0)
    ceiling: PerLane | None = parameter(None, "Highest TAC", unit="biomass", ge=0)
    period: int | None = parameter(
        None, "Years between decisions", "Default: the rule's, usually 1.", ge=1
    )

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.floor is not None and self.ceiling is not None and self.floor > self.ceiling:
            raise ValueError("the floor is above the ceiling. Swap them.")
        return self

    def idle(self) -> dict[str, str]:
        """The settings that cannot act, given the others, and why."""
        found = {}
        if self.max_increase is not None and self.max_decrease is not None:
            found["max_change"] = "max_increase and max_decrease override it"
        if self.max_change is None and self.max_increase is None and self.max_decrease is None:
            found |= dict.fromkeys(("during", "suspend_below"), "there is no limit on change")
        if self.suspend_below is None:
            found["suspend_on"] = "there is no suspend_below"
        return found

    def needed(self) -> set[str]:
        """From the estimator."""
        quantity = "biomass" if self.suspend_on == "ssb" else self.suspend_on
        return set() if self.suspend_below is None else {quantity}

    def is_suspended(self, estimate: Estimate) -> Flags | None:
        """None if there is no trigger."""
        if self.suspend_below is None:
            return None
        value = estimate.size if self.suspend_on == "ssb" else getattr(estimate, self.suspend_on)
        return np.asarray(value < self.suspend_below)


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
        def first(*values: PerLane | None) -> PerLane:
            return next(value for value in values if value is not None)

        up = first(limits.max_increase, limits.max_change, np.inf)
        down = first(limits.max_decrease, limits.max_change, 1.0)
        bounds = (1 + up, 1 - down, first(limits.floor, 0.0), first(limits.ceiling, np.inf))
        self._bounds = np.array([spread(bound, lanes) for bound in bounds])
        self._during = limits.during

    def apply(
        self,
        advice: Floats,
        previous: Floats,
        year: int,
        to_effort: Callable[[Floats], Floats] | None = None,
    ) -> Floats:
        """`advice` is [lane] or [fleet, lane]; `year` counts the projection's years from 1.

        Where the advice is effort, `to_effort` gives the effort that takes some catch.
        """
        if advice.ndim > 1 or previous.ndim > 1:
            by_fleet = zip(*map(np.array, np.broadcast_arrays(advice, previous)), strict=True)
            return np.array([self.apply(own, last, year) for own, last in by_fleet])
        bounds = self._bounds
        if to_effort:
            bounds = bounds.copy()
            for row, none in ((2, 0.0), (3, np.inf)):
                if (bounds[row] != none).any():
                    bounds[row] = np.nan_to_num(to_effort(bounds[row]), nan=none)
        on_change = not self._during or self._during[0] <= year <= self._during[1]
        limited = np.empty(bounds.shape[1])
        lanes = len(limited)
        _limit(as_lanes(advice, lanes), as_lanes(previous, lanes), bounds, on_change, limited)
        return limited
