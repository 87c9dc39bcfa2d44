"""Numbers and F from catch at age and surveys, for files that hold no assessment's results."""

import itertools

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats, ratio
from seatrial.procedures.estimators.xsa import Xsa
from seatrial.procedures.observations import Series
from seatrial.readers.assessment import MOST_F, Assessment, f_for, listed

_SHRINKAGES = (1.5, 0.5)  # standard errors, the usual first
_DIVERGED = 2.0  # times the smallest run's SSB over the years: such a run has drifted towards no F
_NEAR = 1.25
_MOST_CV = 0.6
_TERMINAL_F = np.geomspace(0.02, 1.5, 40)
_RECENT = 4  # years, and ages, whose mean F a terminal one follows


def analyse(found: Assessment) -> None:
    """Fills in its numbers and F, which take the catches exactly."""
    assert found.catch_at_age is not None
    catch = _without_gaps(found, found.catch_at_age[..., :1])
    mortality = found.biology["natural_mortality"][..., :1]
    with np.errstate(all="ignore"):
        numbers, method = _by_xsa(found, catch) or _by_tuned_cohorts(found, catch)
    found.numbers, found.f = numbers, f_for(catch, numbers, mortality)
    found.catch_at_age = catch
    found.notes.append(
        f"CHECK: the history is OUR OWN {method}. It is not an agreed assessment: add that "
        "one's numbers and F (n.dat and f.dat, or its fit) to use them."
    )


def _without_gaps(found: Assessment, catch: Floats) -> Floats:
    """A gap takes the mean of the nearest years at its age and along its cohort, in logs."""
    if not (gaps := np.isnan(catch[..., 0])).any():
        return catch
    usual = ratio(np.nansum(catch[..., 0], axis=0), (~gaps).sum(axis=0))
    relative, filled = ratio(catch[..., 0], usual), catch[..., 0].copy()
    for year, age in np.argwhere(gaps):
        for reach in range(1, len(catch)):
            near = [(year + step, age + step * on) for step in (-reach, reach) for on in (0, 1)]
            inside = [one for one in near if 0 <= one[0] < len(catch) and 0 <= one[1] < len(usual)]
            if known := [relative[one] for one in inside if not gaps[one]]:
                break
        filled[year, age] = usual[age] * np.exp(np.log(np.add(known or [1.0], 1e-3)).mean())
    weights = found.biology["catch_weight"][..., 0]
    totals = np.array([found.stated.catch.get(year, np.nan) for year in found.years])
    ratios = ratio(totals, (filled * weights).sum(axis=1), np.nan)
    if len(usable := ratios[~gaps.any(axis=1) & (ratios > 0)]):  # a whole year then has its total
        is_scaled = gaps.all(axis=1) & (ratios > 0)
        filled[is_scaled] *= ratios[is_scaled, None] / np.median(usable)
    years = listed(np.array(found.years)[gaps.any(axis=1)].tolist())
    found.notes.append(f"CHECK: catch at age has gaps in {years}, FILLED from the years around.")
    return np.asarray(filled[..., None])


def _by_xsa(found: Assessment, catch: Floats) -> tuple[Floats, str] | None:
    years, ages, series, timing = found.years, found.ages, [], []
    for survey in found.surveys:
        panel = survey.panel
        own = range(max(panel.ages[0], ages.start), min(panel.ages[-1] + 1, ages.stop))
        if own and own.start <= ages[-2] and len(set(panel.years) & set(years)) >= 3:
            series.append(Series(np.array(panel.years), panel.at_ages(own).values[..., :1], own))
            timing.append([survey.start, survey.end - survey.start])
    spans, plateaus = (
        dict.fromkeys([min(4, len(ages) - 3), 1]),
        dict.fromkeys([ages[-3], ages[len(ages) // 2 - 1]]),
    )
    spawning, runs = (found.biology["weight"] * found.biology["maturity"])[..., :1], []
    for error, span, plateau in itertools.product(_SHRINKAGES, spans, plateaus) if series else ():
        method = Xsa(
            shrinkage_se=error,
            shrinkage_ages=span,
            plateau_age=plateau,
            taper_years=0,
            iterations=200,
        )
        analysis = method.analyse(
            Series(np.array(years), catch, ages),
            series,
            np.array(timing),
            found.biology["natural_mortality"][..., 0].copy(),
        )
        if analysis.converged[0] and analysis.f.max() <= MOST_F:
            told = (
                f"XSA: shrinkage s.e. {error} over 5 years and {span} ages, catchability constant "
                f"from age {plateau}, no taper"
            )
            numbers = analysis.numbers[:-1]
            runs.append((np.log((numbers * spawning).sum(axis=(1, 2)) + 1e-300), numbers, told))
    if not runs:
        return None
    least = min(run[0].mean() for run in runs)
    runs = [run for run in runs if run[0].mean() < least + np.log(_DIVERGED)]
    # Where fishing is light, the size rests on the settings: the first near the middle counts.
    logs = np.array([run[0] for run in runs])
    gaps = np.abs(logs - np.median(logs, axis=0)).max(axis=1)
    _, numbers, told = runs[int((gaps <= max(gaps.min(), np.log(_NEAR))).argmax())]
    found.default_cv = round(float(np.clip(logs[:, -1].std(), found.default_cv, _MOST_CV)), 1)
    return (
        numbers,
        (
            f"{told}. Over {len(runs)} such settings, the last SSB varies "
            f"{np.exp(np.ptp(logs[:, -1])):.2g}-fold"
        ),
    )


def _by_tuned_cohorts(found: Assessment, catch: Floats) -> tuple[Floats, str]:
    """Pope's cohort analysis, with the last year's F that best fits the indices."""
    numbers = _cohorts(catch, found.biology["natural_mortality"][..., :1])
    biomass = numbers * found.biology["weight"][..., :1]
    spawners = (biomass * found.biology["maturity"][..., :1]).sum(axis=1)
    pairs = [
        (values, spawners if settings.get("measure") == "ssb" else biomass.sum(axis=1))
        for values, settings in found.indices.values()
    ]
    for survey in found.surveys:
        for at, age in enumerate(survey.panel.ages):
            values = dict(zip(survey.panel.years, survey.panel.values[:, at, 0], strict=True))
            pairs += [(values, numbers[:, found.ages.index(age)])] if age in found.ages else []
    misfit = np.zeros(len(_TERMINAL_F))
    for values, expected in pairs:
        seen = [
            (at, values[year]) for at, year in enumerate(found.years) if values.get(year, 0) > 0
        ]
        logs = np.array([np.log(value / expected[at]) for at, value in seen])
        if len(seen) >= 3 and np.isfinite(logs).all():
            misfit += len(seen) * np.log(logs.var(axis=0) + 1e-4)
    best = int(misfit.argmin())
    if best in (0, len(misfit) - 1) or not np.isfinite(numbers[..., best]).all():
        raise InputError(
            f"{found.name}: has no usable numbers and F, and its surveys do not tell the stock's "
            "size. Add an assessment's results, or try another --max-age."
        )
    return numbers[..., best : best + 1], (
        f"COHORT ANALYSIS, with the last year's F, {_TERMINAL_F[best]:.2g}, tuned to the indices"
    )


def _cohorts(catch: Floats, mortality: Floats) -> Floats:
    """[year, age, trial], for each of the terminal F."""
    catch = np.maximum(catch, 1e-6 * catch.mean(axis=0) + 1e-12)
    numbers = np.zeros((*catch.shape[:2], len(_TERMINAL_F)))
    f = np.zeros_like(numbers)
    pattern = np.ones_like(f[0])
    for _ in range(15):
        f[-1] = pattern * _TERMINAL_F
        for year in reversed(range(len(catch))):
            terminal = slice(None)
            if year < len(catch) - 1:
                own, later = mortality[year, :-2], numbers[year + 1, 1:-1]
                numbers[year, :-2] = later * np.exp(own) + catch[year, :-2] * np.exp(own / 2)
                f[year, :-2] = np.log(numbers[year, :-2] / later) - own
                f[year, -2:], terminal = f[year, :-2][-2:].mean(axis=0), slice(-2, None)
            total = f[year, terminal] + mortality[year, terminal]
            numbers[year, terminal] = (
                catch[year, terminal] * total / f[year, terminal] / -np.expm1(-total)
            )
        recent = f[-1 - _RECENT : -1].mean(axis=0)
        pattern = recent / recent.max(axis=0)
    return numbers
