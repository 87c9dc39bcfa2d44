"""Settings that a fit estimates, each on a scale that keeps it within its bounds."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from seatrial.errors import InputError, located
from seatrial.numerics.arrays import Floats
from seatrial.study import keys
from seatrial.study.parameters import Parameters, bounds_of
from seatrial.study.schema.model_settings import ModelSettings


@dataclass(frozen=True)
class Estimated:
    start: float
    lower: float
    upper: float

    def value(self, free: Floats) -> Floats:
        """`free` is zero at the start."""
        growth = np.exp(np.clip(free, -12, 12))
        if np.isinf(self.lower):
            return np.asarray(self.start + free * (abs(self.start) or 1))
        if np.isinf(self.upper):
            return np.asarray(self.lower + (self.start - self.lower) * growth)
        odds = (self.start - self.lower) / (self.upper - self.start) * growth
        return np.asarray(self.lower + (self.upper - self.lower) * odds / (1 + odds))


def estimated_setting(model: ModelSettings, key: str) -> Estimated:
    path = keys.split(key)
    with located(f"estimate: {key}"):
        start = keys.look_up(model.model_dump(), path)
        if not isinstance(start, float):
            raise InputError("only a number can be estimated. Give it a starting value.")
        owner: Any = model
        for part in path[:-1]:
            owner = owner[part] if isinstance(owner, dict) else getattr(owner, part, None)
        unlisted = ("ssb0", "r0", "sigma", "autocorrelation")
        if not isinstance(owner, Parameters) or path[-1] in unlisted:
            raise InputError("this setting cannot be listed here. Remove it.")
        lower, upper = (
            (1e-3, 8.0) if path[-1] == "natural_mortality" else bounds_of(type(owner), path[-1])
        )
        if path[-1] == "steepness" and dict(owner)["type"] == "beverton-holt":
            upper = 1.0
        if not lower < start < upper:
            raise InputError("it starts on a bound. Give it a starting value inside its range.")
    return Estimated(start, lower, upper)
