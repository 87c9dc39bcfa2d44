"""How the twin objects to the engine's numbers, and to an optimiser's answer."""

import numpy as np

TOLERANCE = 1e-6
FLOOR = 1e-3  # smaller values than this share of a series' largest count as that large


def gap(ours, theirs, size=0.0):
    """The largest relative difference. A value that only one side has is infinitely far off."""
    ours, theirs = np.asarray(ours, dtype=float), np.asarray(theirs, dtype=float)
    if ours.shape != theirs.shape or (np.isnan(ours) != np.isnan(theirs)).any():
        return np.inf
    ours, theirs = ours[~np.isnan(ours)], theirs[~np.isnan(theirs)]
    if (ours == theirs).all():
        return 0.0
    sizes = np.maximum(np.abs(ours), np.abs(theirs))
    return np.max(np.abs(ours - theirs) / np.maximum(sizes, FLOOR * max(size, sizes.max())))


def require_same(what, ours, theirs, size=0.0, tolerance=TOLERANCE):
    found = gap(ours, theirs, size)
    assert found <= tolerance, f"{what}: the twin has\n{ours}\nand the engine\n{theirs}"
    return found


def require_minimum(objective, point, bounds=(-np.inf, np.inf), step=1e-3):
    """No small step in one parameter lowers the objective by more than an optimiser leaves."""
    least = objective(point)
    for move in step * np.vstack([np.eye(len(point)), -np.eye(len(point))]):
        gain = least - objective(np.clip(point + move, *bounds))
        assert not gain > 1e-4, f"a step of {move} from {point} gains {gain:g}"
