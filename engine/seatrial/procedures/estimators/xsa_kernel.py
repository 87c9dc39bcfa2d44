"""Extended survivors analysis (Shepherd 1999), without catchability that depends on stock size.

An iteration is Pope's cohort analysis back from the survivors, then new survivors for each cohort:
a weighted mean of what each index implies, and of what a mean F implies (the shrinkage).
"""

import numpy as np

from seatrial.numerics.arrays import Floats
from seatrial.numerics.kernels import helper, kernel
from seatrial.numerics.vector import (
    WIDTH,
    Vector,
    any_lane,
    exp,
    load,
    log,
    maximum,
    splat,
    store,
    where,
)

# Planes of `cells` [plane, year + 1, age]. A cohort's survivors lie beyond its last true cell.
_NUMBERS, _LOG_NUMBERS, _F, _F_TO_COME, _SUM, _WEIGHT, _RESIDUAL = range(7)
PLANES = 7
# Where the indices imply fewer fish than were caught, survivors would shrink without end.
_MOST_F = 5.0


@helper
def _cohort_analysis(catch: Floats, mortality: Floats, cells: Floats, lane: int) -> None:
    years, ages = len(catch), mortality.shape[1] - 1
    for year in range(years - 1, -1, -1):
        for age in range(ages):
            half = np.exp(mortality[year, age] / 2)
            numbers = (
                load(cells, _NUMBERS, year + 1, age + 1) * half + load(catch, year, age, lane)
            ) * half
            f = log(numbers) - load(cells, _LOG_NUMBERS, year + 1, age + 1) - mortality[year, age]
            f = where(load(catch, year, age, lane) > 0, f, 0.0)
            store(numbers, cells, _NUMBERS, year, age)
            store(log(numbers), cells, _LOG_NUMBERS, year, age)
            store(f, cells, _F, year, age)
            store(f + load(cells, _F_TO_COME, year + 1, age + 1), cells, _F_TO_COME, year, age)


@helper
def _tune(
    survey: int,
    indices: Floats,
    timing: Floats,
    taper: Floats,
    mortality: Floats,
    plateau: int,
    least_se: Vector,
    cells: Floats,
    lane: int,
) -> None:
    """Add a survey's estimates, as log multiples of the present survivors, to cohorts' sums."""
    years, ages = len(taper), mortality.shape[1] - 1
    start = timing[survey, 0]
    duration = timing[survey, 1]
    log_q = splat(0.0)
    for age in range(ages):
        total = tapers = squares = splat(0.0)
        for year in range(years):
            if taper[year] > 0:
                z = load(cells, _F, year, age) + mortality[year, age]
                residual = (
                    load(indices, survey, year, age, lane)
                    + start * z
                    - load(cells, _LOG_NUMBERS, year, age)
                )
                if duration > 0:
                    residual -= log((1 - exp(-duration * z)) / (duration * z))
                store(residual, cells, _RESIDUAL, year, age)
                total += where(residual > -np.inf, taper[year] * residual, 0.0)
                tapers += where(residual > -np.inf, taper[year], 0.0)
        # A survey that starts above the plateau takes its first age's catchability.
        log_q = total / tapers if age <= plateau else where(log_q > -np.inf, log_q, total / tapers)
        for year in range(years):
            if taper[year] > 0:
                residual = load(cells, _RESIDUAL, year, age) - log_q
                squares += where(residual > -np.inf, taper[year] * residual * residual, 0.0)
        variance = maximum(squares / (tapers - 1) * (1 + 1 / tapers), least_se * least_se)
        for year in range(years):
            if taper[year] > 0:
                residual = load(cells, _RESIDUAL, year, age) - log_q
                on = min(years - year, ages - age)
                usable = (residual > -np.inf) & (tapers > 1)
                weight = where(
                    usable, taper[year] / variance * exp(-load(cells, _F_TO_COME, year, age)), 0.0
                )
                added = where(usable, weight * residual, 0.0)
                store(
                    load(cells, _SUM, year + on, age + on) + added, cells, _SUM, year + on, age + on
                )
                store(
                    load(cells, _WEIGHT, year + on, age + on) + weight,
                    cells,
                    _WEIGHT,
                    year + on,
                    age + on,
                )


@helper
def _mean_f(cells: Floats, year: int, age: int, oldest: bool, span: int) -> Vector:
    """Of the non-zero F at the ages before the oldest, or else in the years before the last."""
    total = count = splat(0.0)
    for back in range(1, min(span, age if oldest else year) + 1):
        f = load(cells, _F, year, age - back) if oldest else load(cells, _F, year - back, age)
        total, count = total + f, count + where(f > 0, 1.0, 0.0)
    return total / count


@helper
def _last_f(cells: Floats, year: int, age: int) -> Vector:
    """A cohort's F when it was last caught."""
    f = splat(0.0)
    for back in range(min(year, age) + 1):
        f = where(f > 0, f, load(cells, _F, year - back, age - back))
        if not any_lane(f <= 0):
            break
    return f


@kernel
def analyse(
    catch: Floats,  # [year, age, lane]; the last age is the plus group
    typical: Floats,  # [age, lane] catches, from which survivors start where none were caught
    indices: Floats,  # [survey, year, age, lane] logs; NaN where missing
    timing: Floats,  # [survey, (start, duration)]
    taper: Floats,  # [year]
    mortality: Floats,  # [year, age]
    errors: Floats,  # [(shrinkage, least), lane] standard errors
    settings: tuple[int, int, int, int],  # plateau age, shrinkage years and ages, iterations
    settled_at: float,  # a lane stops once no log of survivors moves by so much; 0 for never
    results: Floats,  # out [(numbers, F, weight of survivors), year + 1, age, lane]
    change: Floats,  # out [lane]: the last iteration's largest change of a last F; inf if unsettled
    cells: Floats,
) -> None:
    years, ages = len(catch), mortality.shape[1] - 1
    plateau, shrink_years, shrink_ages, iterations = settings
    for lane in range(0, len(change), WIDTH):
        shrinkage = 1 / (load(errors, 0, lane) * load(errors, 0, lane))
        moving = splat(0.0) < 1
        for iteration in range(iterations):
            moved = splat(np.inf if iteration < 2 else 0.0)
            for year in range(years):
                for age in range(0 if year == years - 1 else ages - 1, ages):
                    caught = load(catch, year, age, lane)
                    logs = log(where(caught > 0, caught, load(typical, age, lane)))
                    if iteration > 0:
                        old, oldest = load(cells, _LOG_NUMBERS, year + 1, age + 1), age == ages - 1
                        f = _mean_f(
                            cells, year, age, oldest, shrink_ages if oldest else shrink_years
                        )
                        z = f + mortality[year, age]
                        shrunk = log(caught * z / (f * (exp(z) - 1))) - old
                        total = load(cells, _SUM, year + 1, age + 1) + where(
                            shrunk > -np.inf, shrinkage * shrunk, 0.0
                        )
                        weight = load(cells, _WEIGHT, year + 1, age + 1) + where(
                            shrunk > -np.inf, shrinkage, 0.0
                        )
                        step = maximum(total / weight, _last_f(cells, year, age) - _MOST_F)
                        step = where(moving & (weight > 0), step, 0.0)
                        logs, moved = old + step, maximum(abs(step), moved)
                        kept = load(results, 2, year + 1, age + 1, lane)
                        store(where(moving, weight, kept), results, 2, year + 1, age + 1, lane)
                    store(logs, cells, _LOG_NUMBERS, year + 1, age + 1)
                    store(exp(logs), cells, _NUMBERS, year + 1, age + 1)
                    store(0.0, cells, _SUM, year + 1, age + 1)
                    store(0.0, cells, _WEIGHT, year + 1, age + 1)
            _cohort_analysis(catch, mortality, cells, lane)
            largest = splat(0.0)
            for age in range(ages):
                f = load(cells, _F, years - 1, age)
                largest = maximum(abs(f - load(results, 1, years - 1, age, lane)), largest)
                store(f, results, 1, years - 1, age, lane)
            store(where(moving, largest, load(change, lane)), change, lane)
            if settled_at > 0:
                moving = moving & (moved >= settled_at)
                if iteration == iterations - 1:
                    store(where(moving, np.inf, load(change, lane)), change, lane)
                if not any_lane(moving):
                    break
            for survey in range(len(indices) if iteration < iterations - 1 else 0):
                _tune(
                    survey,
                    indices,
                    timing,
                    taper,
                    mortality,
                    plateau,
                    load(errors, 1, lane),
                    cells,
                    lane,
                )
        for year in range(years + 1):
            for age in range(ages + 1):
                store(load(cells, _NUMBERS, year, age), results, 0, year, age, lane)
                store(load(cells, _F, year, min(age, ages - 1)), results, 1, year, age, lane)
