"""The true stock in the closed loop."""

import numpy as np

from seatrial.model.allocation import FleetTargets
from seatrial.model.fishing import FishedYear
from seatrial.numerics.arrays import Floats
from seatrial.simulation.block import Block


class Stock:
    """A fished year holds catch and numbers at age only if they will be read, which is slower."""

    def __init__(
        self, block: Block, keeps_catch_at_age: bool = False, keeps_numbers: bool = True
    ) -> None:
        self.population, self._first = block.population(), block.years.start
        self._conditions, self._noise = block.conditions, block.recruitment_noise
        self._detail = keeps_catch_at_age or len(block.model.layout.stocks) > 1
        spawns_late = any(one.spawns_after_fishing for one in self._conditions)
        self._in_place = not (self._detail or keeps_numbers or spawns_late)

    def recruit(self, year: int) -> None:
        step = year - self._first
        self.population.recruit(self._conditions[step].usual, self._noise[step])

    def fish(self, year: int, targets: FleetTargets) -> FishedYear:
        conditions = self._conditions[year - self._first]
        return self.population.fish(conditions, targets, self._detail, self._in_place)

    def age_and_move(self, fished: FishedYear) -> None:
        self.population.age_and_move(fished)
        self._last_effort = fished.effort

    def ssb_after(self) -> Floats:
        """[stock, lane] in the year after the last, at the same effort and without noise."""
        conditions = self._conditions[-1].usual
        self.population.recruit(conditions, np.ones_like(self._noise[-1]))
        return self.population.fish(conditions, FleetTargets(self._last_effort, True)).ssb
