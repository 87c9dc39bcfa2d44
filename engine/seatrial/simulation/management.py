"""The management cycle: when advice is given, and how it becomes each unit's limit."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from seatrial.model.allocation import Allocation, FleetTargets
from seatrial.model.fishing import Year
from seatrial.numerics.arrays import Flags, Floats, ratio, spread
from seatrial.numerics.turns import take_turns
from seatrial.observation.records import Record
from seatrial.procedures.candidates import sources, units_read_alike
from seatrial.procedures.components import Context, Estimate
from seatrial.procedures.forecast import Control
from seatrial.procedures.observations import Abundance, Observations
from seatrial.procedures.procedure import Decision, Procedure, Setting
from seatrial.simulation.assumptions import assumptions_of
from seatrial.simulation.ledger import FisheryRecord, Ledger, Logbook
from seatrial.study.schema.management import ManagementUnit
from seatrial.study.study import Study


def units_of(study: Study, procedure: Procedure) -> dict[str, ManagementUnit]:
    named = {name: study.file.management.units[name] for name in procedure.first.entry.units}
    return named or {"": ManagementUnit(fleets=list(study.base.fleets))}


def read_sources(study: Study, procedure: Procedure) -> list[str]:
    """The keys of the observations that some unit reads, catches aside."""
    units = units_of(study, procedure).values()
    keys = (key for unit in units for key in sources(study, procedure.first, unit.indices))
    return [key for key in dict.fromkeys(keys) if key in study.base.series]


class Unit:
    """Some fleets under one limit."""

    def __init__(self, name: str, ledger: Ledger, whole: Ledger, context: Context, last: Setting):
        self.name, self.context = name, context
        self.ledger = ledger  # of its own fleets
        self.whole = whole  # what its estimator reads: of all fleets, if it models all the stock
        self.fleets = ledger.fleets
        self.last = self.advised = last  # in force, and as the procedure decided it
        self.decision: Decision | None = None


class Management:
    """The same object serves the closed loop and `seatrial advise`."""

    def __init__(
        self,
        study: Study,
        procedure: Procedure,
        handover: FisheryRecord,
        records: Mapping[str, Record],
        years: int,
    ) -> None:
        self.procedure, self.cycle, self._handover = procedure, study.file.management, handover
        self.first_year, candidate = handover.years.stop, procedure.first
        allocation, everyone = handover.allocation, list(range(len(handover.last_catch)))
        tacs = handover.last_catch
        if self.cycle.last_tac is not None:
            total = tacs.sum(axis=0)
            tacs = self.cycle.last_tac * np.where(total > 0, ratio(tacs, total), allocation.shares)
        self._logbook = Logbook(handover, tacs) if candidate.forecasts else None
        assumptions, stocks = assumptions_of(study, candidate.measures), list(study.base.all_stocks)
        self.units: list[Unit] = []
        # Units that fit a model to the same index of the same stock see all of it.
        self.sees_whole = candidate.forecasts or (
            candidate.estimates_biomass and units_read_alike(study, candidate)
        )
        for name, unit in units_of(study, procedure).items():
            fleets = [at for at, fleet in enumerate(study.base.fleets) if fleet in unit.fleets]
            keys = sources(study, candidate, unit.indices)
            ledger = whole = Ledger(handover, fleets, tacs, keys, records, self.cycle.delay, years)
            if self.sees_whole and fleets != everyone:
                whole = Ledger(handover, everyone, tacs, keys, records, self.cycle.delay, years)
            stock = stocks.index(unit.stock) if unit.stock and len(stocks) > 1 else None
            context = Context(assumptions, stock, code=candidate.code, recent=handover.recent)
            context.forecasts_effort = candidate.forecasts_effort
            context.uses_failed_fits = candidate.entry.on_failure == "use-estimate"
            tac = tacs[fleets].sum(axis=0)
            limit = self._multiple(handover.last_effort, fleets) if candidate.sets_effort else tac
            self.units.append(Unit(name, ledger, whole, context, Setting(limit, tac)))
        self._apart = candidate.forecasts and len({one.context.stock for one in self.units}) > 1

    def _multiple(self, effort: Floats, fleets: list[int]) -> Floats:
        """Of the recent effort; fleets count by their F, since each has its own unit of effort."""
        landing = ~self._handover.allocation.bycatch[fleets]
        # Bycatch goes on through a closure, which must still count as zero.
        weights = self._handover.apex[fleets] * (landing | ~landing.any(axis=0))
        now, base = (
            (one[fleets] * weights).sum(axis=0) for one in (effort, self._handover.recent.effort)
        )
        return spread(ratio(now, base), self._handover.lanes)

    def is_agreed(self, year: int) -> bool:
        return year - self.first_year < len(self.cycle.agreed_catches)

    def limits_effort(self, year: int) -> bool:
        return self.procedure.first.sets_effort and not self.is_agreed(year)

    def advise(
        self,
        year: int,
        allocation: Allocation,
        abundance: Abundance | None = None,
        bargaining: float = 0.0,
    ) -> FleetTargets:
        """Set each unit's limit for the year, deciding if a decision is due; and divide them."""
        step = year - self.first_year - len(self.cycle.agreed_catches)
        by_effort = self.limits_effort(year)
        for unit in self.units:
            unit.decision = None
        if step < 0:
            for unit in self.units:
                part = self._part(allocation, unit, self.units)
                tac = spread(self.cycle.agreed_catches[step] * part, self._handover.lanes)
                limit = unit.last.limit if self.procedure.first.sets_effort else tac
                unit.last = unit.advised = Setting(limit, tac)
        elif step % self.procedure.period == 0:
            self._decide(year, allocation, abundance)
            for unit in self.units:
                assert unit.decision
                unit.advised = unit.decision.advised
                unit.last = self._bargained(unit, bargaining)
        limits = [
            (one.fleets, one.last.limit if by_effort else one.last.catch) for one in self.units
        ]
        orders = allocation.orders(limits, by_effort)
        for unit in self.units:
            unit.ledger.set_tac(year, unit.last.catch)
            if unit.whole is not unit.ledger:
                unit.whole.set_tac(year, np.sum([one.last.catch for one in self.units], axis=0))
        if self._logbook:
            self._logbook.plan(year, orders)
        return orders

    def _bargained(self, unit: Unit, bargaining: float) -> Setting:
        """The limit is moved back toward the last catch, or the last effort limit."""
        advised = unit.advised
        if isinstance(bargaining, float) and bargaining == 0:
            return advised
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

    def _decide(self, year: int, allocation: Allocation, abundance: Abundance | None) -> None:
        views = []
        for unit in self.units:
            data = self.observations(year, unit, abundance)
            estimate = self.procedure.estimate(data, unit.context)
            if unit.whole is not unit.ledger:
                data = unit.ledger.observations(year, unit.last.catch)
            if self.sees_whole:
                unit.context.part = self._part(allocation, unit, self._fellows(unit))
            views.append((unit, estimate, data))
        limits = {unit: unit.last.limit for unit in self.units}

        def reply(at: int, standing: list[Floats]) -> Floats:
            unit, estimate, data = views[at]
            context = replace(unit.context, memory=dict(unit.context.memory))
            others = dict(zip(self.units, standing, strict=True))
            return self._decision(unit, estimate, data, context, others).advised.limit

        # Units that manage different stocks may catch each other's fish, so each forecast needs
        # the others' limits.
        if self._apart:
            limits = dict(zip(self.units, take_turns(reply, [*limits.values()]), strict=True))
        for unit, estimate, data in views:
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
        idle = ~self._handover.recent.catch[unit.fleets].any(axis=0)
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
            self._logbook.plan(year, self._handover.allocation.orders([(unit.fleets, tac)], False))

    def report(self, year: int, catch: Floats, total: Floats, fished: Year | None = None) -> None:
        """File the year's reported `catch` [fleet, lane], whose sum over all fleets is `total`."""
        for unit in self.units:
            unit.ledger.report(year, catch, total)
            if unit.whole is not unit.ledger:
                unit.whole.report(year, catch, total)
            if self.procedure.rule.sets_effort and not self.is_agreed(year):
                unit.last = Setting(unit.last.limit, unit.ledger.last_catch)
        if self._logbook:
            self._logbook.report(year, catch, fished)

    def note_effort(self, effort: Floats) -> None:
        """After an agreed catch, limits go on from the `effort` [fleet, lane] that it allowed."""
        for unit in self.units:
            unit.last = unit.advised = Setting(self._multiple(effort, unit.fleets), unit.last.catch)
