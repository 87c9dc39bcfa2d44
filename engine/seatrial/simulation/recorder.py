"""Taking down, year by year, the quantities that a block is asked for."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from seatrial.model.fishing import Year, weigh
from seatrial.numerics.arrays import Floats, ratio, stack
from seatrial.procedures.procedure import Decision
from seatrial.simulation.management import Management
from seatrial.simulation.monitoring import Monitoring
from seatrial.simulation.trajectories import Trajectories, has_prices, observed_keys
from seatrial.simulation.world import World

# The quantities that need no numbers at age once the year is fished.
_FROM_TOTALS = {
    "ssb",
    "catch",
    "effort",
    "tac",
    "advice",
    "shortfall",
    "failed",
    "locked",
    "closed",
}


@dataclass(slots=True)
class Moment:
    """A year, as the recorder is shown it."""

    step: int
    year: Year
    by_effort: bool


class Recorder:
    def __init__(
        self,
        world: World,
        management: Management,
        monitoring: Monitoring,
        wanted: Collection[str] | None,
        precision: type[np.floating[Any]],
    ) -> None:
        self._world = world
        self._units, self._sees_whole = management.units, management.sees_whole
        self._monitoring = monitoring
        self._precision = precision
        readers = self._population_readers() | self._management_readers()
        self._readers = {
            name: read
            for name, read in readers.items()
            if wanted is None or name == "ssb" or name in wanted
        }
        self.reads_ages = any(name.partition(":")[0] not in _FROM_TOTALS for name in self._readers)
        self._rows = {
            name: np.empty((len(world.years), world.lanes), precision) for name in self._readers
        }

    def record(self, moment: Moment) -> None:
        for name, read in self._readers.items():
            self._rows[name][moment.step] = read(moment)

    def _exerted(self, year: Year) -> Floats:
        """[fleet, lane] effort, less what a closure has stopped since the past."""
        if not year.conditions.model.areas:
            return year.effort
        usual = year.conditions.without_noise or year.conditions
        return year.effort * ratio(usual.exerted, self._world.past.future.exerted, 1.0)

    def _population_readers(self) -> dict[str, Callable[[Moment], Any]]:
        world, model = self._world, self._world.models[0]
        by_stock: dict[str, Callable[[Year], Floats]] = {
            "ssb": lambda year: year.ssb,
            "biomass": lambda year: weigh(year.conditions.exploitable, year.numbers),
            "recruits": lambda year: year.recruits,
            "catch": lambda year: year.stock_landings,
            "discards": lambda year: year.discards.sum(axis=1),
        }
        by_fleet: dict[str, Callable[[Year], Floats]] = {
            "catch": lambda year: year.landings.sum(axis=0),
            "effort": self._exerted,
        }
        distinct = (
            own
            for own, before in zip(world.models, [None, *world.models], strict=False)
            if own is not before
        )
        if any(map(has_prices, distinct)):
            by_fleet["profit"] = lambda year: _profit(year, self._exerted(year))
        readers: dict[str, Callable[[Moment], Any]] = {}
        for names, table in (
            (list(model.fleets), by_fleet),
            (list(model.all_stocks), by_stock | {"f": lambda year: year.f}),
        ):
            for quantity, read in table.items():
                readers[quantity] = _reader(read, None, 1 / len(names) if quantity == "f" else 1)
                for number, name in enumerate(names if len(names) > 1 else []):
                    readers[f"{quantity}:{name}"] = _reader(read, number)
        if model.indices:
            sampler = world.sampler(f"indices.{next(iter(model.indices))}")
            readers["cpue"] = lambda now: sampler.expected(world.years[now.step], now.year)
        for name, key in observed_keys(model).items():
            readers[name] = lambda _, key=key: self._monitoring.latest.get(key, np.nan)  # type: ignore[misc]
        return readers

    def _management_readers(self) -> dict[str, Callable[[Moment], Any]]:
        units, stocks = self._units, list(self._world.models[0].all_stocks)

        def decisions() -> list[Decision]:
            return [unit.decision for unit in units if unit.decision]

        def failed() -> Any:
            flags = [one.failed for one in decisions()]
            return flags[0] if len(flags) == 1 else sum(flags)

        def perceived(read: Callable[[Decision], Floats | None]) -> Any:
            """Units that each see the whole stock are averaged; those that see a part, summed."""
            parts = [part for one in decisions() if (part := read(one)) is not None]
            if not parts:
                return np.nan
            count = len(parts) if self._sees_whole else 1
            return np.where(failed(), np.nan, sum(parts) / count)

        def advice(now: Moment) -> Any:
            if not now.by_effort:
                return sum(unit.advised.catch for unit in units)
            return np.mean(
                [np.atleast_2d(unit.advised.limit).mean(axis=0) for unit in units], axis=0
            )

        def tac(now: Moment) -> Any:
            """Under a limit on effort, the catch that would be reported stands in."""
            if not now.by_effort:
                return sum(unit.last.catch for unit in units)
            return now.year.total_catch / (1 + now.year.conditions.model.implementation.unreported)

        readers: dict[str, Callable[[Moment], Any]] = {
            "estimated_ssb": lambda _: perceived(lambda one: _perceived_ssb(one, slice(None))),
            "estimated_biomass": lambda _: perceived(_perceived_biomass),
            "advice": advice,
            "tac": tac,
            "shortfall": lambda now: now.year.shortfall,
            "failed": lambda _: failed(),
            "locked": lambda _: sum(one.locked for one in decisions()) > 0,
        }
        if len(units) > 1:
            readers["closed"] = lambda now: np.any(
                [
                    ~now.year.effort[one.fleets].any(axis=0)
                    if now.by_effort
                    else one.last.catch == 0
                    for one in units
                ],
                axis=0,
            )
        for at, name in enumerate(stocks if len(stocks) > 1 else []):
            own = partial(_perceived_ssb, stocks=slice(at, at + 1))
            readers[f"estimated_ssb:{name}"] = lambda _, own=own: perceived(own)  # type: ignore[misc]
        return readers

    def finish(self, last_landings: Floats, ssb_after: Floats) -> Trajectories:
        """`last_landings` [stock, fleet, lane] are the true ones of the last past year."""
        world, model = self._world, self._world.models[0]
        by_stock = {
            **vars(world.reference),
            "ssb_after": ssb_after,
            "last_landings": last_landings.sum(axis=1),
        }
        fixed = {
            name: values.mean(axis=0) if name in ("f_msy", "harvest_msy") else values.sum(axis=0)
            for name, values in by_stock.items()
        }
        for number, fleet in enumerate(model.fleets if len(model.fleets) > 1 else []):
            fixed[f"last_landings:{fleet}"] = last_landings[:, number].sum(axis=0)
        for number, stock in enumerate(model.all_stocks if len(model.all_stocks) > 1 else []):
            fixed |= {f"{name}:{stock}": values[number] for name, values in by_stock.items()}
        return Trajectories(
            self._rows,
            {name: np.full(world.lanes, values, self._precision) for name, values in fixed.items()},
        )


def _perceived_ssb(decision: Decision, stocks: slice) -> Floats | None:
    """At spawning time, under the limit that was decided."""
    forecast = decision.estimate.forecast
    return forecast.spawners(decision.level)[stocks].sum(axis=0) if forecast else None


def _perceived_biomass(decision: Decision) -> Floats | None:
    estimate = decision.estimate
    if forecast := estimate.forecast:
        return np.asarray(weigh(forecast.conditions.exploitable, forecast.numbers).sum(axis=0))
    return estimate.biomass if estimate.biomass.size else None


def _reader(
    read: Callable[[Year], Floats], row: int | None, scale: float = 1
) -> Callable[[Moment], Floats]:
    def total(now: Moment) -> Floats:
        values = read(now.year)
        return np.asarray(values[0] if len(values) == 1 else values.sum(axis=0) * scale)

    return total if row is None else lambda now: read(now.year)[row]


def _profit(year: Year, effort: Floats) -> Floats:
    """[fleet, lane]: the value of landings less the cost of effort."""
    model = year.conditions.model
    prices = stack([np.atleast_1d(stock.price) for stock in model.all_stocks.values()])
    costs = stack([np.atleast_1d(fleet.cost) for fleet in model.fleets.values()])
    return np.asarray((prices[:, None] * year.landings).sum(axis=0) - costs * effort)
