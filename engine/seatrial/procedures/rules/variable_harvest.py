"""docs/model.md, "Rules"."""

from typing import Any, Self

import numpy as np
from pydantic import model_validator

from seatrial.procedures.components import Advice, Context, Estimate, Rule, Scale
from seatrial.procedures.observations import Observations
from seatrial.procedures.rules.shapes import catch_ramp, normal_quantile, require_ordered
from seatrial.study.parameters import REQUIRED, PerLane, parameter


class VariableHarvest(Rule):
    """A harvest rate on a cautious quantile of biomass, cut back when the stock is depleted.

    Between `lower` and `upper` the catch falls in a straight line. This is the model-based rule of
    Cox et al. (2010); its risk adjustment, biomass + z x standard error, is a reading.
    """

    name = "variable-harvest"
    needs = {"biomass", "depletion"}

    rate: PerLane = parameter(REQUIRED, "Harvest rate", unit="fraction", ge=0, le=1)
    lower: PerLane = parameter(0.1, "Depletion at which fishing stops", ge=0)
    upper: PerLane = parameter(0.4, "Depletion from which the full rate applies", gt=0)
    quantile: PerLane = parameter(
        0.5, "Quantile of the biomass", "Below 0.5 is cautious.", gt=0, lt=1
    )

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        require_ordered(self.lower, self.upper)
        return self

    @classmethod
    def suggest(cls, stock: Scale) -> dict[str, Any]:
        return {"rate": min(0.8 * stock.harvest_msy, 1)}

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        share = catch_ramp(estimate.depletion, self.lower, self.upper)
        biomass = np.maximum(
            estimate.biomass + normal_quantile(self.quantile) * estimate.standard_error, 0
        )
        return Advice(
            self.rate * share * biomass,
            {"Share of the full rate": share, "Biomass at the quantile": biomass},
        )
