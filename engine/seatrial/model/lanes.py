"""Parameter models whose floats hold one value for each lane."""

from collections.abc import Sequence
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

import numpy as np

from seatrial.numerics.arrays import Integers
from seatrial.study.parameters import Parameters

Value = TypeVar("Value")


def merge(values: Sequence[Value], *, always: bool = False) -> Value:
    """One object from many of the same shape; floats that differ (or `always`) become arrays."""
    first: Any = values[0]
    items: Sequence[Any] = values
    merged: Any = first
    if isinstance(first, Parameters):
        merged = first.model_copy(
            update={
                name: merge([getattr(item, name) for item in items], always=always)
                for name, own in vars(first).items()
                if isinstance(own, float | Parameters | dict | list)
            }
        )
    elif isinstance(first, dict):
        merged = {key: merge([item[key] for item in items], always=always) for key in first}
    elif isinstance(first, list):
        merged = [merge(column, always=always) for column in zip(*items, strict=True)]
    elif isinstance(first, float) and (always or any(item != first for item in items)):
        merged = np.array(items, dtype=float)
    result: Value = merged
    return result


def select(value: Value, lanes: Integers) -> Value:
    """The same object with each array's last axis indexed by `lanes`; length one is shared."""
    item: Any = value
    if isinstance(item, Parameters):
        item = item.model_copy(update=select(dict(item), lanes))
    elif is_dataclass(item) and not isinstance(item, type):
        item = type(item)(
            **select({one.name: getattr(item, one.name) for one in fields(item)}, lanes)
        )
    elif isinstance(item, dict):
        item = {key: select(entry, lanes) for key, entry in item.items()}
    elif isinstance(item, list):
        item = [select(entry, lanes) for entry in item]
    elif isinstance(item, np.ndarray) and item.ndim and item.shape[-1] > 1:
        item = np.take(item, lanes, axis=-1)
    result: Value = item
    return result


def replace(value: Value, path: Sequence[str], new: Any) -> Value:
    """A copy with the setting at `path` replaced, without validation."""
    item: Any = value
    if not path:
        item = new
    elif isinstance(item, Parameters):
        item = item.model_copy(update={path[0]: replace(getattr(item, path[0]), path[1:], new)})
    else:
        item = {**item, path[0]: replace(item[path[0]], path[1:], new)}
    result: Value = item
    return result
