"""docs/model.md, "Rules"."""

from typing import Any, Self

import numpy as np
from pydantic import model_validator

from seatrial.numerics.arrays import Floats, as_lanes, spread
from seatrial.numerics.kernels import kernel
from seatrial.numerics.vector import WIDTH, load, maximum, minimum, store
from seatrial.procedures.components import Advice, Context, Estimate, Rule, Scale
from seatrial.procedures.observations import Observations
from seatrial.study.parameters import REQUIRED, PerLane, parameter


class IndexScaled(Rule):
    """A TAC in proportion to the index, cut back when the index is low, and smoothed.

    TAC = smoothing x last + (1 - smoothing) x scale x index x ramp, the ramp rising from 0 at
    `lower` to 1 at `upper`. Without `upper` the harvest rate is constant. These are the data-based
    rules of Cox et al. (2010).
    """

    name = "index-scaled"
    needs = {"index"}
    index_levels = ("lower", "upper")
    usual_estimator = {"type": "index-mean"}

    scale: PerLane = parameter(REQUIRED, "Catch per unit of index", unit="biomass", ge=0)
    smoothing: PerLane = parameter(0.5, "Weight of the last TAC", ge=0, le=1)
    lower: PerLane = parameter(0.0, "Index at which fishing stops", ge=0)
    upper: PerLane | None = parameter(None, "Index from which the full rate applies", gt=0)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.lower and self.lower >= (self.upper or 0):
            raise ValueError(
                "the index for the full rate (upper) should be above that for none (lower)."
            )
        return self

    @classmethod
    def suggest(cls, stock: Scale) -> dict[str, Any]:
        at_msy = stock.index * stock.ssb_msy / stock.ssb
        return {"scale": 0.8 * stock.msy / at_msy, "lower": 0.3 * at_msy, "upper": 0.8 * at_msy}

    def idle(self) -> dict[str, str]:
        unread = ("scale", "lower", "upper") if self.smoothing == 1 else ()
        return dict.fromkeys(unread, "a smoothing of 1 keeps the last TAC")

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        if "settings" not in context.memory:
            width = 1e-300 if self.upper is None else self.upper - self.lower
            settings = self.lower, 1 / width, self.scale, self.smoothing
            context.memory["settings"] = np.array([spread(one, data.lanes) for one in settings])
        found = np.empty((3, data.lanes))
        _advise(
            as_lanes(estimate.index, data.lanes),
            as_lanes(context.previous, data.lanes),
            context.memory["settings"],
            found,
        )
        steps = {"Share of the full rate": found[0], "Scale x index x share": found[1]}
        return Advice(found[2], steps)


@kernel
def _advise(index: Floats, previous: Floats, settings: Floats, found: Floats) -> None:
    """Compiled, since this is the rule that is screened by the ten thousand."""
    for lane in range(0, len(index), WIDTH):
        rise = (load(index, lane) - load(settings, 0, lane)) * load(settings, 1, lane)
        share = minimum(maximum(rise, 0.0), 1.0)
        target = load(settings, 2, lane) * share * load(index, lane)
        store(share, found, 0, lane)
        store(target, found, 1, lane)
        store(target + load(settings, 3, lane) * (load(previous, lane) - target), found, 2, lane)
