"""Calling a user's procedure on many lanes at once, each with only the years that it has.

A closure leaves some lanes without samples. Lanes with the same gaps form a group, which has a copy
of the procedure to itself. So a lane's advice is what it would get alone.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from seatrial.numerics.arrays import Flags, Integers
from seatrial.procedures.observations import Observations

Caller = Callable[[Observations], Any]


class LaneGroups:
    def __init__(self, new_caller: Callable[[], Caller], text: str) -> None:
        """Lanes are not parted for a kind of data that the procedure's `text` never names."""
        self._new_caller, self._text = new_caller, text
        self._callers: dict[bytes, Caller] = {}
        self._earlier: list[Observations] = []

    def call(self, data: Observations) -> Iterator[tuple[Integers, Any]]:
        """Each group's lanes, and what its copy returns."""
        before, self._callers = self._callers, {}
        for lanes in self._groups(data):
            caller = before.get(lanes.tobytes())
            if caller is None:  # it may remember things, so it is shown the earlier years first
                caller = self._new_caller()
                for earlier in self._earlier:
                    caller(earlier.among(lanes))
            self._callers[lanes.tobytes()] = caller
            yield lanes, caller(data.among(lanes))
        self._earlier.append(data.copy())

    def _groups(self, data: Observations) -> list[Integers]:
        gaps: list[Flags] = [
            lacking
            for kind, series in data.sampled()
            if series.gappy and kind in self._text and (lacking := series.lacking()).any()
        ]
        if not gaps:
            return [np.arange(data.lanes)]
        group = np.unique(np.concatenate(gaps), axis=1, return_inverse=True)[1].ravel()
        return [np.flatnonzero(group == one) for one in range(group.max() + 1)]
