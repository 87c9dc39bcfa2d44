"""Short forecasts from estimated numbers at age, by the population's own equations.

docs/model.md, "Forecasts".

A forecast divides the fishing among fleets just as the closed loop does. Its *level* is the TAC of
the fleets that manage the stock, or under effort control the multiple of their effort.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from seatrial.model.allocation import Allocation, FleetTargets
from seatrial.model.conditions import Conditions
from seatrial.model.fishing import FishedYear, add_recruits, fish, fishing_mortality, weigh
from seatrial.model.spawners import Spawners
from seatrial.numerics.arrays import Floats, ratio, spread
from seatrial.numerics.roots import find_root

_TOLERANCE = 1e-10


@dataclass(frozen=True)
class Control:
    """What the level moves."""

    by_effort: bool = False
    fleets: Sequence[int] | None = None  # None: all
    others: Sequence[tuple[Sequence[int], Floats]] = ()  # the other units' fleets and limits


@dataclass(frozen=True)
class Forecast:
    conditions: Conditions
    numbers: Floats  # [cell, lane] on 1 January
    recruits: Spawners | Floats  # to come: on the curve, or so many [stock, lane] each year
    allocation: Allocation
    status_quo: Floats  # [fleet, lane or 1] effort
    stock: int | None = None  # the one managed; None for all together
    control: Control = Control()

    @property
    def lanes(self) -> int:
        return int(self.numbers.shape[1])

    @property
    def _fleets(self) -> Sequence[int]:
        return self.control.fleets or range(len(self.status_quo))

    @property
    def _one_fleet(self) -> bool:
        return len(self.status_quo) == 1 and not self.allocation.has_bycatch

    @property
    def _level_is_landings(self) -> bool:
        return len(self.conditions.layout.stocks) == 1 and not self.control.by_effort

    def managed(self, by_stock: Floats) -> Floats:
        return np.asarray(by_stock.sum(axis=0) if self.stock is None else by_stock[self.stock])

    def mean(self, by_stock: Floats) -> Floats:
        return self.managed(by_stock) / (len(by_stock) if self.stock is None else 1)

    def biomass(self) -> Floats:
        return self.managed(weigh(self.conditions.exploitable, self.numbers))

    def spawners(self, level: Floats | None = None) -> Floats:
        """SSB [stock, lane]. Fishing before spawning is at `level`, or else at the status quo."""
        if not self.conditions.spawns_after_fishing:
            return weigh(self.conditions.spawning, self.numbers)
        return (
            self.under(FleetTargets(self.status_quo, True)) if level is None else self.at(level)
        ).ssb

    def ssb(self, level: Floats | None = None) -> Floats:
        return self.managed(self.spawners(level))

    def under(self, targets: FleetTargets) -> FishedYear:
        return fish(self.conditions, self.numbers, targets.amounts, by_effort=targets.by_effort)

    def at(self, level: Floats) -> FishedYear:
        limits = [(self._fleets, level), *self.control.others]
        return self.under(self.allocation.divide(limits, self.control.by_effort))

    def after(self, year: FishedYear, conditions: Conditions | None = None) -> "Forecast":
        """A year on, when the `conditions` may be others."""
        conditions, numbers, recruits = conditions or self.conditions, year.survivors, self.recruits
        if isinstance(recruits, Spawners):
            recruits = recruits.after(year.ssb)
        for stock in range(len(conditions.layout.stocks)):
            if isinstance(recruits, Spawners):
                arriving = recruits.recruits(conditions, numbers, stock)
            else:
                arriving = recruits[stock]
            add_recruits(conditions, numbers, stock, arriving)
        return replace(self, conditions=conditions, numbers=numbers, recruits=recruits)

    def through(
        self, fishing: Sequence[FleetTargets], conditions: Sequence[Conditions] | None = None
    ) -> "Forecast":
        """From numbers of some years ago: after each year's `fishing`, in its own `conditions`."""
        by_year = [*(conditions or [self.conditions] * len(fishing)), self.conditions]
        forecast = replace(self, conditions=by_year[0])
        for targets, following in zip(fishing, by_year[1:], strict=True):
            forecast = forecast.after(forecast.under(targets), following)
        return forecast

    def f_of(self, effort: Floats) -> Floats:
        """In proportion to the effort, whatever the cap."""
        effort = spread(effort, len(effort), self.lanes)
        return self.mean(fishing_mortality(self.conditions, self.numbers, effort, capped=False))

    @cached_property
    def _pattern(self) -> Floats:
        """Efforts in the proportions that the limit gives them, at about the status quo."""
        allocation, apex = self.allocation, self.conditions.apex
        if self._one_fleet:
            return np.ones((1, 1))
        if self.control.by_effort:
            return allocation.effort
        # Fleets without any share still take their own unit's TAC.
        own = allocation.shares_among(self._fleets)
        shares = allocation.shares + np.where((own * allocation.shares).any(axis=0), 0.0, own)
        directed = ratio(shares, weigh(self.conditions.counted, self.numbers))
        size = np.where(allocation.bycatch, 0.0, self.status_quo * apex).sum(axis=0)
        directed *= ratio(np.where(size > 0, size, 1.0), (directed * apex).sum(axis=0))
        return np.asarray(directed + np.where(allocation.bycatch, allocation.effort, 0.0))

    def effort_at(self, f: Floats | float) -> Floats:
        """With all fleets scaled together, as in a per-recruit analysis."""
        return np.asarray(self._pattern * ratio(f, self.f_of(self._pattern)))

    def _highest_level(self) -> Floats:
        """Beyond what can be caught; or the multiple at which the fleets together meet the cap."""
        conditions = self.conditions
        if not self.control.by_effort:
            return np.asarray((conditions.catch_weight * self.numbers).sum(axis=0))
        by_fleet = (self.allocation.effort[:, None] * conditions.partial_f)[list(self._fleets)]
        rates = by_fleet.sum(axis=0).max(axis=0)
        most = 10.0 if conditions.pulse_cap else conditions.catch_equation.max_f
        return spread(ratio(most, rates), self.lanes)

    def _level_where(
        self, quantity: Callable[[FishedYear], Floats], wanted: Floats | float
    ) -> Floats:
        """The lowest that gives it; the nearer end if none does; NaN if `wanted` is."""
        if self.conditions.pulse_cap:  # once every age is at the cap, all levels give the same
            wanted = wanted * (1 - _TOLERANCE)
        found = find_root(
            lambda level: quantity(self.at(level)) - wanted,
            np.zeros(self.lanes),
            self._highest_level(),
            _TOLERANCE,
        )
        return np.where(np.isnan(wanted + self.numbers[-1]), np.nan, found)

    def landings_at(self, level: Floats) -> Floats:
        """Of the managed stock."""
        return level if self._level_is_landings else self.managed(self.at(level).stock_landings)

    def counted_at(self, level: Floats) -> Floats:
        """The landings that would count against the TAC of the managing fleets."""
        return np.asarray(self.at(level).catch[list(self._fleets)].sum(axis=0))

    def level_for(self, landings: Floats, counted: bool = False) -> Floats:
        """That takes these `landings` of the managed stock; or these `counted` ones."""
        if self._level_is_landings or (counted and not self.control.by_effort):
            return landings
        if self._one_fleet and len(self.conditions.layout.stocks) == 1:
            effort = self.under(FleetTargets(np.maximum(landings, 0)[None], False)).effort
            multiple = ratio(effort[0], self.allocation.effort[0], np.nan) + 0 * landings
            return np.minimum(multiple, self._highest_level())
        if counted:
            rows = list(self._fleets)
            return self._level_where(lambda year: year.catch[rows].sum(axis=0), landings)
        return self._level_where(lambda year: self.managed(year.stock_landings), landings)

    def catch_at(self, f: Floats | float) -> Floats:
        """The landings of the managed stock when its F is `f`, or as near as the fleets can get."""

        def searched() -> Floats:
            level = self._level_where(lambda year: self.mean(year.f), f)
            return self.managed(self.at(level).stock_landings)

        if not self._one_fleet and (not self.control.by_effort or self.control.others):
            return np.where(np.isnan(f), np.nan, searched())
        year = self.under(FleetTargets(self.effort_at(f), True))
        landings = self.managed(year.stock_landings)
        # A pulse is capped cell by cell, so more effort can make up the F from the other cells.
        # At the cap on F, fleets no longer keep their proportions.
        may_be_off = self.conditions.pulse_cap or not self._one_fleet
        if may_be_off and (short := self.mean(year.f) < f * (1 - 1e-9)).any():
            landings = np.where(short, searched(), landings)
        return np.where(np.isnan(f), np.nan, landings)

    def ssb_after(self, level: Floats, years: int = 1) -> Floats:
        """After some years at one `level`; fishing before spawning goes on as in the last."""
        forecast = self
        for _ in range(years):
            year = forecast.at(level)
            forecast = replace(forecast.after(year), status_quo=year.effort)
        return forecast.ssb()

    def catch_leaving(self, ssb: Floats | float, years: int = 1) -> Floats:
        """The constant catch after which SSB is `ssb`; zero if even that leaves less.

        If the most effort in every year leaves more, it is the largest catch of those years.
        """
        most = self._highest_level()
        if not self.control.by_effort:
            forecast, most = self, np.zeros(self.lanes)
            fishing = self.allocation.shares_among(self._fleets) > 0
            for _ in range(years):
                year = forecast.under(FleetTargets(np.where(fishing, 1e30, 0.0), True))
                forecast, most = forecast.after(year), np.maximum(most, year.total_catch)
        level = find_root(
            lambda level: self.ssb_after(level, years) - ssb, np.zeros(self.lanes), most, 1e-9
        )
        return np.where(np.isnan(ssb + self.numbers[-1]), np.nan, self.landings_at(level))
