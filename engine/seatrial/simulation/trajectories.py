"""What a simulation keeps of each year: true, observed, estimated, advised and caught values."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seatrial.arrays import Floats, stack
from seatrial.population.fishing import Year, weigh
from seatrial.simulation.management import Manager
from seatrial.simulation.monitoring import Monitoring
from seatrial.simulation.world import World
from seatrial.study.schema.operating_model import OperatingModel

Values = NDArray[np.floating[Any]]
_FROM_TOTALS = ("ssb", "catch", "effort", "tac", "advice", "shortfall", "failed", "estimated_")


@dataclass(frozen=True)
class Trajectories:
    """A name may end in `:stock` or `:fleet`. One that is absent was zero, or never estimated."""

    yearly: dict[str, Values]  # [year, lane]
    fixed: dict[str, Values]  # [lane]: reference points, the last past catch, the SSB after the end

    def __getitem__(self, name: str) -> Values:
        if name in self.yearly:
            return self.yearly[name]
        if name in self.fixed:
            return self.fixed[name]
        return np.full_like(self.yearly["ssb"], np.nan if is_partial(name) else 0.0)

    def lanes(self, chosen: slice) -> "Trajectories":
        return Trajectories(
            *(
                {name: values[..., chosen] for name, values in table.items()}
                for table in (self.yearly, self.fixed)
            )
        )


def join(parts: list[Trajectories]) -> Trajectories:
    """Side by side, along the lanes."""

    def joined(names: Collection[str]) -> dict[str, Values]:
        return {name: np.concatenate([part[name] for part in parts], axis=-1) for name in names}

    return Trajectories(
        joined({name: 0 for part in parts for name in part.yearly}), joined(parts[0].fixed)
    )


def is_partial(name: str) -> bool:
    return name.startswith(("estimated_", "observed:", "cpue"))


def observed_keys(model: OperatingModel) -> dict[str, str]:
    """The sources that give one value a year, by the name of their trajectory."""
    found = {f"observed:{name}": f"indices.{name}" for name in model.indices}
    return found | ({"observed:mean length": "mean_length"} if model.mean_length else {})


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
        managers: list[Manager],
        monitoring: Monitoring,
        wanted: Collection[str] | None,
        precision: type[np.floating[Any]],
    ) -> None:
        self._world = world
        self._managers = managers
        self._monitoring = monitoring
        self._precision = precision
        readers = self._population_readers() | self._management_readers()
        self._readers = {
            name: read
            for name, read in readers.items()
            if wanted is None or name == "ssb" or name in wanted
        }
        self.reads_ages = not all(name.startswith(_FROM_TOTALS) for name in self._readers)
        self._rows = {
            name: np.empty((len(world.years), world.lanes), precision) for name in self._readers
        }

    def record(self, moment: Moment) -> None:
        for name, read in self._readers.items():
            self._rows[name][moment.step] = read(moment)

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
            "effort": lambda year: year.effort,
        }
        if has_prices(model):
            by_fleet["profit"] = _profit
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
        managers = self._managers

        def estimated(field: str) -> Any:
            parts = [getattr(one.decision.estimate, field) for one in managers if one.decision]
            if not parts or not parts[0].size:
                return np.nan
            return np.where(failed(), np.nan, sum(parts))

        def failed() -> Any:
            flags = [one.decision.failed for one in managers if one.decision]
            return flags[0] if len(flags) == 1 else sum(flags)

        def advice(now: Moment) -> Any:
            values = [one.context.last_advice for one in managers]
            return (
                np.mean(np.atleast_2d(sum(values) / len(values)), axis=0)
                if now.by_effort
                else sum(values)
            )

        return {
            "estimated_ssb": lambda _: estimated("ssb"),
            "estimated_biomass": lambda _: estimated("biomass"),
            "advice": advice,
            "tac": lambda now: (
                now.year.total_catch if now.by_effort else sum(one.tac for one in managers)
            ),
            "shortfall": lambda now: now.year.shortfall,
            "failed": lambda _: failed(),
        }

    def finish(self, last_catch: Floats, ssb_after: Floats) -> Trajectories:
        world, model = self._world, self._world.models[0]
        by_stock = {**vars(world.reference), "ssb_after": ssb_after}
        fixed = {
            name: values.mean(axis=0) if name in ("f_msy", "harvest_msy") else values.sum(axis=0)
            for name, values in by_stock.items()
        }
        fixed["last_catch"] = last_catch.sum(axis=0)
        if len(model.fleets) > 1:
            fixed |= {
                f"last_catch:{name}": row
                for name, row in zip(model.fleets, last_catch, strict=True)
            }
        if len(model.all_stocks) > 1:
            by_stock["last_catch"] = world.by_lane(world.conditioned.past.latest.stock_landings)
            fixed["last_catch"] = by_stock["last_catch"].sum(axis=0)
            for number, stock in enumerate(model.all_stocks):
                fixed |= {f"{name}:{stock}": values[number] for name, values in by_stock.items()}
        return Trajectories(
            self._rows,
            {name: np.full(world.lanes, values, self._precision) for name, values in fixed.items()},
        )


def _reader(
    read: Callable[[Year], Floats], row: int | None, scale: float = 1
) -> Callable[[Moment], Floats]:
    def total(now: Moment) -> Floats:
        values = read(now.year)
        return np.asarray(values[0] if len(values) == 1 else values.sum(axis=0) * scale)

    return total if row is None else lambda now: read(now.year)[row]


def has_prices(model: OperatingModel) -> bool:
    amounts = [
        *(stock.price for stock in model.all_stocks.values()),
        *(fleet.cost for fleet in model.fleets.values()),
    ]
    return any(map(np.any, amounts))


def _profit(year: Year) -> Floats:
    """[fleet, lane]: the value of landings less the cost of effort."""
    model = year.conditions.model
    prices = stack([np.atleast_1d(stock.price) for stock in model.all_stocks.values()])
    costs = stack([np.atleast_1d(fleet.cost) for fleet in model.fleets.values()])
    return np.asarray((prices[:, None] * year.landings).sum(axis=0) - costs * year.effort)
