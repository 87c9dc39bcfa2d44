"""docs/model.md, "Rules"."""

from typing import Any, Literal

import numpy as np

from seatrial.procedures.components import Advice, Context, Estimate, Rule, Scale
from seatrial.procedures.observations import Observations
from seatrial.study.parameters import REQUIRED, PerLane, parameter


class IcesMsy(Rule):
    """The ICES MSY advice rule: F = FMSY x min(1, SSB / MSY Btrigger), on the advice year's SSB.

    Below Blim the line may go on to the origin, or F may be zero. `rebuild` is what ICES advises:
    whatever the SSB now, a catch that would leave less than Blim at the end of the advice year is
    cut until it leaves Blim, and to zero if none does.
    """

    name = "ices-msy"

    f_msy: PerLane = parameter(REQUIRED, "FMSY", unit="per year", ge=0)
    trigger: PerLane = parameter(REQUIRED, "MSY Btrigger", unit="biomass", gt=0)
    limit: PerLane = parameter(0.0, "Blim", unit="biomass", ge=0)
    below_limit: Literal["line", "zero", "rebuild"] = parameter("line", "Below Blim")

    @classmethod
    def suggest(cls, stock: Scale) -> dict[str, Any]:
        return {"f_msy": stock.f_msy, "trigger": 0.28 * stock.ssb0}

    def idle(self) -> dict[str, str]:
        if self.below_limit == "line":
            return {"limit": 'the line goes on below it; set below_limit = "rebuild" or "zero"'}
        return {} if self.limit else {"below_limit": "there is no limit"}

    def needed(self) -> set[str]:
        return {"biomass", "numbers"} if self.below_limit == "rebuild" else {"biomass"}

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        f = self.f_msy * np.minimum(estimate.size / self.trigger, 1)
        catch = estimate.catch_at(f)
        steps = {"F on the line": f}
        if self.below_limit == "zero":
            catch = np.where(estimate.size < self.limit, 0, catch)
        elif self.below_limit == "rebuild" and estimate.forecast:
            forecast, steps = estimate.forecast, steps | {"Catch on the line": catch}
            if (low := forecast.ssb_after(forecast.level_for(catch)) < self.limit).any():
                catch = np.where(low, np.minimum(catch, forecast.catch_leaving(self.limit)), catch)
        return Advice(catch, steps)
