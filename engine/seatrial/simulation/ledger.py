"""What management has on file of the fishery: catches, limits, and the past that it starts from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from seatrial.model.allocation import Allocation, FleetTargets, RecentFishery
from seatrial.numerics.arrays import Flags, Floats
from seatrial.observation.records import Record
from seatrial.procedures.observations import Observations, Series

CATCH, FLEET_CATCHES, TACS = "catch", "fleet_catches", "_tacs"  # keys of records


@dataclass(frozen=True)
class FisheryRecord:
    """A scenario's past as management knows it. Arrays are [fleet, lane] unless noted."""

    fleets: list[str]
    years: range
    lags: Mapping[str, int]  # of the sources, by their keys
    catch_lag: int
    catches: Floats  # [year, fleet, lane], as reported
    last_catch: Floats  # with every lane
    last_effort: Floats
    recent: RecentFishery
    allocation: Allocation
    apex: Floats  # F of a unit of effort

    @property
    def lanes(self) -> int:
        return int(self.last_catch.shape[1])


@dataclass(slots=True)
class CatchReport:
    """A year's fishing, as management hears of it. Arrays are [fleet, lane]."""

    catch: Floats
    total: Floats  # [lane]
    effort: Floats | None = None  # None: as in the recent past
    effort_error: Floats | float = 1.0  # by which it would have departed from a limit on it


class Ledger:
    """The catches and TACs of some fleets, with the observations that go with them."""

    def __init__(
        self,
        on_record: FisheryRecord,
        fleets: list[int],
        last_tacs: Floats,  # [fleet, lane]
        keys: Sequence[str],
        records: Mapping[str, Record],
        delay: int,
        years: int,
    ) -> None:
        self.fleets, past, names = fleets, on_record.years, on_record.fleets
        self._whole = len(fleets) == len(names)
        self.last_catch = on_record.last_catch[fleets].sum(axis=0)

        def record(values: Floats, first: int = past.start, more: int = years) -> Record:
            listed = np.arange(first, first + len(values))
            return Record(Series(listed, values), more, on_record.lanes)

        catches = on_record.catches[:, fleets].sum(axis=1)
        own = {CATCH: record(catches), TACS: record(catches[:-1], more=years + 1)}
        own[TACS].add(past.stop - 1, last_tacs[fleets].sum(axis=0))
        self._by_fleet = {}
        for key in keys:
            table, _, name = key.partition(".")
            if table != FLEET_CATCHES:
                own[key] = records[key]
            elif (fleet := names.index(name)) in fleets:
                own[key] = self._by_fleet[fleet] = record(on_record.catches[:, fleet])
        self._records, self._first_year = own, past.stop
        lags = {key: delay + on_record.lags.get(key, on_record.catch_lag) for key in own}
        self._lags = lags | {TACS: 1}

    def observations(self, year: int, last_tac: Floats) -> Observations:
        """What is known when the TAC of `year` is decided."""
        known = {key: one.until(year - self._lags[key]) for key, one in self._records.items()}
        return Observations.of(year, self._first_year, last_tac, known)

    def set_tac(self, year: int, tac: Floats) -> None:
        self._records[TACS].add(year, tac)

    def correct_last_tac(self, tac: Floats) -> int:
        """Returns its year."""
        return self._records[TACS].correct_last(tac)

    def report(self, year: int, catch: Floats, total: Floats) -> None:
        self.last_catch = total if self._whole else catch[self.fleets].sum(axis=0)
        self._records[CATCH].add(year, self.last_catch)
        for fleet, record in self._by_fleet.items():
            record.add(year, catch[fleet])


class Logbook:
    """Each year's fishing by fleet, as planned and as reported, for forecasts to go through."""

    def __init__(self, on_record: FisheryRecord, last_tacs: Floats) -> None:
        self._allocation = allocation = on_record.allocation
        self._reported = {
            year: _targets(catch, effort, allocation.bycatch)
            for year, catch, effort in zip(
                on_record.years, on_record.catches, on_record.recent.yearly_efforts, strict=True
            )
        }
        last = _targets(last_tacs, on_record.last_effort, allocation.bycatch)
        self._planned = self._reported | {on_record.years.stop - 1: last}

    def plan(self, year: int, targets: FleetTargets) -> None:
        self._planned[year] = targets

    def report(self, year: int, report: CatchReport, allocation: Allocation) -> None:
        if report.effort is None:
            self._reported[year] = self._allocation.of_catches(report.catch)
        else:
            self._reported[year] = _targets(report.catch, report.effort, allocation.bycatch)

    def known(self, horizon: int | None) -> Callable[[int], FleetTargets]:
        """When catches are reported up to the year `horizon`."""
        assert horizon is not None
        return lambda year: (year <= horizon and self._reported.get(year)) or self._planned[year]


def _targets(catch: Floats, effort: Floats, bycatch: Flags) -> FleetTargets:
    """A fleet without landings is known by its effort."""
    return (
        FleetTargets(np.where(bycatch, effort, catch), bycatch)
        if bycatch.any()
        else FleetTargets(catch, False)
    )
