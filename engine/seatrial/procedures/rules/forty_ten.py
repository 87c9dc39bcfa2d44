"""docs/model.md, "Rules"."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from seatrial.procedures.components import Advice, Context, Estimate, Rule
from seatrial.procedures.observations import Observations
from seatrial.procedures.per_recruit import f_at_spawning_ratio
from seatrial.procedures.rules.shapes import catch_ramp, normal_quantile, ramp, require_ordered
from seatrial.study.parameters import PerLane, parameter


class FortyTen(Rule):
    """The 40-10 rule: fishing is cut back below 40% of unfished SSB, and stops at 10%.

    In the US West Coast form the catch falls in a straight line; in the form of openMSE, F does.
    A buffer for uncertainty, exp(sigma x z(P*)), multiplies the catch.
    """

    name = "forty-ten"

    form: Literal["catch", "f"] = parameter("catch", "What falls in a straight line")
    f: PerLane | None = parameter(
        None, "F proxy", "Default: the estimator's FMSY.", "per year", ge=0
    )
    spawning_ratio: PerLane | None = parameter(
        None, "Spawning ratio of the F proxy", "In place of F; often 0.45.", gt=0, lt=1
    )
    p_star: PerLane = parameter(0.45, "P*", "0.5 gives no buffer.", gt=0, le=0.5)
    sigma: PerLane = parameter(0.5, "Sigma of the buffer", ge=0)
    lower: PerLane = parameter(0.1, "Depletion at which fishing stops", ge=0)
    upper: PerLane = parameter(0.4, "Depletion from which the full rate applies", gt=0)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_ordered(self.lower, self.upper)
        if self.f is not None and self.spawning_ratio is not None:
            raise ValueError("give the F or the spawning ratio, not both.")
        return self

    def idle(self) -> dict[str, str]:
        if self.p_star == 0.5:
            return {"sigma": "a P* of 0.5 gives no buffer"}
        return {} if self.sigma else {"p_star": "sigma is zero"}

    def needed(self) -> set[str]:
        proxy = (
            "biomass" if self.f is not None else "msy" if self.spawning_ratio is None else "numbers"
        )
        return {"biomass", "depletion", proxy}

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        f = estimate.f_msy if self.f is None else self.f
        if self.spawning_ratio is not None and estimate.forecast:
            f = f_at_spawning_ratio(estimate.forecast, self.spawning_ratio)
        buffer = np.exp(self.sigma * normal_quantile(self.p_star))
        share = (catch_ramp if self.form == "catch" else ramp)(
            estimate.depletion, self.lower, self.upper
        )
        catch = (
            estimate.catch_at(f) * share if self.form == "catch" else estimate.catch_at(f * share)
        )
        return Advice(catch * buffer, {"F proxy": f, "40-10 multiplier": share, "Buffer": buffer})
