"""The stochastic Gompertz production model (ICES 1995, sections 3.2.8 and 4.1.2).

With x = log biomass:  dx = [a (log k - x) - f] dt + s dW. The report prints no equations; these are
derived. The noise acts on x without a drift correction, a reading that reproduces its table.
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from seatrial.numerics.arrays import Floats

Value = Floats | float


@dataclass(frozen=True)
class GompertzModel:
    growth: Value  # a
    capacity: Value  # k
    noise: Value  # s

    @property
    def variance(self) -> Floats:
        """Of x in the stationary state."""
        return np.asarray(self.noise**2 / (2 * self.growth))

    def mean(self, f: Value) -> Floats:
        return np.asarray(np.log(self.capacity) - f / self.growth)

    def expected_yield(self, f: Value) -> Floats:
        return np.asarray(f * np.exp(self.mean(f) + self.variance / 2))

    def expected_log_yield(self, f: Value) -> Floats:
        return np.asarray(np.log(f) + self.mean(f))

    def threshold_rate(self, threshold: Value, risk: Value) -> Floats:
        """The f at which stationary biomass is below `threshold` with probability `risk`."""
        quantile = np.vectorize(NormalDist().inv_cdf)(risk)
        return np.asarray(
            self.growth * (np.log(self.capacity / threshold) + quantile * np.sqrt(self.variance))
        )

    def forward(
        self, x: Value, variance: Value, f: Value, years: float = 1.0
    ) -> tuple[Floats, Floats]:
        """The exact mean and variance of x after some `years`."""
        decay, mean = np.exp(-self.growth * years), self.mean(f)
        return mean + decay * (x - mean), decay**2 * variance + self.variance * (1 - decay**2)

    def expected_catch(self, x: Floats, variance: Floats, f: Value) -> Floats:
        """f times mean biomass, integrated over a year by Simpson's rule."""
        states = [self.forward(x, variance, f, time) for time in np.linspace(0, 1, 5)]
        means = [np.exp(mean + spread / 2) for mean, spread in states]
        return np.asarray(
            f * sum(weight * mean for weight, mean in zip((1, 4, 2, 4, 1), means, strict=True)) / 12
        )


def kalman_update(
    x: Floats, variance: Floats, observed: Value, error: Value
) -> tuple[Floats, Floats, Floats]:
    """The state after one observation of x, and its log-likelihood. NaN is no observation."""
    total, seen = variance + error**2, np.isfinite(observed)
    surprise, gain = np.where(seen, observed - x, 0), np.where(seen, variance / total, 0.0)
    likelihood = np.where(seen, -0.5 * (np.log(2 * np.pi * total) + surprise**2 / total), 0.0)
    return x + gain * surprise, variance * (1 - gain), likelihood
