from typing import Literal

import numpy as np

from seatrial.arrays import Floats, spread
from seatrial.errors import InputError
from seatrial.parameters import parameter
from seatrial.population.equilibrium import steady_state
from seatrial.procedures.components import Advice, Context, Estimate, Knowledge, Rule
from seatrial.procedures.observations import Observations
from seatrial.study.schema.operating_model import OperatingModel


class FleetEffort(Rule):
    """Each fleet's effort, set between the status quo and the efforts of the best total yield.

    After ICES (1995, section 3.2.7), which gives no equations, so this is a reading. The best
    efforts maximise the equilibrium landings, or their value, of all stocks as the study describes
    them. The rule reads no data. Use limits to approach the target slowly.
    """

    name = "fleet-effort"
    sets_effort = True

    blend: float = parameter(0.5, "Share of the way to the best efforts", ge=0, le=1)
    maximise: Literal["landings", "value"] = parameter("landings", "What the best efforts maximise")
    most: int = parameter(3, "Highest multiple of a fleet's effort", ge=1, le=10)

    def idle(self) -> dict[str, str]:
        return dict.fromkeys(() if self.blend else ("maximise", "most"), "the blend is zero")

    def sources(self, model: OperatingModel) -> list[str]:
        if self.maximise == "value" and not any(one.price for one in model.all_stocks.values()):
            raise InputError("maximise: the value needs prices. Give each stock a `price`.")
        return []

    def best_multiples(self, knowledge: Knowledge) -> Floats:
        """[fleet, 1], by a search along one fleet's effort at a time, in a narrowing window."""
        conditions, base = knowledge.conditions, knowledge.baseline
        prices = [
            curves.stock.price if self.maximise == "value" else 1.0 for curves in conditions.curves
        ]
        best = np.ones_like(base.effort)
        for window in self.most * 0.9 ** np.arange(90):
            for fleet in range(len(best)):
                trials = np.tile(best, 33)
                trials[fleet, 1:] = np.clip(
                    best[fleet] + np.linspace(-window, window, 32), 0, self.most
                )
                landings = steady_state(
                    conditions, base.unfished, trials * base.effort
                ).landings.sum(axis=1)
                best[:, 0] = trials[:, (np.array(prices)[:, None] * landings).sum(axis=0).argmax()]
        return best

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        memo, key = context.knowledge.conditions.memo, (self.name, self.maximise, self.most)
        if key not in memo:
            memo[key] = self.best_multiples(context.knowledge)
        steps = {
            f"Best effort of {name}": best
            for name, best in zip(
                context.knowledge.conditions.layout.fleets, memo[key], strict=True
            )
        }
        multiples = spread(1 + self.blend * (memo[key] - 1), len(memo[key]), data.lanes)
        return Advice(multiples, steps)
