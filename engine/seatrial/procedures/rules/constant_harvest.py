"""docs/model.md, "Rules"."""

from typing import Any

from seatrial.procedures.components import Advice, Context, Estimate, Rule, Scale
from seatrial.procedures.observations import Observations
from seatrial.study.parameters import REQUIRED, PerLane, parameter


class ConstantHarvest(Rule):
    """A fixed share of the estimated exploitable biomass."""

    name = "constant-harvest"
    needs = {"biomass"}

    rate: PerLane = parameter(REQUIRED, "Harvest rate", unit="fraction", ge=0, le=1)

    @classmethod
    def suggest(cls, stock: Scale) -> dict[str, Any]:
        return {"rate": min(0.8 * stock.harvest_msy, 1)}

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        return Advice(self.rate * estimate.biomass)
