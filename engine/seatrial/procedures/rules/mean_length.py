"""docs/model.md, "Rules"."""

import numpy as np

from seatrial.procedures.components import Advice, Context, Estimate, Rule
from seatrial.procedures.observations import Observations
from seatrial.procedures.rules.shapes import baseline
from seatrial.study.parameters import PerLane, parameter


class MeanLength(Rule):
    """A TAC that follows mean length, reaching zero at a share of its past mean, and smoothed.

    Target = multiple x past TAC x (L - L0)/(past L - L0), with L0 = cutoff x past L. The straight
    line is a reading of Butterworth et al. (2010).
    """

    name = "mean-length"
    needs = {"length"}
    usual_estimator = {"type": "mean-length"}

    multiple: PerLane = parameter(0.6, "Share of the past TAC at the past length", ge=0)
    cutoff: PerLane = parameter(0.9, "Share of the past length at which fishing stops", ge=0, lt=1)
    smoothing: PerLane = parameter(0.5, "Weight of the last TAC", ge=0, le=1)
    past_years: int = parameter(10, "Years in the past mean", ge=1)

    def idle(self) -> dict[str, str]:
        unread = ("multiple", "cutoff") if self.smoothing == 1 else ()
        return dict.fromkeys(unread, "a smoothing of 1 keeps the last TAC")

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        length = baseline(
            estimate.series, self.past_years, "past length", data, context, estimate.converged
        )
        tac = context.memory.setdefault("past TAC", data.last_tac)
        target = (
            self.multiple
            * tac
            * np.maximum((estimate.length / length - self.cutoff) / (1 - self.cutoff), 0)
        )
        steps = {"Past mean length": length, "Target catch": target}
        return Advice(target + self.smoothing * (context.previous - target), steps, tac)
