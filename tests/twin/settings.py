"""Section "Settings": what the twin is given, and how it reads a table."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Inputs:
    """One replicate of one scenario, or the study as written."""

    model: Callable  # (estimates, measures, projection year or None) -> the parsed settings
    panel: Callable  # a table's setting -> its years, ages, and values [year, age, replicate]
    draws: Callable  # (seed, replicate), by default its own -> Draws
    past: range  # its stop is Y, the first projected year
    replicate: int | None  # None takes the median of a table by replicate
    optimiser: object  # answers to what only an optimiser can find, which the twin then checks
    data_from: "Inputs | None" = None

    def table(self, setting):
        """Its years, its ages, and this replicate's values [year, age]."""
        panel = self.panel(setting)
        if self.replicate is None:
            values = np.median(panel.values, axis=-1)
        else:
            values = panel.values[..., self.replicate % panel.values.shape[-1]]
        return panel.years, panel.ages, setting.scale * values

    def by_year(self, setting, ages=None, plus_group=None):
        """{year: value}, or {year: values at these ages}. NaN is a missing value."""
        years, table_ages, values = self.table(setting)
        if plus_group in table_ages[:-1]:
            at = table_ages.index(plus_group)
            values[:, at] += np.nansum(values[:, at + 1 :], axis=1)
        return dict(
            zip(years or [self.past.start], _at_ages(values, table_ages, ages), strict=True)
        )

    def at_age(self, setting, ages, year, recent_years, is_selectivity=False):
        """A number, a list or a table, in a past year or in the future."""
        if not is_table(setting):
            return np.array(setting, dtype=float) * np.ones(len(ages))
        years, table_ages, values = self.table(setting)
        values = _at_ages(values, table_ages, ages)
        if not years:
            return values[0]
        wanted = self.past or [self.past.stop]
        rows = [values[years.index(one)] for one in wanted]
        if is_selectivity:
            rows = _without_blank_years(rows)
        if year in self.past:
            return rows[year - self.past.start]
        return np.mean(rows[-recent_years:], axis=0)


def is_table(setting):
    return hasattr(setting, "file")


def _at_ages(values, table_ages, ages):
    if ages is None:
        return values[:, 0]
    if not table_ages:
        return values * np.ones(len(ages))
    blank = np.full(len(values), np.nan)
    return np.transpose(
        [values[:, table_ages.index(age)] if age in table_ages else blank for age in ages]
    )


def _without_blank_years(rows):
    """A year of zeros takes the last pattern before it, or else the first."""
    pattern = next((row for row in rows if row.any()), rows[0])
    return [pattern := row if row.any() else pattern for row in rows]
