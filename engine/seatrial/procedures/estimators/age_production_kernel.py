"""The age-structured production model, with its derivatives by steepness and log SSB0.

Numbers are per unit of SSB0. Each `part` is a derivative: 0 by steepness, 1 by log SSB0.
"""

from seatrial.numerics.arrays import Floats
from seatrial.numerics.kernels import helper, kernel
from seatrial.numerics.vector import WIDTH, Vector, any_lane, exp, load, log, maximum, splat, store
from seatrial.procedures.estimators.age_model_kernel import (
    EFFORT,
    ESCAPE,
    LANDED,
    NUMBERS,
    PARTIAL_F,
    SOLVED,
    SURVIVAL,
    TARGET,
    TIME,
    WORK,
    exposure,
    fish,
    log_escape_slope,
    seen,
    solve,
    surveyed,
)

_OF_NUMBERS, _OF_LOG_ESCAPE = range(2)  # planes of `slopes` [plane, part, age]


@helper
def _survey_slope(
    surveys: Floats, year: int, survey: int, cells: Floats, slopes: Floats, part: int
) -> Vector:
    total = splat(0.0)
    for age in range(surveys.shape[3]):
        change = load(slopes, _OF_NUMBERS, part, age)
        time = surveys[year, TIME, survey, age]
        if time > 0:
            change += time * load(cells, NUMBERS, 0, age) * load(slopes, _OF_LOG_ESCAPE, part, age)
        total += seen(surveys, year, survey, cells, 0, age) * change
    return total


@helper
def _note_spawners(
    surveys: Floats, year: int, cells: Floats, slopes: Floats, depletion: Floats, slot: int
) -> None:
    spawning = surveys.shape[2] - 1
    store(surveyed(surveys, year, spawning, cells, 0), depletion, 2, slot)
    for part in range(2):
        store(_survey_slope(surveys, year, spawning, cells, slopes, part), depletion, part, slot)


@helper
def _follow_fishing(
    targets: Floats,
    per_ssb0: Vector,
    gear: Floats,
    year: int,
    cap: float,
    cells: Floats,
    fleets: Floats,
    slopes: Floats,
    part: int,
    lane: int,
) -> None:
    """From the slopes of the numbers, to those of the log of the share that escapes."""
    count, ages = gear.shape[2], gear.shape[3]
    for fleet in range(count):
        change, effort = splat(0.0), load(fleets, 0, SOLVED, fleet)
        for age in range(ages):
            exposed = load(slopes, _OF_NUMBERS, part, age) * exposure(cap, cells, 0, age)
            change -= effort * gear[year, LANDED, fleet, age] * exposed
        if part:  # a larger stock makes the catch a smaller part of it
            solved = effort / maximum(effort, 1e-300)
            change -= solved * load(targets, TARGET, year, fleet, lane) * per_ssb0
        store(change, fleets, 0, WORK, fleet)
    solve(fleets, 0, count, False)
    for age in range(ages):
        taken = splat(0.0)
        for fleet in range(count):
            taken += gear[year, PARTIAL_F, fleet, age] * load(fleets, 0, WORK, fleet)
        store(taken * log_escape_slope(cap, cells, 0, age), slopes, _OF_LOG_ESCAPE, part, age)


@helper
def _age(rows: Floats, plane: int, row: int, plus_group: bool, ages: int) -> None:
    oldest = load(rows, plane, row, ages - 1) if plus_group else splat(0.0)
    for age in range(ages - 1, 0, -1):
        younger = load(rows, plane, row, age - 1)
        store(younger + oldest if age == ages - 1 else younger, rows, plane, row, age)


@kernel
def predict(
    point: Floats,  # steepness, log SSB0
    active: Floats,
    predicted: Floats,  # [3, index or exploitable biomass, year, lane]: logs, and their slopes
    targets: Floats,
    biology: Floats,
    gear: Floats,
    most: Floats,
    surveys: Floats,
    cap: float,
    plus_group: bool,
    unfished: Floats,  # [age] numbers at R0, under the first year's biology
    first_ratio: float,  # their SSB
    recruit_age: int,
    final: Floats,  # out [age, lane]
    efforts: Floats,  # out [year, fleet, lane]
    cells: Floats,
    fleets: Floats,
    slopes: Floats,
    depletion: Floats,  # [two slopes and the value, the start and then each year]
) -> None:
    years, ages, r0 = targets.shape[1], len(unfished), unfished[0]
    for lane in range(0, len(active), WIDTH):
        if not any_lane(load(active, lane) > 0):
            continue
        h, log_ssb0 = load(point, 0, lane), load(point, 1, lane)
        per_ssb0 = exp(-log_ssb0)
        # The unfished recruits over R0, on the Beverton-Holt curve.
        level = (4 * h * first_ratio - 1 + h) / ((5 * h - 1) * first_ratio)
        by_h = 4 * (1 - first_ratio) / ((5 * h - 1) * (5 * h - 1) * first_ratio)
        for age in range(ages):
            store(unfished[age] * level, cells, NUMBERS, 0, age)
            store(unfished[age] * by_h, slopes, _OF_NUMBERS, 0, age)
            store(0.0, slopes, _OF_NUMBERS, 1, age)
        for year in range(years + 1):
            if year == 0 or year == years:  # the year of the advice is not yet fished
                for age in range(ages):
                    store(1.0, cells, ESCAPE, 0, age)
                    store(0.0, slopes, _OF_LOG_ESCAPE, 0, age)
                    store(0.0, slopes, _OF_LOG_ESCAPE, 1, age)
            born = max(year + 1 - recruit_age, 0)
            if year == 0 or recruit_age == 0:
                _note_spawners(surveys, year, cells, slopes, depletion, born)
            x = load(depletion, 2, born)
            inverse = 1 / (1 - h + (5 * h - 1) * x)
            scale = 4 * r0 * inverse * inverse
            by_x = scale * h * (1 - h)
            store(scale * h * x / inverse, cells, NUMBERS, 0, 0)
            store(by_x * load(depletion, 0, born) + scale * x * (1 - x), slopes, _OF_NUMBERS, 0, 0)
            store(by_x * load(depletion, 1, born), slopes, _OF_NUMBERS, 1, 0)
            if year < years:
                fish(targets, per_ssb0, biology, gear, most, year, cap, cells, fleets, 0, lane)
                for fleet in range(gear.shape[2]):
                    store(load(fleets, 0, EFFORT, fleet), efforts, year, fleet, lane)
                for part in range(2):
                    _follow_fishing(
                        targets, per_ssb0, gear, year, cap, cells, fleets, slopes, part, lane
                    )
                _note_spawners(surveys, year, cells, slopes, depletion, year + 1)
            for row in range(predicted.shape[1]):
                total = surveyed(surveys, year, row, cells, 0)
                store(log(total) + log_ssb0, predicted, 0, row, year, lane)
                for part in range(2):
                    slope = _survey_slope(surveys, year, row, cells, slopes, part) / total
                    store(slope + 1.0 * part, predicted, 1 + part, row, year, lane)
            if year == years:
                break
            for age in range(ages):
                numbers = load(cells, NUMBERS, 0, age)
                alive = load(cells, ESCAPE, 0, age) * biology[year, SURVIVAL, age]
                store(numbers * alive, cells, NUMBERS, 0, age)
                for part in range(2):
                    change = load(slopes, _OF_NUMBERS, part, age)
                    change += numbers * load(slopes, _OF_LOG_ESCAPE, part, age)
                    store(change * alive, slopes, _OF_NUMBERS, part, age)
            _age(cells, NUMBERS, 0, plus_group, ages)
            for part in range(2):
                _age(slopes, _OF_NUMBERS, part, plus_group, ages)
        for age in range(ages):
            store(load(cells, NUMBERS, 0, age) / per_ssb0, final, age, lane)
