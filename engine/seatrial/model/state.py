"""The true population as it goes from year to year. Procedures may not import this."""

from dataclasses import dataclass

from seatrial.model.allocation import FleetTargets
from seatrial.model.conditions import Conditions
from seatrial.model.fishing import Year, add_recruits, fish
from seatrial.model.lanes import select
from seatrial.model.recruitment import Unfished
from seatrial.model.spawners import Spawners
from seatrial.numerics.arrays import Floats, Integers, ratio


@dataclass
class Population:
    numbers: Floats  # [cell, lane] on 1 January
    parents: Spawners
    recruited: bool  # whether `numbers` holds this year's recruits

    @property
    def unfished(self) -> Unfished:
        return self.parents.unfished

    def lanes(self, chosen: Integers) -> "Population":
        """A copy with the `chosen` lanes; if there is only one, every lane copies it."""
        numbers, *spawned = (
            values.take(chosen % values.shape[-1], axis=-1)
            for values in (self.numbers, *self.parents.spawned)
        )
        return Population(numbers, Spawners(select(self.unfished, chosen), spawned), self.recruited)

    def expected_recruits(self, conditions: Conditions, stock: int) -> Floats:
        return self.parents.recruits(conditions, self.numbers, stock)

    def recruit(self, conditions: Conditions, multipliers: Floats) -> None:
        """Add the year's recruits, times `multipliers` [stock, lane], unless they are given."""
        if not self.recruited:
            for stock, multiplier in enumerate(multipliers):
                recruits = self.expected_recruits(conditions, stock) * multiplier
                add_recruits(conditions, self.numbers, stock, recruits)
        self.recruited = True

    def revise_recruits(self, before: Conditions, now: Conditions) -> None:
        """Recruits that are already there follow a change of their curve, in proportion."""
        cohorts = now.layout.unfold(self.numbers)
        for stock in range(len(cohorts)):
            changed, usual = (self.expected_recruits(one, stock) for one in (now, before))
            cohorts[stock, :, 0] *= ratio(changed, usual, 1.0)

    def step(
        self,
        conditions: Conditions,
        orders: FleetTargets,
        detail: bool = False,
        in_place: bool = False,
    ) -> Year:
        year = fish(
            conditions,
            self.numbers,
            orders.targets,
            by_effort=orders.by_effort,
            detail=detail,
            in_place=in_place,
        )
        self.numbers = year.survivors
        self.parents = self.parents.after(year.ssb)
        self.recruited = False
        return year
