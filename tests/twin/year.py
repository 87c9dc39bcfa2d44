"""Section "The year": recruitment, fishing, ageing and movement."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import optimize

from twin.arithmetic import ratio, shares_of
from twin.biology import recruits_on_curve


@dataclass(frozen=True)
class Population:
    year: int
    numbers: np.ndarray  # N on 1 January
    spawners: list  # S by stock of each earlier year; the first entry holds for all before it
    r0: np.ndarray  # by stock, as is b0: they anchor the curve
    b0: np.ndarray

    def on_curve(self, conditions):
        """Each stock's recruits, from S(y − a₁)."""
        recruits = []
        for s, biology in enumerate(conditions.biology):
            if age := biology.ages[0]:
                parents = self.spawners[-min(age, len(self.spawners))][s]
            else:
                parents = Year.unfished(conditions, self.numbers).ssb[s]
            recruits.append(
                recruits_on_curve(conditions.curves[s], self.r0[s], self.b0[s], parents)
            )
        return np.array(recruits)

    def with_recruits(self, conditions, recruits):
        numbers = self.numbers.copy()
        for s, biology in enumerate(conditions.biology):
            numbers[s, :, 0] = recruits[s] * conditions.spread(biology.stock.recruit_shares)
        return replace(self, numbers=numbers)

    def after(self, year):
        """On the next 1 January, before the recruits are in."""
        numbers = a_year_older(year.conditions, year.survivors)
        return Population(self.year + 1, numbers, [*self.spawners, year.ssb], self.r0, self.b0)


def a_year_older(conditions, survivors):
    older = np.zeros_like(survivors)
    for s, biology in enumerate(conditions.biology):
        last = len(biology.ages) - 1
        older[s, :, 1 : last + 1] = survivors[s, :, :last]
        older[s, :, last] += survivors[s, :, last] * biology.stock.plus_group
        older[s] = movement(conditions, biology.stock) @ older[s]
    return older


def movement(conditions, stock):
    """[to, from]: the shares that move, and then the share that settles anew by size."""
    moves = np.eye(len(conditions.areas))
    for origin, shares in stock.movement.items():
        for destination, share in shares.items():
            start, end = conditions.areas.index(origin), conditions.areas.index(destination)
            moves[start, start] -= share
            moves[end, start] += share
    return (1 - stock.mixing) * moves + stock.mixing * conditions.sizes[:, None]


class Year:
    """What comes of some efforts E on the numbers N."""

    shortfall = 0.0

    def __init__(self, conditions, numbers, effort):
        self.conditions, self.numbers, self.effort = conditions, numbers, effort
        self.is_pulse = conditions.fishing.equation == "pulse"
        self.P = np.einsum("f,fsra->sra", effort, conditions.G)
        self.capped = np.minimum(
            self.P, conditions.fishing.max_harvest if self.is_pulse else np.inf
        )

    @classmethod
    def unfished(cls, conditions, numbers):
        return cls(conditions, numbers, np.zeros(len(conditions.fleets)))

    @cached_property
    def exposed(self):
        """X = N (1 − exp(−Z))/Z; or for a pulse N exp(−M timing) P*/P."""
        M = self.conditions.M
        if self.is_pulse:
            at_pulse = self.numbers * np.exp(-M * self.conditions.fishing.timing)
            return at_pulse * ratio(self.capped, self.P, 1.0)
        return self.numbers * mean_survival(M + self.P)

    @property
    def survivors(self):
        escaping = 1 - self.capped if self.is_pulse else np.exp(-self.P)
        return self.numbers * np.exp(-self.conditions.M) * escaping

    def per_effort(self, rates):
        """Σ rate w' X, by fleet and stock."""
        return np.einsum("fsra,sra->fs", rates, self.conditions.catch_weight * self.exposed)

    @property
    def landings(self):
        return self.effort[:, None] * self.per_effort(self.conditions.K)

    @property
    def discards(self):
        return self.effort[:, None] * self.per_effort(self.conditions.D)

    @property
    def counted_per_effort(self):
        return (self.per_effort(self.conditions.K) * self.conditions.quota).sum(axis=1)

    @property
    def counted(self):
        """C: each fleet's landings of its quota stocks."""
        return self.effort * self.counted_per_effort

    @property
    def spawning(self):
        """The terms of S: N w m exp(−pM M) exp(−pF P)."""
        c = self.conditions
        escaping = (1 - self.capped) ** c.pF if self.is_pulse else np.exp(-c.pF * self.P)
        return self.numbers * c.fecundity * c.maturity * np.exp(-c.pM * c.M) * escaping

    @property
    def ssb(self):
        return self.spawning.sum(axis=(1, 2))

    def f(self, capped=True):
        """Of each stock. Areas count by their shares of Σ N w."""
        c, found = self.conditions, []
        for s, biology in enumerate(c.biology):
            if span := biology.stock.f_ages:
                first, last = np.subtract(span, biology.ages[0])
                by_area = (self.capped if capped else self.P)[s, :, first : last + 1].mean(axis=1)
            else:
                by_area = self.effort @ c.steady_G[:, s].max(axis=-1)
                if self.is_pulse and capped:
                    by_area = np.minimum(by_area, c.fishing.max_harvest)
            biomass = (self.numbers[s] * c.weight[s]).sum(axis=1)
            found.append(by_area @ (shares_of(biomass) if biomass.any() else c.sizes))
        return np.array(found)


def mean_survival(Z):
    """(1 − exp(−Z))/Z."""
    return ratio(-np.expm1(-Z), Z, 1.0)


def exploitable_biomass(conditions, numbers, shares):
    """B = Σ N w' v̄ of each stock, v̄ being the fleets' mean selectivity."""
    named = np.array([name == conditions.fishing.exploitable_fleet for name in conditions.fleets])
    biomass = []
    for s in range(len(conditions.stocks)):
        v = conditions.steady_v[:, s, 0]
        selects = v.any(axis=1)
        weights = shares * selects if (shares * selects).any() else 1.0 * selects
        if (named & selects).any():
            weights = 1.0 * named
        mean_v = shares_of(weights) @ v if selects.any() else 1.0
        biomass.append((numbers[s] * conditions.catch_weight[s] * mean_v).sum())
    return np.array(biomass)


@dataclass(frozen=True)
class Targets:
    """For each fleet a catch C, or an effort."""

    amount: np.ndarray
    is_effort: np.ndarray

    @classmethod
    def of_effort(cls, effort):
        return cls(effort, np.full(len(effort), True))

    def efforts_in(self, year):
        """Those that would meet the targets if X stayed as it is in `year`."""
        out_of_reach = np.where(self.amount > 0, np.inf, 0.0)
        for_catch = ratio(self.amount, year.counted_per_effort, out_of_reach)
        return np.where(self.is_effort, self.amount, for_catch)


def parts_of_the_cap(conditions, E):
    """part(E) = top × E A/max(G Σ E G)."""
    crowding = (conditions.G * np.einsum("f,fsra->sra", E, conditions.G)).max(axis=(1, 2, 3))
    return ratio(conditions.top * E * conditions.apex, crowding)


def most_effort(conditions, numbers, targets):
    """E₀ = min(first guess, max(part(first guess), due)); most = part(E₀)."""
    unfished, A = Year.unfished(conditions, numbers), conditions.apex
    catches, fs = targets.amount * ~targets.is_effort, targets.amount * targets.is_effort * A
    due = (ratio(catches, catches.sum()) + ratio(fs, fs.sum())) * ratio(conditions.top, A)
    first_guess = np.minimum(
        targets.efforts_in(unfished), np.where(targets.is_effort, np.inf, 1e9 * due)
    )
    E0 = np.minimum(first_guess, np.maximum(parts_of_the_cap(conditions, first_guess), due))
    return parts_of_the_cap(conditions, E0)


def fish(conditions, numbers, targets):
    """The year in which each fleet meets its target, or else exerts its most effort."""
    first_guess = targets.efforts_in(Year.unfished(conditions, numbers))
    most = most_effort(conditions, numbers, targets)

    def needed(effort):
        return np.minimum(targets.efforts_in(Year(conditions, numbers, effort)), most)

    year = Year(conditions, numbers, settle(needed, np.minimum(first_guess, most), most))
    year.shortfall = _shortfall(year, targets)
    return year


def settle(needed, effort, most):
    """The efforts that need themselves. Repeating always gets there; a root finder is quicker."""
    for attempt in range(1000):
        if (np.abs(needed(effort) - effort) <= 1e-13 * effort).all():
            return effort

        def gap(multiple, effort=effort):
            return ratio(needed(effort * np.abs(multiple)), effort, 1.0) - multiple

        found = optimize.root(gap, np.ones(len(effort)), tol=1e-12)
        if np.abs(found.fun).max() < 1e-13 * np.abs(found.x).max():
            return needed(effort * found.x)
        # On a plateau of the catch, the efforts would creep up to their most for ever.
        effort = np.where(needed(effort) > effort, most, effort) if attempt == 20 else effort
        for _ in range(30):
            effort = needed(effort)
    raise ArithmeticError("the catch equation has no solution")


def _shortfall(year, targets):
    """The share of the total target catch, or of the total target E A, that was not met."""
    by_catch, A = ~targets.is_effort, year.conditions.apex * targets.is_effort
    met = min(
        ratio(year.counted @ by_catch, targets.amount @ by_catch, 1.0),
        ratio(year.effort @ A, targets.amount @ A, 1.0),
    )
    return 1 - met if 1 - met >= 1e-8 else 0.0
