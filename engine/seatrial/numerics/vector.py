"""Vectors of lanes, for use inside kernels.

A kernel steps through the lanes WIDTH at a time and writes its equations as if for one lane:

    for lane in range(0, lanes, WIDTH):
        store(load(numbers, age, lane) * load(weight, age, lane), biomass, lane)

Each operation becomes a vector instruction and sums stay in registers. No lane's result depends
on its neighbours. An array that lacks the lane axis is shared by all lanes. Past the last lane a
load gives zero and a store does nothing. A `scratch` array holds vectors: it takes no lane index.
The functions here only declare; `vector_codegen` implements them.
"""

import math
from typing import Any

import numpy as np

from seatrial.numerics.arrays import Floats

WIDTH = 32

# Types that exist only in compiled code. Vectors take + - * / and comparisons; masks take & | ~.
Vector = Any
Mask = Any


def scratch(*shape: int) -> Floats:
    """Room for `shape` vectors, aligned to cache lines. Call it outside the kernel."""
    size = math.prod(shape) * WIDTH
    room = np.zeros(size + 8)
    skip = -room.ctypes.data % 64 // 8
    return room[skip : skip + size].reshape(*shape, WIDTH)


def load(array: Any, *index: int) -> Vector:
    """`array[*index]` for the WIDTH lanes that start at the last index."""


def store(value: Vector, array: Any, *index: int) -> None:
    """Write a vector, or a number in every lane, at `array[*index]`."""


def splat(value: float) -> Vector:
    """The same number in every lane."""


def where(condition: Mask, chosen: Vector, otherwise: Vector) -> Vector:
    """As `numpy.where`."""


def minimum(value: Vector, ceiling: Vector) -> Vector:
    """The smaller; NaN in `value` is kept."""


def maximum(value: Vector, floor: Vector) -> Vector:
    """The larger; NaN in `value` is kept."""


def any_lane(condition: Mask) -> Any:
    """Whether the condition holds in at least one lane."""


def exp(value: Vector) -> Vector:
    """e to the power, for powers between -700 and 700."""


def log(value: Vector) -> Vector:
    """The natural logarithm of a positive number; otherwise NaN."""


from seatrial.numerics import vector_codegen  # noqa: E402

vector_codegen.register(WIDTH, globals())
