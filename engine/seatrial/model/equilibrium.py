"""Steady states under constant fishing, from the same step as the projection."""

from dataclasses import dataclass, replace

import numpy as np

from seatrial.model.conditions import Conditions
from seatrial.model.fishing import FishedYear, fish, weigh
from seatrial.model.recruitment import Unfished, equilibrium_recruits
from seatrial.numerics.arrays import Floats, ratio, spread
from seatrial.numerics.roots import find_root


def per_recruit(conditions: Conditions, effort: Floats) -> FishedYear:
    """The steady state with one recruit a year to each stock, under `effort` [fleet, lane]."""
    layout, lanes = conditions.layout, effort.shape[1]
    one_each = fish(
        conditions, np.ones((layout.cells, lanes)), effort, by_effort=True, grow_older=False
    )
    survival, numbers = layout.unfold(one_each.survivors), np.zeros((*layout.shape, lanes))
    for stock, ages in enumerate(layout.ages):
        own = numbers[stock]
        rates = survival[stock]
        last = len(ages) - 1
        own[:, 0] = conditions.recruit_shares[stock]
        if not conditions.movement:
            own[:, 1 : last + 1] = np.cumprod(rates[:, :last], axis=1)
            if layout.plus_groups[stock]:
                own[:, last] /= 1 - rates[:, last]
            continue
        matrix = conditions.movement[stock]
        for age in range(last):
            own[:, age + 1] = (matrix * own[:, age] * rates[:, age]).sum(axis=1)
        if layout.plus_groups[stock]:
            # n = entering + (movement x survival) n
            system = np.eye(len(own)) - (matrix * rates[:, last]).transpose(2, 0, 1)
            own[:, last] = np.linalg.solve(system, own[:, last].T[:, :, None])[:, :, 0].T
    return fish(
        conditions, numbers.reshape(layout.cells, lanes), effort, by_effort=True, detail=True
    )


def steady_state(conditions: Conditions, unfished: Unfished, effort: Floats) -> FishedYear:
    """The steady state on the stock-recruit curves."""
    year = per_recruit(conditions, effort)
    recruits = [
        equilibrium_recruits(curve, unfished, stock, year.ssb[stock])
        for stock, curve in enumerate(conditions.recruitment)
    ]
    numbers = conditions.layout.unfold(year.numbers) * np.stack(recruits)[:, None, None]
    return fish(conditions, numbers.reshape(year.numbers.shape), effort, by_effort=True)


@dataclass(frozen=True)
class Pattern:
    """How fishing is divided among fleets: by `shares` [fleet, lane] of catch or of effort.

    `fixed` [fleet, lane] is the effort of fleets that go on whatever the others do.
    """

    shares: Floats
    of_effort: bool
    fixed: Floats | float = 0.0

    def effort(self, conditions: Conditions, level: Floats) -> Floats:
        """The steady efforts: those that are not fixed have apical F that sum to `level` [lane]."""

        def scaled(relative: Floats) -> Floats:
            return relative * ratio(level, (relative * conditions.apex).sum(axis=0)) + self.fixed

        effort = scaled(self.shares)
        if self.of_effort:
            return effort
        # The effort that takes a share of the catch depends on the age structure that it leaves.
        moving = np.ones(len(level), dtype=bool) & (np.count_nonzero(self.shares, axis=0) > 1)
        for _ in range(200):
            if not moving.any():
                break
            catch_rates = weigh(conditions.counted, per_recruit(conditions, effort).exposed)
            better = np.where(moving, scaled(ratio(self.shares, catch_rates)), effort)
            moving &= (np.abs(better - effort) > 1e-11 * effort).any(axis=0)
            effort = better
        return effort


@dataclass(frozen=True)
class Equilibria:
    """The steady states of a model as fishing is scaled up and down."""

    conditions: Conditions
    unfished: Unfished
    pattern: Pattern
    lanes: int

    @property
    def highest_level(self) -> float:
        return self.conditions.pulse_cap or self.conditions.catch_equation.max_f

    def for_stock(self, stock: int) -> "Equilibria":
        """If the efforts leave one of several stocks unfished: with its own fleets, at equal F."""
        if not self.pattern.of_effort:
            return self
        conditions, efforts = self.conditions, self.pattern.shares
        lands = (conditions.landed * conditions.layout.membership[stock]).any(axis=1)
        efforts = np.where(
            ((efforts > 0) & lands).any(axis=0) | ~lands.any(axis=0),
            efforts,
            np.where(lands, ratio(1.0, conditions.apex), 0.0),
        )
        return replace(self, pattern=replace(self.pattern, shares=efforts))

    def exposure(self, stock: int) -> Floats:
        """[lane]: the highest F on one of several stocks, for each unit of the level."""
        if len(self.unfished.ssb) == 1:
            return np.ones(1)
        effort = self.pattern.effort(self.conditions, np.full(self.lanes, 0.1))
        rates = self.conditions.layout.unfold(
            (self.conditions.partial_f * effort[:, None]).sum(axis=0)
        )
        return np.asarray(np.maximum(rates[stock].max(axis=(0, 1)) / 0.1, 1e-3))

    def at_level(self, level: Floats) -> FishedYear:
        return steady_state(
            self.conditions, self.unfished, self.pattern.effort(self.conditions, level)
        )

    def where(self, quantity: str, wanted: Floats | float) -> FishedYear:
        """The state whose total `ssb` or `f` is as wanted, or the nearest there is."""
        level = find_root(
            lambda level: getattr(self.at_level(level), quantity).sum(axis=0) - wanted,
            np.zeros(self.lanes),
            spread(self.highest_level, self.lanes),
        )
        return self.at_level(level)
