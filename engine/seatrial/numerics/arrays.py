"""Array type names. Shapes are given in comments, lane last: `[age, lane]`."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

Value = TypeVar("Value")

TINY = 1e-300


def spread(values: ArrayLike, *shape: int) -> Floats:
    """A contiguous, writable copy of `values`, broadcast to `shape`."""
    result = np.empty(shape)
    result[...] = values
    return result


def stack(rows: list[Floats]) -> Floats:
    """Stack arrays whose lane axes are either full or of length one."""
    return np.stack(np.broadcast_arrays(*rows))


def ratio(numerator: ArrayLike, denominator: ArrayLike, otherwise: float = 0.0) -> Floats:
    """Division that gives `otherwise` where the denominator is zero."""
    nonzero = np.not_equal(denominator, 0)
    if nonzero.all():
        return np.asarray(np.divide(numerator, denominator, dtype=float))
    result = np.full(np.broadcast_shapes(np.shape(numerator), nonzero.shape), otherwise)
    np.divide(numerator, denominator, out=result, where=nonzero, dtype=float)
    return result


def last_of(flags: Flags, count: int) -> Flags:
    """The last `count` of those that are set, along the first axis."""
    return np.asarray(flags & (np.cumsum(flags[::-1], axis=0)[::-1] <= count))


def as_lanes(values: Any, lanes: int) -> Floats:
    """As a kernel takes them: [lane], contiguous and writable. Copies only if it must."""
    fits = type(values) is np.ndarray and values.shape == (lanes,) and values.dtype == float
    return values if fits and values.flags.carray else spread(values, lanes)


class once(Generic[Value]):
    """`cached_property` without its lock, which costs a microsecond before Python 3.12."""

    def __init__(self, function: Callable[[Any], Value]) -> None:
        self._function, self.__doc__ = function, function.__doc__

    def __get__(self, owner: object, _: object = None) -> Value:
        value = owner.__dict__[self._function.__name__] = self._function(owner)
        return value
