"""Simulated assessments: the true numbers at age, with error.

docs/model.md, "Forecasts".
"""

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
from seatrial.simulation.block import Block


@dataclass(frozen=True)
class _State:
    """The truth on one 1 January."""

    numbers: Floats
    spawned: list[Floats]
    future: Conditions | None  # None in the past, which shows none of a test's changes


class Assessor:
    def __init__(self, block: Block, request: Assessment) -> None:
        self._block, self._request = block, request
        model, history = block.model, block.model.history
        memory = len(model.start.spawners.spawned)
        spawned = [history.start.ssb] * memory + [year.ssb for year in history.fished]
        seen = range(len(history.years))[max(len(history.years) - request.years_back, 0) :]
        self._states = [
            _State(
                spread(block.by_lane(history.fished[at].numbers), model.layout.cells, block.lanes),
                block.by_lane(spawned[at : at + memory]),
                None,
            )
            for at in seen
        ]
        self._past = {
            year: block.by_lane(model.conditions[year]) for year in history.years[seen.start :]
        }
        self._before_tests = block.by_lane(model.before_tests) if seen else None
        self._catchability = block.by_lane(history.catchability)
        if not request.by_age:
            correlations = [request.autocorrelation] * len(block.years)
            deviates = block.streams.autocorrelated("assessment", block.years, correlations)
            self._errors = request.bias * block.streams.lognormal(request.sigma, deviates)

    def assess(self, year: int, population: Population) -> Abundance:
        """Call it every year, once the recruits are in."""
        block, request = self._block, self._request
        conditions = block.conditions[year - block.years.start].usual
        today = _State(population.numbers, population.spawners.spawned, conditions)
        self._states = [*self._states, today][-request.years_back - 1 :]
        seen, state = year - len(self._states) + 1, self._states[0]
        future = state.future or self._before_tests
        assert future

        def known(calendar_year: int) -> Conditions:
            return future if calendar_year in block.years else self._past[calendar_year]

        if request.by_age:
            draws = block.streams.normal("numbers at age", [seen], len(state.numbers))[0]
            numbers = state.numbers * np.maximum(1 + request.sigma * draws, 0)
            perceived, true = (weigh(known(seen).spawning, one) for one in (numbers, state.numbers))
            errors = ratio(perceived, true, 1.0)
            error = ratio(*((known(seen).weight * one).sum(0) for one in (numbers, state.numbers)))
        else:
            error = errors = self._errors[year - block.years.start]
            numbers = state.numbers * errors
        spawners = Spawners(population.unfished, [ssb * errors for ssb in state.spawned])
        return Abundance(seen, numbers, spawners, known, block.reference, error, self._catchability)


def assessor_for(
    block: Block, procedure: Procedure, delay: int, exact: bool = False
) -> Assessor | None:
    """None unless the estimator starts from the truth; `exact` leaves out its random error."""
    request = procedure.estimator and procedure.estimator.assessment(delay, block.model.catch_lag)
    return Assessor(block, replace(request, sigma=0.0) if exact else request) if request else None
