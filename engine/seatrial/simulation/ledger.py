"""What management has on file of the fishery: catches, limits, and the past that it starts from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from seatrial.model.allocation import Allocation, FleetTargets, RecentFishery
from seatrial.model.fishing import Year
from seatrial.numerics.arrays import Flags, Floats
from seatrial.observation.records import CATCH, FLEET_CATCHES, TACS, Archive, Record
from seatrial.procedures.observations import Observations, Series
from seatrial.study.schema.model_settings import ModelSettings


@dataclass(frozen=True)
class FisheryRecord:
    """A scenario's past as management knows it. Arrays are [fleet, lane] unless noted."""

    model: ModelSettings  # for its lags
    years: range
    catches: Floats  # [year, fleet, lane], as reported
    last_catch: Floats  # with every lane
    last_effort: Floats
    recent: RecentFishery
    allocation: Allocation
    apex: Floats  # F of a unit of effort

    @property
    def lanes(self) -> int:
        return int(self.last_catch.shape[1])


class Ledger:
    """The catches and TACs of some fleets, with the observations that go with them."""

    def __init__(
        self,
        handover: FisheryRecord,
        fleets: list[int],
        last_tacs: Floats,  # [fleet, lane]
        keys: Sequence[str],
        records: Mapping[str, Record],
        delay: int,
        years: int,
    ) -> None:
        self.fleets, past, names = fleets, handover.years, list(handover.model.fleets)
        self._whole = len(fleets) == len(names)
        self.last_catch = handover.last_catch[fleets].sum(axis=0)

        def record(values: Floats, first: int = past.start, more: int = years) -> Record:
            listed = np.arange(first, first + len(values))
            return Record(Series(listed, values), more, handover.lanes)

        catches = handover.catches[:, fleets].sum(axis=1)
        own = {CATCH: record(catches), TACS: record(catches[:-1], more=years + 1)}
        own[TACS].add(past.stop - 1, last_tacs[fleets].sum(axis=0))
        self._by_fleet = {}
        for key in keys:
            table, _, name = key.partition(".")
            if table != FLEET_CATCHES:
                own[key] = records[key]
            elif (fleet := names.index(name)) in fleets:
                own[key] = self._by_fleet[fleet] = record(handover.catches[:, fleet])
        self._archive = Archive(own, handover.model, past.stop, delay)

    def observations(self, year: int, last_tac: Floats) -> Observations:
        return self._archive.observations(year, last_tac)

    def set_tac(self, year: int, tac: Floats) -> None:
        self._archive.records[TACS].add(year, tac)

    def correct_last_tac(self, tac: Floats) -> int:
        """Returns its year."""
        return self._archive.records[TACS].correct_last(tac)

    def report(self, year: int, catch: Floats, total: Floats) -> None:
        self.last_catch = total if self._whole else catch[self.fleets].sum(axis=0)
        self._archive.records[CATCH].add(year, self.last_catch)
        for fleet, record in self._by_fleet.items():
            record.add(year, catch[fleet])


class Logbook:
    """Each year's fishing by fleet, as planned and as reported, for forecasts to go through."""

    def __init__(self, handover: FisheryRecord, last_tacs: Floats) -> None:
        self._allocation = allocation = handover.allocation
        self._reported = {
            year: _orders(catch, effort, allocation.bycatch)
            for year, catch, effort in zip(
                handover.years, handover.catches, handover.recent.yearly_efforts, strict=True
            )
        }
        last = _orders(last_tacs, handover.last_effort, allocation.bycatch)
        self._planned = self._reported | {handover.years.stop - 1: last}

    def plan(self, year: int, orders: FleetTargets) -> None:
        self._planned[year] = orders

    def report(self, year: int, catch: Floats, fished: Year | None) -> None:
        if fished is None:
            self._reported[year] = self._allocation.of_catches(catch)
        else:
            self._reported[year] = _orders(catch, fished.effort, fished.conditions.bycatch)

    def known(self, horizon: int | None) -> Callable[[int], FleetTargets]:
        """When catches are reported up to the year `horizon`."""
        assert horizon is not None
        return lambda year: (year <= horizon and self._reported.get(year)) or self._planned[year]


def _orders(catch: Floats, effort: Floats, bycatch: Flags) -> FleetTargets:
    """A fleet without landings is known by its effort."""
    return (
        FleetTargets(np.where(bycatch, effort, catch), bycatch)
        if bycatch.any()
        else FleetTargets(catch, False)
    )
