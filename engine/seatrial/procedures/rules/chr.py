"""docs/model.md, "Rules"."""

from functools import reduce
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from seatrial.numerics.arrays import Floats, ratio
from seatrial.procedures.components import Advice, Context, Estimate, Scale
from seatrial.procedures.observations import Observations, Series
from seatrial.procedures.rules.data_limited import (
    SafeguardedRule,
    latest_index,
    length_above_lc,
    length_sources,
)
from seatrial.procedures.rules.shapes import fixed_at_first_use
from seatrial.study.parameters import PerLane, parameter
from seatrial.study.schema.model_settings import ModelSettings


class Chr(SafeguardedRule):
    """The ICES constant harvest rate rule: index x target rate x safeguard x multiplier.

    The rate is given, or else it is the mean of catch / index over the past years in which the mean
    length above Lc was above the reference length.
    """

    name = "chr"
    scales_last = False

    rate: PerLane | None = parameter(None, "Catch per unit of index, H", unit="biomass", ge=0)
    reference_length: PerLane | None = parameter(
        None, "Reference length", "In place of the rate.", gt=0
    )
    multiplier: PerLane = parameter(0.5, "Multiplier m", ge=0)

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if (self.rate is None) == (self.reference_length is None):
            raise ValueError("give either the rate or the reference length.")
        return self

    def sources(self, model: ModelSettings) -> list[str]:
        return [] if self.rate is not None else length_sources(model)

    @classmethod
    def suggest(cls, stock: Scale) -> dict[str, Any]:
        return {"rate": stock.msy / (stock.index * stock.ssb_msy / stock.ssb)}

    def lasts(self) -> int:
        return 1

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        assert estimate.series
        rate: Floats | float
        if self.rate is None:
            past = self._past_rate(estimate.series, data)
            rate = fixed_at_first_use(context, "rate", past, estimate.converged)
        else:
            rate = self.rate
        catch = latest_index(estimate) * rate * self.multiplier
        return self.safeguarded(catch, {"Target rate H": rate}, estimate, context)

    def _past_rate(self, index: Series, data: Observations) -> Floats:
        """Years without a catch say nothing of the rate."""
        series = index, data.catch, length_above_lc(data)
        years = reduce(np.intersect1d, (one.years for one in series))
        indices, catches, lengths = (one.values[np.isin(one.years, years)] for one in series)
        assert self.reference_length is not None
        good = (lengths > self.reference_length) & (indices > 0) & (catches > 0)
        return ratio(np.where(good, catches / indices, 0).sum(axis=0), good.sum(axis=0), np.nan)
