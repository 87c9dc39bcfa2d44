"""Limits on a TAC, or on effort, applied after the rule."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from seatrial.arrays import Floats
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
        None, "Years with a limit on change", "[first, last]. Default: all."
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

    def apply(self, advice: Floats, previous: Floats, year: int) -> Floats:
        """`year` counts the projection's years from 1."""
        if not self.during or self.during[0] <= year <= self.during[1]:
            up = self.max_change if self.max_increase is None else self.max_increase
            down = self.max_change if self.max_decrease is None else self.max_decrease
            if up is not None:
                capped = np.minimum(advice, (1 + up) * previous)
                advice = capped if previous.all() else np.where(previous > 0, capped, advice)
            if down is not None:
                advice = np.maximum(advice, (1 - down) * previous)
        if self.floor is not None:
            advice = np.maximum(advice, self.floor)
        return advice if self.ceiling is None else np.minimum(advice, self.ceiling)
