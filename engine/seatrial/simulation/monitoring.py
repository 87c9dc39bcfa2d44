"""Collecting the data that a block's procedure, or its record, needs."""

from collections.abc import Iterable

import numpy as np

from seatrial.model.fishing import FishedYear, fish
from seatrial.numerics.arrays import Floats
from seatrial.observation.records import Record
from seatrial.observation.sampler import Sampler
from seatrial.observation.source import kind_of
from seatrial.observation.survey import Survey
from seatrial.procedures.observations import Abundance
from seatrial.procedures.procedure import Procedure
from seatrial.simulation.assessment import assessor_for
from seatrial.simulation.block import Block
from seatrial.simulation.stock import Stock


class Monitoring:
    def __init__(self, block: Block, procedure: Procedure, keys: Iterable[str], delay: int) -> None:
        samplers = {key: block.sampler(key) for key in keys}
        self._first, self._conditions = block.years.start, block.conditions
        self._assessor = assessor_for(block, procedure, delay)
        self.records = {
            key: Record(
                block.past_series(key),
                len(block.years),
                block.lanes,
                any(kind_of(design).needs_fishing for design in set(sampler.designs)),
            )
            for key, sampler in samplers.items()
        }
        self.latest: dict[str, Floats] = {}  # the present year's observations
        self.abundance: Abundance | None = None  # and its simulated assessment
        sources = {key: sampler.designs[0].source for key, sampler in samplers.items()}
        self._early = {key: samplers[key] for key, one in sources.items() if one.lag + delay == 0}
        self._late = {key: one for key, one in samplers.items() if key not in self._early}
        self.reads_catch_at_age = not all(isinstance(one, Survey) for one in sources.values())
        # Beyond the sums that the step makes anyway.
        self.reads_numbers = self._assessor is not None or any(
            key not in one.sum_rows for one in set(self._conditions) for key in self._late
        )

    def observe_stock(self, year: int, stock: Stock) -> None:
        """On 1 January: surveys with neither a lag nor a delay, and any simulated assessment."""
        self.latest, population = {}, stock.population
        if self._early:
            conditions = self._conditions[year - self._first]
            self._observe(self._early, year, fish(conditions, population.numbers, np.zeros((1, 1))))
        if self._assessor:
            self.abundance = self._assessor.assess(year, population)

    def observe_catch(self, year: int, fished: FishedYear) -> None:
        """Samples of the catch, and the surveys that were made during the year."""
        self._observe(self._late, year, fished)

    def _observe(self, samplers: dict[str, Sampler], year: int, fished: FishedYear) -> None:
        for key, sampler in samplers.items():
            if year in sampler.schedule:
                self.latest[key] = kind_of(sampler.design(year)).observe(sampler, year, fished)
                self.records[key].add(year, self.latest[key])
