"""All that a procedure may know when it gives advice."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from seatrial.model.allocation import FleetTargets
from seatrial.model.conditions import Conditions
from seatrial.model.reference_points import ReferencePoints
from seatrial.model.series import Series
from seatrial.model.spawners import Spawners
from seatrial.numerics.arrays import Floats, Integers

__all__ = ["Abundance", "Observations", "Series"]


@dataclass(slots=True)
class Abundance:
    """A simulated assessment: the true numbers with error. Only built-in estimators get one."""

    year: int
    numbers: Floats  # [cell, lane] on 1 January
    spawners: Spawners  # with the same error
    conditions: Callable[[int], Conditions]  # the true ones by year, as far as `year` shows them
    reference: ReferencePoints
    error: Floats  # [lane]: perceived over true biomass
    catchability: Floats  # [fleet, lane] in the past, which an assessment finds from the catches


@dataclass(slots=True)
class Observations:
    """The data up to their lags. The last axis of every array is the lane: one simulated future."""

    year: int  # that the advice is for
    first_year: int  # of the projection
    catch: Series  # reported landings
    last_tac: Floats  # of the year before; under an effort limit, the catch forecast for it
    indices: Mapping[str, Series] = field(default_factory=dict)
    surveys_at_age: Mapping[str, Series] = field(default_factory=dict)
    age_compositions: Mapping[str, Series] = field(default_factory=dict)
    fleet_catches: Mapping[str, Series] = field(default_factory=dict)
    mean_length: Series | None = None
    catch_at_age: Series | None = None
    _mean_length_above_lc: Series | None = None
    _tacs: Series | None = None  # of earlier years; in the past, their catches stand in
    _abundance: Abundance | None = None
    _fishing: Callable[[int], FleetTargets] | None = None  # a year's reports, or else its limits
    _other_kinds: Mapping[str, Any] = field(default_factory=dict)  # of data, by their tables

    @classmethod
    def of(
        cls, year: int, first_year: int, last_tac: Floats, known: Mapping[str, Series]
    ) -> "Observations":
        """From series by their keys, such as `indices.survey`."""
        tables: dict[str, Any] = {}
        for key, series in known.items():
            table, _, name = key.partition(".")
            tables[table] = tables.get(table, {}) | {name: series} if name else series
        others = {
            name: tables.pop(name) for name in tables.keys() - cls.__dataclass_fields__.keys()
        }
        return cls(year, first_year, last_tac=last_tac, _other_kinds=others, **tables)

    def __getattr__(self, table: str) -> Any:
        """A further kind of data is read as those above are, by the name of its table."""
        if not table.startswith("_") and table in self._other_kinds:
            return self._other_kinds[table]
        raise AttributeError(f"'Observations' object has no attribute '{table}'")

    @property
    def lanes(self) -> int:
        return int(self.catch.values.shape[-1])

    def lane(self, lane: int) -> "Observations":
        """One simulated future's data, without the lane axis."""
        return self._with_each(lambda series: series.among(lane), self.last_tac[lane])

    def among(self, lanes: Integers) -> "Observations":
        """Some lanes' data, with nothing that can be changed in these."""
        chosen = lanes if len(lanes) < self.lanes else slice(None)
        return self._with_each(lambda series: series.among(chosen), self.last_tac[lanes])

    def sampled(self) -> list[tuple[str, Series]]:
        """The series in which a closure can leave gaps, each with the name of its kind."""
        return [
            *(("indices", series) for series in self.indices.values()),
            *(("age_compositions", series) for series in self.age_compositions.values()),
            *([("mean_length", self.mean_length)] if self.mean_length else []),
            *(
                (table, series)
                for table, one in self._other_kinds.items()
                for series in ([one] if isinstance(one, Series) else one.values())
            ),
        ]

    def copy(self) -> "Observations":
        """With nothing that can be changed in these."""
        return self._with_each(replace, np.array(self.last_tac))

    def _with_each(self, change: Callable[[Series], Series], last_tac: Floats) -> "Observations":
        def changed(value: Any) -> Any:
            if isinstance(value, Mapping):
                return {key: changed(one) for key, one in value.items()}
            return change(value) if isinstance(value, Series) else value

        own = {one.name: getattr(self, one.name) for one in fields(self)}
        return replace(self, **changed(own) | {"last_tac": last_tac})

    @property
    def first_catch_year(self) -> int:
        """Of the history, whether or not its catch is reported yet."""
        known = self._tacs or self.catch
        return int(known.years[0]) if len(known.years) else self.year - 1

    def catches(self, first: int) -> Floats:
        """[year, lane] from `first` to the year before the advice; the TAC until reported."""
        known = self.catch.between(first, self.year - 1)
        waiting = int(known.years[-1]) + 1 if len(known.years) else first
        if waiting >= self.year and (not len(known.years) or known.years[0] == first):
            return known.values
        assert self._tacs is not None
        years = np.arange(first, self.year)
        values: Floats = self._tacs.values[np.maximum(years - self._tacs.years[0], 0)]
        values[known.years - first] = known.values
        return values

    def fishing(self, first: int) -> list[FleetTargets]:
        """What each fleet did, or may do, in each year from `first` up to that of the advice."""
        assert self._fishing
        return [self._fishing(year) for year in range(first, self.year)]
