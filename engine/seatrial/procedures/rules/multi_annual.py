"""docs/model.md, "Rules"."""

from typing import Any, Literal

from seatrial.procedures.components import Advice, Context, Estimate, Rule, Scale
from seatrial.procedures.observations import Observations
from seatrial.study.parameters import REQUIRED, PerLane, parameter


class MultiAnnual(Rule):
    """A TAC that stands for some years, set to bring SSB to a multiple of an MBAL.

    Method 1 aims at the target after one year, method 2 after the whole period (Marchal and Horwood
    1995). If the most effort leaves more, the TAC is that forecast's largest catch: a reading.
    """

    name = "multi-annual"
    needs = {"numbers"}
    usual_estimator = {"type": "noisy-numbers"}
    cost = 3.0

    period: int = parameter(3, "Years for which a TAC stands", ge=1, le=50)
    target_multiple: PerLane = parameter(REQUIRED, "Target SSB as a multiple of the MBAL", gt=0)
    mbal: PerLane = parameter(
        REQUIRED, "Minimum biologically acceptable level", unit="biomass", gt=0
    )
    method: Literal[1, 2] = parameter(2, "Method")

    @classmethod
    def suggest(cls, stock: Scale) -> dict[str, Any]:
        return {"target_multiple": stock.ssb_msy / (0.2 * stock.ssb0), "mbal": 0.2 * stock.ssb0}

    def idle(self) -> dict[str, str]:
        return {"method": "the two agree for a period of one year"} if self.period == 1 else {}

    def lasts(self) -> int:
        return self.period

    def target_ssb(self) -> PerLane:
        return self.target_multiple * self.mbal

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        assert estimate.forecast
        catch = estimate.forecast.catch_leaving(
            self.target_ssb(), self.period if self.method == 2 else 1
        )
        return Advice(catch, {"Target SSB": self.target_ssb()})
