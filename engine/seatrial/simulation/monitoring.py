"""Collecting the data that a block's procedure, or its record, needs."""

from collections.abc import Iterable

import numpy as np

from seatrial.model.conditions import Conditions
from seatrial.model.fishing import Year, fish
from seatrial.numerics.arrays import Floats
from seatrial.observation.records import Record
from seatrial.observation.sampling import Sampler, may_be_missing
from seatrial.simulation.world import World


class Monitoring:
    def __init__(self, world: World, keys: Iterable[str]) -> None:
        sources, delay = world.models[0].series, world.study.file.management.delay
        self.records = {
            key: Record(
                world.past_series(key),
                len(world.years),
                world.lanes,
                any(may_be_missing(source) for source in world.sampler(key).settings),
            )
            for key in keys
        }
        self.latest: dict[str, Floats] = {}  # the present year's observations
        early = {key for key in self.records if sources[key].lag + delay == 0}
        self._early = [world.sampler(key) for key in self.records if key in early]
        self._late = [world.sampler(key) for key in self.records if key not in early]
        self.needs_detail = any(
            not key.startswith(("indices.", "surveys_at_age.")) for key in self.records
        )

    def reads_ages(self, conditions: Conditions) -> bool:
        """Whether the SSB or an observation needs more than the sums that the step makes anyway."""
        ungauged = [one for one in self._late if one.key not in conditions.gauges]
        return bool(ungauged or conditions.spawns_after_fishing)

    def before_advice(self, year: int, conditions: Conditions, numbers: Floats) -> None:
        """Surveys with neither a lag nor a delay are made on 1 January."""
        self.latest = {}
        if self._early:
            self._observe(self._early, year, fish(conditions, numbers, np.zeros((1, 1))))

    def after_fishing(self, year: int, fished: Year) -> None:
        self._observe(self._late, year, fished)

    def _observe(self, samplers: list[Sampler], calendar_year: int, year: Year) -> None:
        for sampler in samplers:
            if sampler.observes(calendar_year):
                values = self.latest[sampler.key] = sampler.observe(calendar_year, year)
                self.records[sampler.key].add(calendar_year, values)
