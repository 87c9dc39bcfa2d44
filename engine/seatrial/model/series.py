"""A series of observations. Spans of it go by the calendar, not by position."""

from dataclasses import dataclass, replace

import numpy as np

from seatrial.numerics.arrays import Flags, Floats, Integers, ratio

_NEVER = -(10**6)  # the year of an observation that was not made


@dataclass(slots=True)
class Series:
    """Read-only data. A year without a value is left out, or NaN in the lanes that lack it."""

    years: Integers
    values: Floats  # [year, lane], or [year, age, lane]
    ages: range = range(0)
    horizon: int | None = None  # the last year that the lags allow to be here
    gappy: bool = True  # False promises that there is no NaN, which is quicker

    def _rows(self, rows: slice) -> "Series":
        return Series(self.years[rows], self.values[rows], self.ages, self.horizon, self.gappy)

    def between(self, first: int, last: int) -> "Series":
        start, stop = np.searchsorted(self.years, (first, last + 1))
        return self._rows(slice(start, stop))

    def latest(self, count: int) -> "Series":
        return self._rows(slice(-count, None))

    def observed_years(self) -> tuple[Integers | int, Integers | int]:
        """Each lane's first and last year with a value."""
        if not len(self.years):
            return -_NEVER, _NEVER
        if not self.gappy:
            return int(self.years[0]), int(self.years[-1])
        seen, years = ~np.isnan(self.values), self.years[:, None]
        return np.where(seen, years, -_NEVER).min(axis=0), np.where(seen, years, _NEVER).max(axis=0)

    def recent(self, years: int, before: int = 0) -> "Series":
        """The `years` that end with each lane's last observation, or some years `before` it."""
        last = self.observed_years()[1] - before
        if isinstance(last, int):
            return self.between(last - years + 1, last)
        inside = (self.years[:, None] > last - years) & (self.years[:, None] <= last)
        rows = inside.any(axis=1)
        values = np.where(inside, self.values, np.nan)[rows]
        return replace(self, years=self.years[rows], values=values)

    def spans(self, years: int) -> Flags | bool:
        """Whether the observations reach over so many years."""
        first, last = self.observed_years()
        return last - first + 1 >= years

    def is_fresh(self, year: int, stale_after: int) -> Flags | bool:
        """Whether, for the advice of `year`, the last value is overdue by fewer years than that."""
        due = year - 1 if self.horizon is None else min(self.horizon, year - 1)
        return due - self.observed_years()[1] < stale_after

    def count(self) -> Floats | int:
        return np.isfinite(self.values).sum(axis=0) if self.gappy else len(self.years)

    def total(self, values: Floats) -> Floats:
        """Of `values` [year, lane] over the observed years, in their order."""
        values = np.where(np.isnan(self.values), 0.0, values) if self.gappy else values
        return np.asarray(sum(values[1:], values[0]) if len(values) else np.zeros(values.shape[1:]))

    def mean(self) -> Floats:
        """Over the years; NaN if there are none."""
        if self.gappy or not len(self.years):
            return self.total(self.values) * ratio(1.0, self.count(), np.nan)
        return self.total(self.values) * (1 / len(self.years))

    def lacking(self) -> Flags:
        """[year, lane]"""
        return np.asarray(np.isnan(self.values).all(axis=tuple(range(1, self.values.ndim - 1))))

    def among(self, lanes: int | Integers | slice) -> "Series":
        """Of some lanes, without the years that they all lack. One lane has no lane axis."""
        years, values = self.years.view(), self.values[..., lanes]
        if self.gappy:
            kept = ~np.isnan(values).all(axis=tuple(range(1, values.ndim)))
            years, values = years[kept], values[kept]
        years.flags.writeable = values.flags.writeable = False
        return replace(self, years=years, values=values)
