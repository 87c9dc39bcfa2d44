from typing import Any, Self

from pydantic import model_validator

from seatrial.parameters import REQUIRED, parameter
from seatrial.procedures.components import Advice, Context, Estimate, Rule, Scale
from seatrial.procedures.observations import Observations
from seatrial.procedures.rules.shapes import ramp


class IndexScaled(Rule):
    """A TAC in proportion to the index, cut back when the index is low, and smoothed.

    TAC = smoothing x last + (1 - smoothing) x scale x index x ramp, the ramp rising from 0 at
    `lower` to 1 at `upper`. Without `upper` the harvest rate is constant. These are the data-based
    rules of Cox et al. (2010).
    """

    name = "index-scaled"
    needs = {"index"}
    usual_estimator = {"type": "index-mean"}

    scale: float = parameter(REQUIRED, "Catch per unit of index", unit="biomass", ge=0)
    smoothing: float = parameter(0.5, "Weight of the last TAC", ge=0, le=1)
    lower: float = parameter(0.0, "Index at which fishing stops", ge=0)
    upper: float | None = parameter(None, "Index from which the full rate applies", gt=0)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.lower and self.lower >= (self.upper or 0):
            raise ValueError(
                "the index for the full rate (upper) should be above that for none (lower)."
            )
        return self

    @classmethod
    def suggest(cls, stock: Scale) -> dict[str, Any]:
        at_msy = stock.index * stock.ssb_msy / stock.ssb
        return {"scale": 0.8 * stock.msy / at_msy, "lower": 0.3 * at_msy, "upper": 0.8 * at_msy}

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        share = 1.0 if self.upper is None else ramp(estimate.index, self.lower, self.upper)
        target = self.scale * share * estimate.index
        steps = {"Share of the full rate": share, "Scale x index x share": target}
        return Advice(target + self.smoothing * (context.previous - target), steps)
