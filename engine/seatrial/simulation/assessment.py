"""Simulated assessments: the true numbers at age, with error."""

import numpy as np

from seatrial.arrays import Floats, spread
from seatrial.population.conditions import Conditions
from seatrial.procedures.components import Assessment
from seatrial.procedures.observations import Abundance
from seatrial.simulation.world import World


class Assessor:
    def __init__(self, world: World, request: Assessment) -> None:
        self._world, self._request = world, request
        past = world.conditioned.past.years
        recent = past[max(len(past) - request.years_back, 0) :]
        self._numbers = [
            spread(world.by_lane(year.numbers), len(year.numbers), world.lanes) for year in recent
        ]
        if not request.by_age:
            correlations = [request.autocorrelation] * len(world.years)
            deviates = world.streams.autocorrelated("assessment", world.years, correlations)
            self._errors = request.bias * world.streams.lognormal(request.sigma, deviates)

    def assess(self, year: int, numbers: Floats, conditions: Conditions) -> Abundance:
        """Call it every year, with that year's true `numbers`."""
        world, request = self._world, self._request
        self._numbers = [*self._numbers, numbers][-request.years_back - 1 :]
        seen = year - len(self._numbers) + 1
        if request.by_age:
            errors = np.maximum(
                1 + request.sigma * world.streams.normal("numbers at age", [seen], len(numbers))[0],
                0,
            )
        else:
            errors = self._errors[year - world.years.start]
        return Abundance(seen, self._numbers[0] * errors, conditions, world.reference)
