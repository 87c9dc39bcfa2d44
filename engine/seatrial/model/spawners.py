"""The spawners of recent years, from which the coming recruits follow."""

from dataclasses import dataclass

from seatrial.model.conditions import Conditions
from seatrial.model.fishing import weigh
from seatrial.model.recruitment import Unfished, expected_recruits
from seatrial.numerics.arrays import Floats


@dataclass(frozen=True)
class Spawners:
    unfished: Unfished
    spawned: list[Floats]  # SSB [stock, lane] of the years before, as far back as recruits are old

    def recruits(self, conditions: Conditions, numbers: Floats, stock: int) -> Floats:
        """On the curve, from the SSB of the year of their birth; `numbers` are this year's."""
        age = conditions.layout.ages[stock].start
        ssb = self.spawned[-age] if age else weigh(conditions.spawning, numbers)
        curve = conditions.recruitment[stock]
        return expected_recruits(curve, self.unfished, stock, ssb[stock])

    def after(self, ssb: Floats) -> "Spawners":
        return Spawners(self.unfished, [*self.spawned[1:], ssb])
