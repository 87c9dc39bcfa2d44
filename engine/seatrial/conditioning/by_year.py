"""The conditions of each past year and of the future, built from the settings when needed."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from seatrial.model.building import build_conditions, stocks_of
from seatrial.model.conditions import Conditions
from seatrial.model.curves import AgeCurves
from seatrial.numerics.arrays import Floats, Integers, stack
from seatrial.observation.designs import with_designs
from seatrial.study.data import Data
from seatrial.study.drawn import Drawn
from seatrial.study.schema.model_settings import ModelSettings
from seatrial.study.study import Study


@dataclass(frozen=True, eq=False)
class ConditionsByYear:
    """`catchability` and `fleet_mix` are what conditioning found, and hold in every year alike."""

    drawn: Drawn[ModelSettings]
    data: Data
    replicates: Integers  # [lane]
    catchability: Floats | float = 1.0  # κ
    fleet_mix: Floats | None = None
    unchanged: Drawn[ModelSettings] | None = None  # where `drawn` has changes of the future
    _built: dict[int, Conditions] = field(default_factory=dict, init=False, repr=False)

    @property
    def settings(self) -> ModelSettings:
        """For names and switches."""
        return self.drawn.written

    @cached_property
    def past(self) -> range:
        return self.data.past_years(self.settings)

    @cached_property
    def varies(self) -> bool:
        return bool(self.data.yearly_biology(self.settings))

    @property
    def future(self) -> Conditions:
        return self[self.past.stop]

    @cached_property
    def unreported(self) -> Floats:
        """u' [lane]"""
        return self.drawn.part("implementation")["past_unreported"]

    @cached_property
    def fleet_catchability(self) -> Floats:
        """κ q [fleet, lane], summed over the stocks."""
        by_fleet = [
            sum(gear["catchability"] for gear in fleet.each("stocks").values() or [fleet])
            for fleet in self.drawn.each("fleets").values()
        ]
        return stack([np.asarray(one * self.catchability) for one in by_fleet])

    def curves(self, year: int) -> list[AgeCurves]:
        """By stock. The future has the mean of the recent years."""
        is_future = year >= self.past.stop or not self.varies
        years = self.data.years_for_future(self.settings) if is_future else range(year, year + 1)
        stocks = stocks_of(self.drawn).values()
        return [AgeCurves(stock, self.data, years, self.replicates) for stock in stocks]

    def __getitem__(self, year: int) -> Conditions:
        year = min(max(year, self.past.start), self.past.stop) if self.varies else self.past.stop
        if year not in self._built:
            curves = self.curves(year)
            built = build_conditions(
                self.drawn, curves, self.catchability, self.unchanged or self.drawn
            )
            built = with_designs(built, self.drawn, curves)
            self._built[year] = replace(built, fleet_mix=self.fleet_mix)
        return self._built[year]

    def with_fleet_mix(self, fleet_mix: Floats) -> "ConditionsByYear":
        mixed = replace(self, fleet_mix=fleet_mix)
        mixed._built.update(
            {year: replace(one, fleet_mix=fleet_mix) for year, one in self._built.items()}
        )
        return mixed

    def changed(self, drawn: Drawn[ModelSettings], study: Study) -> "ConditionsByYear":
        """Under other settings in the future, with all that conditioning found.

        Studies with the same past share it, so a table of the future must be this `study`'s own.
        """
        data = replace(self.data, tables=study.data.tables)
        return replace(self, drawn=drawn, data=data, unchanged=self.unchanged or self.drawn)
