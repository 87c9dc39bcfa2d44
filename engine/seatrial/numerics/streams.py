"""Random numbers addressed by (seed, replicate, stream, year, item).

Each draw is a hash of its address, so it is the same whatever else is drawn, and in whatever order.
"""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seatrial.numerics.arrays import Floats, Integers

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def _mix(state: NDArray[np.uint64], counter: ArrayLike) -> NDArray[np.uint64]:
    """Output number `counter` of the SplitMix64 generator started at `state`."""
    bits = state + (np.atleast_1d(counter).astype(np.int64) + 1).astype(np.uint64) * _GOLDEN
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.asarray(bits ^ (bits >> np.uint64(31)))


def _to_uniform(bits: NDArray[np.uint64]) -> Floats:
    return ((bits >> np.uint64(12)) + 0.5) * 2.0**-52


@dataclass(frozen=True)
class Deviate:
    """What is known of a standardised deviate in one year: by default, nothing."""

    mean: Floats = field(default_factory=lambda: np.zeros(1))  # [lane]
    sd: Floats = field(default_factory=lambda: np.ones(1))

    @classmethod
    def known(cls, value: Floats) -> "Deviate":
        return cls(value, np.zeros(1))

    def later(self, years: Integers | int, correlation: Floats | float) -> "Deviate":
        """After some `years` of an AR(1) series that nobody saw."""
        kept = correlation**years
        return Deviate(self.mean * kept, np.sqrt(1 - kept**2 * (1 - self.sd**2)))


@dataclass(frozen=True)
class Streams:
    seed: int
    replicates: Integers  # of each lane
    noisy: bool = True

    @cached_property
    def _distinct(self) -> tuple[Integers, Integers]:
        """Candidates share replicates, so each is drawn once and then copied to its lanes."""
        return np.unique(self.replicates, return_inverse=True)

    def _bits(self, name: str, years: Iterable[int], items: int) -> NDArray[np.uint64]:
        digest = hashlib.blake2b(f"{self.seed}/{name}".encode(), digest_size=8).digest()
        state = _mix(np.frombuffer(digest, dtype="<u8"), self._distinct[0])
        state = _mix(state, np.array(list(years), dtype=np.int64)[:, None, None])
        return _mix(state, np.arange(items)[:, None])

    def uniform(self, name: str) -> Floats:
        """One draw between 0 and 1 for each lane; one half without noise."""
        if not self.noisy:
            return np.full(len(self.replicates), 0.5)
        return _to_uniform(self._bits(name, [0], 1)[0, 0])[self._distinct[1]]

    def normal(self, name: str, years: Iterable[int], items: int = 1) -> Floats:
        """Standard normal draws [year, item, lane], by Box-Muller; zero without noise."""
        bits = self._bits(name, years, items)
        radius = np.sqrt(-2 * np.log(_to_uniform(bits)))
        draws = radius * np.cos(2 * np.pi * _to_uniform(_mix(bits, 0)))
        draws = draws if self.noisy else np.zeros_like(draws)
        return np.asarray(np.take(draws, self._distinct[1], axis=-1))

    def autocorrelated(
        self,
        name: str,
        years: range,
        correlations: Sequence[Floats | float],
        start: Deviate | None = None,
        items: Integers | None = None,
    ) -> Floats:
        """An AR(1) series of unit variance [year, lane], on from `start` in the year before.

        `items` [lane] choose other series than the first.
        """
        span = range(years.start - 1, years.stop)
        if items is None:
            draws = self.normal(name, span)[:, 0]
        else:
            draws = self.normal(name, span, items.max() + 1)[:, items, np.arange(len(items))]
        if start is not None:
            draws[0] = start.mean + start.sd * draws[0] if self.noisy else 0.0
        for step, correlation in enumerate(correlations):
            innovation = np.sqrt(1 - correlation**2) * draws[step + 1]
            draws[step + 1] = correlation * draws[step] + innovation
        return draws[1:]

    def lognormal(self, sigma: ArrayLike, deviates: Floats) -> Floats:
        """Multipliers with mean one: exp(sigma z - sigma^2/2). Exactly one without noise."""
        scale = np.asarray(sigma) if self.noisy else np.zeros_like(sigma)
        return np.asarray(np.exp(scale * deviates - scale**2 / 2))
