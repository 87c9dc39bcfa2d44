"""docs/model.md, "Rules"."""

import numpy as np

from seatrial.procedures.components import Advice, Context, Estimate, Rule
from seatrial.procedures.observations import Observations
from seatrial.procedures.rules.shapes import baseline, recent_mean
from seatrial.study.parameters import PerLane, parameter


class Schaefer(Rule):
    """A share of the catch at the estimated MSY rate, smoothed, and cut if the index has fallen.

    TAC = smoothing x last + (1 - smoothing) x mu x multiple x FMSY x biomass (Butterworth et al.
    2010). That mu = min(1, recent index / past index) is a reading.
    """

    name = "schaefer"
    needs = {"biomass", "msy", "series"}
    usual_estimator = {"type": "schaefer"}

    multiple: PerLane = parameter(0.5, "Multiple of the MSY rate", ge=0)
    smoothing: PerLane = parameter(0.5, "Weight of the last TAC", ge=0, le=1)
    recent_years: int = parameter(3, "Years in the recent index", ge=1)
    past_years: int = parameter(10, "Years in the past index", ge=1)

    def idle(self) -> dict[str, str]:
        unread = ("multiple",) if self.smoothing == 1 else ()
        return dict.fromkeys(unread, "a smoothing of 1 keeps the last TAC")

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        assert estimate.series
        past = baseline(
            estimate.series, self.past_years, "past index", data, context, estimate.converged
        )
        share = np.minimum(recent_mean(estimate.series, self.recent_years, data) / past, 1)
        target = share * estimate.catch_at(self.multiple * estimate.f_msy)
        steps = {"Past index": past, "Cut for a low index": share, "Target catch": target}
        return Advice(target + self.smoothing * (context.previous - target), steps)
