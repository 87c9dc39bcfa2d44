"""The true population as it goes from year to year. Procedures may not import this."""

from dataclasses import dataclass

from seatrial.model.allocation import FleetTargets
from seatrial.model.conditions import Conditions
from seatrial.model.fishing import FishedYear, add_recruits, fish
from seatrial.model.recruitment import Unfished
from seatrial.model.spawners import Spawners
from seatrial.numerics.arrays import Floats, Integers, ratio
from seatrial.numerics.lanes import select


@dataclass
class Population:
    numbers: Floats  # [cell, lane] on 1 January
    spawners: Spawners
    recruited: bool  # whether `numbers` holds this year's recruits

    @property
    def unfished(self) -> Unfished:
        return self.spawners.unfished

    def lanes(self, chosen: Integers) -> "Population":
        """A copy with the `chosen` lanes; if there is only one, every lane copies it."""
        numbers, *spawned = (
            values.take(chosen % values.shape[-1], axis=-1)
            for values in (self.numbers, *self.spawners.spawned)
        )
        return Population(numbers, Spawners(select(self.unfished, chosen), spawned), self.recruited)

    def expected_recruits(self, conditions: Conditions, stock: int) -> Floats:
        return self.spawners.recruits(conditions, self.numbers, stock)

    def recruit(self, conditions: Conditions, multipliers: Floats) -> None:
        """Add the year's recruits, times `multipliers` [stock, lane], unless they are given."""
        if not self.recruited:
            for stock, multiplier in enumerate(multipliers):
                recruits = self.expected_recruits(conditions, stock) * multiplier
                add_recruits(conditions, self.numbers, stock, recruits)
        self.recruited = True

    def begin(self, variation: Floats, before_tests: Conditions, first: Conditions) -> None:
        """On the projection's first day. Recruits already there follow a test's changes."""
        self.numbers = self.numbers * variation
        cohorts = first.layout.unfold(self.numbers)
        for stock in range(len(cohorts)) if self.recruited else ():
            changed, usual = (self.expected_recruits(one, stock) for one in (first, before_tests))
            cohorts[stock, :, 0] *= ratio(changed, usual, 1.0)

    def fish(
        self,
        conditions: Conditions,
        targets: FleetTargets,
        detail: bool = False,
        in_place: bool = False,
    ) -> FishedYear:
        """See `fishing.fish`."""
        return fish(
            conditions,
            self.numbers,
            targets.amounts,
            by_effort=targets.by_effort,
            detail=detail,
            in_place=in_place,
        )

    def age_and_move(self, fished: FishedYear) -> None:
        """On to the next 1 January. The step's kernel has already aged and moved the survivors."""
        self.numbers, self.spawners = fished.survivors, self.spawners.after(fished.ssb)
        self.recruited = False


def settled(year: FishedYear, unfished: Unfished) -> Population:
    """A population that has long been in the state `year`."""
    memory = max(1, *(ages.start for ages in year.conditions.layout.ages))
    return Population(year.numbers.copy(), Spawners(unfished, [year.ssb] * memory), recruited=True)
