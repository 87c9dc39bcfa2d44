"""A source's past observations, and what its future ones carry on from."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from seatrial.model.series import Series
from seatrial.numerics.arrays import Floats
from seatrial.numerics.streams import Deviate


def _ones() -> Floats:
    return np.ones(1)


@dataclass(frozen=True)
class Calibration:
    """A source reads `level` when the truth is `anchor`. Both are [lane], or [age, lane].

    The anchor is the last past abundance, so a future change of hyperstability makes no jump.
    """

    level: Floats = field(default_factory=_ones)
    anchor: Floats = field(default_factory=_ones)
    smallest: Floats | float = 0.0  # the length from which a mean length is taken
    catchability: Floats | None = None  # Q, or the real mean length over the model's
    departure: Floats = field(default_factory=lambda: np.zeros(1))  # log: recent data over model

    @cached_property
    def slope(self) -> Floats:
        return self.level / self.anchor


@dataclass(frozen=True)
class Carried:
    """What one span of years hands to the next."""

    last_observed: int | None = None
    creep: Floats | None = None  # [lane]; None: it has followed the first year's settings
    deviate: Deviate = field(default_factory=Deviate)  # of an autocorrelated error


@dataclass(frozen=True)
class PastData:
    observed: Series  # real or simulated
    expected: Floats  # the model's values in the same years
    residual_sd: float  # NaN without two observations
    calibration: Calibration
    carried: Carried
