"""Array type names. Shapes are given in comments, lane last: `[age, lane]`."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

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
    top, bottom = np.broadcast_arrays(numerator, denominator)
    result = np.full(top.shape, otherwise)
    np.divide(top, bottom, out=result, where=bottom != 0)
    return result
