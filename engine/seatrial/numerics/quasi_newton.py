"""BFGS in many lanes at once, each with its own line search, and the Hessian at the optimum.

An objective is called as `objective(point, active, outputs, gradient)`. It fills `outputs`
[k, lane], the value first, and `gradient` [n, lane], and may skip lanes whose `active` is zero.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from seatrial.numerics.arrays import Flags, Floats
from seatrial.numerics.kernels import helper, kernel
from seatrial.numerics.vector import (
    WIDTH,
    any_lane,
    load,
    maximum,
    minimum,
    scratch,
    splat,
    store,
    where,
)

Objective = Callable[[Floats, Floats, Floats, Floats], None]

_STOP = 1e-8  # on twice the decrease that the next step promises
_CONVERGED = 1e-3  # the same, by the true Hessian
_LONGEST_STEP = 1.0
_DIFFERENCE = 1e-6
_POINT, _GRADIENT, _DIRECTION = range(3)
_VALUE, _LENGTH, _SLOPE = range(3)


@dataclass
class Optimum:
    point: Floats  # [n, lane]
    inverse: Floats  # of the Hessian: [tile, n, n, WIDTH], so that a tile's matrix is contiguous
    outputs: Floats  # [k, lane]
    variances: Floats  # [k, lane], by the delta method
    converged: Flags

    def extended(self, values: Floats, variance: Floats) -> tuple[Floats, Floats]:
        """A start for the next fit, with further parameters `values` [m, lane]."""
        old, point = len(self.point), np.concatenate([self.point, values])
        inverse = diagonal(np.broadcast_to(variance, point.shape))
        inverse[:, :old, :old] = self.inverse
        return point, inverse


def diagonal(variances: Floats) -> Floats:
    size, lanes = variances.shape
    inverse = scratch(-(-lanes // WIDTH), size, size)
    padded = np.ones((size, len(inverse) * WIDTH))
    padded[:, :lanes] = variances
    inverse[:, range(size), range(size)] = padded.reshape(size, -1, WIDTH).transpose(1, 0, 2)
    return inverse


@helper
def _multiply(inverse: Floats, tile: int, work: Floats, source: int, target: int) -> None:
    for row in range(work.shape[1]):
        total = splat(0.0)
        for column in range(work.shape[1]):
            total += load(inverse, tile, row, column) * load(work, source, column)
        store(total, work, target, row)


@kernel
def _advance(
    trial: Floats,
    outputs: Floats,
    gradient: Floats,
    active: Floats,
    vectors: Floats,
    scalars: Floats,
    inverse: Floats,
    work: Floats,
) -> None:
    """Accept or shorten each lane's step, update its inverse Hessian, and set its next trial."""
    size, step, change, product = len(trial), 0, 1, 2
    for lane in range(0, len(active), WIDTH):
        live, tile = load(active, lane) > 0, lane // WIDTH
        if not any_lane(live):
            continue
        value, length = load(scalars, _VALUE, lane), load(scalars, _LENGTH, lane)
        slope = load(scalars, _SLOPE, lane)
        accepted = live & (load(outputs, 0, lane) < value + 1e-4 * length * slope)
        curvature = splat(0.0)
        for row in range(size):
            point, old = load(vectors, _POINT, row, lane), load(vectors, _GRADIENT, row, lane)
            moved = where(accepted, load(trial, row, lane), point)
            new = where(accepted, load(gradient, row, lane), old)
            store(moved - point, work, step, row)
            store(new - old, work, change, row)
            store(moved, vectors, _POINT, row, lane)
            store(new, vectors, _GRADIENT, row, lane)
            curvature += (moved - point) * (new - old)
        _multiply(inverse, tile, work, change, product)
        scale, weighted = where(curvature > 1e-18, 1 / curvature, 0.0), splat(0.0)
        for row in range(size):
            weighted += load(work, change, row) * load(work, product, row)
        # H += s u' + u s', with u = s (1 + y'Hy/s'y)/(2 s'y) - Hy/s'y.
        for row in range(size):
            half = load(work, step, row) * (1 + weighted * scale) / 2
            store(scale * (half - load(work, product, row)), work, product, row)
        slope_now, longest = splat(0.0), splat(0.0)
        for row in range(size):
            own_step = load(work, step, row)
            own_product = load(work, product, row)
            total = splat(0.0)
            for column in range(size):
                entry = load(inverse, tile, row, column) + own_step * load(work, product, column)
                entry += own_product * load(work, step, column)
                store(entry, inverse, tile, row, column)
                total -= entry * load(vectors, _GRADIENT, column, lane)
            store(
                where(accepted, total, load(vectors, _DIRECTION, row, lane)),
                vectors,
                _DIRECTION,
                row,
                lane,
            )
            slope_now += total * load(vectors, _GRADIENT, row, lane)
            longest = maximum(longest, abs(total))
        length = where(accepted, minimum(_LONGEST_STEP / longest, 1.0), 0.3 * length)
        slope = where(accepted, slope_now, slope)
        store(where(accepted, load(outputs, 0, lane), value), scalars, _VALUE, lane)
        store(length, scalars, _LENGTH, lane)
        store(slope, scalars, _SLOPE, lane)
        store(where(live & (-slope > _STOP) & (length > 1e-10), 1.0, 0.0), active, lane)
        for row in range(size):
            point = load(vectors, _POINT, row, lane) + length * load(vectors, _DIRECTION, row, lane)
            store(point, trial, row, lane)


@kernel
def _invert(
    hessian: Floats, active: Floats, inverse: Floats, smallest_pivot: Floats, matrix: Floats
) -> None:
    """Invert the symmetric part of `hessian` [n, n, lane] by sweeping its lower triangle."""
    size = len(hessian)
    for lane in range(0, len(active), WIDTH):
        live, tile = load(active, lane) > 0, lane // WIDTH
        if not any_lane(live):
            continue
        for row in range(size):
            for column in range(row + 1):
                mean = (load(hessian, row, column, lane) + load(hessian, column, row, lane)) / 2
                store(mean, matrix, row, column)
        smallest = splat(np.inf)
        for pivot in range(size):
            smallest = minimum(load(matrix, pivot, pivot), smallest)
            reciprocal = 1 / load(matrix, pivot, pivot)
            for row in range(size):
                store(load(matrix, max(row, pivot), min(row, pivot)), matrix, size, row)
            for row in range(size):
                factor = load(matrix, size, row) * reciprocal
                for column in range(row + 1):
                    entry = load(matrix, row, column) - factor * load(matrix, size, column)
                    store(entry, matrix, row, column)
            for row in range(size):
                store(
                    load(matrix, size, row) * reciprocal, matrix, max(row, pivot), min(row, pivot)
                )
            store(-reciprocal, matrix, pivot, pivot)
        store(smallest, smallest_pivot, lane)
        for row in range(size):
            for column in range(size):
                entry = -load(matrix, max(row, column), min(row, column))
                store(
                    where(live, entry, load(inverse, tile, row, column)), inverse, tile, row, column
                )


@kernel
def _quadratic_forms(inverse: Floats, gradients: Floats, forms: Floats, work: Floats) -> None:
    """forms[k, lane] = g' H^-1 g for each of `gradients` [k, n, lane]."""
    for lane in range(0, forms.shape[1], WIDTH):
        for output in range(len(forms)):
            for row in range(work.shape[1]):
                store(load(gradients, output, row, lane), work, 0, row)
            _multiply(inverse, lane // WIDTH, work, 0, 1)
            total = splat(0.0)
            for row in range(work.shape[1]):
                total += load(work, 0, row) * load(work, 1, row)
            store(total, forms, output, lane)


def minimise(
    objective: Objective,
    start: Floats,
    inverse: Floats,
    output_count: int,
    close_enough: float = 0.0,
) -> Optimum:
    """From `start` [n, lane] and a guess of the inverse Hessian, which is overwritten.

    After the last round it will do to be `close_enough`, in standard errors, to the optimum.
    """
    size, lanes = start.shape
    optimum = Optimum(
        start.copy(), inverse, *np.zeros((2, output_count, lanes)), np.zeros(lanes, dtype=bool)
    )  # type: ignore[call-arg]
    outputs = np.zeros((output_count, lanes))
    gradient = np.zeros((size, lanes))
    work = scratch(3, size)
    # A lane whose BFGS matrix has misled it gets further rounds, each from the true Hessian.
    for tolerance in (_CONVERGED, _CONVERGED, max(close_enough**2, _CONVERGED)):
        wanted = ~optimum.converged
        trial, active = optimum.point.copy(), wanted.astype(float)
        vectors, scalars = np.zeros((3, size, lanes)), np.zeros((3, lanes))
        vectors[_POINT], scalars[_VALUE] = trial, np.inf
        for _ in range(500):
            objective(trial, active, outputs, gradient)
            _advance(trial, outputs, gradient, active, vectors, scalars, inverse, work)
            if not active.any():
                break
        optimum.point = vectors[_POINT]
        _examine(objective, optimum, wanted, work, tolerance)
        if optimum.converged.all():
            break
    return optimum


def _examine(
    objective: Objective, optimum: Optimum, wanted: Flags, work: Floats, tolerance: float
) -> None:
    """Set the outputs, Hessian, variances and convergence of the `wanted` lanes."""
    (size, lanes), count = optimum.point.shape, len(optimum.outputs)
    active, point = wanted.astype(float), optimum.point.copy()
    outputs, gradient = np.zeros((count, lanes)), np.zeros((size, lanes))
    objective(point, active, outputs, gradient)
    moved, hessian = np.zeros((size, count, lanes)), np.zeros((size, size, lanes))
    for row in range(size):
        point[row] += _DIFFERENCE
        objective(point, active, moved[row], hessian[row])
        point[row] = optimum.point[row]
    hessian -= gradient
    hessian /= _DIFFERENCE
    slopes = np.ascontiguousarray(((moved - outputs) / _DIFFERENCE).transpose(1, 0, 2))
    slopes[0] = gradient
    smallest_pivot, forms = np.ones(lanes), np.empty((count, lanes))
    _invert(hessian, active, optimum.inverse, smallest_pivot, scratch(size + 1, size))
    for lane in np.flatnonzero(wanted & ~(smallest_pivot > 0)):
        # Not positive definite: use the eigenvalues' absolute values.
        matrix = np.nan_to_num(hessian[:, :, lane], posinf=0, neginf=0)
        values, axes = np.linalg.eigh((matrix + matrix.T) / 2)
        optimum.inverse[lane // WIDTH, :, :, lane % WIDTH] = (
            axes / np.maximum(np.abs(values), 1e-6) @ axes.T
        )
    _quadratic_forms(optimum.inverse, slopes, forms, work)
    optimum.outputs[:, wanted], optimum.variances[:, wanted] = outputs[:, wanted], forms[:, wanted]
    optimum.converged |= wanted & (forms[0] < tolerance) & np.isfinite(outputs).all(axis=0)
