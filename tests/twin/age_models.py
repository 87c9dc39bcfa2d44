"""Section "Assessment models": `age-production` and `catch-at-age`."""

from dataclasses import replace
from functools import cache

import numpy as np

from twin.allocation import in_own_unit
from twin.arithmetic import level_where, ratio
from twin.checks import require_minimum, require_same
from twin.data import ages_of, true_index
from twin.estimators import Estimate, chosen_indices, index_names
from twin.fit import share_residuals
from twin.production_models import index_squares
from twin.steady_state import effort_by_shares, per_recruit
from twin.year import Population, Targets, Year, a_year_older, settle


class AgeModel:
    """The written study's biology and gear, year by year."""

    def __init__(self, estimator, seen, truth):
        self.seen, self.truth = seen, truth
        self.conditions = cache(truth.written.conditions)
        self.c = self.conditions(seen.year)
        self.indices = chosen_indices(estimator, seen)
        self.settings = [self.c.model.indices[name] for name in index_names(estimator, seen)]
        self.first = min(seen.catches)

    def fished(self, numbers, year):
        """Each fleet has its own most effort, and a pulse's effort is found as if without a cap."""
        c, on_record = self.conditions(year), self.seen.fishing(year)
        efforts = on_record.amount * on_record.is_effort
        if year in self.seen.reports.values:
            amount, is_effort = self.seen.reports.values[year], False
        else:
            scale = np.where(on_record.is_effort, self.seen.unit.effort_scale, 1.0)
            amount, is_effort = on_record.amount * scale, on_record.is_effort
        targets = Targets(np.where(c.is_bycatch, efforts, amount), c.is_bycatch | is_effort)
        most = ratio(c.top, c.apex)
        effort = np.minimum(targets.efforts_in(Year.unfished(c, numbers)), most)

        def needed(effort):
            return np.minimum(targets.efforts_in(Year(c, numbers, effort)), most)

        is_pulse = c.fishing.equation == "pulse"
        solvable = not is_pulse and np.isfinite(numbers).all()
        return Year(c, numbers, settle(needed, effort, most) if solvable else effort)

    def project(self, numbers, first, recruits):
        """{year: Year}, up to the advice's, which is not fished. `recruits` reads those so far."""
        years = {}
        for year in range(first, self.seen.year):
            years[year] = self.fished(numbers, year)
            numbers = a_year_older(self.c, years[year].survivors)
            numbers[0, 0, 0] = recruits(year + 1, years, numbers)
        return years | {self.seen.year: Year.unfished(self.c, numbers)}

    def index_squares(self, years):
        """Of each index."""
        return [
            index_squares(index, {when: true_index(year, own) for when, year in years.items()})
            for index, own in zip(self.indices, self.settings, strict=True)
        ]

    def forecast(self, years):
        """Later recruits are as many as this year's. E* is in the model's own unit."""
        numbers, recent = years[self.seen.year].numbers, self.truth.recent
        own = {when: years[when].effort for when in years if when in self.seen.reports.values}
        effort = in_own_unit(self.truth.past, recent.effort, own)
        recent = replace(recent, effort=np.where(self.c.is_bycatch, recent.effort, effort))
        population = Population(self.seen.year, numbers, [], None, None)
        forecast = self.truth.written.forecast(population, recent, self.seen.stock)
        return replace(forecast, recruits=numbers[:, 0, 0])


def age_production(estimator, seen, truth, answer):
    """From unfished, with recruits on a Beverton-Holt curve. The parameters are h and SSB0."""
    model = AgeModel(estimator, seen, truth)
    first, recruit_age = model.first, model.c.biology[0].ages[0]
    unfished = per_recruit(model.conditions(first), np.zeros(len(model.c.fleets)))
    anchor = truth.written.past.history.anchor_biology[0]

    def numbers(h, ssb0):
        r0, phi = ssb0 / anchor, unfished.ssb[0] / anchor
        start = r0 * (4 * h * phi - 1 + h) / ((5 * h - 1) * phi)

        def recruits(year, years, numbers):
            born, ssb = year - recruit_age, start * unfished.ssb[0]
            if born >= first:
                ssb = years.get(born, Year.unfished(model.conditions(born), numbers)).ssb[0]
            return r0 * 4 * h * ssb / ((1 - h) * ssb0 + (5 * h - 1) * ssb)

        return model.project(start * unfished.numbers, first, recruits)

    def objective(point):
        squares = model.index_squares(numbers(point[0], np.exp(point[1])))
        return np.log(sum(one for one, _ in squares) + 1e-9)

    h, ssb0 = answer.parameters
    if answer.converged:
        total = np.log(sum(seen.catches.values()))
        bounds = [[estimator.min_steepness, total - 6], [estimator.max_steepness, total + 6]]
        require_minimum(objective, np.array([h, np.log(ssb0)]), bounds)
    forecast = model.forecast(numbers(h, ssb0))
    depletion = _depletion_at_msy(model.c, truth.written, anchor, h, answer.f_msy)
    return Estimate(
        biomass=forecast.biomass,
        ssb0=ssb0,
        f_msy=answer.f_msy,
        size_at_msy=depletion * ssb0,
        forecast=forecast,
    ).with_ssb(forecast.spawners().sum())


def _depletion_at_msy(c, written, anchor, h, f_msy):
    """At an optimiser's FMSY, which is from a grid: no neighbour on it may yield more."""
    highest = 0.9 * c.fishing.max_harvest if c.fishing.equation == "pulse" else 2.0
    shares, bycatch = written.recent.shares(c), written.recent.effort * c.is_bycatch
    state = cache(lambda level: per_recruit(c, effort_by_shares(c, level, shares, bycatch)))

    def depletion(level):
        return max((4 * h * state(level).ssb[0] / anchor - 1 + h) / (5 * h - 1), 0)

    def landings(level):
        return depletion(level) * state(level).counted.sum() / state(level).ssb[0]

    level, step = (
        level_where(lambda x: state(x).f()[0], f_msy, highest),
        (highest / 0.002) ** (1 / 599),
    )
    if np.isclose(state(highest).f()[0], f_msy, rtol=1e-9):  # beyond the cap, F can fall again
        level = highest
    rival = max(landings(level / step), landings(min(level * step, highest)))
    assert rival <= landings(level) * (1 + 1e-9), "the assessment's FMSY is not the best"
    return depletion(level)


def catch_at_age(estimator, seen, truth, answer):
    """The parameters are ln N of the first year's older ages, and ln R of each year."""
    model = AgeModel(estimator, seen, truth)
    c, older = model.c, model.c.shape[-1] - 1
    starts = [min(index.values) for index in model.indices if index.values]
    first = max(estimator.first_year or min(starts, default=0), model.first)
    years = range(min(first, seen.year - 1), seen.year)

    def numbers(parameters):
        log_recruits = [*parameters[older:], parameters[older:].mean()]
        first = np.exp([[[log_recruits[0], *parameters[:older]]]])
        return model.project(
            first, years[0], lambda year, *_: np.exp(log_recruits[year - years[0]])
        )

    def composition_squares(name, N):
        key, source = f"age_compositions.{name}", c.model.age_compositions[name]
        positions, expected = np.subtract(ages_of(c, key), c.biology[0].ages[0]), {}
        for when, year in N.items():
            then = year.conditions
            exposed = Year.unfished(then, year.numbers).exposed if year.is_pulse else year.exposed
            landed = then.K[c.fleets.index(source.fleet)] * exposed
            landed = landed * (then.catch_weight if source.basis == "biomass" else 1)
            expected[when] = landed[0, 0, positions]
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
    ssb = {year: N[year].ssb[0] for year in N}
    forecast = model.forecast(N)
    return Estimate(
        biomass=forecast.biomass,
        ssb=ssb[seen.year],
        depletion=ssb[years[-1]] / ssb[years[0]],
        forecast=forecast,
    )
