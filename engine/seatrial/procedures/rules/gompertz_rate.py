"""docs/model.md, "Rules"."""

from dataclasses import replace
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from seatrial.procedures.components import Advice, Context, Estimate, Rule
from seatrial.procedures.observations import Observations
from seatrial.study.parameters import PerLane, parameter


class GompertzRate(Rule):
    """The expected catch at a constant rate from the Gompertz model (ICES 1995, section 4.1.2).

    MELSY, the risk-averse rate, is the harmonic mean of the growth rate. The certainty-equivalent
    rate is its mean. The threshold rate leaves a given risk of a stationary biomass below a level.
    """

    name = "gompertz-rate"
    needs = {"gompertz"}

    rate: Literal["melsy", "certainty-equivalent", "threshold", "status-quo"] = parameter(
        "melsy", "Rate"
    )
    threshold: PerLane | None = parameter(None, "Threshold biomass", unit="biomass", gt=0)
    risk: PerLane = parameter(0.05, "Risk of being below it", gt=0, lt=1)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.rate == "threshold" and self.threshold is None:
            raise ValueError("the threshold rate needs a threshold.")
        return self

    def idle(self) -> dict[str, str]:
        unread = () if self.rate == "threshold" else ("threshold", "risk")
        return dict.fromkeys(unread, 'it needs rate = "threshold"')

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        model, weights = estimate.details["model"], estimate.details["weights"]
        if self.rate == "melsy":
            f = 1 / (weights / model.growth).sum(axis=0)
        elif self.rate == "threshold":
            f = np.maximum(
                replace(model, growth=estimate.f_msy).threshold_rate(self.threshold, self.risk), 0
            )
        else:
            f = estimate.details["past f"] if self.rate == "status-quo" else estimate.f_msy
        return Advice(
            (weights * model.expected_catch(*estimate.details["state"], f)).sum(axis=0),
            {"Rate f": f},
        )
