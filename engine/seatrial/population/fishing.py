"""One year of fishing and natural death, and what can be measured in it."""

import threading
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seatrial.arrays import TINY, Floats, ratio, spread
from seatrial.numerics.vector import scratch
from seatrial.population import areas, step_kernel
from seatrial.population.conditions import Conditions

_NOT_WANTED = np.empty((0, 0))
_thread = threading.local()


def weigh(weights: Floats, numbers: Floats) -> Floats:
    """[row, lane]: sums of `weights` [row, cell, lane or 1] times `numbers` [cell, lane]."""
    if weights.shape[-1] == 1:
        weights = weights[..., 0]
    elif numbers.shape[-1] == 1:
        numbers = spread(numbers, len(numbers), weights.shape[-1])
    totals = np.empty((len(weights), numbers.shape[1]))
    step_kernel.weigh(np.ascontiguousarray(weights), np.ascontiguousarray(numbers), totals)
    return totals


def _scratch(cells: int, fleets: int) -> tuple[Floats, Floats, Floats]:
    rooms: dict[tuple[int, int], tuple[Floats, Floats, Floats]] = vars(_thread)  # type: ignore[assignment]
    if (cells, fleets) not in rooms:
        rooms[cells, fleets] = scratch(3, cells), scratch(3, fleets), scratch(fleets, fleets)
    return rooms[cells, fleets]


@dataclass(eq=False)
class Year:
    """A year that has been fished. Arrays are [cell, lane] unless noted."""

    conditions: Conditions
    numbers: Floats  # on 1 January
    effort: Floats  # [fleet, lane]
    catch: Floats  # [fleet, lane]: landings that count against the TAC
    survivors: Floats  # next 1 January, without recruits
    _exposed: Floats

    @cached_property
    def exposed(self) -> Floats:
        """Catch in numbers per unit of fishing mortality."""
        if len(self._exposed):
            return self._exposed
        return fish(self.conditions, self.numbers, self.effort, by_effort=True, detail=True).exposed

    @cached_property
    def pressure(self) -> Floats:
        """F at age; for a pulse, the share taken."""
        pressure = weigh(self.conditions.killed.transpose(1, 0, 2), self.effort)
        return np.minimum(pressure, self.conditions.pulse_cap or np.inf)

    def numbers_at(self, time: float, duration: float = 0.0) -> Floats:
        """At a time of year, or their mean over `duration` from then."""
        conditions = self.conditions
        if not np.any(time) and not np.any(duration):
            return self.numbers
        if conditions.pulse_cap:
            middle = time + duration / 2
            after = middle > conditions.model.fishing.timing
            return np.asarray(
                self.numbers * np.exp(-middle * conditions.mortality) * (1 - after * self.pressure)
            )
        total = conditions.mortality + self.pressure
        return (
            self.numbers
            * np.exp(-time * total)
            * ratio(-np.expm1(-duration * total), duration * total, 1.0)
        )

    @cached_property
    def spawners(self) -> Floats:
        """Numbers that escape the fishing before spawning."""
        conditions = self.conditions
        if not conditions.spawns_after_fishing:
            return self.numbers
        if conditions.pulse_cap:
            return np.asarray(
                self.numbers * (1 - self.pressure) ** conditions.fishing_before_spawning
            )
        return self.numbers * np.exp(-conditions.fishing_before_spawning * self.pressure)

    @cached_property
    def ssb(self) -> Floats:
        """[stock, lane]"""
        return weigh(self.conditions.spawning, self.spawners)

    @cached_property
    def landings(self) -> Floats:
        """[stock, fleet, lane]"""
        if len(self.conditions.layout.stocks) == 1:
            return self.catch[None]
        return self._by_stock(self.conditions.landed)

    @cached_property
    def discards(self) -> Floats:
        """[stock, fleet, lane], by weight."""
        if not self.conditions.discarded.any():
            return np.zeros_like(self.landings)
        return self._by_stock(self.conditions.discarded * self.conditions.catch_weight)

    def _by_stock(self, weights: Floats) -> Floats:
        members = self.conditions.layout.membership
        return np.stack([weigh(weights * member, self.exposed) * self.effort for member in members])

    @cached_property
    def f(self) -> Floats:
        """[stock, lane]"""
        exerted = fishing_mortality(self.conditions, self.numbers, self.effort)
        return np.minimum(exerted, self.conditions.pulse_cap or np.inf)


def fishing_mortality(conditions: Conditions, numbers: Floats, effort: Floats) -> Floats:
    """[stock, lane]. Areas count by their share of the stock's biomass."""
    by_area = np.stack([weigh(rows, effort) for rows in conditions.f_per_effort])
    if by_area.shape[1] == 1:
        return np.asarray(by_area[:, 0])
    biomass = conditions.layout.unfold(numbers * conditions.weight).sum(axis=2) + TINY
    return np.asarray((by_area * biomass).sum(axis=1) / biomass.sum(axis=1))


def fish(
    conditions: Conditions,
    numbers: Floats,
    target: Floats,
    *,
    by_effort: bool = False,
    detail: bool = False,
    grow_older: bool = True,
) -> Year:
    """Take each fleet's `target` [fleet, lane] catch, or exert that effort.

    `detail` says that `exposed` will be wanted. Without `grow_older`, survivors stay in their cells.
    """
    layout = conditions.layout
    natural, killed, counted, most = conditions.step_inputs
    cells, lanes = numbers.shape
    if target.shape != (len(killed), lanes):
        target = spread(target, len(killed), lanes)
    if most.ndim == 2 and most.shape[1] != lanes:
        raise ValueError(f"conditions have {most.shape[1]} lanes, but the numbers {lanes}")
    taken, survivors = np.empty((2, len(killed), lanes)), np.empty((cells, lanes))
    exposed = np.empty((cells, lanes)) if detail else _NOT_WANTED
    step_kernel.step(
        np.ascontiguousarray(numbers),
        natural,
        killed,
        counted,
        layout.older if grow_older else np.arange(cells),
        conditions.pulse_cap,
        most,
        np.ascontiguousarray(target),
        by_effort,
        taken,
        survivors,
        exposed,
        *_scratch(cells, len(killed)),
    )
    for stock, matrix in enumerate(conditions.movement if grow_older else []):
        layout.unfold(survivors)[stock] = areas.move(matrix, layout.unfold(survivors)[stock])
    return Year(conditions, numbers, taken[0], taken[1], survivors, exposed)


def add_recruits(conditions: Conditions, numbers: Floats, stock: int, recruits: Floats) -> None:
    """Put `recruits` [lane] into the stock's youngest age, in place."""
    np.multiply(
        conditions.recruit_shares[stock],
        recruits,
        out=conditions.layout.unfold(numbers)[stock, :, 0],
    )
