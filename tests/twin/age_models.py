"""Section "Assessment models": `age-production` and `catch-at-age`."""

from dataclasses import replace
from functools import cache

import numpy as np

from twin.arithmetic import level_where, ratio
from twin.checks import require_minimum, require_same
from twin.data import ages_of, seen_by
from twin.estimators import Estimate, chosen_indices, index_names
from twin.fit import share_residuals
from twin.production_models import index_squares
from twin.steady_state import effort_by_shares, per_recruit
from twin.year import Population, Year, a_year_older


class AgeModel:
    """The written study's future biology and gear, with the catch taken as a pulse."""

    def __init__(self, estimator, seen, world):
        self.seen, self.world = seen, world
        self.c = c = world.written.conditions(seen.year)
        is_pulse = c.fishing.equation == "pulse"
        self.cap = c.fishing.max_harvest if is_pulse else 0.95
        self.to_pulse = np.exp(-c.M * (c.fishing.timing if is_pulse else 0.5))
        self.spawning = Year.unfished(c, 1.0).spawning
        self.indices = chosen_indices(estimator, seen)
        self.index_weights = [
            self._weights(c.model.indices[name]) for name in index_names(estimator, seen)
        ]
        self.catches = {  # by fleet; by the shares until reported
            year: seen.reports.values.get(year, total * world.written.shares)
            for year, total in seen.catches.items()
        }

    def _weights(self, index):
        """The fishing before a survey is ignored."""
        c = self.c
        if index.measure == "ssb":
            return seen_by(c, index) * self.spawning
        weight = 1.0 if index.measure == "numbers" else c.catch_weight if index.fleet else c.weight
        return seen_by(c, index) * weight * np.exp(-c.M * index.timing)

    def step(self, numbers, year):
        c = self.c
        available = np.einsum("fsra,sra->f", c.K, c.catch_weight * self.to_pulse * numbers)
        taken = np.einsum("f,fsra->sra", ratio(self.catches[year], available), c.G)
        return a_year_older(c, numbers * np.exp(-c.M) * (1 - np.minimum(taken, self.cap)))

    def index_squares(self, numbers):
        """Of each index, given {year: numbers}."""
        return [
            index_squares(index, {year: (weights * N).sum() for year, N in numbers.items()})
            for index, weights in zip(self.indices, self.index_weights, strict=True)
        ]

    def forecast(self, numbers):
        """Later recruits are as many as this year's."""
        population = Population(self.seen.year, numbers, [], None, None)
        forecast = self.world.written.forecast(population, self.world.recent, self.seen.stock)
        return replace(forecast, recruits=numbers[:, 0, 0])


def age_production(estimator, seen, world, answer):
    """From unfished, with recruits on a Beverton-Holt curve. The parameters are h and SSB0."""
    model = AgeModel(estimator, seen, world)
    first, recruit_age = min(model.catches), model.c.biology[0].ages[0]
    unfished = per_recruit(model.c, np.zeros(len(model.c.fleets)))

    def numbers(h, ssb0):
        r0 = ssb0 / unfished.ssb[0]
        N = {first: r0 * unfished.numbers}
        for year in model.catches:
            N[year + 1] = model.step(N[year], year)
            x = (N[max(year + 1 - recruit_age, first)] * model.spawning).sum() / ssb0
            N[year + 1][0, 0, 0] = r0 * 4 * h * x / (1 - h + (5 * h - 1) * x)
        return N

    def objective(point):
        squares = model.index_squares(numbers(point[0], np.exp(point[1])))
        return np.log(sum(one for one, _ in squares) + 1e-9)

    h, ssb0 = answer.parameters
    if answer.converged:
        total = np.log(sum(seen.catches.values()))
        bounds = [[estimator.min_steepness, total - 6], [estimator.max_steepness, total + 6]]
        require_minimum(objective, np.array([h, np.log(ssb0)]), bounds)
    forecast = model.forecast(numbers(h, ssb0)[seen.year])
    depletion = _depletion_at_msy(model.c, world.written.shares, h, answer.f_msy)
    return Estimate(
        biomass=forecast.biomass,
        ssb0=ssb0,
        f_msy=answer.f_msy,
        size_at_msy=depletion * ssb0,
        forecast=forecast,
    ).with_ssb(forecast.spawners().sum())


def _depletion_at_msy(c, shares, h, f_msy):
    """At an optimiser's FMSY, which is from a grid: no neighbour on it may yield more."""
    highest = 0.9 * c.fishing.max_harvest if c.fishing.equation == "pulse" else 2.0
    state = cache(lambda level: per_recruit(c, effort_by_shares(c, level, shares, 0.0)))

    def depletion(level):
        return max((4 * h * state(level).ssb[0] / state(0.0).ssb[0] - 1 + h) / (5 * h - 1), 0)

    def landings(level):
        return depletion(level) * state(level).counted.sum() / state(level).ssb[0]

    level, step = (
        level_where(lambda x: state(x).f()[0], f_msy, highest),
        (highest / 0.002) ** (1 / 599),
    )
    rival = max(landings(level / step), landings(min(level * step, highest)))
    assert rival <= landings(level) * (1 + 1e-9), "the assessment's FMSY is not the best"
    return depletion(level)


def catch_at_age(estimator, seen, world, answer):
    """The parameters are ln N of the first year's older ages, and ln R of each year."""
    model = AgeModel(estimator, seen, world)
    c, older = model.c, model.c.shape[-1] - 1
    starts = [min(index.values) for index in model.indices if index.values]
    first = max(estimator.first_year or min(starts, default=0), min(model.catches))
    years = range(min(first, seen.year - 1), seen.year)

    def numbers(parameters):
        log_recruits = [*parameters[older:], parameters[older:].mean()]
        N = {years[0]: np.exp([[[log_recruits[0], *parameters[:older]]]])}
        for year, log_r in zip(years, log_recruits[1:], strict=True):
            N[year + 1] = model.step(N[year], year)
            N[year + 1][0, 0, 0] = np.exp(log_r)
        return N

    def composition_squares(name, N):
        key, source = f"age_compositions.{name}", c.model.age_compositions[name]
        landed = c.K[c.fleets.index(source.fleet)] * model.to_pulse
        landed = landed * (c.catch_weight if source.basis == "biomass" else 1)
        positions = np.subtract(ages_of(c, key), c.biology[0].ages[0])
        expected = {year: (landed * N[year])[0, 0, positions] for year in N}
        residuals, d = share_residuals(seen.data[key].within(years[0], years[-1]).values, expected)
        return residuals @ residuals, d

    def objective(parameters):
        N = {year: found for year, found in numbers(parameters).items() if year in years}
        names = estimator.compositions or c.model.age_compositions
        sets = model.index_squares(N) + [composition_squares(name, N) for name in names]
        penalty = len(years) * parameters[older:].var() / (2 * estimator.recruitment_sigma**2)
        return sum(d / 2 * np.log(squares / d + 1e-6) for squares, d in sets if d) + penalty

    if answer.converged:
        require_same("the objective", objective(answer.parameters), answer.objective, size=1e3)
        require_minimum(objective, answer.parameters)
    N = numbers(answer.parameters)
    ssb = {year: (N[year] * model.spawning).sum() for year in N}
    forecast = model.forecast(N[seen.year])
    return Estimate(
        biomass=forecast.biomass,
        ssb=ssb[seen.year],
        depletion=ssb[years[-1]] / ssb[years[0]],
        forecast=forecast,
    )
