"""The yearly step: the only place where fish are caught, die and grow older.

A cell is one age of one stock in one area (docs/model.md, "Fishing").
With effort E and F at age P = sum(E * partial_f):

    Baranov  survivors = N exp(-M - P)               exposed = N (1 - exp(-M - P))/(M + P)
    pulse    survivors = N exp(-M) (1 - min(P, cap)) exposed = N exp(-M t) min(1, cap/P)

and a fleet lands E * sum(landed * exposed). A target above zero is a catch; one below zero is minus
an effort, so that each fleet in each lane may have either. Inputs other than `numbers` and `target`
may lack the lane axis. Sums run over four rows at a time, which keeps them in registers.
"""

from seatrial.numerics.arrays import Floats, Integers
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
# Near the cap Newton's method can cycle. After so many steps the fleets start again from no effort
# and each moves by its own slope alone, which is slower but only ever climbs to the solution.
JOINT_ITERATIONS, MOST_ITERATIONS = 30, 20_000
FARTHEST_GUESS = 1e9  # times a fleet's due: finite, even where it finds no fish
# Rows of `natural`, and planes of the scratch arrays for cells and for fleets.
MORTALITY, SURVIVAL, EXPOSED_UNFISHED = range(3)
NUMBERS, F_AT_AGE, EXPOSED, SLOPE, SURVIVORS, OVERLAP = range(CELL_PLANES := 6)
EFFORT, AVAILABLE, MISSING, MOST_EFFORT, GUESS, DUE = range(FLEET_PLANES := 6)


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
def _four(rows: Integers, start: int) -> tuple[int, int, int, int]:
    """The last row is repeated to make up four."""
    last = len(rows) - 1
    return (
        rows[start],
        rows[min(start + 1, last)],
        rows[min(start + 2, last)],
        rows[min(start + 3, last)],
    )


@helper
def _sums(
    weights: Floats, rows: Integers, cells: Floats, plane: int, totals: Floats, into: int, lane: int
) -> None:
    """totals[into, row] = sum of weights[row] * cells[plane], for each of `rows`."""
    for start in range(0, len(rows), 4):
        a, b, c, d = _four(rows, start)
        sum_a = sum_b = sum_c = sum_d = splat(0.0)
        for cell in range(cells.shape[1]):
            value = load(cells, plane, cell)
            sum_a += load(weights, a, cell, lane) * value
            sum_b += load(weights, b, cell, lane) * value
            if c > b:
                sum_c += load(weights, c, cell, lane) * value
                sum_d += load(weights, d, cell, lane) * value
        store(sum_d, totals, into, d)
        store(sum_c, totals, into, c)
        store(sum_b, totals, into, b)
        store(sum_a, totals, into, a)


@helper
def _sum_partial_f(
    partial_f: Floats, rows: Integers, fleets: Floats, cells: Floats, lane: int
) -> None:
    for cell in range(0 if len(rows) else cells.shape[1]):
        store(0.0, cells, F_AT_AGE, cell)
    for start in range(0, len(rows), 4):
        a, b, c, d = _four(rows, start)
        effort_a, effort_b = load(fleets, EFFORT, a), load(fleets, EFFORT, b) * min(b - a, 1)
        effort_c = load(fleets, EFFORT, c) * min(c - b, 1)
        effort_d = load(fleets, EFFORT, d) * min(d - c, 1)
        for cell in range(cells.shape[1]):
            f_at_age = load(cells, F_AT_AGE, cell) if start else splat(0.0)
            f_at_age += effort_a * load(partial_f, a, cell, lane)
            f_at_age += effort_b * load(partial_f, b, cell, lane)
            f_at_age += effort_c * load(partial_f, c, cell, lane)
            store(f_at_age + effort_d * load(partial_f, d, cell, lane), cells, F_AT_AGE, cell)


@helper
def _highest_f(cells: Floats) -> Vector:
    highest = splat(0.0)
    for cell in range(cells.shape[1]):
        highest = maximum(highest, load(cells, F_AT_AGE, cell))
    return highest


@helper
def _divide_the_cap(
    partial_f: Floats,
    effort_limits: Floats,
    rows: Integers,
    fleets: Floats,
    cells: Floats,
    lane: int,
) -> bool:
    """Fleets on the same fish share the cap as their present efforts do. True if one is at it."""
    at_cap = False
    for fleet in rows:
        effort, apex = load(fleets, EFFORT, fleet), load(effort_limits, 1, fleet, lane)
        most = alone = load(effort_limits, 0, fleet, lane)
        if len(partial_f) > 1:
            met = splat(0.0)
            for cell in range(cells.shape[1]):
                met = maximum(met, load(cells, F_AT_AGE, cell) * load(partial_f, fleet, cell, lane))
            most = where(met > 0, alone * effort * apex * apex / met, 0.0)
            at_cap |= any_lane((effort > 0) & (effort >= minimum(most, alone)))
        store(most, fleets, MOST_EFFORT, fleet)
    return at_cap


@helper
def _ration_effort(
    partial_f: Floats,
    effort_limits: Floats,
    rows: Integers,
    target: Floats,
    fleets: Floats,
    cells: Floats,
    lane: int,
) -> None:
    """Divide the cap by first guesses, and again with each fleet's part raised to its due.

    Its due is its share of the catch, or of the apical F, that is wanted. Both halve when a fleet
    is halved, so that the parts add up; and a fleet that chases scarce fish crowds out no other.
    """
    all_catch = all_f = splat(0.0)
    for fleet in rows:
        wanted = load(target, fleet, lane)
        all_catch += maximum(wanted, 0.0)
        all_f += maximum(-wanted, 0.0) * load(effort_limits, 1, fleet, lane)
    for fleet in rows:
        wanted = load(target, fleet, lane)
        f = -wanted * load(effort_limits, 1, fleet, lane)
        share = where(wanted > 0, wanted / all_catch, where(f > 0, f / all_f, 0.0))
        due = share * load(effort_limits, 0, fleet, lane)
        for_catch = minimum(wanted / load(fleets, AVAILABLE, fleet), FARTHEST_GUESS * due)
        guess = where(wanted > 0, for_catch, abs(wanted))
        store(due, fleets, DUE, fleet)
        store(guess, fleets, GUESS, fleet)
        store(guess, fleets, EFFORT, fleet)
    for again in range(2):
        _sum_partial_f(partial_f, rows, fleets, cells, lane)
        _divide_the_cap(partial_f, effort_limits, rows, fleets, cells, lane)
        for fleet in rows:
            most = load(fleets, MOST_EFFORT, fleet)
            most = most if again else maximum(most, load(fleets, DUE, fleet))
            store(minimum(load(fleets, GUESS, fleet), most), fleets, EFFORT, fleet)


@helper
def _expose(natural: Floats, pulse_cap: float, cells: Floats, lane: int) -> None:
    """The numbers exposed at the present F, and their slope with it."""
    for cell in range(cells.shape[1]):
        present, f_at_age = load(cells, NUMBERS, cell), load(cells, F_AT_AGE, cell)
        if pulse_cap > 0:
            exposed, inverse = present * load(natural, EXPOSED_UNFISHED, cell, lane), 1 / f_at_age
            exposed = where(f_at_age > pulse_cap, exposed * pulse_cap * inverse, exposed)
            slope = where(f_at_age > pulse_cap, -exposed * inverse, 0.0)
        else:
            total = load(natural, MORTALITY, cell, lane) + f_at_age
            left, inverse = present * exp(-total), 1 / total
            exposed = (present - left) * inverse
            slope = (left - exposed) * inverse
            store(left, cells, SURVIVORS, cell)
        store(exposed, cells, EXPOSED, cell)
        store(slope, cells, SLOPE, cell)


@helper
def _fill_jacobian(
    partial_f: Floats, landed: Floats, rows: Integers, cells: Floats, jacobian: Floats, lane: int
) -> None:
    """jacobian[fleet, other]: the slope of a fleet's catch rate with another's effort."""
    for fleet in rows:
        for cell in range(cells.shape[1]):
            store(load(landed, fleet, cell, lane) * load(cells, SLOPE, cell), cells, OVERLAP, cell)
        _sums(partial_f, rows, cells, OVERLAP, jacobian, fleet, lane)


@helper
def _newton_step(
    rows: Integers,
    target: Floats,
    unsettled: Mask,
    jointly: bool,
    fleets: Floats,
    jacobian: Floats,
    lane: int,
) -> None:
    """Move all fleets' efforts toward their catches; a fleet that can do no more stays put."""
    for fleet in rows:
        effort, available = load(fleets, EFFORT, fleet), load(fleets, AVAILABLE, fleet)
        missing = load(fleets, MISSING, fleet)
        free = (effort < load(fleets, MOST_EFFORT, fleet)) | (missing < 0)
        free = free & (available > 0) & (load(target, fleet, lane) > 0)
        store(where(free, missing, 0.0), fleets, MISSING, fleet)
        for other in rows:
            entry = (
                effort * load(jacobian, fleet, other) * (1.0 if jointly or other == fleet else 0.0)
            )
            if other == fleet:  # the small excess keeps it regular when every age is at the cap
                entry += available * (1 + 1e-12)
            store(where(free, entry, 1.0 if other == fleet else 0.0), jacobian, fleet, other)
    for pivot in rows:
        inverse = 1 / load(jacobian, pivot, pivot)
        for row in rows:
            if row != pivot:
                factor = load(jacobian, row, pivot) * inverse
                for column in rows:
                    entry = load(jacobian, row, column) - factor * load(jacobian, pivot, column)
                    store(entry if column != pivot else splat(0.0), jacobian, row, column)
                missing = load(fleets, MISSING, row) - factor * load(fleets, MISSING, pivot)
                store(missing, fleets, MISSING, row)
    for fleet in rows:
        effort = load(fleets, EFFORT, fleet)
        moved = effort + load(fleets, MISSING, fleet) / load(jacobian, fleet, fleet)
        moved = minimum(maximum(moved, effort / 2), load(fleets, MOST_EFFORT, fleet))
        store(where(unsettled, moved, effort), fleets, EFFORT, fleet)


@helper
def _rows_in_use(target: Floats, rows: Integers) -> int:
    """List the sums' rows, less those of fleets that are idle in every lane; give their count."""
    used = 0
    for row in range(len(rows)):
        busy, lane = row >= len(target), 0
        while not busy and lane < target.shape[1]:
            busy, lane = any_lane(abs(load(target, row, lane)) > 0), lane + WIDTH
        if busy:
            rows[used], used = row, used + 1
    return used


@helper
def _write_totals(
    rows: Integers, target: Floats, effort_limits: Floats, fleets: Floats, taken: Floats, lane: int
) -> None:
    count, at = len(target), 0
    catches = catch_wanted = catch_missed = f_wanted = f_missed = splat(0.0)
    for row in range(fleets.shape[1]):
        total = effort = splat(0.0)
        if at < len(rows) and rows[at] == row:
            total = load(fleets, AVAILABLE, row)
            effort = load(fleets, EFFORT, row)
            at = at + 1
        if row < count:
            total *= effort
            catches += total
            wanted = load(target, row, lane)
            if any_lane(wanted < 0):
                apex = where(wanted < 0, load(effort_limits, 1, row, lane), 0.0)
                f_wanted, f_missed = f_wanted - wanted * apex, f_missed - (wanted + effort) * apex
            catch_wanted += maximum(wanted, 0.0)
            catch_missed += where(wanted > 0, wanted - total, 0.0)
            store(effort, taken, row, lane)
        store(total, taken, count + row, lane)
    store(catches, taken, len(taken) - 2, lane)
    short = where(catch_missed > 100 * TOLERANCE * catch_wanted, catch_missed / catch_wanted, 0.0)
    if any_lane(f_missed > 0):
        short = maximum(
            short, where(f_missed > 100 * TOLERANCE * f_wanted, f_missed / f_wanted, 0.0)
        )
    store(short, taken, len(taken) - 1, lane)


@kernel
def step(
    numbers: Floats,  # [cell, lane]
    natural: Floats,  # [3, cell, (lane)]
    partial_f: Floats,  # [fleet, cell, (lane)]
    landed: Floats,  # [fleet, cell, (lane)]
    sum_weights: Floats,  # [row, cell, (lane)]: fleets' landings per fish and effort, then more
    effort_limits: Floats,  # [2, fleet, (lane)]: the most effort, and the apical F of one unit
    pulse_cap: float,  # 0 for Baranov's equation
    older: Integers,  # [cell]: where the survivors go; -1 past the last age
    target: Floats,  # [fleet, lane]: catches, or minus efforts
    defer: bool,  # leave lanes at the pulse's cap as they were, with a shortfall of -1
    taken: Floats,  # out [row, lane]: efforts, catches, further sums, total catch, shortfall
    next_numbers: Floats,  # out [cell, lane], and may be `numbers`; the youngest age is zero
    exposed: Floats,  # out [cell, lane], or empty if not wanted
    cells: Floats,  # scratch [CELL_PLANES, cell]
    fleets: Floats,  # scratch [FLEET_PLANES, row]
    jacobian: Floats,  # scratch [fleet, fleet]
    all_rows: Integers,  # scratch [row]
) -> bool:
    """Returns whether any lane was deferred."""
    deferred = False
    count, most_effort = len(partial_f), effort_limits[0]
    rows = all_rows[: _rows_in_use(target, all_rows)]
    fishing = rows[: len(rows) - len(sum_weights) + count]
    for lane in range(0, numbers.shape[1], WIDTH):
        for cell in range(len(numbers)):
            store(load(numbers, cell, lane), cells, NUMBERS, cell)
        # The first guess ignores the fish that fishing removes; for an uncapped pulse it is exact.
        _sums(sum_weights, rows, cells, NUMBERS, fleets, AVAILABLE, lane)
        highest = splat(0.0)
        for fleet in fishing:
            wanted, available = load(target, fleet, lane), load(fleets, AVAILABLE, fleet)
            effort = where(wanted > 0, wanted / available, abs(wanted))
            store(minimum(effort, load(most_effort, fleet, lane)), fleets, EFFORT, fleet)
            highest += load(fleets, EFFORT, fleet) * load(effort_limits, 1, fleet, lane)
        exact = highest < pulse_cap

        for iteration in range(MOST_ITERATIONS):
            _sum_partial_f(partial_f, fishing, fleets, cells, lane)
            if pulse_cap > 0 and iteration == 0:
                if any_lane(~exact):
                    exact = _highest_f(cells) < pulse_cap
                if not len(exposed) and (defer or not any_lane(~exact)):
                    break
            if iteration == 0 and _divide_the_cap(
                partial_f, effort_limits, fishing, fleets, cells, lane
            ):
                _ration_effort(partial_f, effort_limits, fishing, target, fleets, cells, lane)
                _sum_partial_f(partial_f, fishing, fleets, cells, lane)
            _expose(natural, pulse_cap, cells, lane)
            _sums(landed, fishing, cells, EXPOSED, fleets, MISSING, lane)
            unsettled = splat(0.0) > 0
            for fleet in fishing:
                effort, wanted = load(fleets, EFFORT, fleet), load(target, fleet, lane)
                available = where(
                    exact, load(fleets, AVAILABLE, fleet), load(fleets, MISSING, fleet)
                )
                missing = where(wanted > 0, wanted - effort * available, 0.0)
                store(available, fleets, AVAILABLE, fleet)
                store(missing, fleets, MISSING, fleet)
                slack = TOLERANCE * abs(wanted)
                short = (missing > slack) & (effort < load(fleets, MOST_EFFORT, fleet))
                unsettled = unsettled | short | (missing < -slack)
            if not any_lane(unsettled) or iteration == MOST_ITERATIONS - 1:
                break
            if iteration == JOINT_ITERATIONS:
                for fleet in fishing:
                    again = unsettled & (load(target, fleet, lane) > 0)
                    store(where(again, 0.0, load(fleets, EFFORT, fleet)), fleets, EFFORT, fleet)
                continue
            _fill_jacobian(partial_f, landed, fishing, cells, jacobian, lane)
            jointly = iteration < JOINT_ITERATIONS
            _newton_step(fishing, target, unsettled, jointly, fleets, jacobian, lane)

        _write_totals(rows, target, effort_limits, fleets, taken, lane)
        arriving = splat(0.0)
        for cell in range(len(numbers)):
            if pulse_cap > 0:
                left = load(cells, NUMBERS, cell) * load(natural, SURVIVAL, cell, lane)
                left *= 1 - minimum(load(cells, F_AT_AGE, cell), pulse_cap)
            else:
                left = load(cells, SURVIVORS, cell)
            store(arriving + left if older[cell] == cell else arriving, next_numbers, cell, lane)
            arriving = left if older[cell] > cell else splat(0.0)
        if defer and any_lane(~exact):
            deferred, last = True, len(taken) - 1
            store(where(exact, load(taken, last, lane), -1.0), taken, last, lane)
            for cell in range(len(numbers)):
                kept = where(exact, load(next_numbers, cell, lane), load(cells, NUMBERS, cell))
                store(kept, next_numbers, cell, lane)
        for cell in range(len(exposed)):
            store(load(cells, EXPOSED, cell), exposed, cell, lane)
    return deferred
