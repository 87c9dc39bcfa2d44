"""The catch-at-age model's objective, and its gradient by the adjoint method.

sum over data sets of (d/2) log(SS/d)  +  sum of (log R - mean log R)^2/(2 sigma^2)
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
from seatrial.procedures.estimators.age_model_kernel import (
    CELL_PLANES,
    EFFORT,
    ESCAPE,
    EXPOSURE,
    EXPOSURE_SLOPE,
    LANDED,
    NUMBERS,
    PARTIAL_F,
    SOLVED,
    SURVIVAL,
    TIME,
    WEIGHT,
    WORK,
    exposure,
    fish,
    log_escape_slope,
    seen,
    solve,
    surveyed,
)

_RESIDUALS = CELL_PLANES  # each composition has a further plane of `cells` for its own
_RESIDUAL, _TOTAL = range(2)  # planes of `yearly` [plane, year, index]
_ADJOINT, _BY_TAKEN, _LOGS, _WEIGHTS = range(4)  # rows of `work`
_FLOOR = 1e-6  # on a variance, so that noise-free data have an optimum


@helper
def _on_1_january(surveys: Floats, year: int, row: int, cells: Floats) -> Vector:
    total = splat(0.0)
    for age in range(surveys.shape[3]):
        total += surveys[year, WEIGHT, row, age] * load(cells, NUMBERS, year, age)
    return total


@helper
def _grow_older(biology: Floats, plus_group: bool, cells: Floats, year: int) -> None:
    ages = biology.shape[2]
    for age in range(ages):
        left = load(cells, NUMBERS, year, age) * load(cells, ESCAPE, year, age)
        left *= biology[year, SURVIVAL, age]
        if age < ages - 1:
            store(left, cells, NUMBERS, year + 1, age + 1)
        elif plus_group:
            store(left + load(cells, NUMBERS, year + 1, age), cells, NUMBERS, year + 1, age)


@helper
def _index_terms(
    observed: Floats,
    surveys: Floats,
    cells: Floats,
    yearly: Floats,
    work: Floats,
    lane: int,
) -> Vector:
    value = splat(0.0)
    for index in range(len(observed)):
        mean = count = squares = splat(0.0)
        for year in range(observed.shape[1]):
            biomass = surveyed(surveys, year, index, cells, year)
            z = load(observed, index, year, lane) - log(biomass)
            store(biomass, yearly, _TOTAL, year, index)
            store(z, yearly, _RESIDUAL, year, index)
            mean, count = mean + where(z > -np.inf, z, 0.0), count + where(z > -np.inf, 1.0, 0.0)
        mean = mean / maximum(count, 1.0)
        for year in range(observed.shape[1]):
            z = load(yearly, _RESIDUAL, year, index)
            residual = where(z > -np.inf, z - mean, 0.0)
            store(residual, yearly, _RESIDUAL, year, index)
            squares += residual * residual
        variance = squares / maximum(count, 1.0) + _FLOOR
        store(1 / variance, work, _WEIGHTS, index)
        value += count / 2 * log(variance)
    return value


@helper
def _age_terms(
    shares: Floats, indices: int, cap: float, cells: Floats, work: Floats, lane: int
) -> Vector:
    years, compositions, ages = shares.shape[:3]
    for composition in range(compositions):
        store(0.0, work, _ADJOINT, composition)  # borrowed for the sum of squares
        store(0.0, work, _BY_TAKEN, composition)  # and for the degrees of freedom
    for year in range(years):
        for age in range(ages):
            exposed = load(cells, NUMBERS, year, age) * exposure(cap, cells, year, age)
            store(log(exposed), work, _LOGS, age)
        for composition in range(compositions):
            mean = count = squares = splat(0.0)
            for age in range(ages):
                z = load(shares, year, composition, age, lane) - load(work, _LOGS, age)
                store(z, cells, _RESIDUALS + composition, year, age)
                mean = mean + where(z > -np.inf, z, 0.0)
                count = count + where(z > -np.inf, 1.0, 0.0)
            mean = mean / maximum(count, 1.0)
            for age in range(ages):
                z = load(cells, _RESIDUALS + composition, year, age)
                residual = where(z > -np.inf, z - mean, 0.0)
                store(residual, cells, _RESIDUALS + composition, year, age)
                squares += residual * residual
            store(load(work, _ADJOINT, composition) + squares, work, _ADJOINT, composition)
            store(
                load(work, _BY_TAKEN, composition) + maximum(count - 1, 0.0),
                work,
                _BY_TAKEN,
                composition,
            )
    value = splat(0.0)
    for composition in range(compositions):
        freedom = load(work, _BY_TAKEN, composition)
        variance = load(work, _ADJOINT, composition) / maximum(freedom, 1.0) + _FLOOR
        store(1 / variance, work, _WEIGHTS, indices + composition)
        value += freedom / 2 * log(variance)
    return value


@helper
def _step_back(
    year: int,
    biology: Floats,
    gear: Floats,
    surveys: Floats,
    cap: float,
    plus_group: bool,
    cells: Floats,
    fleets: Floats,
    yearly: Floats,
    work: Floats,
) -> None:
    """Turn the derivatives by next year's numbers into those by this year's."""
    count, ages, indices = gear.shape[2], gear.shape[3], yearly.shape[2]
    for index in range(indices):  # the derivative by its biomass takes the residual's place
        by_log = load(yearly, _RESIDUAL, year, index) * load(work, _WEIGHTS, index)
        store(-by_log / load(yearly, _TOTAL, year, index), yearly, _RESIDUAL, year, index)
    for age in range(ages):
        numbers = load(cells, NUMBERS, year, age)
        by_numbers = load(work, _ADJOINT, min(age + 1, ages - 1)) * load(cells, ESCAPE, year, age)
        by_numbers *= biology[year, SURVIVAL, age] if age < ages - 1 or plus_group else 0.0
        by_log_escape = by_numbers
        for index in range(indices):
            own = load(yearly, _RESIDUAL, year, index) * seen(
                surveys, year, index, cells, year, age
            )
            by_numbers += own
            by_log_escape += own * surveys[year, TIME, index, age]
        by_log = splat(0.0)
        for composition in range(len(cells) - _RESIDUALS):
            residual = load(cells, _RESIDUALS + composition, year, age)
            by_log -= load(work, _WEIGHTS, indices + composition) * residual
        by_taken = by_log_escape * numbers * log_escape_slope(cap, cells, year, age)
        if not cap:
            slope = load(cells, EXPOSURE_SLOPE, year, age) / load(cells, EXPOSURE, year, age)
            by_taken += by_log * slope
        store(by_taken, work, _BY_TAKEN, age)
        store(by_numbers + by_log / numbers, work, _ADJOINT, age)
    for fleet in range(count):
        by_effort = splat(0.0)
        for age in range(ages):
            by_effort += load(work, _BY_TAKEN, age) * gear[year, PARTIAL_F, fleet, age]
        store(by_effort, fleets, year, WORK, fleet)
    solve(fleets, year, count, True)
    for fleet in range(count):
        by_available = load(fleets, year, WORK, fleet) * load(fleets, year, SOLVED, fleet)
        for age in range(ages):
            own = by_available * gear[year, LANDED, fleet, age] * exposure(cap, cells, year, age)
            store(load(work, _ADJOINT, age) - own, work, _ADJOINT, age)


@kernel
def objective(
    point: Floats,  # log numbers in the first year from the second age, then log recruits by year
    active: Floats,
    outputs: Floats,  # objective, exploitable biomass, depletion, SSB
    gradient: Floats,
    observed: Floats,  # [index, year, lane] logs
    shares: Floats,  # [year, composition, age, lane]
    sigma: Floats,
    targets: Floats,
    biology: Floats,
    gear: Floats,
    most: Floats,
    surveys: Floats,
    cap: float,
    plus_group: bool,
    final: Floats,
    efforts: Floats,
    details: Floats,
    cells: Floats,
    fleets: Floats,
    yearly: Floats,
    work: Floats,
) -> None:
    years, ages, spawning = targets.shape[1], biology.shape[2], surveys.shape[2] - 1
    for lane in range(0, len(active), WIDTH):
        if not any_lane(load(active, lane) > 0):
            continue
        mean, precision = splat(0.0), 1 / (load(sigma, lane) * load(sigma, lane))
        for row in range(len(point)):
            year, age = max(row - ages + 1, 0), row + 1 if row < ages - 1 else 0
            store(exp(load(point, row, lane)), cells, NUMBERS, year, age)
            if age == 0:
                mean += load(point, row, lane) / years
        store(exp(mean), cells, NUMBERS, years, 0)
        for year in range(years):
            fish(targets, splat(1.0), biology, gear, most, year, cap, cells, fleets, year, lane)
            _grow_older(biology, plus_group, cells, year)
            for fleet in range(gear.shape[2]):
                store(load(fleets, year, EFFORT, fleet), efforts, year, fleet, lane)
        value = _index_terms(observed, surveys, cells, yearly, work, lane)
        value += _age_terms(shares, len(observed), cap, cells, work, lane)

        for age in range(ages):
            store(0.0, work, _ADJOINT, age)
            store(load(cells, NUMBERS, years, age), final, age, lane)
        for year in range(years - 1, -1, -1):
            _step_back(year, biology, gear, surveys, cap, plus_group, cells, fleets, yearly, work)
            departure = load(point, ages - 1 + year, lane) - mean
            value += departure * departure * precision / 2
            slope = load(work, _ADJOINT, 0) * load(cells, NUMBERS, year, 0) + departure * precision
            store(slope, gradient, ages - 1 + year, lane)
        for age in range(1, ages):
            store(load(work, _ADJOINT, age) * load(cells, NUMBERS, 0, age), gradient, age - 1, lane)
        for row in range(len(details) - 1):
            store(1 / load(work, _WEIGHTS, row), details, row, lane)
        last = _on_1_january(surveys, years - 1, spawning - 1, cells)
        store(last, details, len(details) - 1, lane)
        store(value, outputs, 0, lane)
        store(_on_1_january(surveys, years, spawning - 1, cells), outputs, 1, lane)
        first = surveyed(surveys, 0, spawning, cells, 0)
        store(surveyed(surveys, years - 1, spawning, cells, years - 1) / first, outputs, 2, lane)
        store(_on_1_january(surveys, years, spawning, cells), outputs, 3, lane)
