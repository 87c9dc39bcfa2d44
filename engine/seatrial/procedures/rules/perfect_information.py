"""docs/model.md, "Rules"."""

from seatrial.procedures.components import Advice, Context, Estimate, Rule
from seatrial.procedures.observations import Observations
from seatrial.study.parameters import PerLane, parameter


class PerfectInformation(Rule):
    """The true MSY harvest rate times the true biomass: a yardstick for what knowledge is worth."""

    name = "perfect-information"
    needs = {"truth"}
    usual_estimator = {"type": "shortcut", "sigma": 0.0, "forecast": False}
    yardstick = True

    multiple: PerLane = parameter(1.0, "Multiple of the MSY harvest rate", ge=0)

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        return Advice(self.multiple * estimate.details["catch at MSY harvest"])
