"""Section "Assessment models": XSA. An optimiser gives the survivors; the rest follows."""

import copy
from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from twin.allocation import Recent
from twin.arithmetic import ratio
from twin.checks import require_same
from twin.estimators import Estimate
from twin.forecast import Forecast
from twin.year import Population, Targets, mean_survival

ONE = np.ones(1)


def cohort_analysis(catch, M, tuned, plus_group):
    """N [year + 1, age] and F [year, age], by Pope's equation, back from the tuned numbers.

    Those are the survivors of the last year, and each year's numbers at the last true age.
    """
    N = np.zeros(tuned.shape)
    N[-1, 1:-1], N[:-1, -2] = tuned[-1, 1:-1], tuned[:-1, -2]
    for y in reversed(range(len(catch))):
        N[y, :-2] = N[y + 1, 1:-1] * np.exp(M[y, :-2]) + catch[y, :-2] * np.exp(M[y, :-2] / 2)
    survivors = N[:-1, :-1] * np.exp(-M[:, :-1]) - catch[:, :-1] * np.exp(-M[:, :-1] / 2)
    F = np.where(catch[:, :-1] > 0, np.log(N[:-1, :-1] / survivors) - M[:, :-1], 0.0)
    F = np.column_stack([F, F[:, -1]])
    # The last age has the F of the one before, and the numbers that its catch implies.
    Z = F[:, -1] + M[:, -1]
    for y in range(len(catch)):
        if catch[y, -1] > 0 and F[y, -1] > 0:
            N[y, -1] = catch[y, -1] / (F[y, -1] * mean_survival(Z[y]))
        N[y + 1, -1] = survivors[y, -1] + plus_group * N[y, -1] * np.exp(-Z[y])
    return N, F


def starting_numbers(N, is_tuned):
    """Recruits, and a cohort that was neither caught nor surveyed, have their geometric mean."""
    past, numbers = N[:-1].copy(), N[-1].copy()
    unknown = [age for age in range(len(numbers) - 1) if not is_tuned[age]]
    for age in unknown:
        for back in range(1, min(age, len(past)) + 1):
            past[-back, age - back] = np.nan
    for age in unknown:
        numbers[age] = np.exp(np.nanmean(np.log(past[:, age])))
    return numbers


def recent_f(F, years, otherwise):
    fished = [row for row in F if row.any()]
    return np.mean(fished[-years:], axis=0) if fished else otherwise


def as_one_fleet(written, effort, numbers, f, year):
    """One fleet that exerts `f` at an effort of 1, and keeps what the written fleets keep."""
    c, pooled = written, copy.copy(written)
    kept = ratio(np.tensordot(effort, c.K, 1), np.tensordot(effort, c.G, 1), 1.0)
    pooled.fleets, pooled.quota, pooled.given_shares = ["all"], np.array([[True]]), ONE
    pooled.fishing = SimpleNamespace(**dict(c.fishing) | {"exploitable_fleet": None})
    pooled.G = pooled.steady_G = f[None, None, None]
    pooled.v = pooled.steady_v = ratio(pooled.G, f.max())
    pooled.K, pooled.D = pooled.G * kept, pooled.G * (1 - kept)
    population = Population(year, numbers[None, None], [], None, None)
    return Forecast(pooled, population, Recent(ONE, ONE), ONE, ONE, recruits=numbers[:1])


def xsa(estimator, seen, world, answer):
    written, years = world.written, sorted(seen.data["catch_at_age"].values)
    while years and years[-1] - years[0] >= len(years):  # only those since the last gap
        years.pop(0)
    if len(years) < 3 or np.isnan(answer.numbers).all():
        return Estimate(converged=False)
    c, by_year = written.conditions(seen.year), [written.conditions(year) for year in years]
    catch = np.array([seen.data["catch_at_age"].values[year] for year in years])
    M = np.array([one.M[0, 0] for one in by_year])
    N, F = cohort_analysis(catch, M, answer.numbers, c.biology[0].stock.plus_group)
    require_same("XSA's numbers", N, answer.numbers)
    require_same("XSA's F", F, answer.f)

    effort, numbers = (
        written.recent.with_unit_effort(c).effort,
        starting_numbers(N, answer.is_tuned),
    )
    P = 1 - np.exp(-F) if c.fishing.equation == "pulse" else F
    pattern = recent_f(P, estimator.recent_years, np.tensordot(effort, c.G, 1)[0, 0])
    last_past = recent_f(P[np.less(years, seen.first_projected)], 1, pattern)
    forecast, before = (
        as_one_fleet(c, effort, numbers, f, years[-1] + 1) for f in (pattern, last_past)
    )
    # A multiple of one is the F of the last past year with fishing.
    unit_effort = ONE * ratio(before.f_of(ONE), forecast.f_of(ONE))
    forecast = replace(forecast, recent=Recent(ONE, unit_effort))
    for year in range(years[-1] + 1, seen.year):
        targets = seen.fishing(year)
        if targets.is_effort.all():
            multiple = ratio(targets.amount @ c.apex, world.recent.effort @ c.apex)
            pooled = Targets.of_effort(unit_effort * multiple)
        else:
            pooled = Targets(ONE * (targets.amount @ ~targets.is_effort), ONE == 0)
        forecast = forecast.after(forecast.under(pooled))

    ssb = [
        (N[y] * one.weight * one.maturity * np.exp(-one.pM * one.M - one.pF * F[y])).sum()
        for y, one in enumerate(by_year)
    ]
    recruits = N[c.biology[0].ages[0] : -1, 0]
    return Estimate(
        biomass=forecast.biomass,
        ssb=forecast.spawners().sum(),
        forecast=forecast,
        extras={"recruits per spawner": recruits / ssb[: len(recruits)]},
    )
