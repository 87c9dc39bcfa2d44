"""An operating model laid out for a block: its replicates, once for each of some candidates."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from seatrial.model.allocation import Allocation
from seatrial.model.conditions import Conditions
from seatrial.model.equilibrium import Equilibria
from seatrial.model.fishing import FishedYear
from seatrial.model.operating_model import Implementation, OperatingModel
from seatrial.model.reference_points import ReferencePoints
from seatrial.model.series import Series
from seatrial.model.state import Population, settled
from seatrial.numerics.arrays import Floats, Integers, ratio, spread
from seatrial.numerics.lanes import select
from seatrial.numerics.streams import Streams
from seatrial.observation.sampler import Sampler
from seatrial.observation.source import kind_of
from seatrial.simulation.ledger import FisheryRecord

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Block:
    """All of its arrays are by lane. Nothing in it changes, so later candidates can share it."""

    model: OperatingModel
    candidates: int = 1
    target_ssb: Sequence[float] | None = None  # [lane], of a rule whose target the stock starts at
    forecasts_effort: bool = False  # the procedure needs a unit of effort even if nobody has fished
    _samplers: dict[str, Sampler] = field(default_factory=dict, init=False, repr=False)

    @property
    def years(self) -> range:
        return self.model.years

    @cached_property
    def lanes(self) -> int:
        return self.candidates * len(self.model.replicates)

    @cached_property
    def _positions(self) -> Integers:
        """[lane]: among the model's replicates."""
        return np.tile(np.arange(len(self.model.replicates)), self.candidates)

    def by_lane(self, values: Value) -> Value:
        """From the model's replicates to the lanes; what they all share stays shared."""
        return select(values, self._positions) if self.candidates > 1 else values

    @cached_property
    def streams(self) -> Streams:
        streams = self.model.streams
        return replace(streams, replicates=streams.replicates[self._positions])

    @cached_property
    def conditions(self) -> list[Conditions]:
        """Of each projected year; years that are alike share one."""
        future = [self.model.conditions[year] for year in self.years]
        distinct = {one: self.by_lane(one) for one in dict.fromkeys(future)}
        return [distinct[one] for one in future]

    @cached_property
    def recruitment_noise(self) -> Floats:
        return self.by_lane(self.model.recruitment_noise)

    @cached_property
    def implementation(self) -> Implementation:
        return self.by_lane(self.model.implementation)

    @cached_property
    def reference(self) -> ReferencePoints:
        return self.by_lane(self.model.reference)

    @cached_property
    def allocations(self) -> list[Allocation]:
        """Of each projected year."""
        effort, usual = self.on_record.recent.effort, [one.usual for one in self.conditions]
        shares = dict(zip(usual, self.implementation.shares, strict=True))
        distinct = {one: Allocation(own, effort, one.bycatch) for one, own in shares.items()}
        return [distinct[one] for one in usual]

    def past_series(self, key: str) -> Series:
        return self.by_lane(self.model.history.data[key].observed)

    def sampler(self, key: str) -> Sampler:
        if key not in self._samplers:
            data, designs = (
                self.model.history.data[key],
                [one.designs[key] for one in self.conditions],
            )
            source, calibration = kind_of(designs[0]), self.by_lane(data.calibration)
            if year := self._steady_at_target:
                design = year.conditions.designs[key]
                calibration = kind_of(design).calibration_at(year, design, calibration)
            self._samplers[key] = Sampler(
                years=self.years,
                designs=designs,
                unreported=self.implementation.unreported,
                streams=self.streams,
                stream=source.written_key(key),
                first_projected=self.years.start,
                calibration=calibration,
                before=self.by_lane(data.carried),
            )
        return self._samplers[key]

    @cached_property
    def _steady_at_target(self) -> FishedYear | None:
        start = self.model.start
        if self.target_ssb is None or start.rule_target_pattern is None:
            return None
        parts = self.model.history.carried_on, start.spawners.unfished, start.rule_target_pattern
        return Equilibria(*self.by_lane(parts), self.lanes).where("ssb", np.array(self.target_ssb))

    def population(self) -> Population:
        """On the first day: a new one, for the caller to change."""
        start = self.model.start
        usual = Population(start.numbers, start.spawners, start.has_recruits).lanes(self._positions)
        if not (year := self._steady_at_target):
            return usual
        population = settled(year, usual.unfished)
        variation, before_tests = self.by_lane((start.variation, self.model.before_tests))
        population.begin(variation, before_tests, self.conditions[0].usual)
        return population

    @cached_property
    def last_landings(self) -> Floats:
        """[stock, fleet, lane]: the true ones of the year before the first."""
        year = self._steady_at_target
        return year.landings if year else self.by_lane(self.model.history.latest.landings)

    @cached_property
    def on_record(self) -> FisheryRecord:
        history, carried_on = self.model.history, self.model.history.carried_on
        catch, effort, recent = self.by_lane(
            (history.last_catch, history.latest.effort, history.recent)
        )
        apex, bycatch, shares = self.by_lane((carried_on.apex, carried_on.bycatch, history.shares))
        if year := self._steady_at_target:
            catch, effort = year.catch / (1 + self.by_lane(history.unreported)), year.effort
            recent = replace(recent, effort=effort)
        if self.forecasts_effort:  # if nobody has fished, E* is θ/A
            is_known = ((recent.effort > 0) & ~bycatch).any(axis=0) | bycatch
            recent = replace(recent, effort=np.where(is_known, recent.effort, ratio(shares, apex)))
        return FisheryRecord(
            fleets=self.model.layout.fleets,
            years=history.years,
            lags={key: design.source.lag for key, design in carried_on.designs.items()},
            catch_lag=self.model.catch_lag,
            catches=self.by_lane(history.reported_catch),
            last_catch=spread(catch, len(catch), self.lanes),
            last_effort=effort,
            recent=recent,
            allocation=Allocation(shares, recent.effort, bycatch),
            apex=apex,
        )
