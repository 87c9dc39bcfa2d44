"""Selectivity that varies by year and age (Butterworth et al. 2010, equations A.9-A.11).

docs/model.md, "Gear".
"""

from collections.abc import Mapping

import numpy as np

from seatrial.model.conditions import Conditions
from seatrial.numerics.arrays import Floats
from seatrial.numerics.streams import Streams
from seatrial.study.drawn import Drawn
from seatrial.study.schema.model_settings import ModelSettings


class SelectivityWalk:
    """The youngest age's deviate is AR(1) over years; older ages follow it by AR(1) over ages.

    `last` has each fleet's deviate of the year before; without one, the first is a fresh draw.
    """

    def __init__(
        self, settings: Drawn[ModelSettings], streams: Streams, last: Mapping[str, Floats]
    ) -> None:
        self.streams, self.last = streams, dict(last)
        self._noise = {
            name: fleet.part("selectivity_noise")
            for name, fleet in settings.each("fleets").items()
            if streams.noisy and fleet.written.selectivity_noise
        }

    def vary(self, conditions: Conditions, year: int) -> Conditions:
        if not self._noise:
            return conditions
        layout, lanes = conditions.layout, len(self.streams.replicates)
        factors = np.ones((len(layout.fleets), *layout.shape, lanes))
        for name, noise in self._noise.items():
            deviates = self.streams.normal(f"fleets.{name}.selectivity", [year], layout.shape[2])[0]
            if name in self.last:
                deviates[0] = _follow(self.last[name], deviates[0], noise["year_correlation"])
            between_ages = noise["age_correlation"]
            for age in range(1, len(deviates)):
                deviates[age] = _follow(deviates[age - 1], deviates[age], between_ages)
            self.last[name] = deviates[0]
            factors[layout.fleets.index(name)] = self.streams.lognormal(noise["sigma"], deviates)
        return conditions.with_gear_multiplied(factors.reshape(-1, layout.cells, lanes))


def _follow(previous: Floats, innovation: Floats, correlation: Floats) -> Floats:
    return np.asarray(correlation * previous + np.sqrt(1 - correlation**2) * innovation)
