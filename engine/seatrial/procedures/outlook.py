"""Short forecasts from estimated numbers at age, by the population's own equations."""

from dataclasses import dataclass, replace

import numpy as np

from seatrial.arrays import Floats, ratio, spread
from seatrial.numerics.roots import find_root
from seatrial.population.conditions import Conditions
from seatrial.population.fishing import Year, add_recruits, fish, fishing_mortality, weigh


@dataclass(frozen=True)
class Outlook:
    conditions: Conditions
    numbers: Floats  # [cell, lane] on 1 January
    recruits: Floats  # [stock, lane or 1] assumed for the years to come
    effort: Floats  # [fleet, lane or 1] in the last past year; gives the fishing pattern
    shares: Floats  # [fleet, 1] of a TAC
    stock: int | None = None  # the one managed; None for all together

    @property
    def lanes(self) -> int:
        return int(self.numbers.shape[1])

    def managed(self, by_stock: Floats) -> Floats:
        return np.asarray(by_stock.sum(axis=0) if self.stock is None else by_stock[self.stock])

    def mean(self, by_stock: Floats) -> Floats:
        return self.managed(by_stock) / (len(by_stock) if self.stock is None else 1)

    def f_of(self, effort: Floats) -> Floats:
        return self.mean(
            fishing_mortality(
                self.conditions, self.numbers, spread(effort, len(effort), self.lanes)
            )
        )

    def effort_at(self, f: Floats | float) -> Floats:
        pattern = np.where(self.effort.any(axis=0), self.effort, self.shares)
        return np.asarray(pattern * ratio(f, self.f_of(pattern)))

    def catch_at(self, f: Floats | float) -> Floats:
        year = fish(self.conditions, self.numbers, self.effort_at(f), by_effort=True)
        return self.managed(year.stock_landings)

    def taking(self, catch: Floats) -> Year:
        return fish(self.conditions, self.numbers, self.shares * catch)

    def after(self, year: Year) -> "Outlook":
        for stock, recruits in enumerate(self.recruits):
            add_recruits(self.conditions, year.survivors, stock, recruits)
        return replace(self, numbers=year.survivors)

    def through(self, catches: Floats) -> "Outlook":
        """After the `catches` [year, lane]."""
        outlook = self
        for catch in catches:
            outlook = outlook.after(outlook.taking(catch))
        return outlook

    def biomass(self) -> Floats:
        return self.managed(weigh(self.conditions.exploitable, self.numbers))

    def ssb(self) -> Floats:
        """Any fishing before spawning is taken at the effort of the last past year."""
        if self.conditions.spawns_after_fishing:
            return self.managed(
                fish(self.conditions, self.numbers, self.effort, by_effort=True).ssb
            )
        return self.managed(weigh(self.conditions.spawning, self.numbers))

    def catch_leaving(self, ssb: Floats | float, years: int = 1) -> Floats:
        """The constant catch after which SSB is `ssb`; zero if even that leaves less.

        If the most effort in every year leaves more, it is the largest catch of those years.
        """
        outlook, most = self, np.zeros(self.lanes)
        for _ in range(years):
            year = fish(
                self.conditions,
                outlook.numbers,
                np.where(self.shares > 0, 1e30, 0.0),
                by_effort=True,
            )
            outlook, most = outlook.after(year), np.maximum(most, year.catch.sum(axis=0))

        def excess(catch: Floats) -> Floats:
            return self.through(np.tile(catch, (years, 1))).ssb() - ssb

        return find_root(excess, np.zeros(self.lanes), most, tolerance=1e-7)
