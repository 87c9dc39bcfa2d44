"""Trajectories as a statistic sees them: one span of years, and one stock or fleet, or all."""

from dataclasses import dataclass
from functools import reduce
from operator import and_, or_

import numpy as np

from seatrial.numerics.arrays import Flags, Floats
from seatrial.simulation.trajectories import Trajectories, Values
from seatrial.statistics.reductions import mean
from seatrial.study.schema.evaluation import Statistics

# Boundaries count as met: fishing at exactly FMSY is green, whatever the rounding.
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Period:
    trajectories: Trajectories
    first: int  # projection years, from 1
    last: int
    part: str | None
    settings: Statistics

    def whole(self, name: str) -> Values:
        return self.trajectories[f"{name}:{self.part}" if self.part else name]

    def __getitem__(self, name: str) -> Values:
        """[year, lane]"""
        return self.whole(name)[self.first - 1 : self.last]

    def mean(self, name: str) -> Floats:
        return mean(self[name])

    @property
    def stocks(self) -> list["Period"]:
        """Itself; or for all of several stocks, each of them."""
        names = [name[5:] for name in self.trajectories.fixed if name.startswith("ssb0:")]
        if self.part or not names:
            return [self]
        return [
            Period(self.trajectories, self.first, self.last, name, self.settings) for name in names
        ]

    @property
    def limit(self) -> Values:
        limits = self.settings.stock_limits
        # A study's only stock has no name in its trajectories.
        alone = len(limits) == 1 and not self.part and len(self.stocks) == 1
        limit = (
            next(iter(limits.values()))
            if alone
            else limits.get(self.part or "", self.settings.limit)
        )
        if limit.ssb is not None:
            return np.full_like(self.whole("ssb0"), limit.ssb)
        return (
            self.whole("ssb0") * limit.depletion
            if limit.depletion
            else self.whole("ssb_msy") * (limit.ssb_msy or 0)
        )

    def is_below_limit(self, ssb: Values) -> Flags:
        return np.asarray(ssb < self.limit * (1 - _ROUNDING))

    @property
    def below_limit(self) -> Flags:
        """With several stocks: any of them."""
        return reduce(or_, (one.is_below_limit(one["ssb"]) for one in self.stocks))

    @property
    def rebuilt(self) -> Flags:
        return reduce(
            and_, (one["ssb"] >= one.whole("ssb_msy") * (1 - _ROUNDING) for one in self.stocks)
        )

    @property
    def overfishing(self) -> Flags:
        return reduce(or_, (one["f"] > one.whole("f_msy") * (1 + _ROUNDING) for one in self.stocks))
