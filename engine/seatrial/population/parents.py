"""The spawners of recent years, from which the coming recruits follow."""

from dataclasses import dataclass

from seatrial.arrays import Floats
from seatrial.population.conditions import Conditions
from seatrial.population.fishing import weigh
from seatrial.population.recruitment import Unfished, expected_recruits


@dataclass(frozen=True)
class Parents:
    unfished: Unfished
    spawned: list[Floats]  # SSB [stock, lane] of the years before, as far back as recruits are old

    def recruits(self, conditions: Conditions, numbers: Floats, stock: int) -> Floats:
        """On the curve, from the SSB of the year of their birth; `numbers` are this year's."""
        age = conditions.layout.ages[stock].start
        ssb = self.spawned[-age] if age else weigh(conditions.spawning, numbers)
        curve = conditions.curves[stock].stock.recruitment
        return expected_recruits(curve, self.unfished, stock, ssb[stock])

    def after(self, ssb: Floats) -> "Parents":
        return Parents(self.unfished, [*self.spawned[1:], ssb])
