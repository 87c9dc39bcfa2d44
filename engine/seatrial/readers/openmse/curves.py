"""Growth, maturity and selectivity at age, as openMSE derives them from a model's ranges.

They rest on the same draws, which a study's independent distributions cannot share. So the draws
are made here, and the study takes the curves by replicate.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats, ratio
from seatrial.numerics.streams import Streams
from seatrial.readers.openmse.slots import Slots
from seatrial.readers.uncertainty import DRAWS

_TINY = 1e-15


@dataclass(frozen=True)
class Curves:
    """Parameters are [draw], and curves [age, draw]."""

    slots: Slots
    oldest: int

    def _between(self, label: str, low: Floats | float, high: Floats | float) -> Floats:
        if label in self.slots.draws:
            return np.clip(np.resize(self.slots.draws[label], DRAWS), low, high)
        shares = Streams(0, np.arange(DRAWS)).uniform(label)
        shares[0] = 0.5  # so that the table opens with a typical set
        return np.asarray(low + (high - low) * shares)

    def _bounds(
        self, label: str, default: float | None = None, least: float = 0.0
    ) -> tuple[float, float]:
        low, high = self.slots.bounds(label, default)
        if low < least:
            raise InputError(
                f"{self.slots.place(label)}: {low:g} is too low. Correct it; or if it stands "
                "in for cpars, give the saved OM."
            )
        return low, high

    def drawn(self, label: str, default: float | None = None, least: float = 0.0) -> Floats:
        return self._between(label, *self._bounds(label, default, least))

    def _drawn_below(self, label: str, most: Floats, otherwise: Floats | float) -> Floats:
        """openMSE draws again while a value is above `most`."""
        low, high = self._bounds(label)
        return np.where(low <= most, self._between(label, low, np.minimum(high, most)), otherwise)

    @cached_property
    def _ages(self) -> Floats:
        return np.arange(self.oldest + 1.0)[:, None]

    @cached_property
    def growth(self) -> dict[str, Floats]:
        return {
            "l_inf": self.drawn("Linf", least=_TINY),
            "k": self.drawn("K", least=_TINY),
            "t0": self.drawn("t0", 0, least=-np.inf),
        }

    @cached_property
    def length(self) -> Floats:
        grown = np.maximum(self._ages - self.growth["t0"], 0)
        return np.asarray(self.growth["l_inf"] * -np.expm1(-self.growth["k"] * grown))

    @cached_property
    def mature_length(self) -> Floats:
        most = 0.95 * self.growth["l_inf"]
        return self._drawn_below("L50", most, most)

    @cached_property
    def maturity(self) -> Floats:
        """Logistic in age, through the ages at which fish reach L50 and L95."""
        l_inf, k, t0 = self.growth.values()
        half = self.mature_length
        most = half + self._drawn_below("L50_95", 0.99 * l_inf - half, 2.0)
        most = np.where(most < l_inf, most, 0.99 * l_inf)
        at50, at95 = (t0 - np.log1p(-length / l_inf) / k for length in (half, most))
        at50, at95 = np.clip(at50, 0, self.oldest - 1), np.clip(at95, 1, self.oldest)
        logits = np.log(19) * (self._ages - at50) / np.maximum(at95 - at50, _TINY)
        return np.asarray((self._ages > 0) / (1 + np.exp(-np.clip(logits, -700, 700))))

    @cached_property
    def _lengths_at_age(self) -> tuple[Floats, Floats]:
        """Lengths and the share of each age that has them, both [class, age, draw]."""
        variation = self.drawn("LenCV", 0)
        if not variation.any():
            return self.length[None], np.ones((1, 1, 1))
        top = np.ceil(self.growth["l_inf"].max() * (1 + 2 * variation.max()))
        width = np.ceil(0.03 * top)
        classes = (np.arange(top // width + 1)[:, None, None] + 0.5) * width
        logs = -0.5 * ((classes - self.length) / np.maximum(variation * self.length, _TINY)) ** 2
        density = np.exp(logs - logs.max(axis=0))
        return classes, density / density.sum(axis=0)

    def dome(self, labels: tuple[str, str, str], relative: bool) -> Floats:
        """A double-normal curve of length, averaged over the lengths of each age.

        `labels` name its 5% point, its peak, and its value at the asymptotic length.
        """
        unit = self.mature_length if relative else 1.0
        at5, peak = (self.drawn(label, 0) * unit for label in labels[:2])
        final = self.drawn(labels[2], 1)
        if (at5 > peak).all():
            raise InputError(f"{self.slots.place(labels[0])}: is above {labels[1]}. Correct it.")
        if final.max() > 1:
            raise InputError(f"{self.slots.place(labels[2])}: is above 1. Give a fraction.")
        lengths, shares = self._lengths_at_age
        rising, falling = (
            np.minimum(ratio(np.abs(lengths - peak), np.abs(end - peak), np.inf), 1e3) ** 2
            for end in (at5, self.growth["l_inf"])
        )
        curve = np.where(lengths < peak, 0.05**rising, np.maximum(final, _TINY) ** falling)
        return np.asarray((curve * shares).sum(axis=0))

    @cached_property
    def is_relative(self) -> bool:
        """Whether the lengths of selection are multiples of L50."""
        if "isRel" in self.slots and not {"L5", "LFS"} & self.slots.draws.keys():
            return self.slots.text("isRel").lower().startswith(("t", "1"))
        return 0 < self.slots.bounds("LFS", 0)[1] < 3

    def selectivity(self) -> Floats:
        return self.dome(("L5", "LFS", "Vmaxlen"), self.is_relative)

    def retention(self) -> Floats:
        return self.dome(("LR5", "LFR", "Rmaxlen"), self.is_relative)
