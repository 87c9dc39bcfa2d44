"""Section "Assessment models": XSA. An optimiser gives the survivors; the rest follows."""

import copy
from dataclasses import replace

import numpy as np

from twin.allocation import in_own_unit
from twin.arithmetic import ratio
from twin.checks import require_same
from twin.estimators import Estimate
from twin.forecast import Forecast
from twin.year import Population, Targets, Year, fish, mean_survival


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


def corrector(fished):
    """From (gear, efforts, P at age) in some years: what makes a written gear exert that P."""
    found = sum(P for _, _, P in fished)
    written = sum(np.tensordot(E, c.G, 1)[0, 0] for c, E, _ in fished)
    factor = ratio(found, written, 1.0)
    extra = ratio(found * (written == 0), sum(E @ (c.apex * ~c.is_bycatch) for c, E, _ in fished))

    def corrected(c):
        new, A = copy.copy(c), (c.apex * ~c.is_bycatch)[:, None, None, None]
        new.G = new.steady_G = factor * c.G + A * extra
        new.K, new.D = factor * c.K + A * extra, factor * c.D
        v = factor * c.v + (A > 0) * extra
        apexes = (one.max(axis=(1, 2, 3), keepdims=True) for one in (c.v, v))
        new.v = new.steady_v = v * ratio(*apexes)
        return new

    return corrected


def forecast_from(estimator, seen, truth, years, N, F, variances):
    """With the standard error of its biomass."""
    numbers = starting_numbers(N, variances > 0)
    written = truth.written
    future, before = written.conditions(seen.year), written.past.future

    def gear(year):
        return future if year >= seen.first_projected else before

    fished = {}
    for y, year in enumerate(years):
        c, targets = gear(year), seen.fishing(year)
        if F[y].any() and (targets.amount * ~c.is_bycatch).any():
            P = 1 - np.exp(-F[y]) if c.fishing.equation == "pulse" else F[y]
            fished[year] = c, fish(c, N[y][None, None], targets).effort, P
    recent = [*fished.values()][-estimator.recent_years :]
    corrected, status_quo = (lambda c: c), written.recent.with_unit_effort(future).effort
    if recent:
        corrected, status_quo = corrector(recent), np.mean([E for _, E, _ in recent], axis=0)

    def f_of(c, effort):
        return Year(c, numbers[None, None], effort).f(capped=False)[0]

    # The effort of the last past year with fishing has that year's F.
    on_record, scale = truth.recent.effort, 1.0
    if past := [one for year, one in fished.items() if year < seen.first_projected]:
        effort = past[-1][1]
        of_bycatch = f_of(corrected(before), effort * before.is_bycatch)
        wanted = max(f_of(corrector(past[-1:])(before), effort) - of_bycatch, 0)
        scale = ratio(wanted, f_of(corrected(before), effort * ~before.is_bycatch))
    effort = scale * in_own_unit(truth.past, on_record, {y: one[1] for y, one in fished.items()})
    effort = np.where(future.is_bycatch | before.is_bycatch, on_record, effort)

    forecast = Forecast(
        corrected(gear(years[-1] + 1)),
        Population(years[-1] + 1, numbers[None, None], [], None, None),
        replace(truth.recent, effort=effort),
        written.shares,
        status_quo,
        recruits=numbers[:1],
    )
    # The relative error of B, from the variances of the survivors' logs, is carried forward.
    at_age = np.array(
        [
            replace(
                forecast,
                conditions=corrected(future),
                population=replace(forecast.population, numbers=only[None, None]),
            ).biomass
            for only in np.diag(numbers)
        ]
    )
    error = np.sqrt(at_age**2 @ variances) / at_age.sum()
    for year in range(years[-1] + 1, seen.year):
        targets = seen.fishing(year)
        amount = targets.amount * np.where(targets.is_effort, ratio(effort, on_record, 1.0), 1.0)
        fishing = forecast.under(Targets(amount, targets.is_effort))
        forecast = forecast.after(fishing, corrected(gear(year + 1)))
    return forecast, error * forecast.biomass


def xsa(estimator, seen, truth, answer):
    written, years = truth.written, sorted(seen.data["catch_at_age"].values)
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

    forecast, error = forecast_from(estimator, seen, truth, years, N, F, answer.variances)
    require_same("XSA's standard error", error, answer.standard_error)
    ssb = [
        (N[y] * one.fecundity * one.maturity * np.exp(-one.pM * one.M - one.pF * F[y])).sum()
        for y, one in enumerate(by_year)
    ]
    recruits = N[c.biology[0].ages[0] : -1, 0]
    return Estimate(
        biomass=forecast.biomass,
        ssb=forecast.spawners().sum(),
        forecast=forecast,
        extras={"recruits per spawner": recruits / ssb[: len(recruits)]},
    )
