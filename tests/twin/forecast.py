"""Section "Forecasts": the year's equations without noise, as a procedure believes them."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from twin.allocation import Recent, divide
from twin.arithmetic import level_where, ratio
from twin.gear import Conditions
from twin.steady_state import per_recruit
from twin.year import Population, Targets, Year, exploitable_biomass, fish


@dataclass(frozen=True)
class Forecast:
    conditions: Conditions
    population: Population  # with its recruits
    recent: Recent
    shares: np.ndarray  # θ before any change or measure, which define B
    status_quo: np.ndarray  # efforts
    recruits: np.ndarray | None = None  # so many each year; None is on the curve
    # What a level means:
    stock: int | None = None  # the one managed; None for all together
    fleets: np.ndarray = np.True_  # flags of those that it limits
    by_effort: bool = False
    others: tuple = ()  # the other units' fleets and limits
    _years: dict = field(default_factory=dict, init=False)

    def total(self, by_stock):
        return by_stock.sum() if self.stock is None else by_stock[self.stock]

    def mean(self, by_stock):
        return by_stock.mean() if self.stock is None else by_stock[self.stock]

    def after(self, year, conditions=None):
        """A year on, when the conditions may be others."""
        conditions, population = conditions or self.conditions, self.population.after(year)
        recruits = population.on_curve(conditions) if self.recruits is None else self.recruits
        population = population.with_recruits(conditions, recruits)
        return replace(self, conditions=conditions, population=population)

    def under(self, targets):
        return fish(self.conditions, self.population.numbers, targets)

    def at(self, level):
        key = np.asarray(level, dtype=float).tobytes()
        if key not in self._years:
            limits = [(self.fleets, level), *self.others]
            targets = divide(self.conditions, self.recent, limits, self.by_effort)
            self._years[key] = self.under(targets)
        return self._years[key]

    @property
    def biomass_by_stock(self):
        return exploitable_biomass(self.conditions, self.population.numbers, self.shares)

    @property
    def biomass(self):
        return self.total(self.biomass_by_stock)

    def spawners(self, level=None):
        """By stock. Fishing before spawning is at `level`, or else at the status quo."""
        if level is None:
            return self.under(Targets.of_effort(self.status_quo)).ssb
        return self.at(level).ssb

    @cached_property
    def highest_level(self):
        """A TAC that cannot be caught, or the multiple at which the fleets meet the cap."""
        c = self.conditions
        if not self.by_effort:
            return (self.population.numbers * c.catch_weight).sum()
        top = 10 if c.fishing.equation == "pulse" else c.fishing.max_f
        return ratio(top, np.tensordot(self.recent.effort * self.fleets, c.G, 1).max())

    def level_where(self, quantity, wanted):
        """The lowest, where a pulse at its cap gives the same for many."""
        wanted = wanted * (1 - 1e-10 * (self.conditions.fishing.equation == "pulse"))
        return level_where(lambda level: quantity(self.at(level)), wanted, self.highest_level)

    def landings(self, year):
        return self.total(year.landings.sum(axis=0))

    def counted(self, year):
        return (year.counted * self.fleets).sum()

    def level_for(self, landings):
        """That takes these landings of the managed stock."""
        if not self.by_effort and len(self.conditions.stocks) == 1:
            return landings
        return self.level_where(self.landings, landings)

    def catch_at(self, f):
        """The landings at the level that gives this F."""
        return self.landings(self.at(self.level_where(lambda year: self.mean(year.f()), f)))

    def catch_leaving(self, ssb, years=1):
        """The catch at the constant level after which SSB is `ssb`; 0 if even that leaves less."""

        def left(level):
            ahead = self
            for _ in range(years):
                year = ahead.at(level)
                ahead = ahead.after(year)
            return self.total(ahead.under(Targets.of_effort(year.effort)).ssb)

        most = self.highest_level if self.by_effort else self._largest_catch(years)
        level = level_where(left, ssb, most)
        is_tac = not self.by_effort and len(self.conditions.stocks) == 1
        return level if is_tac else self.landings(self.at(level))

    def _largest_catch(self, years):
        """With every fleet that has a part of the TAC at its most effort."""
        targets = divide(self.conditions, self.recent, [(self.fleets, 1.0)], False)
        effort = 1e30 * (~targets.is_effort & (targets.amount > 0))
        ahead, catches = self, []
        for _ in range(years):
            year = ahead.under(Targets.of_effort(effort))
            ahead, catches = ahead.after(year), [*catches, year.counted.sum()]
        return max(catches)

    # Per-recruit targets, which scale all fleets together.

    def f_of(self, effort):
        return self.mean(Year(self.conditions, self.population.numbers, effort).f(capped=False))

    @cached_property
    def effort_per_f(self):
        """E* under effort control; else θ/Σ K w' N at the status quo's Σ E A, and bycatch at E*."""
        c = self.conditions
        pattern = self.recent.effort
        if not self.by_effort:
            available = np.einsum("fsra,sra->fs", c.K, c.catch_weight * self.population.numbers)
            theta = self.recent.shares(c)
            if not (theta * self.fleets).any():
                theta = theta + self.recent.shares_within(c, self.fleets)
            pattern = ratio(theta, (available * c.quota).sum(axis=1))
            pattern = pattern * ratio(
                self.status_quo @ (c.apex * ~c.is_bycatch) or 1.0, pattern @ c.apex
            )
            pattern = np.where(c.is_bycatch, self.recent.effort, pattern)
        return ratio(pattern, self.f_of(pattern))

    def steady(self, f):
        return per_recruit(self.conditions.without_most_effort(), f * self.effort_per_f)

    def ssb_per_recruit(self, f):
        return self.total(self.steady(f).ssb)

    def yield_per_recruit(self, f):
        return self.landings(self.steady(f))

    @property
    def highest_target(self):
        fishing = self.conditions.fishing
        return 0.9 * fishing.max_harvest if fishing.equation == "pulse" else 2.0

    def f_at_ssb_per_recruit(self, ssb):
        return self.first_f_where(self.ssb_per_recruit, ssb)

    def first_f_where(self, falling, wanted):
        for f in self.highest_target * np.array([0.125, 0.25, 0.5, 1]):
            if not falling(f) > wanted:
                return level_where(falling, wanted, f)
        return self.highest_target

    def f_at_spawning_ratio(self, share):
        return self.f_at_ssb_per_recruit(share * self.ssb_per_recruit(0))

    def f_at_yield_slope(self, share):
        """Where yield per recruit rises at a share of its first rate: 0.1 for F0.1, 0 for Fmax."""

        def slope(f, h=5e-6):
            return (self.yield_per_recruit(f + h) - self.yield_per_recruit(f - h)) / (2 * h)

        return self.first_f_where(lambda f: slope(f) or -slope(0.0), share * slope(0.0))
