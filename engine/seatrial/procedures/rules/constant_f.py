"""docs/model.md, "Rules"."""

from typing import Any

from seatrial.procedures.components import Advice, Context, Estimate, Rule, Scale
from seatrial.procedures.observations import Observations
from seatrial.study.parameters import PerLane, parameter


class ConstantF(Rule):
    """The catch that a fixed F would take, or a multiple of the estimated FMSY."""

    name = "constant-f"

    f: PerLane | None = parameter(None, "F", "Default: the estimator's FMSY.", "per year", ge=0)
    multiple: PerLane = parameter(1.0, "Multiple of that F", ge=0)

    @classmethod
    def suggest(cls, stock: Scale) -> dict[str, Any]:
        return {"f": 0.8 * stock.f_msy}

    def needed(self) -> set[str]:
        return {"biomass", "msy"} if self.f is None else {"biomass"}

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        f = self.multiple * (estimate.f_msy if self.f is None else self.f)
        return Advice(estimate.catch_at(f), {"F": f})
