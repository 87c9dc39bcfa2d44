from typing import Any, Literal

import numpy as np

from seatrial.parameters import REQUIRED, parameter
from seatrial.procedures.components import Advice, Context, Estimate, Rule, Scale
from seatrial.procedures.observations import Observations


class IcesMsy(Rule):
    """The ICES MSY advice rule: F = FMSY x min(1, SSB / MSY Btrigger), on the advice year's SSB.

    Below Blim the line may go on to the origin, F may be zero, or the catch may be cut until the
    following year's SSB reaches Blim. The last is common usage that our sources do not confirm.
    """

    name = "ices-msy"

    f_msy: float = parameter(REQUIRED, "FMSY", unit="per year", ge=0)
    trigger: float = parameter(REQUIRED, "MSY Btrigger", unit="biomass", gt=0)
    limit: float = parameter(0.0, "Blim", unit="biomass", ge=0)
    below_limit: Literal["line", "zero", "rebuild"] = parameter("line", "Below Blim")

    @classmethod
    def suggest(cls, stock: Scale) -> dict[str, Any]:
        return {"f_msy": stock.f_msy, "trigger": 0.28 * stock.ssb0, "limit": 0.2 * stock.ssb0}

    def needed(self) -> set[str]:
        return {"biomass", "numbers"} if self.below_limit == "rebuild" else {"biomass"}

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        f = self.f_msy * np.minimum(estimate.size / self.trigger, 1)
        low = estimate.size < self.limit
        catch = estimate.catch_at(f)
        if self.below_limit == "zero":
            catch = np.where(low, 0, catch)
        elif self.below_limit == "rebuild" and estimate.outlook:
            catch = np.where(
                low, np.minimum(catch, estimate.outlook.catch_leaving(self.limit)), catch
            )
        return Advice(catch, {"F on the line": f})
