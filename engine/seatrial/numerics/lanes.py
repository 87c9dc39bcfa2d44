"""Choosing lanes from all the arrays in a value."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

import numpy as np

from seatrial.numerics.arrays import Integers

Value = TypeVar("Value")


def select(value: Value, lanes: Integers) -> Value:
    """With the last axis of each array indexed by `lanes`. An axis of length one is shared.

    Arrays of integers hold years or positions, and have no lanes. Whatever has none is not copied.
    """
    item: Any = value
    if isinstance(item, np.ndarray):
        if item.dtype.kind != "i" and item.ndim and item.shape[-1] > 1:
            item = np.take(item, lanes, axis=-1)
    elif is_dataclass(item) and not isinstance(item, type):
        changed = _changed({one.name: getattr(item, one.name) for one in fields(item)}, lanes)
        item = replace(item, **changed) if changed else item
    elif isinstance(item, Mapping):
        item = {**item, **changed} if (changed := _changed(item, lanes)) else item
    elif isinstance(item, list | tuple) and (changed := _changed(dict(enumerate(item)), lanes)):
        item = type(item)(changed.get(at, entry) for at, entry in enumerate(item))
    result: Value = item
    return result


def _changed(entries: Mapping[Any, Any], lanes: Integers) -> dict[Any, Any]:
    chosen = {key: select(entry, lanes) for key, entry in entries.items()}
    return {key: entry for key, entry in chosen.items() if entry is not entries[key]}
