"""docs/model.md, "Rules"."""

from functools import lru_cache
from typing import Literal

import numpy as np

from seatrial.errors import InputError
from seatrial.model.equilibrium import steady_state
from seatrial.numerics.arrays import Floats, spread
from seatrial.procedures.components import Advice, Assumptions, Context, Estimate, Rule
from seatrial.procedures.observations import Observations
from seatrial.study.parameters import PerLane, parameter
from seatrial.study.schema.model_settings import ModelSettings


class FleetEffort(Rule):
    """Each fleet's effort, set between the status quo and the efforts of the best total yield.

    After ICES (1995, section 3.2.7), which gives no equations, so this is a reading. The best
    efforts maximise the equilibrium landings, or their value, of all stocks as the study describes
    them. The rule reads no data. Use limits to approach the target slowly.
    """

    name = "fleet-effort"
    sets_effort = True

    blend: PerLane = parameter(0.5, "Share of the way to the best efforts", ge=0, le=1)
    maximise: Literal["landings", "value"] = parameter("landings", "What the best efforts maximise")
    most: int = parameter(3, "Highest multiple of a fleet's effort", ge=1, le=10)

    def idle(self) -> dict[str, str]:
        return dict.fromkeys(() if self.blend else ("maximise", "most"), "the blend is zero")

    def sources(self, model: ModelSettings) -> list[str]:
        if self.maximise == "value" and not any(one.price for one in model.all_stocks.values()):
            raise InputError("maximise: the value needs prices. Give each stock a `price`.")
        return []

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        best = best_multiples(context.assumptions, self.maximise, self.most)
        fleets = context.assumptions.conditions.layout.fleets
        steps = {f"Best effort of {name}": one for name, one in zip(fleets, best, strict=True)}
        return Advice(spread(1 + self.blend * (best - 1), len(best), data.lanes), steps)


@lru_cache(maxsize=8)
def best_multiples(assumptions: Assumptions, maximise: str, most: int) -> Floats:
    """[fleet, 1]. Yield has several humps where stocks differ, and a cliff where one fails.

    So the search is global, and takes no gradient. Among equals it leans to no change.
    """
    from scipy.optimize import differential_evolution

    conditions, base = assumptions.conditions, assumptions.baseline
    prices = conditions.price[:, 0] if maximise == "value" else np.ones(len(conditions.price))
    # By size, so that the search is the same in whatever order the fleets are written.
    places = np.argsort(np.argsort(base.shares[:, 0], kind="stable"))

    def worth(multiples: Floats) -> Floats:
        effort = multiples[places] * base.effort
        landings = steady_state(conditions, base.unfished, effort).landings.sum(axis=1)
        return np.asarray(prices @ landings)

    draw, fleets = np.random.default_rng(0), len(places)
    starts = draw.random((fleets, 30 + 20 * fleets))
    starts *= most * draw.random(starts.shape[1])  # light fishing too
    starts[:, 0] = 1
    scale = worth(starts).max() or 1.0

    def loss(trials: Floats) -> Floats:
        multiples = trials.clip(0, most)
        return np.asarray(1e-8 * ((multiples - 1) ** 2).mean(axis=0) - worth(multiples) / scale)

    best = differential_evolution(
        loss,
        [(-most, 2 * most)] * fleets,  # beyond the limits, to reach them exactly
        strategy="rand1bin",
        recombination=0.9,
        init=starts.T,
        seed=0,
        tol=1e-14,
        maxiter=1000 * fleets,
        polish=False,
        vectorized=True,
        updating="deferred",
    )
    return np.asarray(best.x).clip(0, most)[places, None]
