"""One year of fishing and natural death, and what can be measured in it.

docs/model.md, "Fishing".
"""

import threading
from dataclasses import dataclass
from typing import Any

import numpy as np

from seatrial.model import areas, step_kernel
from seatrial.model.conditions import Conditions, StepInputs
from seatrial.numerics.arrays import TINY, Flags, Floats, Integers, once, ratio, spread
from seatrial.numerics.vector import scratch

_NOT_WANTED = np.empty((0, 0))
_MANY_LANES = 256
_thread = threading.local()


def weigh(weights: Floats, numbers: Floats) -> Floats:
    """[row, lane]: sums of `weights` [row, cell, lane or 1] times `numbers` [cell, lane]."""
    if weights.shape[-1] == 1:
        weights = weights[..., 0]
    elif numbers.shape[-1] == 1:
        numbers = spread(numbers, len(numbers), weights.shape[-1])
    elif numbers.shape[-1] != weights.shape[-1]:
        raise ValueError(f"weights {weights.shape} do not fit numbers {numbers.shape}")
    totals = np.empty((len(weights), numbers.shape[1]))
    step_kernel.weigh(np.ascontiguousarray(weights), np.ascontiguousarray(numbers), totals)
    return totals


def step_scratch(cells: int, fleets: int, sums: int) -> tuple[Any, ...]:
    rooms: dict[Any, tuple[Any, ...]] = vars(_thread)
    if (cells, fleets, sums) not in rooms:
        shapes = (
            (step_kernel.CELL_PLANES, cells),
            (step_kernel.FLEET_PLANES, sums),
            (fleets, fleets),
        )
        rooms[cells, fleets, sums] = (*(scratch(*shape) for shape in shapes), np.arange(sums))
    return rooms[cells, fleets, sums]


@dataclass(eq=False)
class FishedYear:
    """A year that has been fished. Arrays are [cell, lane] unless noted."""

    conditions: Conditions
    numbers: Floats  # on 1 January
    effort: Floats  # [fleet, lane]
    catch: Floats  # [fleet, lane]: landings that count against the TAC
    total_catch: Floats  # [lane]: their sum
    shortfall: Floats  # [lane]: the share of the intended catch, or effort, that a cap cut off
    weighted_sums: Floats  # [row, lane]: see `Conditions.sum_weights`
    survivors: Floats  # next 1 January, without recruits
    _exposed: Floats

    @once
    def exposed(self) -> Floats:
        """Catch in numbers per unit of fishing mortality."""
        if len(self._exposed):
            return self._exposed
        # Not by fishing again at this effort: the fleets would then share the cap anew.
        conditions = self.conditions
        if conditions.pulse_cap:
            f_at_age = weigh(conditions.partial_f.transpose(1, 0, 2), self.effort)
            at_pulse = self.numbers_at(conditions.catch_equation.timing)
            return at_pulse * ratio(self.f_at_age, f_at_age, 1.0)
        return self.numbers_at(0.0, 1.0)

    @once
    def f_at_age(self) -> Floats:
        """F at age; for a pulse, the share taken."""
        f_at_age = weigh(self.conditions.partial_f.transpose(1, 0, 2), self.effort)
        return np.minimum(f_at_age, self.conditions.pulse_cap or np.inf)

    def numbers_at(self, time: Floats | float, duration: Floats | float = 0.0) -> Floats:
        """At a time of year, or their mean over `duration` from then."""
        conditions = self.conditions
        if not np.any(time) and not np.any(duration):
            return self.numbers
        if conditions.pulse_cap:
            pulse, natural = conditions.catch_equation.timing, conditions.natural_mortality
            after = np.clip(time + duration - pulse, 0, duration)  # the time spent after the pulse
            share_after = np.where(duration > 0, ratio(after, duration), time > pulse)
            lost = share_after * _mean_survival(natural, time + duration - after, after)
            return self.numbers * (_mean_survival(natural, time, duration) - lost * self.f_at_age)
        return self.numbers * _mean_survival(
            conditions.natural_mortality + self.f_at_age, time, duration
        )

    @once
    def spawners(self) -> Floats:
        """Numbers that escape the fishing before spawning."""
        conditions = self.conditions
        if not conditions.spawns_after_fishing:
            return self.numbers
        if conditions.pulse_cap:
            return np.asarray(
                self.numbers * (1 - self.f_at_age) ** conditions.fishing_before_spawning
            )
        return self.numbers * np.exp(-conditions.fishing_before_spawning * self.f_at_age)

    @once
    def ssb(self) -> Floats:
        """[stock, lane]"""
        if self.conditions.spawns_after_fishing:
            return weigh(self.conditions.spawning, self.spawners)
        return self.weighted_sums[: len(self.conditions.layout.stocks)]

    @once
    def landings(self) -> Floats:
        """[stock, fleet, lane]"""
        if len(self.conditions.layout.stocks) == 1:
            return self.catch[None]
        return self._by_stock(self.conditions.landed)

    @property
    def stock_landings(self) -> Floats:
        """[stock, lane]"""
        return (
            self.total_catch[None]
            if len(self.conditions.layout.stocks) == 1
            else self.landings.sum(axis=1)
        )

    @once
    def discards(self) -> Floats:
        """[stock, fleet, lane], by weight."""
        if not self.conditions.discarded.any():
            return np.zeros_like(self.landings)
        return self._by_stock(self.conditions.discarded * self.conditions.catch_weight)

    def _by_stock(self, weights: Floats) -> Floats:
        members = self.conditions.layout.membership
        return np.stack([weigh(weights * member, self.exposed) * self.effort for member in members])

    @once
    def f(self) -> Floats:
        """[stock, lane]"""
        return fishing_mortality(self.conditions, self.numbers, self.effort)

    @property
    def recruits(self) -> Floats:
        """[stock, lane]"""
        return np.asarray(self.conditions.layout.unfold(self.numbers)[:, :, 0].sum(axis=1))


def _mean_survival(rate: Floats, time: Floats | float, duration: Floats | float) -> Floats:
    """The mean of exp(-rate t) for t from `time` to `time + duration`."""
    mean = ratio(-np.expm1(-duration * rate), duration * rate, 1.0) if np.any(duration) else 1.0
    return np.asarray(np.exp(-time * rate) * mean)


def fishing_mortality(
    conditions: Conditions, numbers: Floats, effort: Floats, capped: bool = True
) -> Floats:
    """[stock, lane]. Areas count by their share of the stock's biomass.

    Unless it is `capped` as a pulse is, it is in proportion to the effort.
    """
    layout, cap = conditions.layout, conditions.pulse_cap
    by_area = np.stack([weigh(rows, effort) for rows in conditions.f_per_effort])
    if cap and capped:
        by_area = np.minimum(by_area, cap)
        for stock, ages in enumerate(conditions.f_ages):
            if ages:
                taken = layout.unfold(weigh(conditions.partial_f.transpose(1, 0, 2), effort))
                by_area[stock] = np.minimum(taken[stock, :, ages], cap).mean(axis=1)
    if by_area.shape[1] == 1:
        return np.asarray(by_area[:, 0])
    biomass = layout.unfold(numbers * conditions.weight).sum(axis=2) + TINY
    return np.asarray((by_area * biomass).sum(axis=1) / biomass.sum(axis=1))


def _step(
    numbers: Floats,
    inputs: StepInputs,
    older: Integers,
    target: Floats,
    defer: bool,
    exposed: Floats,
    survivors: Floats,
) -> Floats:
    """Fills `survivors`, and returns the kernel's `taken`."""
    fleets, sums = len(inputs.partial_f), len(inputs.sum_weights)
    taken = np.empty((fleets + sums + 2, numbers.shape[1]))
    room = step_scratch(len(numbers), fleets, sums)
    if step_kernel.step(numbers, *inputs, older, target, defer, taken, survivors, exposed, *room):
        # One lane at the cap slows its whole vector tenfold, so such lanes are done together.
        hard = np.flatnonzero(taken[-1] < 0)
        numbers, target = survivors.take(hard, axis=1), target.take(hard, axis=1)
        taken[:, hard] = _step(numbers, inputs, older, target, False, exposed, numbers)
        survivors[:, hard] = numbers
    return taken


def fish(
    conditions: Conditions,
    numbers: Floats,
    target: Floats,
    *,
    by_effort: Flags | bool = False,
    detail: bool = False,
    grow_older: bool = True,
    in_place: bool = False,
) -> FishedYear:
    """Take each fleet's `target` [fleet, lane] catch; or exert that effort, where `by_effort`.

    `detail` says that `exposed` will be wanted. Without `grow_older`, survivors keep their cells.
    `in_place` overwrites `numbers`, which spares the cache; the year then has none to show.
    """
    layout = conditions.layout
    inputs = conditions.step_inputs
    (cells, lanes) = numbers.shape
    fleets = len(inputs.partial_f)
    if by_effort is not False:
        target = np.where(by_effort, -target, target)
    if target.shape != (fleets, lanes):
        target = spread(target, fleets, lanes)
    # The kernel checks no bounds.
    if inputs.partial_f.shape[1:] not in ((cells,), (cells, lanes)):
        raise ValueError(f"conditions {inputs.partial_f.shape} do not fit numbers {numbers.shape}")
    older = layout.older if grow_older else np.arange(cells)
    exposed = np.empty((cells, lanes)) if detail else _NOT_WANTED
    defer = (
        inputs.pulse_cap > 0 and not detail and inputs.partial_f.ndim == 2 and lanes > _MANY_LANES
    )
    numbers, target = np.ascontiguousarray(numbers), np.ascontiguousarray(target)
    survivors = numbers if in_place else np.empty(numbers.shape)
    taken = _step(numbers, inputs, older, target, defer, exposed, survivors)
    for stock, matrix in enumerate(conditions.movement if grow_older else []):
        layout.unfold(survivors)[stock] = areas.move(matrix, layout.unfold(survivors)[stock])
    effort = taken[:fleets]
    catch = taken[fleets : 2 * fleets]
    weighted_sums = taken[2 * fleets : -2]
    return FishedYear(
        conditions,
        _NOT_WANTED if in_place else numbers,
        effort,
        catch,
        taken[-2],
        taken[-1],
        weighted_sums,
        survivors,
        exposed,
    )


def add_recruits(conditions: Conditions, numbers: Floats, stock: int, recruits: Floats) -> None:
    """Put `recruits` [lane] into the stock's youngest age, in place."""
    _, areas, ages = conditions.layout.shape
    youngest = numbers[stock * areas * ages : (stock + 1) * areas * ages : ages]
    np.multiply(conditions.recruit_shares[stock], recruits, out=youngest)
