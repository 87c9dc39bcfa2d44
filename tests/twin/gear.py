"""Section "Gear": how each fleet meets each stock, and all that holds in one year."""

import copy
from functools import partial

import numpy as np

from twin.arithmetic import shares_of
from twin.biology import Biology
from twin.noise import follow
from twin.settings import is_table


class Conditions:
    """The biology and the gear of one year."""

    def __init__(self, inputs, model, year, past_model=None):
        read = partial(inputs.at_age, year=year, recent_years=model.history.recent_years)
        is_future = inputs.past and year >= inputs.past.stop
        self._read_last = is_future and partial(read, year=inputs.past[-1])
        self.model, self.fishing = model, model.fishing
        self.top = 1000 if model.fishing.equation == "pulse" else model.fishing.max_f
        self.stocks, self.fleets = list(model.all_stocks), list(model.fleets)
        self.areas = list(model.areas) or ["everywhere"]
        self.biology = [Biology(stock, read) for stock in model.all_stocks.values()]
        self.curves = [own.stock.recruitment for own in self.biology]
        self.sizes = shares_of(np.array([area.size for area in model.areas.values()] or [1.0]))
        self.shape = len(self.stocks), len(self.areas), max(len(own.ages) for own in self.biology)

        self.M = self.by_stock(own.mortality for own in self.biology)
        self.weight = self.by_stock(own.weight for own in self.biology)
        self.fecundity = self.by_stock(own.fecundity for own in self.biology)
        self.catch_weight = self.by_stock(own.catch_weight for own in self.biology)
        self.maturity = self.by_stock(own.maturity for own in self.biology)
        self.pM = self.by_stock(own.m_before for own in self.biology)
        self.pF = self.by_stock(own.f_before for own in self.biology)

        fleets = model.fleets.values()
        self.v, self.K, self.D, self.G = np.stack(
            [
                self._rates(*pair)
                for pair in zip(fleets, (past_model or model).fleets.values(), strict=True)
            ],
            axis=1,
        )
        self.steady_v, self.steady_G = self.v, self.G  # without selectivity noise
        self.given_shares = np.array([fleet.share or 0.0 for fleet in fleets])
        self.quota = np.array(
            [[name in (fleet.quota or self.stocks) for name in self.stocks] for fleet in fleets]
        )

    def by_stock(self, values):
        """From each stock's values at age to [stock, area, age]."""
        cells = np.zeros(self.shape)
        for s, own in enumerate(values):
            cells[s, :, : len(own)] = own
        return cells

    def spread(self, given):
        """Shares by area: those given, or else by size."""
        if not given:
            return self.sizes
        return shares_of(np.array([given.get(area, 0.0) for area in self.areas]))

    def density(self, fleet):
        """d = an area's share of the effort over its share of the size."""
        effort = self.spread(fleet.areas)
        areas = list(self.model.areas.values())
        closed = np.array([area.closed for area in areas] or [False])
        displaced = sum(effort[r] * area.displaced for r, area in enumerate(areas) if area.closed)
        staying = effort * ~closed
        welcome = shares_of(staying if staying.any() else self.sizes * ~closed)
        return (staying + displaced * welcome) / self.sizes

    @property
    def exerted(self):
        """Of each fleet's effort, the share that no closure stops."""
        return np.array([self.density(one) @ self.sizes for one in self.model.fleets.values()])

    def _rates(self, fleet, in_the_past):
        """v; K = q d v kept; D = q d v (1 − kept); G = K + (1 − discard_survival) D."""
        rates, density = np.zeros((4, *self.shape)), self.density(fleet)[:, None]
        for s, (name, biology) in enumerate(zip(self.stocks, self.biology, strict=True)):
            gear = fleet.stocks.get(name) if fleet.stocks else fleet
            if gear is None:
                continue
            v = selectivity(gear, biology)
            kept = biology.at_age(gear.retention) * (1 - biology.at_age(gear.highgrading))
            kept = kept * (biology.length >= gear.size_limit)
            caught = (
                gear.catchability
                * density
                * v
                * self._rescaling(in_the_past.stocks.get(name, in_the_past), biology)
            )
            K, D = caught * kept, caught * (1 - kept)
            G = K + (1 - gear.discard_survival) * D
            rates[:, s, :, : len(v)] = np.broadcast_arrays(v, K, D, G)
        return rates

    def _rescaling(self, gear, biology):
        """In the future, the last past year's mean selectivity over `f_ages`, over its own."""
        if not (self._read_last and biology.stock.f_ages):
            return 1.0
        first, last = np.subtract(biology.stock.f_ages, biology.ages[0])
        then, now = (
            one.selectivity(gear.selectivity)[first : last + 1].mean()
            for one in (Biology(biology.stock, self._read_last), biology)
        )
        return then / now if now >= 0.1 and is_table(gear.selectivity) else 1.0

    def with_kappa(self, kappa):
        """Every fleet's catchability times κ."""
        new = copy.copy(self)
        new.K, new.D, new.G = kappa * self.K, kappa * self.D, kappa * self.G
        new.steady_G = kappa * self.steady_G
        return new

    def with_noise(self, factors):
        """v, K, D and G times `factors` [fleet, age]."""
        new, by = copy.copy(self), factors[:, None, None, :]
        new.v, new.K, new.D, new.G = by * self.v, by * self.K, by * self.D, by * self.G
        return new

    def without_most_effort(self):
        new = copy.copy(self)
        new.top = 1e9
        return new

    @property
    def apex(self):
        """A: each fleet's highest G."""
        return self.G.max(axis=(1, 2, 3))

    @property
    def is_bycatch(self):
        """Of each fleet: it catches fish, but can land none that count."""
        catches = (self.K + self.D).any(axis=(1, 2, 3))
        return catches & ~self.can_land

    @property
    def can_land(self):
        return (self.K.any(axis=(2, 3)) & self.quota).any(axis=1)


def selectivity(gear, biology):
    """Shifted, falling to 0 one age below the first; and 0 for fish too small to be caught."""
    pattern, ages = biology.selectivity(gear.selectivity), biology.ages
    shifted = np.interp(ages - gear.selectivity_shift, [ages[0] - 1, *ages], [0, *pattern])
    return shifted * (biology.length >= gear.smallest_caught)


def selectivity_noise(conditions, draws, year, first_age_z):
    """The year's conditions with noise. `first_age_z`, by fleet, is carried from year to year."""
    if not draws.noisy:
        return conditions
    factors = np.ones((len(conditions.fleets), conditions.shape[-1]))
    for f, (name, fleet) in enumerate(conditions.model.fleets.items()):
        if noise := fleet.selectivity_noise:
            z = draws.normal(f"fleets.{name}.selectivity", year, factors.shape[1])
            if name in first_age_z:
                z[0] = follow(first_age_z[name], noise.year_correlation, z[0])
            first_age_z[name] = z[0]
            for a in range(1, len(z)):
                z[a] = follow(z[a - 1], noise.age_correlation, z[a])
            factors[f] = draws.factor(noise.sigma, z)
    return conditions.with_noise(factors)
