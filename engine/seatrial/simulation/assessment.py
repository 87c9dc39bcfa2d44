"""Simulated assessments: the true numbers at age, with error."""

from dataclasses import dataclass, replace

import numpy as np

from seatrial.model.conditions import Conditions
from seatrial.model.fishing import weigh
from seatrial.model.spawners import Spawners
from seatrial.model.state import Population
from seatrial.numerics.arrays import Floats, ratio, spread
from seatrial.procedures.components import Assessment
from seatrial.procedures.observations import Abundance
from seatrial.procedures.procedure import Procedure
from seatrial.simulation.world import World


@dataclass(frozen=True)
class _State:
    """The truth on one 1 January."""

    numbers: Floats
    spawned: list[Floats]
    future: Conditions | None  # None in the past, which shows none of a test's changes


class Assessor:
    def __init__(self, world: World, request: Assessment) -> None:
        self._world, self._request = world, request
        past = world.conditioned.past
        memory = len(past.population.parents.spawned)
        spawned = [past.start.ssb] * memory + [year.ssb for year in past.years]
        self._states = [
            _State(
                spread(world.by_lane(past.years[at].numbers), len(past.start.numbers), world.lanes),
                world.by_lane(spawned[at : at + memory]),
                None,
            )
            for at in range(max(len(past.years) - request.years_back, 0), len(past.years))
        ]
        if not request.by_age:
            correlations = [request.autocorrelation] * len(world.years)
            deviates = world.streams.autocorrelated("assessment", world.years, correlations)
            self._errors = request.bias * world.streams.lognormal(request.sigma, deviates)

    def assess(self, year: int, population: Population, conditions: Conditions) -> Abundance:
        """Call it every year, once the recruits are in."""
        world, request = self._world, self._request
        today = _State(population.numbers, population.parents.spawned, conditions)
        self._states = [*self._states, today][-request.years_back - 1 :]
        seen, state = year - len(self._states) + 1, self._states[0]
        future = state.future or world.unchanged_future

        def known(calendar_year: int) -> Conditions:
            return future if calendar_year in world.years else world.past[calendar_year]

        if request.by_age:
            draws = world.streams.normal("numbers at age", [seen], len(state.numbers))[0]
            numbers = state.numbers * np.maximum(1 + request.sigma * draws, 0)
            perceived, true = (weigh(known(seen).spawning, one) for one in (numbers, state.numbers))
            errors = ratio(perceived, true, 1.0)
            error = ratio(*((known(seen).weight * one).sum(0) for one in (numbers, state.numbers)))
        else:
            error = errors = self._errors[year - world.years.start]
            numbers = state.numbers * errors
        parents = Spawners(population.unfished, [ssb * errors for ssb in state.spawned])
        catchability = world.past.fleet_catchability
        return Abundance(seen, numbers, parents, known, world.reference, error, catchability)


def assessor_for(world: World, procedure: Procedure, exact: bool = False) -> Assessor | None:
    """None unless the estimator starts from the truth; `exact` leaves out its random error."""
    delay, lag = world.study.file.management.delay, world.conditioned.model.catch_reports.lag
    request = procedure.estimator and procedure.estimator.assessment(delay, lag)
    return Assessor(world, replace(request, sigma=0.0) if exact else request) if request else None
