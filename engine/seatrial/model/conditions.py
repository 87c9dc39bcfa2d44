"""One year's biology, gear and sampling, as arrays over cells."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from seatrial.model.design import Design
from seatrial.model.layout import Layout
from seatrial.model.recruitment import StockRecruit
from seatrial.numerics.arrays import Flags, Floats, ratio, spread, stack

# A pulse may be raised this far to make up, on other ages, for those at the cap.
_MOST_PULSE = 1000.0


class StepInputs(NamedTuple):
    """The step kernel's arguments of the same names."""

    natural: Floats
    partial_f: Floats
    landed: Floats
    sum_weights: Floats
    effort_limits: Floats
    pulse_cap: float


@dataclass(frozen=True)
class CatchEquation:
    is_pulse: bool  # or else Baranov's
    timing: float  # of the pulse, as a share of the year
    max_harvest: float  # the most that a pulse takes of any age
    max_f: float  # under Baranov's equation


@dataclass(frozen=True, eq=False)
class Conditions:
    """Symbols are those of docs/model.md. A lane axis of length one is shared by all lanes."""

    layout: Layout

    # Biology, [cell, lane]
    natural_mortality: Floats  # M, per year
    weight: Floats  # w
    catch_weight: Floats  # w'
    maturity: Floats  # m
    fecundity: Floats  # e: a mature fish's part in SSB; by default, w
    spawning_weight: Floats  # e m exp(-pM M)
    fishing_before_spawning: Floats  # pF

    # By stock
    recruitment: tuple[StockRecruit, ...]
    recruit_shares: tuple[Floats, ...]  # [area, lane]
    movement: tuple[Floats, ...]  # [to, from, lane]; empty if there is one area
    f_ages: tuple[slice | None, ...]  # positions of the ages of mean F; None for apical F
    price: Floats  # [stock, lane]

    # Gear, [fleet, cell, lane]
    selectivity: Floats  # v: its apex is one, before any shift or smallest length
    partial_f: Floats  # G: fishing mortality per unit of effort, dead discards included
    retained: Floats  # K: the part of it that is landed
    discarded: Floats  # D: thrown back, dead or alive
    quota: Flags  # [fleet, cell, 1]: whose landings count against the fleet's TAC

    # Fleets
    catch_equation: CatchEquation
    exerted: Floats  # [fleet, lane]: the share of effort that closures do not stop
    cost: Floats  # [fleet, lane] of a unit of effort
    given_shares: Mapping[str, Floats]  # [lane] of the TAC, of the fleets that the study gives one
    exploitable_fleet: str | None  # whose selectivity defines exploitable biomass
    fleet_mix: Floats | None = None  # [fleet, lane]: or else the fleets' weights in it

    designs: Mapping[str, Design] = field(default_factory=dict)  # of the data, by their keys
    without_noise: "Conditions | None" = None  # None if there is no selectivity noise in these

    def with_gear_multiplied(self, factors: Floats) -> "Conditions":
        """With each fleet's pattern multiplied by `factors` [fleet, cell, lane]."""
        names = ("selectivity", "partial_f", "retained", "discarded")
        varied = {name: getattr(self, name) * factors for name in names}
        return replace(self, without_noise=self, **varied)

    @property
    def usual(self) -> "Conditions":
        return self.without_noise or self

    @cached_property
    def without_most_effort(self) -> "Conditions":
        """For reference points, which a cap on the fleets' effort does not move."""
        if self.pulse_cap:
            return self
        return replace(self, catch_equation=replace(self.catch_equation, max_f=1e6))

    def as_selected(self, design: Design, weights: Floats | None = None) -> Floats:
        """[cell, lane]: the design's weights, or these, with any selectivity that it borrows."""
        weights = design.weights if weights is None else weights
        return weights * self.selectivity[design.fleet] if design.has_fleet_selectivity else weights

    @cached_property
    def landed(self) -> Floats:
        """Weight landed for each fish exposed and unit of effort."""
        return self.retained * self.catch_weight

    @cached_property
    def counted(self) -> Floats:
        """The part of `landed` that counts against each fleet's TAC."""
        return np.where(self.quota, self.landed, 0.0)

    @cached_property
    def spawning(self) -> Floats:
        """[stock, cell, lane]: weights that sum numbers to each stock's SSB."""
        return self.layout.membership * self.spawning_weight

    @cached_property
    def ssb_per_weight(self) -> Floats:
        """[lane]: roughly the SSB of a unit weight of spawners, to scale a search by the catch."""
        output, weight = (
            (one * self.maturity).sum(axis=0) for one in (self.fecundity, self.weight)
        )
        return ratio(output, weight, 1.0)

    @cached_property
    def exploitable(self) -> Floats:
        """[stock, cell, lane]: the same for B = Σ N w' v̄, the biomass that its fleets select."""
        if self.without_noise:
            return self.without_noise.exploitable
        named, by_stock = self.exploitable_fleet, []
        mix = np.ones((len(self.partial_f), 1)) if self.fleet_mix is None else self.fleet_mix
        chosen = np.array([[name == named] for name in self.layout.fleets])
        for member in self.layout.membership:
            patterns = self.selectivity * member
            catching = patterns.any(axis=1)
            weights = np.where(
                catching, np.where(((mix > 0) & catching).any(axis=0), mix, 1.0), 0.0
            )
            weights = np.where((chosen & catching).any(axis=0), chosen, weights)
            mean = (patterns * ratio(weights, weights.sum(axis=0))[:, None]).sum(axis=0)
            by_stock.append(np.where(catching.any(axis=0), mean, member))
        return stack(by_stock) * self.catch_weight

    @cached_property
    def bycatch(self) -> Flags:
        """[fleet, lane]: fleets that catch fish, yet land none that count against a TAC."""
        if self.without_noise:
            return self.without_noise.bycatch
        return np.asarray((self.retained + self.discarded).any(axis=1) & ~self.counted.any(axis=1))

    @cached_property
    def spawns_after_fishing(self) -> bool:
        return bool(self.fishing_before_spawning.any())

    @cached_property
    def pulse_cap(self) -> float:
        """Zero under Baranov's equation."""
        return self.catch_equation.max_harvest if self.catch_equation.is_pulse else 0.0

    @cached_property
    def apex(self) -> Floats:
        """[fleet, lane]: the highest F that a unit of effort exerts."""
        return np.asarray(self.partial_f.max(axis=1))

    @cached_property
    def f_per_effort(self) -> Floats:
        """[stock, area, fleet, lane]. The apex ignores noise, whose highest draw is above one."""
        shape = len(self.layout.fleets), *self.layout.shape, -1
        partial_f, usual = (one.partial_f.reshape(shape) for one in (self, self.usual))
        by_stock = [
            partial_f[:, stock, :, ages].mean(axis=2) if ages else usual[:, stock].max(axis=2)
            for stock, ages in enumerate(self.f_ages)
        ]
        return np.ascontiguousarray(stack(by_stock).transpose(0, 2, 1, 3))

    @cached_property
    def sum_weights(self) -> dict[str, Floats]:
        """Of the sums that the step takes on its way: each stock's SSB, then data that allow it."""
        stocks = zip(self.layout.stocks, self.spawning, strict=True)
        return {f"stocks.{name}": weights for name, weights in stocks} | {
            key: self.as_selected(design, design.opening_weights)
            for key, design in self.designs.items()
            if design.source.available and design.opening_weights is not None
        }

    @cached_property
    def sum_rows(self) -> dict[str, int]:
        return {key: row for row, key in enumerate(self.sum_weights)}

    @cached_property
    def step_inputs(self) -> StepInputs:
        fishing, mortality = self.catch_equation, self.natural_mortality
        exposed = (
            np.exp(-mortality * fishing.timing)
            if self.pulse_cap
            else -np.expm1(-mortality) / mortality
        )
        most = ratio(_MOST_PULSE if self.pulse_cap else fishing.max_f, self.apex)
        natural = stack([mortality, np.exp(-mortality), exposed])
        sum_weights = stack([*(self.counted * exposed), *self.sum_weights.values()])
        parts = [natural, self.partial_f, self.counted, sum_weights, stack([most, self.apex])]
        # All with lanes or all without, so that the kernel is compiled at most twice.
        lanes = max(part.shape[-1] for part in parts)
        natural, partial_f, landed, sum_weights, limits = (
            spread(part, *part.shape[:-1], lanes) if lanes > 1 else part[..., 0].copy()
            for part in parts
        )
        return StepInputs(natural, partial_f, landed, sum_weights, limits, float(self.pulse_cap))
