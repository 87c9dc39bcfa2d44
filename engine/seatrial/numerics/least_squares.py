"""Levenberg-Marquardt for two bounded parameters, in many lanes at once.

The residuals are log indices less the log of a model's abundance, each index less its own mean
(its log catchability). A model is called as `model(point, active, predicted)` and fills
`predicted` [3, index or 1, year, lane] with log abundance and its two derivatives.
NaN is infeasible.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from seatrial.numerics.arrays import Flags, Floats
from seatrial.numerics.kernels import helper, kernel
from seatrial.numerics.vector import (
    WIDTH,
    Vector,
    any_lane,
    load,
    maximum,
    minimum,
    splat,
    store,
    where,
)

Model = Callable[[Floats, Floats, Floats], None]

# Rows of the state: the point, the sum of squares, J'r, J'J, and the optimiser's own.
X, Y, SQUARES, DOWN_X, DOWN_Y, XX, XY, YY, DAMPING, PROMISE, SLIDES = range(11)
_STOP = 1e-10  # on the share of the sum of squares that a Gauss-Newton step promises to remove
_CONVERGED = 1e-4  # the same; with 50 data that is within a tenth of a standard error


@dataclass
class Solution:
    state: Floats
    freedom: Floats

    @property
    def point(self) -> Floats:
        return self.state[:2].copy()

    @property
    def converged(self) -> Flags:
        return np.asarray((self.state[PROMISE] < _CONVERGED) & (self.freedom > 0))

    def variance(self, by_x: Floats, by_y: Floats) -> Floats:
        """Of a quantity with these derivatives."""
        xx, xy, yy = self.state[XX : YY + 1]
        form = (by_x**2 * yy - 2 * by_x * by_y * xy + by_y**2 * xx) / np.maximum(
            xx * yy - xy**2, 1e-30
        )
        return np.asarray(np.maximum(form, 0) * self.state[SQUARES] / np.maximum(self.freedom, 1))


@kernel
def normal_equations(observed: Floats, predicted: Floats, active: Floats, sums: Floats) -> None:
    """Fill rows SQUARES to YY of `sums`. `observed` is [index, year, lane], NaN where missing."""
    for lane in range(0, len(active), WIDTH):
        if not any_lane(load(active, lane) > 0):
            continue
        squares = down_x = down_y = xx = xy = yy = splat(0.0)
        for index in range(len(observed)):
            own = min(index, predicted.shape[1] - 1)
            count = mean = mean_x = mean_y = splat(0.0)
            for year in range(observed.shape[1]):
                value = load(observed, index, year, lane)
                present = where(value > -np.inf, 1.0, 0.0)
                count += present
                mean += where(present > 0, value, 0.0) - present * load(
                    predicted, 0, own, year, lane
                )
                mean_x += present * load(predicted, 1, own, year, lane)
                mean_y += present * load(predicted, 2, own, year, lane)
            count = maximum(count, 1.0)
            mean = mean / count
            mean_x = mean_x / count
            mean_y = mean_y / count
            squares += 0 * mean  # keeps NaN, which marks an infeasible point
            for year in range(observed.shape[1]):
                value = load(observed, index, year, lane)
                seen = value > -np.inf
                residual = where(seen, value - load(predicted, 0, own, year, lane) - mean, 0.0)
                by_x = where(seen, load(predicted, 1, own, year, lane) - mean_x, 0.0)
                by_y = where(seen, load(predicted, 2, own, year, lane) - mean_y, 0.0)
                squares += residual * residual
                down_x, down_y = down_x + by_x * residual, down_y + by_y * residual
                xx = xx + by_x * by_x
                xy = xy + by_x * by_y
                yy = yy + by_y * by_y
        for row, total in enumerate((squares, down_x, down_y, xx, xy, yy)):
            store(total, sums, SQUARES + row, lane)


@helper
def _gauss_newton(
    sums: Floats, bounds: Floats, damping: Vector, lane: int
) -> tuple[Vector, Vector, Vector]:
    """The next point from the one in `sums`, and the fall in squares that it promises."""
    x, y = load(sums, X, lane), load(sums, Y, lane)
    down_x, down_y = load(sums, DOWN_X, lane), load(sums, DOWN_Y, lane)
    low_x, low_y = load(bounds, 0, X, lane), load(bounds, 0, Y, lane)
    high_x, high_y = load(bounds, 1, X, lane), load(bounds, 1, Y, lane)
    # A parameter that is pressed against a bound drops out of the equations.
    held_x = ((x <= low_x) & (down_x < 0)) | ((x >= high_x) & (down_x > 0))
    held_y = ((y <= low_y) & (down_y < 0)) | ((y >= high_y) & (down_y > 0))
    down_x, down_y = where(held_x, 0.0, down_x), where(held_y, 0.0, down_y)
    xx, yy = load(sums, XX, lane) + damping, load(sums, YY, lane) + damping
    xy = where(held_x | held_y, 0.0, load(sums, XY, lane))
    inverse = 1 / (xx * yy - xy * xy)
    step_x, step_y = (down_x * yy - down_y * xy) * inverse, (down_y * xx - down_x * xy) * inverse
    length = minimum(0.5 / maximum(abs(step_x), abs(step_y)), 1.0)
    # Stop at the first bound that is met, so as not to leave a narrow valley.
    room_x = where(step_x > 0, high_x - x, low_x - x) / step_x
    room_y = where(step_y > 0, high_y - y, low_y - y) / step_y
    length = minimum(length, where(room_x > 0, room_x * (1 + 1e-9), 1.0))
    length = minimum(length, where(room_y > 0, room_y * (1 + 1e-9), 1.0))
    x = minimum(maximum(x + length * step_x, low_x), high_x)
    y = minimum(maximum(y + length * step_y, low_y), high_y)
    return x, y, step_x * down_x + step_y * down_y


@kernel
def _advance(trial: Floats, bounds: Floats, active: Floats, state: Floats) -> None:
    """Accept or damp each lane's step, and set its next trial. `bounds` is [2, parameter, lane]."""
    for lane in range(0, len(active), WIDTH):
        live, reached = load(active, lane) > 0, load(trial, SQUARES, lane)
        if not any_lane(live):
            continue
        accepted = live & (reached < load(state, SQUARES, lane))
        # For a depleted stock the valley is narrow and bent. A step that has run up its wall may
        # slide straight down before it is judged.
        slides = load(state, SLIDES, lane)
        sliding = ~accepted & (reached < np.inf) & (slides < 3)
        store(where(sliding, slides + 1, 0.0), state, SLIDES, lane)
        for row in range(YY + 1):
            store(where(accepted, load(trial, row, lane), load(state, row, lane)), state, row, lane)
        damping, squares = load(state, DAMPING, lane), load(state, SQUARES, lane)
        damping = where(accepted, damping / 4, where(live & ~sliding, damping * 8, damping))
        promise = _gauss_newton(state, bounds, splat(1e-12), lane)[2] / (squares + 1e-12)
        # Where the surface is flatter than J'J can tell, a failing search has found the bottom.
        stalled = (damping > 1e8) & (squares < np.inf)
        store(where(stalled, 0.0, promise), state, PROMISE, lane)
        store(damping, state, DAMPING, lane)
        store(where(live & (promise > _STOP) & ~stalled, 1.0, 0.0), active, lane)
        steepness = load(trial, XX, lane) + load(trial, YY, lane)
        slid_x, slid_y, _ = _gauss_newton(trial, bounds, 0.01 * steepness + damping, lane)
        x, y, _ = _gauss_newton(state, bounds, damping, lane)
        store(where(sliding, slid_x, x), trial, X, lane)
        store(where(sliding, slid_y, y), trial, Y, lane)


def fit(
    model: Model, observed: Floats, predicted: Floats, starts: Sequence[Floats], bounds: Floats
) -> Solution:
    """The best of the optima reached from `starts`, each [2, lane]."""
    lanes, best = observed.shape[-1], None
    for start in starts:
        state = np.zeros((SLIDES + 1, lanes))
        trial = np.zeros((YY + 1, lanes))
        active = np.ones(lanes)
        state[:2] = trial[:2] = np.clip(start, *bounds)
        state[SQUARES], state[DAMPING] = np.inf, 0.1
        for _ in range(400):
            model(trial, active, predicted)
            normal_equations(observed, predicted, active, trial)
            _advance(trial, bounds, active, state)
            if not active.any():
                break
        state[PROMISE, ~np.isfinite(state[SQUARES])] = np.inf
        best = (
            state
            if best is None
            else np.where(state[SQUARES] < best[SQUARES] * (1 - 1e-9), state, best)
        )
    assert best is not None
    counts = np.isfinite(observed).sum(axis=1)
    return Solution(best, counts.sum(axis=0) - (counts > 0).sum(axis=0) - 2.0)
