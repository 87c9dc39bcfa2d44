"""Ratios, roots and maxima."""

import numpy as np
from scipy.optimize import brentq, minimize_scalar


def ratio(top, bottom, otherwise=0.0):
    """top/bottom, or `otherwise` where the bottom is 0."""
    empty = np.equal(bottom, 0)
    return np.where(empty, otherwise, top / np.where(empty, 1.0, bottom))[()]


def shares_of(amounts):
    return ratio(amounts, np.sum(amounts))


def root(function, low, high):
    return brentq(function, low, high, xtol=1e-15 * (high - low), rtol=1e-13, maxiter=300)


def level_where(quantity, wanted, highest):
    """The level from 0 to `highest` at which a quantity is as wanted, or else the nearer end."""
    at_zero, at_highest = quantity(0.0) - wanted, quantity(highest) - wanted
    if at_zero * at_highest >= 0:
        return 0.0 if abs(at_zero) <= abs(at_highest) else highest
    return root(lambda level: quantity(level) - wanted, 0.0, highest)


def highest_point(function, top):
    """Where a function is greatest between 0 and `top`: by a grid, and then by Brent's method."""
    grid = top * np.linspace(0, 1, 13) ** 2
    best = int(np.argmax([function(level) for level in grid]))
    around = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    found = minimize_scalar(lambda x: -function(x), bounds=around, options={"xatol": 1e-9})
    return max(found.x, grid[best], key=function)
