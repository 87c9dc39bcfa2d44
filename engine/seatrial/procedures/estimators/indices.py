"""What the estimators that read abundance indices have in common."""

from typing import Self

import numpy as np
from pydantic import model_validator

from seatrial.arrays import Flags, Floats, ratio
from seatrial.parameters import parameter
from seatrial.procedures.components import Estimator, named_sources, require_source
from seatrial.procedures.observations import Observations, Series
from seatrial.study.schema.operating_model import OperatingModel


class IndexEstimator(Estimator):
    index: str | None = parameter(None, "Index", "Default: the first that is still collected.")
    indices: list[str] = parameter(
        [], "Several indices", "In place of `index`; they count equally."
    )
    index_from: int | None = parameter(None, "First year of index data", "Default: all.")

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.index and self.indices:
            raise ValueError("give index or indices, not both.")
        return self

    def sources(self, model: OperatingModel) -> list[str]:
        require_source(model, "indices", "an abundance index")
        collected = [name for name, index in model.indices.items() if index.available]
        return named_sources(
            model, "indices", self.indices or [self.index or (collected or list(model.indices))[0]]
        )

    def chosen(self, data: Observations) -> list[Series]:
        """The data hold only the indices that `sources` asked for."""
        series = list(data.indices.values())
        return (
            series
            if self.index_from is None
            else [one.between(self.index_from, data.year) for one in series]
        )

    def combined(self, data: Observations) -> Series:
        """One index as it is; several as the mean of each over its own past mean."""
        series = self.chosen(data)
        if len(series) == 1:
            return series[0]
        years = np.unique(np.concatenate([one.years for one in series]))
        total, count = np.zeros((len(years), data.lanes)), np.zeros((len(years), 1))
        for one in series:
            past, rows = one.between(0, data.first_year - 1), np.searchsorted(years, one.years)
            total[rows] += one.values / (past.mean() if len(past.years) else one.values[:1])
            count[rows] += 1
        return Series(years, total / count)

    def logs(self, data: Observations, years: range) -> Floats:
        """[index, year, lane]; NaN where missing."""
        series = [one.between(years[0], years[-1]) for one in self.chosen(data)]
        logs = np.full((len(series), len(years), data.lanes), np.nan)
        for row, one in zip(logs, series, strict=True):
            row[one.years - years.start] = np.log(np.where(one.values > 0, one.values, np.nan))
        return logs


def is_fresh(series: Series, data: Observations, stale_after: int) -> Flags:
    """Whether the latest observation is recent enough to act on."""
    return np.full(
        data.lanes, len(series.years) > 0 and data.year - series.years[-1] <= stale_after
    )


def standard_error(series: Series) -> Floats:
    """Of the series' mean."""
    count = len(series.years)
    return np.sqrt(
        ratio(((series.values - series.mean()) ** 2).sum(axis=0), count * (count - 1), np.nan)
    )


def log_slope(series: Series) -> tuple[Floats, Floats]:
    """The least-squares slope of log value on year, and its standard error; NaN if too short."""
    count, logs = len(series.years), np.log(series.values)
    years = (series.years - series.years.sum() / max(count, 1))[:, None]
    slope = ratio((years * logs).sum(axis=0), (years**2).sum(), np.nan)
    residuals = logs - logs.sum(axis=0) / max(count, 1) - slope * years
    return slope, np.sqrt(ratio((residuals**2).sum(axis=0), (count - 2) * (years**2).sum(), np.nan))
