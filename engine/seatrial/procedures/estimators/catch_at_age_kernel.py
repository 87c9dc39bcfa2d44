"""The catch-at-age model's objective, and its gradient by the adjoint method.

sum over data sets of (d/2) log(SS/d)  +  sum of (log R - mean log R)^2/(2 sigma^2)
"""

import numpy as np

from seatrial.arrays import Floats
from seatrial.numerics.kernels import helper, kernel
from seatrial.numerics.vector import (
    WIDTH,
    Vector,
    any_lane,
    exp,
    load,
    log,
    maximum,
    minimum,
    splat,
    store,
    where,
)

_SURVIVAL, _SPAWNING, _EXPLOITABLE = range(3)  # rows of `biology`
_NUMBERS, _TAKEN, _RESIDUALS = range(3)  # planes of `cells`; each composition has one for residuals
_RATE, _TOTAL = range(
    2
)  # planes of `yearly`: a fleet's effort or an index's residual; their biomass
_ADJOINT, _BY_TAKEN, _LOGS, _WEIGHTS = range(4)  # rows of `work`
_FLOOR = 1e-6  # on a variance, so that noise-free data have an optimum


@helper
def _weighed(weights: Floats, row: int, cells: Floats, year: int) -> Vector:
    total = splat(0.0)
    for age in range(weights.shape[1]):
        total += weights[row, age] * load(cells, _NUMBERS, year, age)
    return total


@helper
def _project(
    catches: Floats,
    biology: Floats,
    killed: Floats,
    landed: Floats,
    cap: float,
    plus_group: bool,
    cells: Floats,
    yearly: Floats,
    lane: int,
) -> None:
    ages = biology.shape[1]
    for year in range(len(catches)):
        for fleet in range(len(killed)):
            biomass = _weighed(landed, fleet, cells, year) + 1e-300
            store(biomass, yearly, _TOTAL, year, fleet)
            store(load(catches, year, fleet, lane) / biomass, yearly, _RATE, year, fleet)
        for age in range(ages):
            taken = splat(0.0)
            for fleet in range(len(killed)):
                taken += load(yearly, _RATE, year, fleet) * killed[fleet, age]
            store(taken, cells, _TAKEN, year, age)
            left = (
                load(cells, _NUMBERS, year, age)
                * biology[_SURVIVAL, age]
                * (1 - minimum(taken, cap))
            )
            if age < ages - 1:
                store(left, cells, _NUMBERS, year + 1, age + 1)
            elif plus_group:
                store(left + load(cells, _NUMBERS, year + 1, age), cells, _NUMBERS, year + 1, age)


@helper
def _index_terms(
    observed: Floats,
    index_weights: Floats,
    fleets: int,
    cells: Floats,
    yearly: Floats,
    work: Floats,
    lane: int,
) -> Vector:
    value = splat(0.0)
    for index in range(len(observed)):
        mean = count = squares = splat(0.0)
        for year in range(observed.shape[1]):
            biomass = _weighed(index_weights, index, cells, year)
            z = load(observed, index, year, lane) - log(biomass)
            store(biomass, yearly, _TOTAL, year, fleets + index)
            store(z, yearly, _RATE, year, fleets + index)
            mean, count = mean + where(z > -np.inf, z, 0.0), count + where(z > -np.inf, 1.0, 0.0)
        mean = mean / maximum(count, 1.0)
        for year in range(observed.shape[1]):
            z = load(yearly, _RATE, year, fleets + index)
            residual = where(z > -np.inf, z - mean, 0.0)
            store(residual, yearly, _RATE, year, fleets + index)
            squares += residual * residual
        variance = squares / maximum(count, 1.0) + _FLOOR
        store(1 / variance, work, _WEIGHTS, index)
        value += count / 2 * log(variance)
    return value


@helper
def _age_terms(shares: Floats, indices: int, cells: Floats, work: Floats, lane: int) -> Vector:
    years, compositions, ages = shares.shape[:3]
    for composition in range(compositions):
        store(0.0, work, _ADJOINT, composition)  # borrowed for the sum of squares
        store(0.0, work, _BY_TAKEN, composition)  # and for the degrees of freedom
    for year in range(years):
        for age in range(ages):
            store(log(load(cells, _NUMBERS, year, age)), work, _LOGS, age)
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
    killed: Floats,
    landed: Floats,
    index_weights: Floats,
    cap: float,
    plus_group: bool,
    cells: Floats,
    yearly: Floats,
    work: Floats,
) -> None:
    """Turn the derivatives by next year's numbers into those by this year's."""
    ages = biology.shape[1]
    fleets = len(killed)
    indices = len(index_weights)
    for age in range(ages):
        numbers, taken = load(cells, _NUMBERS, year, age), load(cells, _TAKEN, year, age)
        later = load(work, _ADJOINT, min(age + 1, ages - 1))
        later *= biology[_SURVIVAL, age] if age < ages - 1 or plus_group else 0.0
        store(where(taken < cap, -later * numbers, 0.0), work, _BY_TAKEN, age)
        by_log = splat(0.0)
        for composition in range(len(cells) - _RESIDUALS):
            by_log += load(work, _WEIGHTS, indices + composition) * load(
                cells, _RESIDUALS + composition, year, age
            )
        store(later * (1 - minimum(taken, cap)) - by_log / numbers, work, _ADJOINT, age)
    for row in range(fleets + indices):
        by_biomass = load(yearly, _RATE, year, row) / load(yearly, _TOTAL, year, row)
        if row < fleets:
            by_effort = splat(0.0)
            for age in range(ages):
                by_effort += load(work, _BY_TAKEN, age) * killed[row, age]
            by_biomass *= by_effort
        else:
            by_biomass *= load(work, _WEIGHTS, row - fleets)
        for age in range(ages):
            weight = landed[row, age] if row < fleets else index_weights[row - fleets, age]
            store(load(work, _ADJOINT, age) - by_biomass * weight, work, _ADJOINT, age)


@kernel
def objective(
    point: Floats,  # log numbers in the first year from the second age, then log recruits by year
    active: Floats,
    outputs: Floats,  # objective, exploitable biomass, depletion, SSB
    gradient: Floats,
    catches: Floats,  # [year, fleet, lane]
    observed: Floats,  # [index, year, lane] logs
    shares: Floats,  # [year, composition, age, lane]
    sigma: Floats,
    biology: Floats,
    killed: Floats,
    landed: Floats,
    index_weights: Floats,
    cap: float,
    plus_group: bool,
    final: Floats,
    details: Floats,
    cells: Floats,
    yearly: Floats,
    work: Floats,
) -> None:
    years, ages = len(catches), biology.shape[1]
    for lane in range(0, len(active), WIDTH):
        if not any_lane(load(active, lane) > 0):
            continue
        mean, precision = splat(0.0), 1 / (load(sigma, lane) * load(sigma, lane))
        for row in range(len(point)):
            year, age = max(row - ages + 1, 0), row + 1 if row < ages - 1 else 0
            store(exp(load(point, row, lane)), cells, _NUMBERS, year, age)
            if age == 0:
                mean += load(point, row, lane) / years
        store(exp(mean), cells, _NUMBERS, years, 0)
        _project(catches, biology, killed, landed, cap, plus_group, cells, yearly, lane)
        value = _index_terms(observed, index_weights, len(killed), cells, yearly, work, lane)
        value += _age_terms(shares, len(observed), cells, work, lane)

        for age in range(ages):
            store(0.0, work, _ADJOINT, age)
            store(load(cells, _NUMBERS, years, age), final, age, lane)
        for year in range(years - 1, -1, -1):
            _step_back(
                year, biology, killed, landed, index_weights, cap, plus_group, cells, yearly, work
            )
            departure = load(point, ages - 1 + year, lane) - mean
            value += departure * departure * precision / 2
            slope = load(work, _ADJOINT, 0) * load(cells, _NUMBERS, year, 0) + departure * precision
            store(slope, gradient, ages - 1 + year, lane)
        for age in range(1, ages):
            store(
                load(work, _ADJOINT, age) * load(cells, _NUMBERS, 0, age), gradient, age - 1, lane
            )
        for row in range(len(details) - 1):
            store(1 / load(work, _WEIGHTS, row), details, row, lane)
        store(_weighed(biology, _EXPLOITABLE, cells, years - 1), details, len(details) - 1, lane)
        store(value, outputs, 0, lane)
        store(_weighed(biology, _EXPLOITABLE, cells, years), outputs, 1, lane)
        store(
            _weighed(biology, _SPAWNING, cells, years - 1) / _weighed(biology, _SPAWNING, cells, 0),
            outputs,
            2,
            lane,
        )
        store(_weighed(biology, _SPAWNING, cells, years), outputs, 3, lane)
