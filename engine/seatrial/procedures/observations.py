"""All that a procedure may know when it gives advice."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from seatrial.arrays import Floats, Integers
from seatrial.population.conditions import Conditions
from seatrial.population.reference_points import ReferencePoints


@dataclass(slots=True)
class Series:
    """Read-only data. Years without an observation are left out; a missing age is NaN."""

    years: Integers
    values: Floats  # [year, lane], or [year, age, lane]
    ages: range = range(0)

    def between(self, first: int, last: int) -> "Series":
        start, stop = np.searchsorted(self.years, (first, last + 1))
        return Series(self.years[start:stop], self.values[start:stop], self.ages)

    def latest(self, count: int) -> "Series":
        return Series(self.years[-count:], self.values[-count:], self.ages)

    def mean(self) -> Floats:
        """Over the years; NaN if there are none."""
        if not len(self.years):
            return np.full(self.values.shape[1:], np.nan)
        return np.asarray(sum(self.values[1:], self.values[0]) * (1 / len(self.years)))

    def lane(self, lane: int) -> "Series":
        return Series(self.years, self.values[..., lane], self.ages)


@dataclass(slots=True)
class Abundance:
    """A simulated assessment: the true numbers with error. Only built-in estimators get one."""

    year: int
    numbers: Floats  # [cell, lane] on 1 January
    conditions: Conditions
    reference: ReferencePoints


@dataclass(slots=True)
class Observations:
    """The data up to their lags. The last axis of every array is the lane: one simulated future."""

    year: int  # that the advice is for
    first_year: int  # of the projection
    catch: Series  # reported landings
    last_tac: Floats  # of the year before; for a rule that sets effort, the last effort limit
    indices: Mapping[str, Series] = field(default_factory=dict)
    surveys_at_age: Mapping[str, Series] = field(default_factory=dict)
    age_compositions: Mapping[str, Series] = field(default_factory=dict)
    fleet_catches: Mapping[str, Series] = field(default_factory=dict)
    mean_length: Series | None = None
    catch_at_age: Series | None = None
    _tacs: Series | None = None  # of the projection's earlier years
    _abundance: Abundance | None = None

    @property
    def lanes(self) -> int:
        return int(self.catch.values.shape[-1])

    def lane(self, lane: int) -> "Observations":
        """One simulated future's data, without the lane axis."""
        tables = ("indices", "surveys_at_age", "age_compositions", "fleet_catches")
        named = {
            table: {name: one.lane(lane) for name, one in getattr(self, table).items()}
            for table in tables
        }
        single = {
            name: getattr(self, name) for name in ("catch", "mean_length", "catch_at_age", "_tacs")
        }
        single = {name: series and series.lane(lane) for name, series in single.items()}
        return replace(self, last_tac=self.last_tac[lane], **named, **single)  # type: ignore[arg-type]

    def catches(self, first: int) -> Floats:
        """[year, lane] from `first` to the year before the advice; the TAC until reported."""
        known = self.catch.between(first, self.year - 1)
        waiting = range(known.years[-1] + 1 if len(known.years) else first, self.year)
        if not waiting:
            return known.values
        assert self._tacs is not None
        tacs = dict(zip(self._tacs.years.tolist(), self._tacs.values, strict=True))
        return np.concatenate(
            [known.values, [tacs.get(year, self._tacs.values[0]) for year in waiting]]
        )
