"""Section "Rules": how a series is read."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Series:
    values: dict  # by year; a year without a value is left out
    horizon: int  # the last year that could be seen

    @classmethod
    def known(cls, record, horizon):
        values = {y: x for y, x in record.items() if y <= horizon and not np.isnan(x).all()}
        return cls(values, horizon)

    def within(self, first, last):
        values = {year: value for year, value in self.values.items() if first <= year <= last}
        return Series(values, self.horizon)

    def span(self, years, back=0):
        """That ends with the latest value, or so many years `back` from it."""
        end = max(self.values, default=0) - back
        return self.within(end - years + 1, end)

    @property
    def mean(self):
        return np.mean(list(self.values.values())) if self.values else np.nan

    @property
    def last(self):
        return self.span(1).mean

    @property
    def slope(self):
        """Of the logs on year."""
        positive = {year: value for year, value in self.values.items() if value > 0}
        if len(positive) < 2:
            return np.nan
        years = np.array(list(positive))
        return np.polyfit(years - years[0], np.log(list(positive.values())), 1)[0]

    def is_usable(self, years, stale_after, decision_year):
        """Neither too short for a span of `years`, nor stale."""
        if not self.values:
            return False
        first, last = min(self.values), max(self.values)
        could_be_seen = min(self.horizon, decision_year - 1)
        return last - first + 1 >= years and could_be_seen - last < stale_after

    def before(self, year):
        return self.within(-np.inf, year - 1)


def combined(indices, first_projected):
    """Each over its past mean as known so far, or else its first value; averaged year by year."""
    if len(indices) == 1:
        return indices[0]
    by_year = {}
    for index in indices:
        past = index.before(first_projected)
        scale = past.mean if past.values else next(iter(index.values.values()), np.nan)
        for year, value in index.values.items():
            by_year.setdefault(year, []).append(value / scale)
    means = {year: np.mean(by_year[year]) for year in sorted(by_year)}
    return Series(means, max(index.horizon for index in indices))
