"""Pareto sets, and confidence ellipses for pairs of statistics."""

import numpy as np

from seatrial.numerics.arrays import Flags, Floats

_CHI_SQUARE_90 = 4.605  # two degrees of freedom


def pareto(scores: Floats, eligible: Flags) -> Flags:
    """Those that no other matches on all `scores` [criterion, candidate] and beats on one."""
    front = np.zeros(len(eligible), dtype=bool)
    left = np.flatnonzero(eligible & ~np.isnan(scores).any(axis=0))
    # By the sum of ranks: none is beaten by a later one, and the all-rounders, who beat most, lead.
    ranks = [np.searchsorted(np.sort(row), row) for row in scores[:, left]]
    left = left[np.argsort(-np.sum(ranks, axis=0), kind="stable")]
    while len(left):
        best, others = scores[:, left[:1]], scores.take(left, axis=1)
        front[left[(others == best).all(axis=0)]] = True
        left = left[(others > best).any(axis=0)]
    return front


def confidence_ellipse(by_replicate: Floats) -> Floats:
    """[(x, y), point]: the 90% region for the means of `by_replicate` [(x, y), replicate]."""
    variances, axes = np.linalg.eigh(np.cov(by_replicate) / by_replicate.shape[1])
    angles = np.linspace(0, 2 * np.pi, 25)
    circle = np.sqrt(_CHI_SQUARE_90 * np.maximum(variances, 0))[:, None] * [
        np.cos(angles),
        np.sin(angles),
    ]
    return np.asarray(by_replicate.mean(axis=1, keepdims=True) + axes @ circle)
