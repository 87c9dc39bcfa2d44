"""docs/model.md, "Rules"."""

from typing import Self

from pydantic import model_validator

from seatrial.procedures.components import Advice, Context, Estimate, Rule
from seatrial.procedures.observations import Observations
from seatrial.procedures.rules.shapes import ramp, require_ordered
from seatrial.study.parameters import PerLane, parameter


class DfoZones(Rule):
    """Canada's three zones: F falls linearly from the upper stock reference to the limit."""

    name = "dfo-zones"
    needs = {"biomass", "msy"}

    lower: PerLane = parameter(0.4, "Limit reference point", unit="share of BMSY", ge=0)
    upper: PerLane = parameter(0.8, "Upper stock reference", unit="share of BMSY", gt=0)
    multiple: PerLane = parameter(1.0, "Reference F", unit="share of FMSY", ge=0)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        require_ordered(self.lower, self.upper)
        return self

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        status = estimate.size / estimate.size_at_msy
        f = self.multiple * estimate.f_msy * ramp(status, self.lower, self.upper)
        return Advice(estimate.catch_at(f), {"B / BMSY": status, "F": f})
