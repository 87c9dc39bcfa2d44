"""Section "Noise"."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Draws:
    """One replicate's random numbers."""

    raw: Callable | None  # (stream, year, count) -> standard normal draws; None for no noise

    @property
    def noisy(self):
        return self.raw is not None

    def normal(self, stream, year, count=1):
        return self.raw(stream, year, count) if self.noisy else np.zeros(count)

    def factor(self, sigma, z, mean_one=True):
        """exp(σz − σ²/2), or exp(σz) for a median of one."""
        return np.exp(self.noisy * (sigma * z - mean_one * sigma**2 / 2))

    def independent(self, stream, year, sigma):
        return self.factor(sigma, self.normal(stream, year)[0])


NO_NOISE = Draws(None)


@dataclass(frozen=True)
class Known:
    """What is known of a deviate z: by default, nothing."""

    mu: float = 0.0
    tau: float = 1.0

    def after(self, years, rho):
        """μ becomes ρʲμ, and τ² becomes 1 − ρ²ʲ(1 − τ²)."""
        kept = rho**years
        return Known(kept * self.mu, np.sqrt(1 - kept**2 * (1 - self.tau**2)))


NOTHING = Known()


def known_from(log_error, sigma, mean_one=True):
    """The z of an error that was seen, within ±3."""
    if sigma == 0:
        return NOTHING
    return Known(np.clip((log_error + mean_one * sigma**2 / 2) / sigma, -3, 3), 0.0)


def follow(z, rho, draw):
    """One step of an AR(1) series."""
    return rho * z + np.sqrt(1 - rho**2) * draw


class Ar1:
    """It starts from z = μ + τ ε in the year before its first."""

    def __init__(self, draws, stream, first_year, known=NOTHING, item=0):
        self.draws, self.stream, self.year, self.item = draws, stream, first_year - 1, item
        self.z = known.mu + known.tau * self._draw()

    def _draw(self):
        return self.draws.normal(self.stream, self.year, self.item + 1)[-1]

    def next(self, rho):
        self.year += 1
        self.z = follow(self.z, rho, self._draw())
        return self.z
