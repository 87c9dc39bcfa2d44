"""docs/model.md, "Rules"."""

from seatrial.numerics.arrays import spread
from seatrial.procedures.components import Advice, Context, Estimate, Rule
from seatrial.procedures.observations import Observations
from seatrial.study.parameters import PerLane, parameter


class ConstantEffort(Rule):
    """An effort limit, as a multiple of each fleet's effort in the last past year with fishing."""

    name = "constant-effort"
    sets_effort = True

    multiple: PerLane = parameter(1.0, "Multiple of the last effort", ge=0)

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        return Advice(spread(self.multiple, data.lanes), base=context.last_effort)
