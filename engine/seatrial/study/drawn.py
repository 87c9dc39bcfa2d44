"""Settings for many replicates at once: what they share, and the numbers in which they differ."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import numpy as np

from seatrial.numerics.arrays import Floats, stack
from seatrial.study.keys import Path
from seatrial.study.parameters import Parameters

Table = TypeVar("Table", covariant=True)
Other = TypeVar("Other")


@dataclass(frozen=True)
class Drawn(Generic[Table]):
    """Read names and switches from `written`, and numbers as `drawn["key"]`.

    A number that varies is NaN in `written`, so that it cannot pass for that of all replicates.
    """

    written: Table
    varying: Mapping[Path, Floats] = field(default_factory=dict)  # each [lane]

    def __getitem__(self, key: str) -> Floats:
        """[lane], of length one if all lanes agree."""
        return self.part(key).numbers()

    def numbers(self) -> Floats:
        """[lane] of a number, or [item, lane] of a list."""
        if isinstance(self.written, list):
            if not self.varying and {*map(type, self.written)} == {float}:
                return np.array(self.written)[:, None]
            return stack([self[str(at)] for at in range(1, len(self.written) + 1)])
        return self.varying[()] if self.varying else np.array([self.written], dtype=float)

    def part(self, *path: str) -> "Drawn[Any]":
        value: Any = self.written
        for key in path:
            value = _child(value, key)
        depth = len(path)
        inner = {own[depth:]: one for own, one in self.varying.items() if own[:depth] == path}
        return Drawn(value, inner)

    def each(self, key: str) -> "dict[str, Drawn[Any]]":
        """The entries of a table by name, such as `fleets`."""
        return {name: self.part(key, name) for name in _child(self.written, key)}

    def with_numbers(self, path: Path, values: Floats) -> "Drawn[Table]":
        return Drawn(_blanked(self.written, path), {**self.varying, path: values})


def side_by_side(by_lane: Sequence[Other]) -> Drawn[Other]:
    """From settings that differ in their numbers alone."""
    drawn = Drawn(by_lane[0])
    for path, values in _differences(by_lane, ()).items() if len(by_lane) > 1 else ():
        drawn = drawn.with_numbers(path, values)
    return drawn


def _children(value: Any) -> dict[str, Any]:
    if isinstance(value, list):
        return {str(at): item for at, item in enumerate(value, 1)}
    return vars(value) if isinstance(value, Parameters) else value if type(value) is dict else {}


def _child(value: Any, key: str) -> Any:
    return value[int(key) - 1] if isinstance(value, list) else _children(value)[key]


def _differences(by_lane: Sequence[Any], path: Path) -> dict[Path, Floats]:
    first = by_lane[0]
    if all(one == first for one in by_lane):
        return {}
    if isinstance(first, float):
        return {path: np.array(by_lane, dtype=float)}
    found: dict[Path, Floats] = {}
    for key in _children(first):
        found |= _differences([_child(one, key) for one in by_lane], (*path, key))
    return found


def _blanked(value: Any, path: Path) -> Any:
    if not path:
        return np.nan
    inner = _children(value) | {path[0]: _blanked(_child(value, path[0]), path[1:])}
    if isinstance(value, Parameters):
        return value.model_copy(update={path[0]: inner[path[0]]})
    return list(inner.values()) if isinstance(value, list) else inner
