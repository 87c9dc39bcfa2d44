"""docs/model.md, "Rules"."""

from typing import Any

import numpy as np

from seatrial.procedures.components import Advice, Context, Estimate, Rule, Scale, require_source
from seatrial.procedures.observations import Observations
from seatrial.procedures.rules.shapes import recent_mean
from seatrial.study.parameters import REQUIRED, PerLane, parameter
from seatrial.study.schema.model_settings import ModelSettings


class Quadrants(Rule):
    """The toothfish rule: the TAC follows the index slope and the mean length's gap to a target.

    When the two agree, both act. When they do not, only the rising one does. The four formulas are
    an unverified reading of Brandão and Butterworth (2009).
    """

    name = "quadrants"
    needs = {"slope"}
    usual_estimator = {"type": "index-slope"}

    target_length: PerLane = parameter(REQUIRED, "Target mean length", gt=0)
    slope_gain: PerLane = parameter(1.0, "Gain on the slope", ge=0)
    length_gain: PerLane = parameter(1.0, "Gain on the length", ge=0)
    length_years: int = parameter(5, "Years of length averaged", ge=1)

    def sources(self, model: ModelSettings) -> list[str]:
        return require_source(model, "mean_length", "the mean length of the catch")

    @classmethod
    def suggest(cls, stock: Scale) -> dict[str, Any]:
        return {"target_length": 1.05 * stock.length}

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        slope = estimate.slope
        gap = recent_mean(data.mean_length, self.length_years, data) / self.target_length - 1
        change = np.where((slope < 0) & (gap >= 0), 0.0, self.slope_gain * slope)
        change = change + np.where((gap < 0) & (slope >= 0), 0.0, self.length_gain * gap)
        return Advice(
            context.previous * (1 + change),
            {"Gap to the target length": gap, "Change": change},
            context.previous,
        )
