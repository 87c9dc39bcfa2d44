"""Data as they accumulate, and the part of them that a decision may see."""

from bisect import bisect_right

import numpy as np

from seatrial.model.series import Series
from seatrial.numerics.arrays import Floats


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
