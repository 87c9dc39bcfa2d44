"""The yearly step: the only place where fish are caught, die and grow older.

A cell is one age of one population. With effort E and fishing pressure P = sum(E * killed):

    Baranov  survivors = N exp(-M - P)               exposed = N (1 - exp(-M - P))/(M + P)
    pulse    survivors = N exp(-M) (1 - min(P, cap)) exposed = N exp(-M t) min(1, cap/P)

and a fleet lands E * sum(landed * exposed). Inputs other than `numbers` and `target` may lack
the lane axis.
"""

from seatrial.arrays import Floats, Integers
from seatrial.numerics.kernels import helper, kernel
from seatrial.numerics.vector import (
    WIDTH,
    Mask,
    Vector,
    any_lane,
    exp,
    load,
    maximum,
    minimum,
    splat,
    store,
    where,
)

TOLERANCE = 1e-10  # on the catch, relative
MOST_ITERATIONS = 60
# Rows of `natural`, and planes of the scratch arrays for cells and for fleets.
MORTALITY, SURVIVAL, EXPOSED_UNFISHED = range(3)
EXPOSED, SLOPE, SURVIVORS = range(3)
EFFORT, AVAILABLE, MISSING = range(3)


@kernel
def weigh(weights: Floats, numbers: Floats, totals: Floats) -> None:
    """totals[row, lane] = sum over cells of weights[row, cell] * numbers[cell, lane]."""
    for lane in range(0, numbers.shape[1], WIDTH):
        for row in range(len(weights)):
            total = splat(0.0)
            for cell in range(len(numbers)):
                total += load(weights, row, cell, lane) * load(numbers, cell, lane)
            store(total, totals, row, lane)


@helper
def _landed_per_effort(landed: Floats, fleet: int, cells: Floats, lane: int) -> Vector:
    total = splat(0.0)
    for cell in range(cells.shape[1]):
        total += load(landed, fleet, cell, lane) * load(cells, EXPOSED, cell)
    return total


@helper
def _expose(
    numbers: Floats,
    natural: Floats,
    killed: Floats,
    pulse_cap: float,
    fleets: Floats,
    cells: Floats,
    lane: int,
) -> bool:
    """Fill `cells` for the current efforts; say whether fishing changed the numbers exposed."""
    highest = splat(0.0)
    for cell in range(len(numbers)):
        present, pressure = load(numbers, cell, lane), splat(0.0)
        for fleet in range(len(killed)):
            pressure += load(fleets, EFFORT, fleet) * load(killed, fleet, cell, lane)
        if pulse_cap > 0:
            left = present * load(natural, SURVIVAL, cell, lane)
            store(left * (1 - minimum(pressure, pulse_cap)), cells, SURVIVORS, cell)
            store(pressure, cells, SLOPE, cell)
            highest = maximum(highest, pressure)
        else:
            total = load(natural, MORTALITY, cell, lane) + pressure
            left, inverse = present * exp(-total), 1 / total
            exposed = (present - left) * inverse
            store(left, cells, SURVIVORS, cell)
            store(exposed, cells, EXPOSED, cell)
            store((left - exposed) * inverse, cells, SLOPE, cell)
    return pulse_cap <= 0 or bool(any_lane(highest > pulse_cap))


@helper
def _apply_cap(numbers: Floats, natural: Floats, cap: float, cells: Floats, lane: int) -> None:
    """Turn the pressures that `_expose` left in SLOPE into capped exposure and its slope."""
    for cell in range(len(numbers)):
        pressure = load(cells, SLOPE, cell)
        exposed = load(numbers, cell, lane) * load(natural, EXPOSED_UNFISHED, cell, lane)
        exposed = where(pressure > cap, exposed * cap / pressure, exposed)
        store(exposed, cells, EXPOSED, cell)
        store(where(pressure > cap, -exposed / pressure, 0.0), cells, SLOPE, cell)


@helper
def _newton_step(
    killed: Floats,
    landed: Floats,
    most_effort: Floats,
    unsettled: Mask,
    fleets: Floats,
    cells: Floats,
    jacobian: Floats,
    lane: int,
) -> None:
    """Move all fleets' efforts toward their catches; a fleet that can do no more stays put."""
    count = len(killed)
    for fleet in range(count):
        effort, available = load(fleets, EFFORT, fleet), load(fleets, AVAILABLE, fleet)
        missing = load(fleets, MISSING, fleet)
        free = (available > 0) & ((effort < load(most_effort, fleet, lane)) | (missing < 0))
        store(where(free, missing, 0.0), fleets, MISSING, fleet)
        for other in range(count):
            total = splat(0.0)
            for cell in range(cells.shape[1]):
                overlap = load(landed, fleet, cell, lane) * load(killed, other, cell, lane)
                total += overlap * load(cells, SLOPE, cell)
            store(where(free, effort * total, 0.0), jacobian, fleet, other)
        # The small excess keeps the matrix regular when every age is at the cap.
        diagonal = load(jacobian, fleet, fleet) + available * (1 + 1e-12)
        store(where(free, diagonal, 1.0), jacobian, fleet, fleet)
    for pivot in range(count):
        inverse = 1 / load(jacobian, pivot, pivot)
        for row in range(count):
            if row != pivot:
                factor = load(jacobian, row, pivot) * inverse
                for column in range(pivot + 1, count):
                    entry = load(jacobian, row, column)
                    store(entry - factor * load(jacobian, pivot, column), jacobian, row, column)
                missing = load(fleets, MISSING, row) - factor * load(fleets, MISSING, pivot)
                store(missing, fleets, MISSING, row)
    for fleet in range(count):
        effort = load(fleets, EFFORT, fleet)
        moved = effort + load(fleets, MISSING, fleet) / load(jacobian, fleet, fleet)
        moved = minimum(maximum(moved, effort / 2), load(most_effort, fleet, lane))
        store(where(unsettled, moved, effort), fleets, EFFORT, fleet)


@kernel
def step(
    numbers: Floats,  # [cell, lane]
    natural: Floats,  # [3, cell, (lane)]
    killed: Floats,  # [fleet, cell, (lane)]
    landed: Floats,  # [fleet, cell, (lane)]
    older: Integers,  # [cell]: where the survivors go; -1 past the last age
    pulse_cap: float,  # 0 for Baranov's equation
    most_effort: Floats,  # [fleet, (lane)]
    target: Floats,  # [fleet, lane]: catches, or efforts
    by_effort: bool,
    taken: Floats,  # out [2, fleet, lane]: effort, catch
    next_numbers: Floats,  # out [cell, lane]; the youngest age is zero
    exposed: Floats,  # out [cell, lane], or empty if not wanted
    cells: Floats,  # scratch [3, cell, WIDTH]
    fleets: Floats,  # scratch [3, fleet, WIDTH]
    jacobian: Floats,  # scratch [fleet, fleet, WIDTH]
) -> None:
    for lane in range(0, numbers.shape[1], WIDTH):
        # The first guess ignores the fish that fishing removes; for an uncapped pulse it is exact.
        for cell in range(len(numbers)):
            unfished = load(numbers, cell, lane) * load(natural, EXPOSED_UNFISHED, cell, lane)
            store(unfished, cells, EXPOSED, cell)
        for fleet in range(len(killed)):
            wanted = load(target, fleet, lane)
            available = _landed_per_effort(landed, fleet, cells, lane)
            effort = wanted if by_effort else where(wanted > 0, wanted / available, 0.0)
            store(minimum(effort, load(most_effort, fleet, lane)), fleets, EFFORT, fleet)
            store(available, fleets, AVAILABLE, fleet)

        for iteration in range(MOST_ITERATIONS):
            changed = _expose(numbers, natural, killed, pulse_cap, fleets, cells, lane)
            if not changed and iteration == 0:
                break
            if pulse_cap > 0:
                _apply_cap(numbers, natural, pulse_cap, cells, lane)
            unsettled = splat(0.0) > 0
            for fleet in range(len(killed)):
                effort, wanted = load(fleets, EFFORT, fleet), load(target, fleet, lane)
                available = _landed_per_effort(landed, fleet, cells, lane)
                missing = wanted - effort * available
                store(available, fleets, AVAILABLE, fleet)
                store(missing, fleets, MISSING, fleet)
                short = (missing > TOLERANCE * wanted) & (effort < load(most_effort, fleet, lane))
                unsettled = unsettled | short | (missing < -TOLERANCE * wanted)
            if by_effort or not any_lane(unsettled) or iteration == MOST_ITERATIONS - 1:
                break
            _newton_step(killed, landed, most_effort, unsettled, fleets, cells, jacobian, lane)

        for fleet in range(len(killed)):
            effort = load(fleets, EFFORT, fleet)
            store(effort, taken, 0, fleet, lane)
            store(effort * load(fleets, AVAILABLE, fleet), taken, 1, fleet, lane)
        filled = -1
        for cell in range(len(numbers)):
            if filled < cell:
                store(0.0, next_numbers, cell, lane)
            survivors = load(cells, SURVIVORS, cell)
            if older[cell] == cell:
                survivors += load(next_numbers, cell, lane)
            if older[cell] >= 0:
                filled = older[cell]
                store(survivors, next_numbers, filled, lane)
        for cell in range(len(exposed)):
            store(load(cells, EXPOSED, cell), exposed, cell, lane)
