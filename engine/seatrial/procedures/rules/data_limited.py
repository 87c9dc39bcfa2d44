"""What the ICES rules for data-limited stocks share."""

from typing import Any, ClassVar

import numpy as np

from seatrial.numerics.arrays import Floats
from seatrial.observation.kinds.mean_length import ABOVE_LC
from seatrial.procedures.components import Advice, Context, Estimate, Rule, require_source
from seatrial.procedures.observations import Observations, Series
from seatrial.procedures.rules.shapes import fixed_at_first_use
from seatrial.study.parameters import PerLane, parameter
from seatrial.study.schema.model_settings import ModelSettings


class IndexRule(Rule):
    needs = {"series"}
    usual_estimator = {"type": "index-mean", "years": 1}

    def lasts(self) -> int:
        return 2


def two_over_three(series: Series | None) -> Floats:
    """The mean of the last two years over that of the three before; NaN with fewer than five."""
    assert series
    trend = series.recent(2).mean() / series.recent(3, before=2).mean()
    return np.where(series.spans(5), trend, np.nan)


def length_above_lc(data: Observations) -> Series:
    series = data._mean_length_above_lc or data.mean_length
    assert series
    return series


def length_sources(model: ModelSettings) -> list[str]:
    require_source(model, "mean_length", "the mean length of the catch")
    return [ABOVE_LC]


def latest_index(estimate: Estimate) -> Floats:
    """The last value, unless the estimator is there to average some."""
    assert estimate.series
    averages = estimate.index.size and not estimate.slope.size
    return estimate.index if averages else estimate.series.recent(1).mean()


class SafeguardedRule(IndexRule):
    scales_last: ClassVar[bool] = True
    index_levels = ("trigger",)

    trigger: PerLane | None = parameter(
        None, "Index trigger", "Default: 1.4 times the lowest index at its first use.", gt=0
    )

    def safeguarded(
        self, catch: Floats, steps: dict[str, Any], estimate: Estimate, context: Context
    ) -> Advice:
        """Times b = min(1, index/trigger); only where b is 1 is change held to -30% and +20%."""
        assert estimate.series
        trigger: Floats | float
        if self.trigger is None:
            lowest = np.fmin.reduce(estimate.series.values, axis=0, initial=np.inf)
            usable = np.isfinite(catch) & estimate.converged
            trigger = fixed_at_first_use(context, "trigger", 1.4 * lowest, usable)
        else:
            trigger = self.trigger
        safeguard = np.minimum(latest_index(estimate) / trigger, 1)
        catch, last = catch * safeguard, context.last_advice
        held = np.where(
            (safeguard < 1) | (last == 0), catch, np.clip(catch, 0.7 * last, 1.2 * last)
        )
        steps = {**steps, "Biomass safeguard b": safeguard, "Before the stability clause": catch}
        return Advice(held, steps, last if self.scales_last else None)
