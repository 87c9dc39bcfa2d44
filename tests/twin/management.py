"""Section "A decision": from the data to each management unit's limit."""

import copy
from dataclasses import dataclass, field, replace
from types import SimpleNamespace

import numpy as np

from twin import assessments, estimators, rules
from twin.allocation import as_logged, divide
from twin.arithmetic import ratio, root, shares_of
from twin.best_efforts import checked_best_efforts
from twin.data import series_of
from twin.estimators import Estimate
from twin.series import Series


@dataclass
class Unit:
    """Fleets that share one limit."""

    number: int
    fleets: np.ndarray  # flags
    stock: int | None
    indices: list
    tacs: dict = field(default_factory=dict)  # by year; under effort control, the catch forecast
    limits: dict = field(default_factory=dict)  # by year: a TAC, or a multiple of effort
    advice: float = np.nan  # the last, as a TAC or a multiple
    advised_catch: float = np.nan  # the same in tonnes
    effort_scale: np.ndarray | float = 1.0  # its last good fit's E* over that on record
    memory: dict = field(default_factory=dict)


@dataclass
class Decision:
    advice: float  # a TAC or a multiple, after the limits
    catch: float  # the same in tonnes
    failed: bool
    locked: bool
    estimate: Estimate
    level: float  # of the forecast
    memory: dict


class Seen:
    """What is known when a unit's limit for `year` is decided."""

    def __init__(self, manager, unit, year):
        truth, self._manager, self.unit = manager.truth, manager, unit
        model, self.written = truth.past.model, truth.written.scenario.inputs.model({}, (), None)
        self.year, self.first_projected = year, truth.first_projected
        self.stock, self.unit_indices = unit.stock, unit.indices
        self.forecasts_effort = manager.by_effort and not manager.sets_effort
        self.data = {}
        for key, source in truth.sources.items():
            horizon = year - truth.delay - series_of(model)[key].lag
            self.data[key] = Series.known(source.values, horizon)
        self.reports = Series.known(truth.reported, year - truth.delay - model.catch_reports.lag)
        catches = {when: catch @ unit.fleets for when, catch in self.reports.values.items()}
        self.catch = Series(catches, self.reports.horizon)
        self.last_tac = unit.tacs[year - 1]

    def fishing(self, year):
        """Each fleet's reported catch if it is known, and else its target before any error."""
        is_known = year in self.reports.values
        return (self._manager.truth.logbook if is_known else self._manager.planned)[year]

    @property
    def catches(self):
        """Up to the year before the advice, the TAC standing in until the catch is reported.

        A model of the whole stock reads those of all units.
        """
        manager = self._manager
        units = manager.units if manager.sees_whole else [self.unit]
        return {
            year: sum(
                self.reports.values[year] @ one.fleets
                if year in self.reports.values
                else one.tacs[year]
                for one in units
            )
            for year in sorted(self.unit.tacs)
        }

    def best_efforts(self, rule):
        truth = self._manager.truth
        return checked_best_efforts(rule, truth.written, self._manager.optimiser)

    def ask_user(self, rule):
        """The user's own function, on the catches alone: no generated one reads more."""
        names = {}
        exec(self._manager.candidate.code, names)
        years, values = (
            np.array(list(self.catch.values)),
            np.array(list(self.catch.values.values())),
        )
        catch = SimpleNamespace(years=years, values=values)
        data = SimpleNamespace(year=self.year, catch=catch, last_tac=self.last_tac)
        return names[rule.function](data, **rule.parameters)


class Manager:
    def __init__(self, truth, candidate, management, optimiser):
        self.truth, self.candidate, self.optimiser = truth, candidate, optimiser
        self.rule, self.limits, self.management = candidate.rule, candidate.limits, management
        self.sets_effort = self.rule.name in rules.ON_EFFORT
        self.by_effort = self.sets_effort or candidate.entry.control == "effort"
        self.period, self.decisions = self.limits.period or rules.lasts(self.rule), 0
        self.first_decision = truth.first_projected + len(management.agreed_catches)
        c = truth.past.future
        self.units = [
            Unit(
                number,
                np.array([fleet in unit.fleets for fleet in c.fleets]),
                c.stocks.index(unit.stock) if unit.stock and len(c.stocks) > 1 else None,
                unit.indices,
            )
            for number, unit in enumerate(management.units[name] for name in candidate.entry.units)
        ] or [Unit(0, np.full(len(c.fleets), True), None, [])]
        name = getattr(candidate.estimator, "name", None)
        alike = len({(tuple(unit.indices), unit.stock) for unit in self.units}) == 1
        self.sees_whole = name in estimators.WITH_NUMBERS or (alike and name in assessments.MODELS)
        self._open_books()

    def _open_books(self):
        """A past year's catch stands in for its TAC, but for the last year's."""
        truth, last_year = self.truth, self.truth.first_projected - 1
        tacs = truth.start.last_reported
        if self.management.last_tac is not None:
            tacs = self.management.last_tac * (shares_of(tacs) if tacs.any() else truth.shares)
        last = as_logged(tacs, truth.start.latest.effort, truth.past.future)
        self.planned = truth.logbook | {last_year: last}  # the fleets' targets, by year
        for unit in self.units:
            unit.tacs = {year: catch @ unit.fleets for year, catch in truth.reported.items()}
            unit.advice = unit.advised_catch = unit.tacs[last_year] = tacs @ unit.fleets
            unit.limits = dict(unit.tacs)
        self.note_effort(last_year, truth.start.latest.effort)

    def note_effort(self, year, effort):
        """After a year under a TAC, the last multiple is Σ E A/Σ E* A."""
        for unit in self.units if self.by_effort else []:
            A = self.truth.past.future.apex * unit.fleets
            if (landing := unit.fleets & ~self.truth.past.future.is_bycatch).any():
                A = A * landing
            unit.advice = unit.limits[year] = ratio(effort @ A, self.truth.recent.effort @ A)

    def limits_effort(self, year):
        return self.by_effort and year >= self.first_decision

    def targets(self, year, conditions):
        by_effort = self.limits_effort(year)
        limits = [(one.fleets, (one.limits if by_effort else one.tacs)[year]) for one in self.units]
        self.planned[year] = divide(conditions, self.truth.recent, limits, by_effort)
        return self.planned[year]

    def set_limits(self, year):
        """Gives the units' decisions, if any were due."""
        if year < self.first_decision:
            agreed = self.management.agreed_catches[year - self.truth.first_projected]
            for unit in self.units:
                tac = agreed * (self._shares(year) @ unit.fleets)
                unit.tacs[year] = unit.limits[year] = unit.advice = unit.advised_catch = tac
            return []
        if (year - self.first_decision) % self.period:
            for unit in self.units:
                unit.tacs[year], unit.limits[year] = unit.tacs[year - 1], unit.limits[year - 1]
            return []
        decisions = self._decide_all(year)
        self.decisions += 1
        bargaining = self.truth.conditions(year).model.implementation.bargaining
        for unit, decision in zip(self.units, decisions, strict=True):
            unit.advice, unit.advised_catch = decision.advice, decision.catch
            unit.memory = decision.memory
            caught = self.truth.reported.get(year - 1, self.truth.start.last_reported) @ unit.fleets
            unit.tacs[year] = decision.catch + bargaining * (caught - decision.catch)
            last = unit.limits[year - 1] if self.by_effort else caught
            unit.limits[year] = unit.advice + bargaining * (last - unit.advice)
        return decisions

    def _shares(self, year):
        return self.truth.recent.shares(self.truth.conditions(year))

    def _decide_all(self, year):
        """Units that manage different stocks take turns, until none would change its limit."""
        seen = [Seen(self, unit, year) for unit in self.units]
        estimates = [self._estimate(one) for one in seen]
        limits = [unit.limits[year - 1] for unit in self.units]
        take_turns = estimates[0].forecast and len({unit.stock for unit in self.units}) > 1
        for _ in range(2000):
            before, decisions = list(limits), []
            for unit, estimate in zip(self.units, estimates, strict=True):
                decisions.append(self._decide(seen[unit.number], estimate, limits))
                limits[unit.number] = decisions[-1].advice
            if not take_turns or np.allclose(limits, before, rtol=1e-10, atol=0):
                return decisions
        raise ArithmeticError("the units do not agree")

    def _estimate(self, seen):
        estimator = self.candidate.estimator
        self.optimiser.compare_data(seen)
        if estimator is None:
            return Estimate()
        if estimator.name in estimators.FROM_DATA:
            return estimators.FROM_DATA[estimator.name](estimator, self.rule, seen)
        if estimator.name in estimators.FROM_TRUTH:
            return estimators.FROM_TRUTH[estimator.name](estimator, seen, self.truth)
        found = assessments.checked(estimator, seen, self.truth, self.optimiser.assessment(seen))
        if found.converged and found.forecast:
            seen.unit.effort_scale = ratio(
                found.forecast.recent.effort, self.truth.recent.effort, 1
            )
        return found

    def _decide(self, seen, estimate, limits):
        unit = seen.unit
        together = sum(one.fleets for one in self.units if one.stock == unit.stock).astype(bool)
        theta = self.truth.recent.shares_within(self.truth.conditions(seen.year), together)
        alone = (together == unit.fleets).all()
        part = theta @ unit.fleets if self.sees_whole and not alone else 1.0
        if estimate.forecast:
            others = [
                (one.fleets, limits[one.number]) for one in self.units if one.stock != unit.stock
            ]
            forecast = replace(
                estimate.forecast,
                fleets=together if others else np.True_,
                by_effort=self.by_effort,
                others=others,
            )
            estimate = replace(estimate, forecast=forecast)
        return Deciding(self, seen, estimate, part).decision()


class Deciding:
    """One unit's decision, given the others' limits."""

    def __init__(self, manager, seen, estimate, part):
        self.manager, self.seen, self.estimate, self.part = manager, seen, estimate, part
        self.unit, self.rule, self.limits = seen.unit, manager.rule, manager.limits
        self.forecast, self.reads_stock = estimate.forecast, manager.rule.name in rules.ON_STOCK
        self.forecasts_effort = manager.by_effort and not manager.sets_effort
        self.previous = seen.last_tac
        if self.limits.relative_to == "catch":
            self.previous = seen.catch.values.get(seen.year - 1, seen.last_tac)

    def ask_rule(self, estimate):
        whole = self.part if self.reads_stock else 1.0
        desk = rules.Desk(
            self.seen,
            ratio(self.previous, whole),
            ratio(self.unit.advised_catch, whole),
            self.manager.decisions,
            copy.copy(self.unit.memory),
            self.manager.candidate.entry.on_failure == "use-estimate",
        )
        if not estimate.forecast and (self.forecasts_effort or "numbers" in self.rule.needed()):
            return np.nan, desk
        with np.errstate(divide="ignore", invalid="ignore"):
            return rules.RULES[self.rule.name](self.rule, estimate, desk), desk

    def multiple_for(self, tonnes):
        """At which the unit's own fleets land so much."""
        return self.forecast.level_where(self.forecast.counted, ratio(tonnes, self.part))

    def limit_for(self, wanted):
        """From the rule's advice to the unit's TAC, or its multiple of effort."""
        if not self.reads_stock:
            return self.multiple_for(wanted) if self.forecasts_effort else wanted
        level = self.forecast.level_for(wanted) if self.forecast else wanted
        return level if self.forecasts_effort else level * self.part

    def level_of(self, limit):
        return limit if self.manager.by_effort else ratio(limit, self.part)

    def at_spawning(self):
        """Where pF > 0: the estimate with the SSB that the rule's own advice leaves."""
        forecast, estimate = self.forecast, self.estimate
        if not forecast or not forecast.conditions.pF.any():
            return estimate

        def at(level):
            return estimate.with_ssb(forecast.total(forecast.spawners(level)))

        def excess(level):
            wanted, _ = self.ask_rule(at(level))
            if self.reads_stock:  # also for a unit that has no part in the landings
                return forecast.level_for(max(wanted, 0)) - level
            return self.level_of(self.limit_for(max(wanted, 0))) - level

        most = excess(0.0)
        if not most > 0:
            return at(0.0)
        while excess(most) > 0:
            most *= 2
        return at(root(excess, 0.0, most) * (1 + 1e-8))

    def held(self, wanted, estimate, failed):
        """Within the limits on change; then the floor and the ceiling."""
        limits, by_effort = self.limits, self.manager.by_effort
        previous = self.unit.limits[self.seen.year - 1] if by_effort else self.previous
        first, last = limits.during or (1, np.inf)
        applies = first <= self.seen.year - self.seen.first_projected + 1 <= last
        if limits.suspend_below is not None and not failed:
            watched = {
                "ssb": estimate.size,
                "depletion": estimate.depletion,
                "index": estimate.index,
            }
            applies &= not watched[limits.suspend_on] < limits.suspend_below
        if applies:
            down = limits.max_change if limits.max_decrease is None else limits.max_decrease
            up = limits.max_change if limits.max_increase is None else limits.max_increase
            if down is not None:
                wanted = np.maximum(wanted, (1 - down) * previous)
            if up is not None:
                wanted = np.where(previous > 0, np.minimum(wanted, (1 + up) * previous), wanted)[()]
        if self.forecasts_effort and not self.forecast:
            return wanted
        convert = self.multiple_for if self.forecasts_effort else float
        wanted = np.maximum(wanted, convert(limits.floor) if limits.floor else 0.0)
        return wanted if limits.ceiling is None else np.minimum(wanted, convert(limits.ceiling))

    def is_left_out(self, advice):
        truth, fleets = self.manager.truth, self.unit.fleets.astype(bool)
        if self.manager.by_effort:
            return not truth.recent.effort[fleets].any()
        lands = not truth.conditions(self.seen.year).is_bycatch[fleets].all()
        nothing = not (self.part or np.any(advice) or truth.recent.catch[fleets].any())
        return self.reads_stock and lands and nothing

    def decision(self):
        unit, on_failure = self.unit, self.manager.candidate.entry.on_failure
        estimate = self.at_spawning()
        wanted, desk = self.ask_rule(estimate)
        is_number = np.isfinite(wanted).all()
        failed = not (estimate.converged and is_number)
        if not failed or (on_failure == "use-estimate" and is_number):
            advice = self.held(self.limit_for(np.maximum(wanted, 0)), estimate, failed)
        else:
            advice = self.held(unit.advice, estimate, failed)
        if failed and on_failure == "close":
            advice = 0.0 * advice
        desk.memory["has advised"] = desk.memory.get("has advised") or not failed
        was_closed = not np.any(unit.limits[self.seen.year - 1])
        locked = not np.any(advice) and (desk.scaled == 0 or (failed and was_closed))
        if self.rule.name == "constant-effort":
            locked = not self.manager.truth.recent.effort.any()
        locked = locked or (len(self.manager.units) > 1 and self.is_left_out(advice))
        level, catch = (
            self.level_of(advice),
            self.seen.last_tac if self.manager.sets_effort else advice,
        )
        if self.reads_stock and self.forecast and not (self.part or self.manager.by_effort):
            level = self.forecast.level_for(max(wanted, 0)) if is_number else np.nan
        if self.forecasts_effort and not self.forecast:
            catch = unit.advised_catch * (advice > 0)
        elif self.forecasts_effort:
            catch = self.part * self.forecast.counted(self.forecast.at(level))
        return Decision(advice, catch, failed, locked, estimate, level, desk.memory)
