"""The management cycle: when advice is given, and how it becomes each unit's limit.

docs/model.md, "A decision".
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from seatrial.model.allocation import Allocation, FleetTargets
from seatrial.numerics.arrays import Flags, Floats, ratio, spread
from seatrial.numerics.turns import take_turns
from seatrial.observation.records import Record
from seatrial.observation.source import series_of
from seatrial.procedures.candidates import sources, units_read_alike
from seatrial.procedures.components import Context, Estimate
from seatrial.procedures.forecast import Control
from seatrial.procedures.observations import Abundance, Observations
from seatrial.procedures.procedure import Decision, Procedure, Setting
from seatrial.simulation.assumptions import assumptions_of
from seatrial.simulation.block import Block
from seatrial.simulation.ledger import CatchReport, FisheryRecord, Ledger, Logbook
from seatrial.study.schema.management import ManagementUnit
from seatrial.study.study import Study


def units_of(study: Study, procedure: Procedure) -> dict[str, ManagementUnit]:
    named = {name: study.file.management.units[name] for name in procedure.first.entry.units}
    return named or {"": ManagementUnit(fleets=list(study.base.fleets))}


def read_sources(study: Study, procedure: Procedure) -> list[str]:
    """The keys of the observations that some unit reads, catches aside."""
    units = units_of(study, procedure).values()
    keys = (key for unit in units for key in sources(study, procedure.first, unit.indices))
    return [key for key in dict.fromkeys(keys) if key in series_of(study.base)]


class Unit:
    """Some fleets under one limit."""

    def __init__(self, name: str, ledger: Ledger, whole: Ledger, context: Context, last: Setting):
        self.name, self.context = name, context
        self.ledger = ledger  # of its own fleets
        self.whole = whole  # what its estimator reads: of all fleets, if it models all the stock
        self.fleets = ledger.fleets
        self.last = self.advised = last  # in force, and as the procedure decided it
        self.decision: Decision | None = None


class UnitEstimate(NamedTuple):
    unit: Unit
    estimate: Estimate
    data: Observations  # what the unit's rule reads


class Management:
    """The same object serves the closed loop and `seatrial advise`."""

    def __init__(
        self,
        study: Study,
        procedure: Procedure,
        on_record: FisheryRecord,
        records: Mapping[str, Record],
        allocations: Sequence[Allocation],  # for each year, from the first projected
        bargaining: Floats | None = None,  # [year, lane]
    ) -> None:
        self._allocations, self._bargaining, years = allocations, bargaining, len(allocations)
        self.procedure, self.cycle, self._on_record = procedure, study.file.management, on_record
        self.first_year, candidate = on_record.years.stop, procedure.first
        allocation, everyone = on_record.allocation, list(range(len(on_record.last_catch)))
        tacs = on_record.last_catch
        if self.cycle.last_tac is not None:
            total = tacs.sum(axis=0)
            tacs = self.cycle.last_tac * np.where(total > 0, ratio(tacs, total), allocation.shares)
        self._logbook = Logbook(on_record, tacs) if candidate.forecasts else None
        assumptions, stocks = assumptions_of(study, candidate.measures), list(study.base.all_stocks)
        self.units: list[Unit] = []
        # Units that fit a model to the same index of the same stock see all of it.
        self.sees_whole = candidate.forecasts or (
            candidate.estimates_biomass and units_read_alike(study, candidate)
        )
        for name, unit in units_of(study, procedure).items():
            fleets = [at for at, fleet in enumerate(study.base.fleets) if fleet in unit.fleets]
            keys = sources(study, candidate, unit.indices)
            ledger = whole = Ledger(on_record, fleets, tacs, keys, records, self.cycle.delay, years)
            if self.sees_whole and fleets != everyone:
                whole = Ledger(on_record, everyone, tacs, keys, records, self.cycle.delay, years)
            stock = stocks.index(unit.stock) if unit.stock and len(stocks) > 1 else None
            context = Context(assumptions, stock, code=candidate.code, recent=on_record.recent)
            context.forecasts_effort = candidate.forecasts_effort
            context.uses_failed_fits = candidate.entry.on_failure == "use-estimate"
            tac = tacs[fleets].sum(axis=0)
            limit = self._multiple(on_record.last_effort, fleets) if candidate.sets_effort else tac
            self.units.append(Unit(name, ledger, whole, context, Setting(limit, tac)))
        self._apart = candidate.forecasts and len({one.context.stock for one in self.units}) > 1

    @classmethod
    def of(
        cls, study: Study, procedure: Procedure, block: Block, records: Mapping[str, Record]
    ) -> "Management":
        bargaining = (
            block.implementation.bargaining if block.implementation.bargaining.any() else None
        )
        return cls(study, procedure, block.on_record, records, block.allocations, bargaining)

    def _multiple(self, effort: Floats, fleets: list[int]) -> Floats:
        """Of the recent effort; fleets count by their F, since each has its own unit of effort."""
        landing = ~self._on_record.allocation.bycatch[fleets]
        # Bycatch goes on through a closure, which must still count as zero.
        weights = np.where(landing | ~landing.any(axis=0), self._on_record.apex[fleets], 0.0)
        now, base = (
            (one[fleets] * weights).sum(axis=0) for one in (effort, self._on_record.recent.effort)
        )
        return spread(ratio(now, base), self._on_record.lanes)

    def is_agreed(self, year: int) -> bool:
        return year - self.first_year < len(self.cycle.agreed_catches)

    def limits_effort(self, year: int) -> bool:
        return self.procedure.first.sets_effort and not self.is_agreed(year)

    def estimate(self, year: int, abundance: Abundance | None = None) -> list[UnitEstimate]:
        """For each unit; none unless a decision is due."""
        step, found = year - self.first_year - len(self.cycle.agreed_catches), []
        for unit in self.units if step >= 0 and step % self.procedure.period == 0 else ():
            data = self.observations(year, unit, abundance)
            estimate = self.procedure.estimate(data, unit.context)
            if unit.whole is not unit.ledger:
                data = unit.ledger.observations(year, unit.last.catch)
            found.append(UnitEstimate(unit, estimate, data))
        return found

    def advise(self, year: int, estimates: list[UnitEstimate]) -> FleetTargets:
        """Set each unit's limit for the year, anew if there are `estimates`; and divide them."""
        allocation = self._allocations[year - self.first_year]
        step = year - self.first_year - len(self.cycle.agreed_catches)
        by_effort = self.limits_effort(year)
        for unit in self.units:
            unit.decision = None
        if step < 0:
            for unit in self.units:
                part = self._part(allocation, unit, self.units)
                tac = spread(self.cycle.agreed_catches[step] * part, self._on_record.lanes)
                limit = unit.last.limit if self.procedure.first.sets_effort else tac
                unit.last = unit.advised = Setting(limit, tac)
        elif estimates:
            self._decide(estimates, allocation)
            for unit in self.units:
                assert unit.decision
                unit.advised = unit.decision.advised
                unit.last = self._bargained(unit, year)
        limits = [
            (one.fleets, one.last.limit if by_effort else one.last.catch) for one in self.units
        ]
        targets = allocation.divide(limits, by_effort)
        for unit in self.units:
            unit.ledger.set_tac(year, unit.last.catch)
            if unit.whole is not unit.ledger:
                unit.whole.set_tac(year, np.sum([one.last.catch for one in self.units], axis=0))
        if self._logbook:
            self._logbook.plan(year, targets)
        return targets

    def _bargained(self, unit: Unit, year: int) -> Setting:
        """The limit is moved back toward the last catch, or the last effort limit."""
        advised = unit.advised
        if self._bargaining is None:
            return advised
        bargaining = self._bargaining[year - self.first_year]
        catch = advised.catch + bargaining * (unit.ledger.last_catch - advised.catch)
        if not self.procedure.first.sets_effort:
            return Setting(catch, catch)
        return Setting(advised.limit + bargaining * (unit.last.limit - advised.limit), catch)

    def _part(self, allocation: Allocation, unit: Unit, among: list[Unit]) -> Floats | float:
        """The unit's share of a TAC that is for all of those it is `among`."""
        if len(among) == 1:
            return 1.0
        shares = allocation.shares_among([fleet for one in among for fleet in one.fleets])
        return np.asarray(shares[unit.fleets].sum(axis=0))

    def _fellows(self, unit: Unit) -> list[Unit]:
        """The units that manage the same stock."""
        return [one for one in self.units if one.context.stock == unit.context.stock]

    def observations(
        self, year: int, unit: Unit, abundance: Abundance | None = None
    ) -> Observations:
        """What the unit's estimator reads."""
        data = unit.whole.observations(year, unit.last.catch)
        if self._logbook:
            data._abundance = abundance
            data._fishing = self._logbook.known(data.catch.horizon)
        return data

    def _decide(self, estimates: list[UnitEstimate], allocation: Allocation) -> None:
        for unit in self.units if self.sees_whole else ():
            unit.context.part = self._part(allocation, unit, self._fellows(unit))
        limits = {unit: unit.last.limit for unit in self.units}

        def reply(at: int, standing: list[Floats]) -> Floats:
            unit, estimate, data = estimates[at]
            context = replace(unit.context, memory=dict(unit.context.memory))
            others = dict(zip(self.units, standing, strict=True))
            return self._decision(unit, estimate, data, context, others).advised.limit

        # Units that manage different stocks may catch each other's fish, so each forecast needs
        # the others' limits.
        if self._apart:
            limits = dict(zip(self.units, take_turns(reply, [*limits.values()]), strict=True))
        for unit, estimate, data in estimates:
            unit.decision = self._decision(unit, estimate, data, unit.context, limits)
            if len(self.units) > 1:
                unit.decision.locked = unit.decision.locked | self._is_left_out(unit, allocation)

    def _is_left_out(self, unit: Unit, allocation: Allocation) -> Flags | bool:
        """It has not fished of late, so it has no effort to multiply, or no part of the TAC."""
        assert unit.decision
        if self.procedure.first.sets_effort:
            return np.asarray(~allocation.effort[unit.fleets].any(axis=0))
        if not self.procedure.stock_wide:
            return False
        idle = ~self._on_record.recent.catch[unit.fleets].any(axis=0)
        idle = idle & ~allocation.bycatch[unit.fleets].all(axis=0)
        return np.asarray(idle & (unit.context.part == 0) & (unit.decision.advised.limit == 0))

    def _decision(
        self,
        unit: Unit,
        estimate: Estimate,
        data: Observations,
        context: Context,
        limits: dict[Unit, Floats],
    ) -> Decision:
        if estimate.forecast:
            fellows = self._fellows(unit)
            others = [(one.fleets, limits[one]) for one in self.units if one not in fellows]
            fleets = sorted(fleet for one in fellows for fleet in one.fleets) if others else None
            control = Control(self.procedure.first.sets_effort, fleets, others)
            estimate = replace(estimate, forecast=replace(estimate.forecast, control=control))
        return self.procedure.decide(estimate, data, context, unit.last, unit.advised)

    def replace_last_tac(self, tac: Floats) -> None:
        """For real advice, when the TAC that was set is not the one that was advised."""
        (unit,) = self.units
        unit.last = unit.advised = Setting(tac, tac)
        year = unit.ledger.correct_last_tac(tac)
        if self._logbook:
            self._logbook.plan(year, self._on_record.allocation.divide([(unit.fleets, tac)], False))

    def take_report(self, year: int, report: CatchReport) -> None:
        is_agreed = self.is_agreed(year)
        for unit in self.units:
            unit.ledger.report(year, report.catch, report.total)
            if unit.whole is not unit.ledger:
                unit.whole.report(year, report.catch, report.total)
            if self.procedure.rule.sets_effort and not is_agreed:
                unit.last = Setting(unit.last.limit, unit.ledger.last_catch)
        if self._logbook:
            self._logbook.report(year, report, self._allocations[year - self.first_year])
        if is_agreed and self.procedure.first.sets_effort and report.effort is not None:
            self.note_effort(report)

    def note_effort(self, report: CatchReport) -> None:
        """After an agreed catch, limits on effort go on from the one that would have allowed it."""
        assert report.effort is not None
        effort = ratio(report.effort, report.effort_error)
        for unit in self.units:
            unit.last = unit.advised = Setting(self._multiple(effort, unit.fleets), unit.last.catch)
