"""The true population as it goes from year to year. Procedures may not import this."""

from dataclasses import dataclass

import numpy as np

from seatrial.arrays import Floats, Integers
from seatrial.population.conditions import Conditions
from seatrial.population.fishing import Year, add_recruits, fish, weigh
from seatrial.population.recruitment import Unfished, expected_recruits


@dataclass
class Population:
    numbers: Floats  # [cell, lane] on 1 January
    unfished: Unfished
    spawned: list[Floats]  # SSB [stock, lane] of the years before, as far back as recruits are old
    recruited: bool  # whether `numbers` holds this year's recruits

    def lanes(self, chosen: Integers) -> "Population":
        """A copy with the `chosen` lanes; if there is only one, every lane copies it."""

        def take(values: Floats) -> Floats:
            return np.asarray(values.take(chosen % values.shape[-1], axis=-1))

        unfished = self.unfished
        if unfished.ssb.shape[-1] > 1:
            unfished = Unfished(take(unfished.recruits), take(unfished.ssb))
        return Population(
            take(self.numbers), unfished, list(map(take, self.spawned)), self.recruited
        )

    def expected_recruits(self, conditions: Conditions, stock: int) -> Floats:
        """On the curve, from the SSB of the year of their birth."""
        age = conditions.layout.ages[stock].start
        ssb = self.spawned[-age] if age else weigh(conditions.spawning, self.numbers)
        return expected_recruits(
            conditions.curves[stock].stock.recruitment, self.unfished, stock, ssb[stock]
        )

    def recruit(self, conditions: Conditions, multipliers: Floats) -> None:
        """Add the year's recruits, times `multipliers` [stock, lane], unless they are given."""
        if not self.recruited:
            for stock, multiplier in enumerate(multipliers):
                recruits = self.expected_recruits(conditions, stock) * multiplier
                add_recruits(conditions, self.numbers, stock, recruits)
        self.recruited = True

    def step(
        self,
        conditions: Conditions,
        target: Floats,
        *,
        by_effort: bool,
        detail: bool = False,
        in_place: bool = False,
    ) -> Year:
        year = fish(
            conditions, self.numbers, target, by_effort=by_effort, detail=detail, in_place=in_place
        )
        self.numbers = year.survivors
        self.spawned = [*self.spawned[1:], year.ssb]
        self.recruited = False
        return year
