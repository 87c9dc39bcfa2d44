"""docs/model.md, "Rules"."""

from typing import Any

import numpy as np

from seatrial.procedures.components import Advice, Context, Estimate, Rule, Scale
from seatrial.procedures.observations import Observations
from seatrial.study.parameters import REQUIRED, PerLane, parameter


class TrendAndTarget(Rule):
    """The redfish rule: the TAC follows the index trend, with a regular step toward a target level.

    TAC = last x (1 + gain x slope) x (1 ± step). ICES (1995, section 3.2.6) describes it in words
    only, so this formula is a reading.
    """

    name = "trend-and-target"
    needs = {"slope", "index"}
    index_levels = ("target",)
    usual_estimator = {"type": "index-slope"}

    target: PerLane = parameter(REQUIRED, "Target index", gt=0)
    gain: PerLane = parameter(1.0, "Gain on the slope", ge=0)
    step: PerLane = parameter(0.1, "Step up or down", unit="fraction", ge=0, lt=1)
    every: int = parameter(3, "Decisions between steps", ge=1)

    @classmethod
    def suggest(cls, stock: Scale) -> dict[str, Any]:
        return {"target": stock.index * stock.ssb_msy / stock.ssb}

    def idle(self) -> dict[str, str]:
        return dict.fromkeys(() if self.step else ("target", "every"), "the step is zero")

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        decisions = context.memory["decisions"] = context.memory.get("decisions", -1) + 1
        size = self.step if decisions % self.every == 0 else 0.0
        step = size * np.sign(estimate.index - self.target)
        trend = self.gain * estimate.slope
        return Advice(
            context.previous * (1 + trend) * (1 + step),
            {"Change for the trend": trend, "Step": step},
            context.previous,
        )
