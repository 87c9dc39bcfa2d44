"""A year's fishing in the age-structured estimators, with what its derivatives need.

The efforts E solve E_f A_f = C_f, where A_f = sum over ages of landed x N x exposure. A change of
the numbers moves them by J dE = -E (landed x exposure) dN, with J the derivative of E A by E.
"""

from seatrial.numerics.arrays import Floats
from seatrial.numerics.kernels import helper
from seatrial.numerics.vector import (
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

MORTALITY, SURVIVAL = range(2)  # rows of `biology` [year, row, age]
PARTIAL_F, LANDED = range(2)  # of `gear` [year, row, fleet, age]
WEIGHT, TIME = range(2)  # of `surveys` [year, row, survey, age]; TIME is the share of F before it
TARGET, IS_EFFORT = range(2)  # of `targets` [row, year, fleet, lane]
# Planes of `cells` [plane, slot, age]. Only Baranov fills the exposure and its slope by P.
NUMBERS, TAKEN, ESCAPE, EXPOSURE, EXPOSURE_SLOPE = range(5)
CELL_PLANES = 5
# Rows of `fleets` [slot, row, fleet]. SOLVED is the effort where it follows from a catch, else 0.
# The factors of J follow, one row for each fleet.
EFFORT, SOLVED, WORK, _SYSTEM = range(4)
FLEET_ROWS = 3


@helper
def exposure(cap: float, cells: Floats, slot: int, age: int) -> Vector:
    """That of a pulse is part of what is `landed`."""
    return splat(1.0) if cap else load(cells, EXPOSURE, slot, age)


@helper
def log_escape_slope(cap: float, cells: Floats, slot: int, age: int) -> Vector:
    """By P."""
    taken = load(cells, TAKEN, slot, age)
    return where(taken < cap, -1 / (1 - taken), 0.0) if cap else splat(-1.0)


@helper
def seen(surveys: Floats, year: int, survey: int, cells: Floats, slot: int, age: int) -> Vector:
    """What each fish of 1 January adds to the survey."""
    weight, time = surveys[year, WEIGHT, survey, age], surveys[year, TIME, survey, age]
    return weight * exp(time * log(load(cells, ESCAPE, slot, age))) if time else splat(weight)


@helper
def surveyed(surveys: Floats, year: int, survey: int, cells: Floats, slot: int) -> Vector:
    total = splat(0.0)
    for age in range(surveys.shape[3]):
        total += seen(surveys, year, survey, cells, slot, age) * load(cells, NUMBERS, slot, age)
    return total


@helper
def _factorise(fleets: Floats, slot: int, count: int) -> None:
    """J = L U, in place. Its diagonal dominates, so there is no pivoting."""
    for pivot in range(count):
        for row in range(pivot + 1, count):
            factor = load(fleets, slot, _SYSTEM + row, pivot)
            factor = factor / load(fleets, slot, _SYSTEM + pivot, pivot)
            store(factor, fleets, slot, _SYSTEM + row, pivot)
            for column in range(pivot + 1, count):
                above = load(fleets, slot, _SYSTEM + pivot, column)
                own = load(fleets, slot, _SYSTEM + row, column)
                store(own - factor * above, fleets, slot, _SYSTEM + row, column)


@helper
def solve(fleets: Floats, slot: int, count: int, transposed: bool) -> None:
    """Divide the row WORK by J, or by its transpose."""
    for step in range(2 * count):
        forward = step < count
        row = step if forward else 2 * count - 1 - step
        value = load(fleets, slot, WORK, row)
        for other in range(0 if forward else row + 1, row if forward else count):
            first, second = (other, row) if transposed else (row, other)
            value -= load(fleets, slot, _SYSTEM + first, second) * load(fleets, slot, WORK, other)
        if forward == transposed:
            value = value / load(fleets, slot, _SYSTEM + row, row)
        store(value, fleets, slot, WORK, row)


@helper
def _exert(
    biology: Floats, gear: Floats, year: int, cap: float, cells: Floats, fleets: Floats, slot: int
) -> None:
    for age in range(gear.shape[3]):
        taken = splat(0.0)
        for fleet in range(gear.shape[2]):
            taken += load(fleets, slot, EFFORT, fleet) * gear[year, PARTIAL_F, fleet, age]
        store(taken, cells, TAKEN, slot, age)
        if cap:
            store(1 - minimum(taken, cap), cells, ESCAPE, slot, age)
        else:
            escape, per_z = exp(-taken), 1 / (taken + biology[year, MORTALITY, age])
            alive = escape * biology[year, SURVIVAL, age]
            store(escape, cells, ESCAPE, slot, age)
            store((1 - alive) * per_z, cells, EXPOSURE, slot, age)
            store((alive - (1 - alive) * per_z) * per_z, cells, EXPOSURE_SLOPE, slot, age)


@helper
def fish(
    targets: Floats,
    scale: Vector,  # from the catches' unit to that of the numbers
    biology: Floats,
    gear: Floats,
    most: Floats,  # [year, fleet] effort
    year: int,
    cap: float,  # on a pulse; 0 for Baranov
    cells: Floats,
    fleets: Floats,
    slot: int,
    lane: int,
) -> None:
    """Newton's method from no effort. A pulse is linear, and needs one step."""
    count, ages = gear.shape[2], gear.shape[3]
    for fleet in range(count):
        given = load(targets, IS_EFFORT, year, fleet, lane) * load(
            targets, TARGET, year, fleet, lane
        )
        store(minimum(given, most[year, fleet]), fleets, slot, EFFORT, fleet)
    for _ in range(40):
        if not cap:
            _exert(biology, gear, year, cap, cells, fleets, slot)
        moving = splat(0.0) > 1
        for fleet in range(count):
            effort, available = load(fleets, slot, EFFORT, fleet), splat(1e-300)
            for age in range(ages):
                exposed = load(cells, NUMBERS, slot, age) * exposure(cap, cells, slot, age)
                available += gear[year, LANDED, fleet, age] * exposed
            catch = load(targets, TARGET, year, fleet, lane) * scale
            if cap:
                needed = minimum(catch / available, most[year, fleet])
                effort = where(load(targets, IS_EFFORT, year, fleet, lane) > 0, effort, needed)
                store(effort, fleets, slot, EFFORT, fleet)
            short = catch - effort * available
            free = (load(targets, IS_EFFORT, year, fleet, lane) < 1) & (catch > 0)
            free = free & ((effort < most[year, fleet]) | (short < 0))
            moving = moving | (free & (abs(short) > 1e-13 * catch))
            store(where(free, effort, 0.0), fleets, slot, SOLVED, fleet)
            store(where(free, short, 0.0), fleets, slot, WORK, fleet)
            for other in range(count):
                slope = splat(0.0)
                for age in range(0 if cap else ages):
                    rates = gear[year, LANDED, fleet, age] * gear[year, PARTIAL_F, other, age]
                    numbers = load(cells, NUMBERS, slot, age)
                    slope += rates * numbers * load(cells, EXPOSURE_SLOPE, slot, age)
                own = 1.0 if fleet == other else 0.0
                entry = where(free, own * available + effort * slope, own)
                store(entry, fleets, slot, _SYSTEM + fleet, other)
        if cap:
            _exert(biology, gear, year, cap, cells, fleets, slot)
            return
        _factorise(fleets, slot, count)
        if not any_lane(moving):
            return
        solve(fleets, slot, count, False)
        for fleet in range(count):
            effort = load(fleets, slot, EFFORT, fleet)
            better = maximum(effort + load(fleets, slot, WORK, fleet), 0.0)
            better = minimum(better, most[year, fleet])
            store(where(moving, better, effort), fleets, slot, EFFORT, fleet)
