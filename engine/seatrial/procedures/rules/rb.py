"""docs/model.md, "Rules"."""

from seatrial.procedures.components import Advice, Context, Estimate
from seatrial.procedures.observations import Observations
from seatrial.procedures.rules.data_limited import SafeguardedRule, two_over_three
from seatrial.study.parameters import PerLane, parameter


class Rb(SafeguardedRule):
    """The ICES rb rule: last advice x index ratio x safeguard x multiplier.

    Advice lasts two years. It has no target and steadily lowers the catch: a last resort.
    """

    name = "rb"

    multiplier: PerLane = parameter(0.5, "Multiplier m", ge=0)

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        trend = two_over_three(estimate.series)
        return self.safeguarded(
            context.last_advice * trend * self.multiplier,
            {"Index ratio r": trend},
            estimate,
            context,
        )
