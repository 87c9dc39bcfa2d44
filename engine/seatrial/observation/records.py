"""Data as they accumulate, and the part of them that a decision may see."""

from bisect import bisect_right

import numpy as np

from seatrial.numerics.arrays import Floats
from seatrial.procedures.observations import Observations, Series
from seatrial.study.schema.model_settings import ModelSettings

CATCH = "catch"
FLEET_CATCHES = "fleet_catches"
TACS = "_tacs"


class Record:
    """A series with room for `more` years, in every lane."""

    def __init__(self, past: Series, more: int, lanes: int, may_be_missing: bool = False) -> None:
        self._ages = past.ages
        self._gappy = may_be_missing or bool(np.isnan(past.values).any())
        self._listed = past.years.tolist()
        count = len(past.years)
        self._years = np.empty(count + more, dtype=np.int64)
        self._values = np.empty((count + more, *past.values.shape[1:-1], lanes))
        self._years[:count], self._values[:count] = past.years, past.values
        self._shown = self._years.view(), self._values.view()
        for view in self._shown:
            view.flags.writeable = False

    def add(self, year: int, values: Floats) -> None:
        row = len(self._listed)
        self._years[row], self._values[row] = year, values
        self._listed.append(year)

    def correct_last(self, values: Floats) -> int:
        """Returns its year."""
        self._values[len(self._listed) - 1] = values
        return int(self._listed[-1])

    def until(self, year: int) -> Series:
        count = bisect_right(self._listed, year)
        return Series(self._shown[0][:count], self._shown[1][:count], self._ages, year, self._gappy)


class Archive:
    """One management unit's records, by the sources' keys, such as `indices.survey`."""

    def __init__(
        self, records: dict[str, Record], model: ModelSettings, first_year: int, delay: int
    ) -> None:
        self.records, self._first_year = records, first_year
        self._shelves = []
        for key, record in records.items():
            table, _, name = key.partition(".")
            source = model.series.get(key, model.catch_reports)
            self._shelves.append((table, name, record, 1 if key == TACS else delay + source.lag))

    def observations(self, year: int, last_tac: Floats) -> Observations:
        """What is known when the TAC of `year` is decided."""
        found: dict[str, Series | dict[str, Series]] = {}
        for table, name, record, lag in self._shelves:
            if name:
                found.setdefault(table, {})[name] = record.until(year - lag)  # type: ignore[index]
            else:
                found[table] = record.until(year - lag)
        return Observations(year, self._first_year, last_tac=last_tac, **found)  # type: ignore[arg-type]
