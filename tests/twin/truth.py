"""The operating model under one candidate: its state, its records, and what is assumed of it."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from twin.allocation import Recent, as_logged
from twin.arithmetic import ratio
from twin.calibration import past_source
from twin.conditioning import at_rule_target, condition
from twin.data import kind_of, series_of
from twin.forecast import Forecast
from twin.gear import Conditions
from twin.noise import Ar1
from twin.reference_points import reference_points
from twin.year import Population


class Scenario:
    """One replicate of a scenario, or the study as written, up to the first projected year."""

    def __init__(self, inputs):
        self.inputs = inputs

    @cached_property
    def past(self):
        return condition(self.inputs)

    @cached_property
    def shared(self):
        return self.inputs.data_from and condition(self.inputs.data_from)

    @cached_property
    def reference(self):
        return reference_points(self.past)


class Setting:
    """A scenario under a candidate's measures."""

    def __init__(self, scenario, measures):
        self.scenario, self.measures, self._conditions = scenario, measures, {}
        self.first_projected = scenario.inputs.past.stop

    past = property(lambda self: self.scenario.past)
    reference = property(lambda self: self.scenario.reference)

    @cached_property
    def recent(self):
        return Recent.of(self.past)

    @cached_property
    def shares(self):
        """θ before any change or measure."""
        return self.recent.shares(self.past.future)

    @property
    def catchability(self):
        """κ Σ q of each fleet, in the past."""
        gears = [fleet.stocks.values() or [fleet] for fleet in self.past.model.fleets.values()]
        return self.past.kappa * np.array([sum(one.catchability for one in own) for own in gears])

    def conditions(self, year, as_of=None):
        """Without noise. `as_of` an earlier year, the future is as that year shows it."""
        past, first = self.past, self.first_projected
        if year < first:
            return past.history.conditions[max(year, past.inputs.past.start)].with_kappa(past.kappa)
        shown = year if as_of is None else as_of
        step = shown - first + 1 if shown >= first else None
        if step not in self._conditions:
            model = past.inputs.model(past.history.estimates, self.measures, step)
            self._conditions[step] = Conditions(past.inputs, model, first, past.model).with_kappa(
                past.kappa
            )
        return self._conditions[step]

    def forecast(self, population, recent, stock):
        """From some believed numbers, with the fleets' `recent` record."""
        conditions, shares = self.conditions(population.year), self.shares
        return Forecast(conditions, population, recent, shares, recent.effort, stock=stock)


class Truth(Setting):
    """The truth as it unfolds."""

    def __init__(self, scenario, written, candidate, delay):
        super().__init__(scenario, candidate.measures)
        self.written, self.delay = Setting(written, candidate.measures), delay
        self.draws, self.start = scenario.inputs.draws(), scenario.past
        rule = candidate.rule
        if (
            getattr(self.past.model.conditioning, "at_rule_target", False)
            and rule.name == "multi-annual"
        ):
            self.start = at_rule_target(self.past, rule.target_multiple * rule.mbal)
        past, first = self.start, self.first_projected
        self.population, self.selectivity_z = past.population, dict(past.selectivity_z)
        if cv := getattr(past.model.conditioning, "start_cv", 0):
            error = self.draws.independent("start", 0, np.sqrt(np.log(1 + cv**2)))
            self.population = replace(past.population, numbers=past.population.numbers * error)
        self.reported = dict(past.reported)
        self.logbook = {
            when: as_logged(past.reported[when], year.effort, past.future)
            for when, year in past.years.items()
        }
        self.recent = replace(self.recent, effort=Recent.of(past).effort)
        if candidate.entry.control == "effort":
            self.recent = self.recent.with_unit_effort(past.future)
        end = past.population
        self.populations = {  # on each 1 January
            when: Population(when, year.numbers, end.spawners[: step + 1], end.r0, end.b0)
            for step, (when, year) in enumerate(past.years.items())
        }
        self.recruitment = [
            Ar1(self.draws, f"recruitment/{name}", first + past.has_recruits, known)
            for name, known in zip(past.future.stocks, past.recruitment, strict=True)
        ]
        self.sources = {}
        for key in series_of(past.model):
            self.sources[key], known = past_source(past, key, scenario.shared)
            if kind_of(key) == "indices":
                self.sources[key].errors = Ar1(self.draws, key, first, known)

    def recruit(self, conditions):
        """R = the curve's × noise, unless the year's recruits are already there."""
        population = self.population
        if population.year > self.first_projected or not self.start.has_recruits:
            noise = [
                self.draws.factor(curve.sigma, series.next(curve.autocorrelation))
                for curve, series in zip(conditions.curves, self.recruitment, strict=True)
            ]
            population = population.with_recruits(
                conditions, population.on_curve(conditions) * noise
            )
        else:
            before = population.on_curve(
                self.conditions(population.year, as_of=population.year - 1)
            )
            numbers = population.numbers.copy()
            numbers[:, :, 0] *= ratio(population.on_curve(conditions), before, 1.0)[:, None]
            population = replace(population, numbers=numbers)
        self.population = self.populations[population.year] = population

    def collect(self, year, early):
        """Surveys with neither a lag nor a delay come `early`, before the decision."""
        for key, source in self.sources.items():
            if early == (self.delay + series_of(self.past.model)[key].lag == 0):
                source.collect(year, self.population.year, self.first_projected, self.draws)

    def report(self, year):
        """C/(1 + u) by fleet, with one error for all."""
        model, when = year.conditions.model, self.population.year
        noise = self.draws.independent("catch reports", when, model.catch_reports.sigma)
        self.reported[when] = year.counted / (1 + model.implementation.unreported) * noise
        self.logbook[when] = as_logged(self.reported[when], year.effort, year.conditions)
