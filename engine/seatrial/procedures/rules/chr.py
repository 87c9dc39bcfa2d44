from typing import Any, Self

import numpy as np
from pydantic import model_validator

from seatrial.arrays import Floats, ratio
from seatrial.parameters import parameter
from seatrial.procedures.components import Advice, Context, Estimate, Scale, require_source
from seatrial.procedures.observations import Observations, Series
from seatrial.procedures.rules.data_limited import SafeguardedRule
from seatrial.study.schema.operating_model import OperatingModel


class Chr(SafeguardedRule):
    """The ICES constant harvest rate rule: index x target rate x safeguard x multiplier.

    The rate is given, or else it is the mean of catch / index over the past years in which mean
    length was above the reference length.
    """

    name = "chr"

    rate: float | None = parameter(None, "Catch per unit of index, H", unit="biomass", ge=0)
    reference_length: float | None = parameter(
        None, "Reference length", "In place of the rate.", gt=0
    )
    multiplier: float = parameter(0.5, "Multiplier m", ge=0)

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if (self.rate is None) == (self.reference_length is None):
            raise ValueError("give either the rate or the reference length.")
        return self

    def sources(self, model: OperatingModel) -> list[str]:
        return (
            []
            if self.rate is not None
            else require_source(model, "mean_length", "the mean length of the catch")
        )

    @classmethod
    def suggest(cls, stock: Scale) -> dict[str, Any]:
        return {"rate": stock.msy / (stock.index * stock.ssb_msy / stock.ssb)}

    def lasts(self) -> int:
        return 1

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        assert estimate.series
        if "rate" not in context.memory:
            context.memory["rate"] = (
                self._past_rate(estimate.series, data) if self.rate is None else self.rate
            )
        catch = estimate.series.latest(1).mean() * context.memory["rate"] * self.multiplier
        return self.safeguarded(catch, {"Target rate H": context.memory["rate"]}, estimate, context)

    def _past_rate(self, index: Series, data: Observations) -> Floats:
        assert data.mean_length
        years = np.intersect1d(
            np.intersect1d(index.years, data.catch.years), data.mean_length.years
        )
        indices, catches, lengths = (
            one.values[np.isin(one.years, years)] for one in (index, data.catch, data.mean_length)
        )
        assert self.reference_length is not None
        good = lengths > self.reference_length
        return ratio((catches / indices * good).sum(axis=0), good.sum(axis=0), np.nan)
