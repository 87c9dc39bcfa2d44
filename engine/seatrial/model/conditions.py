"""One year's biology and gear as arrays over cells."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from seatrial.errors import InputError, located
from seatrial.model import areas
from seatrial.model.curves import AgeCurves
from seatrial.model.layout import Layout
from seatrial.numerics.arrays import Flags, Floats, Integers, ratio, spread, stack
from seatrial.study.data import Data
from seatrial.study.schema.fleets import Fleet
from seatrial.study.schema.model_settings import ModelSettings
from seatrial.study.schema.monitoring import Index, Source, Survey
from seatrial.study.schema.values import File

# A pulse may be raised this far to make up, on other ages, for those at the cap.
_MOST_PULSE = 1000.0


class StepInputs(NamedTuple):
    """The step kernel's arguments of the same names."""

    natural: Floats
    killed: Floats
    landed: Floats
    gauges: Floats
    effort_limits: Floats
    pulse_cap: float


@dataclass(frozen=True, eq=False)
class Conditions:
    """Arrays are [cell, lane] or [fleet, cell, lane]; a lane axis of length one is shared."""

    model: ModelSettings
    layout: Layout
    curves: list[AgeCurves]
    mortality: Floats
    weight: Floats
    catch_weight: Floats
    spawning_weight: Floats  # weight x maturity x natural survival to spawning
    fishing_before_spawning: Floats
    selectivity: Floats  # apex one, before any shift or smallest length
    killed: Floats  # fishing mortality per unit of effort, dead discards included
    kept: Floats  # the part of it that is landed
    discarded: Floats  # thrown back, dead or alive
    fleet_mix: Floats | None = None  # [fleet, lane] weights of the fleets in exploitable biomass
    without_noise: "Conditions | None" = None  # None if there is no selectivity noise in these
    memo: dict[Any, Any] = field(default_factory=dict, repr=False)

    def with_gear_multiplied(self, factors: Floats) -> "Conditions":
        """With each fleet's pattern multiplied by `factors` [fleet, cell, lane]."""
        names = ("selectivity", "killed", "kept", "discarded")
        varied = {name: getattr(self, name) * factors for name in names}
        return replace(self, memo={}, without_noise=self, **varied)

    @cached_property
    def without_most_effort(self) -> "Conditions":
        """For reference points, which a cap on the fleets' effort does not move."""
        if self.pulse_cap:
            return self
        fishing = self.model.fishing.model_copy(update={"max_f": 1e6})
        return replace(self, model=self.model.model_copy(update={"fishing": fishing}), memo={})

    def sampled_stock(self, source: Source) -> int:
        """The stock whose ages or lengths a source shows."""
        return self.layout.stocks.index(self.model.stocks_met(source)[0])

    def surveyed(self, survey: Survey) -> Floats:
        """A survey's selectivity, in the stocks and areas that it covers."""
        layout = self.layout
        if survey.selectivity is not None:
            seen = layout.fold([curves.selectivity(survey.selectivity) for curves in self.curves])
        elif survey.fleet:
            seen = self.selectivity[layout.fleets.index(survey.fleet)]
        else:
            seen = np.ones((layout.cells, 1))
        covered = np.array(
            [area in (survey.areas or [area]) for area in layout.areas], dtype=float
        )[:, None]
        if isinstance(survey, Index) and survey.from_fishery and survey.fleet:
            # A catch rate follows the fish where the effort is.
            sizes = covered * areas.area_shares(self.model)
            density = areas.effort_density(self.model, self.model.fleets[survey.fleet])
            covered = covered * density * ratio(sizes.sum(axis=0), (sizes * density).sum(axis=0))
        return seen * layout.fold(
            [covered[:, None] * (name == (survey.stock or name)) for name in layout.stocks]
        )

    def index_weights(self, index: Index) -> Floats:
        """What each fish adds to the abundance that an index follows."""
        if index.measure == "numbers":
            return self.surveyed(index)
        biomass = self.catch_weight if index.fleet else self.weight
        return self.surveyed(index) * (self.spawning_weight if index.measure == "ssb" else biomass)

    @cached_property
    def landed(self) -> Floats:
        """Weight landed for each fish exposed and unit of effort."""
        return self.kept * self.catch_weight

    @cached_property
    def counted(self) -> Floats:
        """The part of `landed` that counts against each fleet's TAC."""
        layout = self.layout
        quotas = [fleet.quota or layout.stocks for fleet in self.model.fleets.values()]
        masks = [
            sum(layout.membership[layout.stocks.index(name)] for name in set(quota))
            for quota in quotas
        ]
        return np.asarray(self.landed * np.array(masks))

    @cached_property
    def spawning(self) -> Floats:
        """[stock, cell, lane]: weights that sum numbers to each stock's SSB."""
        return self.layout.membership * self.spawning_weight

    @cached_property
    def exploitable(self) -> Floats:
        """[stock, cell, lane]: the same for the mean of the biomasses that its fleets select."""
        if self.without_noise:
            return self.without_noise.exploitable
        named, by_stock = self.model.fishing.exploitable_fleet, []
        mix = np.ones((len(self.killed), 1)) if self.fleet_mix is None else self.fleet_mix
        chosen = np.array([[name == named] for name in self.layout.fleets])
        for member in self.layout.membership:
            patterns = self.selectivity * member
            catching = patterns.any(axis=1)
            weights = np.where((mix * catching).any(axis=0), mix, 1.0) * catching
            weights = np.where((chosen & catching).any(axis=0), chosen, weights)
            mean = (patterns * ratio(weights, weights.sum(axis=0))[:, None]).sum(axis=0)
            by_stock.append(np.where(catching.any(axis=0), mean, member))
        return stack(by_stock) * self.catch_weight

    @cached_property
    def bycatch(self) -> Flags:
        """[fleet, lane]: fleets that catch fish, yet land none that count against a TAC."""
        if self.without_noise:
            return self.without_noise.bycatch
        return np.asarray((self.kept + self.discarded).any(axis=1) & ~self.counted.any(axis=1))

    @cached_property
    def spawns_after_fishing(self) -> bool:
        return bool(self.fishing_before_spawning.any())

    @cached_property
    def pulse_cap(self) -> float:
        """Zero under Baranov's equation."""
        return self.model.fishing.max_harvest if self.model.fishing.equation == "pulse" else 0.0

    @cached_property
    def apex(self) -> Floats:
        """[fleet, lane]: the highest F that a unit of effort exerts."""
        return np.asarray(self.killed.max(axis=1))

    @cached_property
    def f_ages(self) -> list[slice | None]:
        """For each stock, the positions of the ages whose mean F is reported; None for apical F."""
        return [
            slice(stock.f_ages[0] - stock.ages[0], stock.f_ages[1] - stock.ages[0] + 1)
            if stock.f_ages
            else None
            for stock in self.model.all_stocks.values()
        ]

    @cached_property
    def f_per_effort(self) -> Floats:
        """[stock, area, fleet, lane]. The apex ignores noise, whose highest draw is above one."""
        shape = len(self.layout.fleets), *self.layout.shape, -1
        killed, usual = (one.killed.reshape(shape) for one in (self, self.without_noise or self))
        by_stock = [
            killed[:, stock, :, ages].mean(axis=2) if ages else usual[:, stock].max(axis=2)
            for stock, ages in enumerate(self.f_ages)
        ]
        return np.ascontiguousarray(stack(by_stock).transpose(0, 2, 1, 3))

    @cached_property
    def recruit_shares(self) -> list[Floats]:
        return [
            areas.area_shares(self.model, curves.stock.recruit_shares) for curves in self.curves
        ]

    @cached_property
    def exerted(self) -> Floats:
        return areas.exerted_shares(self.model)

    @cached_property
    def movement(self) -> list[Floats]:
        """Each stock's matrix; empty if there is one area."""
        if len(self.layout.areas) == 1:
            return []
        return [areas.movement_matrix(self.model, curves.stock) for curves in self.curves]

    def opening_weights(self, index: Index) -> Floats | None:
        """Weights on the numbers of 1 January, if the index is taken before any fishing."""
        if index.measure == "ssb":
            return None if self.spawns_after_fishing else self.index_weights(index)
        if np.any(index.timing > (self.model.fishing.timing if self.pulse_cap else 0.0)):
            return None
        return np.asarray(self.index_weights(index) * np.exp(-index.timing * self.mortality))

    @cached_property
    def gauges(self) -> dict[str, Floats]:
        """Sums that the step takes on its way: each stock's SSB, then the indices that allow it."""
        collected = {
            f"indices.{name}": index
            for name, index in self.model.indices.items()
            if index.available
        }
        found = {key: self.opening_weights(index) for key, index in collected.items()}
        stocks = {
            f"stocks.{name}": weights
            for name, weights in zip(self.layout.stocks, self.spawning, strict=True)
        }
        return stocks | {key: weights for key, weights in found.items() if weights is not None}

    @cached_property
    def step_inputs(self) -> StepInputs:
        fishing, mortality = self.model.fishing, self.mortality
        exposed = (
            np.exp(-mortality * fishing.timing)
            if self.pulse_cap
            else -np.expm1(-mortality) / mortality
        )
        most = ratio(_MOST_PULSE if self.pulse_cap else fishing.max_f, self.apex)
        natural = stack([mortality, np.exp(-mortality), exposed])
        gauges = stack([*(self.counted * exposed), *self.gauges.values()])
        parts = [natural, self.killed, self.counted, gauges, stack([most, self.apex])]
        # All with lanes or all without, so that the kernel is compiled at most twice.
        lanes = max(part.shape[-1] for part in parts)
        natural, killed, landed, gauges, limits = (
            spread(part, *part.shape[:-1], lanes) if lanes > 1 else part[..., 0].copy()
            for part in parts
        )
        return StepInputs(natural, killed, landed, gauges, limits, float(self.pulse_cap))


def build_conditions(
    model: ModelSettings,
    data: Data,
    years: range,
    replicates: Integers,
    catchability: Floats | float,
    past_model: ModelSettings,
) -> Conditions:
    """For one past year, or for the future as the mean over some `years`.

    `catchability` [lane] multiplies that of every fleet. The `past_model` fixes the unit of effort.
    """
    for key, value in model.fishing:
        if np.ndim(value):
            raise InputError(f"fishing.{key}: it cannot vary between replicates. Give a number.")
    layout = Layout.of(model)
    curves = [AgeCurves(stock, data, years, replicates) for stock in model.all_stocks.values()]

    def biology(key: str, read: Callable[[AgeCurves, Any], Floats], empty: float = 0.0) -> Floats:
        parts = []
        for name, own in zip(layout.stocks, curves, strict=True):
            with located(f"{model.stock_key(name)}.{key}"):
                parts.append(read(own, getattr(own.stock, key)))
        return layout.fold(parts, empty)

    mortality = biology("natural_mortality", _mortality, empty=1.0)
    weight = biology("weight", AgeCurves.weight)
    catch_weight = biology(
        "catch_weight", lambda own, given: own.weight(own.stock.weight if given is None else given)
    )
    maturity = biology("maturity", lambda own, given: own.ogive(given) * (own.ages > 0))
    before = biology("mortality_before_spawning", AgeCurves.ogive)
    fished_before = biology("fishing_before_spawning", _fishing_before_spawning)
    gears = []
    for name, fleet in model.fleets.items():
        with located(f"fleets.{name}"):
            past, by_stock = past_model.fleets[name], []
            for stock, own in zip(layout.stocks, curves, strict=True):
                rescaling = own.rescaling(past.stocks.get(stock, past).selectivity)
                by_stock.append(_gear(model, fleet, stock, own, catchability * rescaling))
        gears.append([layout.fold(list(parts)) for parts in zip(*by_stock, strict=True)])
    spawning_weight = weight * maturity * np.exp(-before * mortality)
    selectivity, killed, kept, discarded = (stack(list(one)) for one in zip(*gears, strict=True))
    return Conditions(
        *(model, layout, curves, mortality, weight, catch_weight, spawning_weight, fished_before),
        *(selectivity, killed, kept, discarded),
    )


def _mortality(curves: AgeCurves, given: Any) -> Floats:
    mortality = curves.amounts(given, most=8.0)
    if mortality.min() < 1e-4:
        raise InputError("should be at least 0.0001 at every age.")
    return mortality


def _fishing_before_spawning(curves: AgeCurves, given: Any) -> Floats:
    shares = curves.ogive(given)
    if curves.ages[0] == 0 and shares.any():
        raise InputError("must be 0 when fish recruit at age 0, on 1 January. Start the ages at 1.")
    return shares


def _gear(
    model: ModelSettings, fleet: Fleet, stock: str, curves: AgeCurves, multiple: Floats | float
) -> list[Floats]:
    """Selectivity [age, lane], then killed, kept and discarded [area, age, lane]."""
    gear = fleet.stocks.get(stock, fleet)
    selectivity = curves.selectivity(gear.selectivity, gear.selectivity_shift, gear.smallest_caught)
    if fleet.stocks and stock not in fleet.stocks:
        selectivity = selectivity * 0
    _refuse_weightless_catch(curves, selectivity)
    retention = curves.ogive(gear.retention) * (1 - curves.ogive(gear.highgrading))
    if np.any(gear.size_limit):
        retention = retention * (curves.length >= gear.size_limit)
    caught = (
        areas.effort_density(model, fleet)[:, None] * selectivity * gear.catchability * multiple
    )
    kept, discarded = caught * retention, caught * (1 - retention)
    return [selectivity, kept + discarded * (1 - gear.discard_survival), kept, discarded]


def _refuse_weightless_catch(curves: AgeCurves, selectivity: Floats) -> None:
    given = curves.stock.weight if curves.stock.catch_weight is None else curves.stock.catch_weight
    fished = selectivity.max(axis=1) > 0.01
    problem = "the weight is zero, but this age is fished. Give its weight."
    if isinstance(given, File):
        rows = curves.rows(given)
        rows.refuse((rows.values == 0) & (fished[:, None] if rows.ages else fished.any()), problem)
    elif (
        isinstance(given, list)
        and (weightless := fished & (curves.weight(given).min(axis=1) == 0)).any()
    ):
        raise InputError(f"age {curves.stock.age_range[weightless.argmax()]}: {problem}")


class ConditionsByYear:
    """The conditions of each past year and of the future, built once.

    `catchability` and `fleet_mix` are what conditioning found, and hold in every year alike.
    `past_model` is the `model` before any change in the future.
    """

    def __init__(
        self,
        model: ModelSettings,
        data: Data,
        replicates: Integers,
        catchability: Floats | float = 1.0,
        fleet_mix: Floats | None = None,
        past_model: ModelSettings | None = None,
    ) -> None:
        self.past_model = past_model or model
        self.model = model
        self.data = data
        self.replicates = replicates
        self.catchability = catchability
        self.fleet_mix = fleet_mix
        self.past = data.past_years(model)
        self._built: dict[int, Conditions] = {}
        self.varies = bool(data.yearly_biology(model))

    @property
    def future(self) -> Conditions:
        return self[self.past.stop]

    @cached_property
    def fleet_catchability(self) -> Floats:
        """[fleet, lane]: as written and as conditioning found it, summed over the stocks."""
        by_fleet = [
            sum(np.atleast_1d(gear.catchability) for gear in fleet.stocks.values() or [fleet])
            for fleet in self.model.fleets.values()
        ]
        return stack([np.asarray(one * self.catchability) for one in by_fleet])

    def __getitem__(self, year: int) -> Conditions:
        year = min(max(year, self.past.start), self.past.stop) if self.varies else self.past.stop
        if year not in self._built:
            is_future = year == self.past.stop
            years = self.data.years_for_future(self.model) if is_future else range(year, year + 1)
            built = build_conditions(
                self.model, self.data, years, self.replicates, self.catchability, self.past_model
            )
            self._built[year] = replace(built, fleet_mix=self.fleet_mix)
        return self._built[year]
