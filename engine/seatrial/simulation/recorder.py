"""Taking down, year by year, the quantities that a block is asked for."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from seatrial.model.fishing import FishedYear, weigh
from seatrial.numerics.arrays import Floats, ratio
from seatrial.observation.kinds.index import Index
from seatrial.observation.source import kind_of
from seatrial.procedures.procedure import Decision
from seatrial.simulation.block import Block
from seatrial.simulation.management import Management
from seatrial.simulation.monitoring import Monitoring
from seatrial.simulation.trajectories import Trajectories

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
    year: FishedYear
    by_effort: bool


class Recorder:
    def __init__(
        self,
        block: Block,
        management: Management,
        monitoring: Monitoring,
        observed: dict[str, str],  # the keys of sources, by the names of their trajectories
        wanted: Collection[str] | None,
        precision: type[np.floating[Any]],
    ) -> None:
        self._block = block
        self._units, self._sees_whole = management.units, management.sees_whole
        self._monitoring, self._limits_effort = monitoring, management.limits_effort
        self._observed = observed
        self._precision = precision
        readers = self._population_readers() | self._management_readers()
        self._readers = {
            name: read
            for name, read in readers.items()
            if wanted is None or name == "ssb" or name in wanted
        }
        self.reads_numbers = any(
            name.partition(":")[0] not in _FROM_TOTALS for name in self._readers
        )
        self._rows = {
            name: np.empty((len(block.years), block.lanes), precision) for name in self._readers
        }

    def add(self, year: int, fished: FishedYear) -> None:
        moment = Moment(year - self._block.years.start, fished, self._limits_effort(year))
        for name, read in self._readers.items():
            self._rows[name][moment.step] = read(moment)

    def _exerted(self, year: FishedYear) -> Floats:
        """[fleet, lane] effort, less what a closure has stopped since the past."""
        past = self._block.by_lane(self._block.model.history.carried_on.exerted)
        return year.effort * ratio(year.conditions.exerted, past, 1.0)

    def _population_readers(self) -> dict[str, Callable[[Moment], Any]]:
        block, layout = self._block, self._block.model.layout
        by_stock: dict[str, Callable[[FishedYear], Floats]] = {
            "ssb": lambda year: year.ssb,
            "biomass": lambda year: weigh(year.conditions.exploitable, year.numbers),
            "recruits": lambda year: year.recruits,
            "catch": lambda year: year.stock_landings,
            "discards": lambda year: year.discards.sum(axis=1),
        }
        by_fleet: dict[str, Callable[[FishedYear], Floats]] = {
            "catch": lambda year: year.landings.sum(axis=0),
            "effort": self._exerted,
        }
        if any(one.price.any() or one.cost.any() for one in set(block.conditions)):
            by_fleet["profit"] = lambda year: _profit(year, self._exerted(year))
        readers: dict[str, Callable[[Moment], Any]] = {}
        for names, table in (
            (layout.fleets, by_fleet),
            (layout.stocks, by_stock | {"f": lambda year: year.f}),
        ):
            for quantity, read in table.items():
                readers[quantity] = _reader(read, None, 1 / len(names) if quantity == "f" else 1)
                for number, name in enumerate(names if len(names) > 1 else []):
                    readers[f"{quantity}:{name}"] = _reader(read, number)
        designs = block.conditions[0].designs
        if first := next((key for key in designs if isinstance(designs[key].source, Index)), None):
            readers["cpue"] = lambda now: kind_of(now.year.conditions.designs[first]).expected(
                block.sampler(first), block.years[now.step], now.year
            )
        for name, key in self._observed.items():
            readers[name] = lambda _, key=key: self._monitoring.latest.get(key, np.nan)  # type: ignore[misc]
        return readers

    def _management_readers(self) -> dict[str, Callable[[Moment], Any]]:
        units, stocks = self._units, self._block.model.layout.stocks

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
            return now.year.total_catch / (1 + self._block.implementation.unreported[now.step])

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

    def finish(self, ssb_after: Floats) -> Trajectories:
        last_landings = self._block.last_landings
        block, layout = self._block, self._block.model.layout
        by_stock = {
            **vars(block.reference),
            "ssb_after": ssb_after,
            "last_landings": last_landings.sum(axis=1),
        }
        fixed = {
            name: values.mean(axis=0) if name in ("f_msy", "harvest_msy") else values.sum(axis=0)
            for name, values in by_stock.items()
        }
        for number, fleet in enumerate(layout.fleets if len(layout.fleets) > 1 else []):
            fixed[f"last_landings:{fleet}"] = last_landings[:, number].sum(axis=0)
        for number, stock in enumerate(layout.stocks if len(layout.stocks) > 1 else []):
            fixed |= {f"{name}:{stock}": values[number] for name, values in by_stock.items()}
        return Trajectories(
            self._rows,
            {name: np.full(block.lanes, values, self._precision) for name, values in fixed.items()},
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
    read: Callable[[FishedYear], Floats], row: int | None, scale: float = 1
) -> Callable[[Moment], Floats]:
    def total(now: Moment) -> Floats:
        values = read(now.year)
        return np.asarray(values[0] if len(values) == 1 else values.sum(axis=0) * scale)

    return total if row is None else lambda now: read(now.year)[row]


def _profit(year: FishedYear, effort: Floats) -> Floats:
    """[fleet, lane]: the value of landings less the cost of effort."""
    prices, costs = year.conditions.price, year.conditions.cost
    return np.asarray((prices[:, None] * year.landings).sum(axis=0) - costs * effort)
