"""Selectivity that varies by year and age (Butterworth et al. 2010, equations A.9-A.11)."""

from collections.abc import Mapping

import numpy as np

from seatrial.model.conditions import Conditions
from seatrial.numerics.arrays import Floats
from seatrial.numerics.streams import Streams


class SelectivityWalk:
    """The youngest age's deviate is AR(1) over years; older ages follow it by AR(1) over ages.

    `last` has each fleet's deviate of the year before; without one, the first is a fresh draw.
    """

    def __init__(self, streams: Streams, last: Mapping[str, Floats]) -> None:
        self.streams, self.last = streams, dict(last)

    def vary(self, conditions: Conditions, year: int) -> Conditions:
        noisy = {name: fleet.selectivity_noise for name, fleet in conditions.model.fleets.items()}
        if not self.streams.noisy or not any(noisy.values()):
            return conditions
        layout, lanes = conditions.layout, len(self.streams.replicates)
        factors = np.ones((len(noisy), *layout.shape, lanes))
        for fleet, (name, noise) in enumerate(noisy.items()):
            if noise:
                deviates = self.streams.normal(
                    f"fleets.{name}.selectivity", [year], layout.shape[2]
                )[0]
                if name in self.last:
                    deviates[0] = _follow(self.last[name], deviates[0], noise.year_correlation)
                for age in range(1, len(deviates)):
                    deviates[age] = _follow(deviates[age - 1], deviates[age], noise.age_correlation)
                self.last[name] = deviates[0]
                factors[fleet] = self.streams.lognormal(noise.sigma, deviates)
        return conditions.with_gear_multiplied(factors.reshape(len(noisy), layout.cells, lanes))


def _follow(previous: Floats, innovation: Floats, correlation: float) -> Floats:
    return np.asarray(correlation * previous + np.sqrt(1 - correlation**2) * innovation)
