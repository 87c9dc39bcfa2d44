"""What the ICES rules for data-limited stocks share."""

from typing import Any

import numpy as np

from seatrial.arrays import Floats
from seatrial.parameters import parameter
from seatrial.procedures.components import Advice, Context, Estimate, Rule
from seatrial.procedures.observations import Series


class IndexRule(Rule):
    needs = {"series"}
    usual_estimator = {"type": "index-mean", "years": 1}

    def lasts(self) -> int:
        return 2


def two_over_three(series: Series | None, lanes: int) -> Floats:
    """The mean of the last two values over that of the three before; NaN with fewer than five."""
    if series is None or len(series.years) < 5:
        return np.full(lanes, np.nan)
    return np.asarray(series.values[-2:].mean(axis=0) / series.values[-5:-2].mean(axis=0))


class SafeguardedRule(IndexRule):
    trigger: float | None = parameter(
        None, "Index trigger", "Default: 1.4 times the lowest past index.", gt=0
    )

    def safeguarded(
        self, catch: Floats, steps: dict[str, Any], estimate: Estimate, context: Context
    ) -> Advice:
        """Times b = min(1, index/trigger); only where b is 1 is change held to -30% and +20%."""
        assert estimate.series
        values = estimate.series.values
        lowest = 1.4 * values.min(axis=0, initial=np.inf)
        trigger = context.memory.setdefault(
            "trigger", lowest if self.trigger is None else self.trigger
        )
        safeguard = np.minimum(estimate.series.latest(1).mean() / trigger, 1)
        catch, last = catch * safeguard, context.last_advice
        held = np.where(
            (safeguard < 1) | (last == 0), catch, np.clip(catch, 0.7 * last, 1.2 * last)
        )
        return Advice(
            held, {**steps, "Biomass safeguard b": safeguard, "Before the stability clause": catch}
        )
