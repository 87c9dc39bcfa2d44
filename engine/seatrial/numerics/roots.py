"""Roots of one equation in each lane. A lane that has converged stays as it is."""

from collections.abc import Callable

import numpy as np

from seatrial.numerics.arrays import Floats, Integers, ratio


def find_root(
    function: Callable[[Floats], Floats], low: Floats, high: Floats, tolerance: float = 1e-11
) -> Floats:
    """The root between `low` and `high`, to a relative `tolerance`; else the nearer end.

    False position with the Illinois correction, and a bisection at every fourth step so that a
    flat stretch cannot stall it.
    """
    old, new = low.astype(float), high.astype(float)
    at_old, at_new = function(old), function(new)
    unbracketed = np.sign(at_old) * np.sign(at_new) >= 0
    new = np.where(unbracketed & (np.abs(at_old) <= np.abs(at_new)), old, new)
    active = ~unbracketed
    for iteration in range(200):
        if not active.any():
            break
        share = 0.5 if iteration % 4 == 3 else ratio(at_new, at_new - at_old, 0.5)
        trial = np.where(active, new + share * (old - new), new)
        at_trial = function(trial)
        crossed = np.sign(at_trial) != np.sign(at_new)
        old, at_old = np.where(crossed, new, old), np.where(crossed, at_new, at_old / 2)
        new, at_new = trial, at_trial
        active &= (at_new != 0) & (np.abs(new - old) > tolerance * np.abs(new))
    return new


def find_maximum(function: Callable[[Floats], Floats], grid: Floats) -> Floats:
    """The better of the two highest peaks on `grid` [point, lane], once both are refined."""
    on_grid = np.array([function(point) for point in grid])
    best = np.argmax(on_grid, axis=0)
    found, height = _refined(function, grid, on_grid, best)
    padded = np.pad(on_grid, ((1, 1), (0, 0)), constant_values=-np.inf)
    peaks = (on_grid > padded[:-2]) & (on_grid >= padded[2:])
    peaks &= (np.arange(len(grid))[:, None] != best) & (on_grid > 0.9 * height)
    if not peaks.any():
        return found
    second = np.argmax(np.where(peaks, on_grid, -np.inf), axis=0)
    rival, rival_height = _refined(function, grid, on_grid, second)
    return np.where(peaks.any(axis=0) & (rival_height > height), rival, found)


def _refined(
    function: Callable[[Floats], Floats], grid: Floats, on_grid: Floats, best: Integers
) -> tuple[Floats, Floats]:
    """The top, and its height, by golden sections between the neighbours of the `best` point."""
    lanes = np.arange(grid.shape[1])
    low = grid[np.maximum(best - 1, 0), lanes]
    high = grid[np.minimum(best + 1, len(grid) - 1), lanes]
    golden = (3 - np.sqrt(5)) / 2
    inner = low + golden * (high - low)
    at_inner = function(inner)
    for _ in range(32):
        upward = high - inner > inner - low
        trial = inner + golden * (np.where(upward, high, low) - inner)
        at_trial = function(trial)
        better = at_trial > at_inner
        dropped = np.where(better, inner, trial)
        low = np.where(better == upward, dropped, low)
        high = np.where(better == upward, high, dropped)
        inner, at_inner = np.where(better, trial, inner), np.where(better, at_trial, at_inner)
    height = on_grid[best, lanes]
    return np.where(height > at_inner, grid[best, lanes], inner), np.maximum(height, at_inner)
