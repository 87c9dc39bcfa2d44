"""What the estimators that read abundance indices have in common."""

from typing import Self

import numpy as np
from pydantic import model_validator

from seatrial.numerics.arrays import Flags, Floats, ratio
from seatrial.observation.kinds.index import Index
from seatrial.procedures.components import Estimator, named_sources, require_source
from seatrial.procedures.observations import Observations, Series
from seatrial.study.parameters import parameter
from seatrial.study.schema.model_settings import ModelSettings

_MOST_CATCHES = 10  # a biomass of so many times all catches is only where an optimiser stopped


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

    def sources(self, model: ModelSettings) -> list[str]:
        require_source(model, "indices", "an abundance index")
        collected = [name for name, index in Index.named(model).items() if index.available]
        return named_sources(
            model,
            "indices",
            self.indices or [self.index or (collected or list(Index.named(model)))[0]],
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
        total, count = np.zeros((2, len(years), data.lanes))
        for one in series:
            seen, rows = np.isfinite(one.values), np.searchsorted(years, one.years)
            if len(one.years):
                first = np.take_along_axis(one.values, seen.argmax(axis=0)[None], axis=0)[0]
                past = one.between(0, data.first_year - 1).mean()
                total[rows] += np.where(seen, one.values / np.where(past > 0, past, first), 0)
                count[rows] += seen
        horizons = [one.horizon for one in series if one.horizon is not None]
        gappy = any(one.gappy for one in series)
        return Series(
            years, ratio(total, count, np.nan), range(0), max(horizons, default=None), gappy
        )

    def logs(self, data: Observations, years: range) -> Floats:
        """[index, year, lane]; NaN where missing."""
        series = [one.between(years[0], years[-1]) for one in self.chosen(data)]
        logs = np.full((len(series), len(years), data.lanes), np.nan)
        for row, one in zip(logs, series, strict=True):
            row[one.years - years.start] = np.log(np.where(one.values > 0, one.values, np.nan))
        return logs


def is_usable(series: Series, data: Observations, years: int, stale_after: int) -> Flags:
    """Whether it is long enough for a span of `years`, and recent enough to act on."""
    return np.full(data.lanes, series.spans(years) & series.is_fresh(data.year, stale_after))


def has_enough(logs: Floats) -> Flags:
    """Whether some index of `logs` [index, year, lane] has three values, as a fit needs."""
    return np.asarray((np.isfinite(logs).sum(axis=1) >= 3).any(axis=0))


def feels_the_catch(biomass: Floats, data: Observations) -> Flags:
    """A model learns the stock's size from what catches do to it; from so little, it cannot."""
    return np.asarray(biomass < _MOST_CATCHES * data.catches(data.first_catch_year).sum(axis=0))


def standard_error(series: Series) -> Floats:
    """Of the series' mean."""
    count, squares = series.count(), series.total((series.values - series.mean()) ** 2)
    return np.sqrt(ratio(squares, count * (count - 1), np.nan))


def log_slope(series: Series) -> tuple[Floats, Floats]:
    """The least-squares slope of log value on year, and its standard error; NaN if too short."""
    count, logs = series.count(), np.log(series.values)
    years: Floats = np.ones(logs.shape) * series.years[:, None]
    years = years - ratio(series.total(years), count)
    spread = series.total(years**2)
    slope = ratio(series.total(years * logs), spread, np.nan)
    residuals = logs - ratio(series.total(logs), count) - slope * years
    return slope, np.sqrt(ratio(series.total(residuals**2), (count - 2) * spread, np.nan))
