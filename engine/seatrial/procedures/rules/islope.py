"""docs/model.md, "Rules"."""

import numpy as np

from seatrial.procedures.components import Advice, Context, Estimate, Rule
from seatrial.procedures.observations import Observations
from seatrial.procedures.rules.shapes import past_catch
from seatrial.study.parameters import PerLane, parameter


class Islope(Rule):
    """Geromont and Butterworth's slope rule: last TAC x (1 + gain x slope), from a reduced catch.

    The first TAC starts from (1 - reduction) x the mean of the last five past catches.
    """

    name = "islope"
    needs = {"slope"}
    usual_estimator = {"type": "index-slope"}

    gain: PerLane = parameter(0.4, "Gain", ge=0)
    reduction: PerLane = parameter(0.2, "First reduction", unit="fraction", ge=0, le=1)

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        started = context.memory.get("started", False)
        usable = estimate.converged & np.isfinite(estimate.slope)
        context.memory["started"] = started | usable
        start = context.previous
        if not np.all(started):
            first = (1 - self.reduction) * past_catch(data, context)
            start = np.where(started, start, first)
        change = self.gain * estimate.slope
        return Advice(start * (1 + change), {"TAC before the change": start}, start)
