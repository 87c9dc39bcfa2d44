"""Section "Conditioning": from a starting state through the past years."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from twin.arithmetic import ratio
from twin.gear import Conditions, selectivity_noise
from twin.noise import NO_NOISE, NOTHING, Ar1, Known, known_from
from twin.settings import is_table
from twin.steady_state import per_recruit, steady_recruits, steady_state
from twin.year import Population, Targets, Year, fish


class History:
    """What is given of the past, whatever conditioning goes on to find."""

    def __init__(self, inputs, estimates=None):
        self.inputs, self.estimates = inputs, estimates or {}
        self.redraws = 0  # series of past recruits that were passed over
        self.model = inputs.model(self.estimates, (), None)
        years = range(inputs.past.start, inputs.past.stop + 1)
        self.conditions = {year: Conditions(inputs, self.model, year) for year in years}
        self.first, self.future = self.conditions[years[0]], self.conditions[years[-1]]
        self.fleets = list(self.model.fleets.values())
        self.has_effort = np.array([fleet.effort is not None for fleet in self.fleets])
        self.no_effort = np.zeros(len(self.fleets))
        # A table of efforts counts as 0.
        self.constant_effort = np.array(
            [0.0 if is_table(fleet.effort) else fleet.effort or 0.0 for fleet in self.fleets]
        )

    @cached_property
    def targets(self):
        """By year: a fleet with an effort exerts it, and any other takes its catch × (1 + u')."""
        unreported = self.model.implementation.past_unreported
        amounts = [
            self.yearly(fleet.effort)
            if fleet.effort is not None
            else self.yearly(fleet.catch or 0.0) * (1 + unreported)
            for fleet in self.fleets
        ]
        return {
            year: Targets(row, self.has_effort)
            for year, row in zip(self.inputs.past, np.transpose(amounts), strict=True)
        }

    def yearly(self, setting):
        if not is_table(setting):
            return np.full(len(self.inputs.past), setting)
        table = self.inputs.by_year(setting)
        return np.array([table.get(year, np.nan) for year in self.inputs.past])

    @cached_property
    def anchor_biology(self):
        """Each stock's unfished SSB per recruit, under the future's biology or `biology_year`'s."""
        return np.array(
            [
                per_recruit(
                    self.conditions.get(curve.biology_year, self.future), self.no_effort
                ).ssb[s]
                for s, curve in enumerate(self.future.curves)
            ]
        )

    def anchors(self, b0=None):
        """R0 and B0, by stock: as given, unless conditioning is trying a B0."""
        if b0 is None:
            pairs = zip(self.future.curves, self.anchor_biology, strict=True)
            b0 = [curve.ssb0 or curve.r0 * per_recruit for curve, per_recruit in pairs]
        b0 = np.atleast_1d(b0)
        return b0 / self.anchor_biology, b0

    def unfished_ssb(self, anchors):
        """S0: the steady SSB without fishing, under B0's biology."""
        stocks = zip(self.future.curves, *anchors, self.anchor_biology, strict=True)
        return self.anchor_biology * [steady_recruits(*stock) for stock in stocks]

    def unfished(self, anchors):
        return steady_state(self.first, *anchors, self.no_effort)

    @cached_property
    def draws(self):
        """A smooth past has no noise; one with a `past_seed` is the same in every replicate."""
        method = self.model.conditioning
        if getattr(method, "past", "smooth") == "smooth":
            return NO_NOISE
        if method.past_seed is None:
            return self.inputs.draws()
        return self.inputs.draws(method.past_seed, 0)


@dataclass
class Past:
    history: History
    start: Year  # the starting state
    population: Population  # on 1 January of Y, in the end
    kappa: float = 1.0
    years: dict = field(default_factory=dict)
    has_recruits: bool = False  # whether those of Y are already there
    recruitment: list = field(default_factory=list)  # what is known of each stock's last z
    selectivity_z: dict = field(default_factory=dict)

    inputs = property(lambda self: self.history.inputs)
    model = property(lambda self: self.history.model)
    draws = property(lambda self: self.history.draws)

    @property
    def unfished_ssb(self):
        return self.history.unfished_ssb((self.population.r0, self.population.b0))

    @property
    def latest(self):
        return self.years[max(self.years)] if self.years else self.start

    @cached_property
    def future(self):
        """The future's conditions before any test's change or measure."""
        return self.history.future.with_kappa(self.kappa)

    @cached_property
    def reported(self):
        """By year and fleet: the catch tables, or else C/(1 + u')."""
        tables = [self.history.yearly(fleet.catch or np.nan) for fleet in self.history.fleets]
        unreported = self.model.implementation.past_unreported
        return {
            when: np.where(np.isnan(given), year.counted / (1 + unreported), given)
            for (when, year), given in zip(self.years.items(), np.transpose(tables), strict=True)
        }

    @property
    def last_reported(self):
        if self.years:
            return self.reported[max(self.years)]
        return self.start.counted / (1 + self.model.implementation.past_unreported)


def run_past(history, start, anchors, kappa=1.0, targets=None, logs=None, given=None, numbers=None):
    """`logs` are a fit's x by year; `given` are numbers at age by year; `numbers` replace the
    starting state's.
    """
    years, draws, given = history.inputs.past, history.draws, given or {}
    numbers = start.numbers if numbers is None else numbers
    past = Past(history, start, Population(years.start, numbers, [start.ssb], *anchors), kappa)
    past.recruitment = [NOTHING for _ in history.first.stocks]
    noise = [
        Ar1(draws, f"past recruitment/{name}", years.start, item=history.redraws)
        for name in history.first.stocks
    ]
    for when in years:
        conditions, factors = history.conditions[when].with_kappa(kappa), []
        for s, curve in enumerate(conditions.curves):
            z = noise[s].next(curve.autocorrelation)
            factors.append(draws.factor(curve.sigma, z) * np.exp((logs or {}).get(when, 0.0)))
            carried = past.recruitment[s].after(1, curve.autocorrelation)
            past.recruitment[s] = Known(z, 0.0) if draws.noisy else carried
        if when > years.start:  # the first year's recruits are the starting state's
            recruits = past.population.on_curve(conditions) * factors
            past.population = past.population.with_recruits(conditions, recruits)
            if when in given:
                _replace_numbers(past, conditions, given[when])
        conditions = selectivity_noise(conditions, draws, when, past.selectivity_z)
        year = fish(conditions, past.population.numbers, (targets or history.targets)[when])
        past.years[when], past.population = year, past.population.after(year)
    past.has_recruits = not years
    if years and years.stop in given:
        _replace_numbers(past, history.future, given[years.stop])
        past.has_recruits = not np.isnan(given[years.stop][0])
    return past


def spread_as_unfished(conditions, at_age):
    """One stock's numbers at age, over the areas."""
    unfished = per_recruit(conditions, np.zeros(len(conditions.fleets))).numbers
    return at_age * ratio(unfished, unfished.sum(axis=1, keepdims=True))


def _replace_numbers(past, conditions, at_age):
    given, curve = spread_as_unfished(past.history.first, at_age), conditions.curves[0]
    numbers = np.where(np.isnan(given), past.population.numbers, given)
    past.population = replace(past.population, numbers=numbers)
    if not np.isnan(at_age[0]):
        on_curve = past.population.on_curve(conditions)[0]
        past.recruitment = [known_from(np.log(at_age[0] / on_curve), curve.sigma)]
