"""Samples of the ages in a fleet's landings (docs/model.md, "Data")."""

import numpy as np

from seatrial.numerics.arrays import TINY, Floats


def multinomial_like(shares: Floats, sigma: Floats, deviates: Floats) -> Floats:
    """p exp(σε/√p - σ²/2p), up to a factor: as in a sample of 1/σ² fish. All are [age, lane]."""
    spread = sigma / np.sqrt(shares + TINY)
    logs = np.log(shares + TINY) + spread * deviates - spread**2 / 2
    logs = np.where(shares > 0, logs, -np.inf)
    return np.asarray(np.exp(logs - np.maximum(logs.max(axis=0), -1e300)))


def blanks_as_zeros(values: Floats) -> Floats:
    """Of a user's table [year, age, lane]. A year that is all blank stays missing."""
    return np.where(np.isnan(values).all(axis=1, keepdims=True), np.nan, np.nan_to_num(values))
