"""docs/model.md, "Rules"."""

from seatrial.procedures.components import Advice, Context, Estimate, Rule
from seatrial.procedures.observations import Observations
from seatrial.study.parameters import PerLane, parameter


class IndexSlope(Rule):
    """The last TAC, changed in step with the index: TAC = last x (1 + gain x slope).

    A reading of the Namibian hake rule (Butterworth and Geromont 2001).
    """

    name = "index-slope"
    needs = {"slope"}
    usual_estimator = {"type": "index-slope"}

    gain: PerLane = parameter(1.0, "Gain", ge=0)

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        change = self.gain * estimate.slope
        return Advice(context.previous * (1 + change), {"Change": change}, context.previous)
