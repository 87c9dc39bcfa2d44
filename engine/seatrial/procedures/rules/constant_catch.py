"""docs/model.md, "Rules"."""

from typing import Any

from seatrial.numerics.arrays import spread
from seatrial.procedures.components import Advice, Context, Estimate, Rule, Scale
from seatrial.procedures.observations import Observations
from seatrial.study.parameters import PerLane, parameter


class ConstantCatch(Rule):
    """The same TAC every year: a yardstick for what feedback adds."""

    name = "constant-catch"
    yardstick = True

    catch: PerLane | None = parameter(None, "Catch", "Default: the last TAC.", "biomass", ge=0)

    @classmethod
    def suggest(cls, stock: Scale) -> dict[str, Any]:
        return {"catch": stock.catch}

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        if self.catch is not None:
            return Advice(spread(self.catch, data.lanes))
        last = context.memory.setdefault("catch", data.last_tac)
        return Advice(spread(last, data.lanes), base=last)
