"""docs/model.md, "Data"."""

from collections.abc import Iterator
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from seatrial.model import areas
from seatrial.model.conditions import Conditions
from seatrial.model.design import Design
from seatrial.model.fishing import FishedYear, weigh
from seatrial.numerics.arrays import Floats, ratio
from seatrial.observation.sampler import Sampler
from seatrial.observation.source import Surroundings
from seatrial.observation.survey import Survey
from seatrial.study.idle import Idle
from seatrial.study.keys import Path
from seatrial.study.parameters import parameter
from seatrial.study.schema.model_settings import ModelSettings


class Index(Survey):
    """An abundance index: catchability x abundance^hyperstability x error."""

    table, label = "indices", "Abundance indices"

    measure: Literal["biomass", "numbers", "ssb"] = parameter("biomass", "What it measures")
    hyperstability: float = parameter(
        1.0, "Hyperstability exponent", "Below 1 hides declines.", gt=0, le=5
    )
    autocorrelation: float = parameter(0.0, "Autocorrelation of errors", gt=-1, lt=1)
    from_fishery: bool = parameter(
        False,
        "A catch rate of its fleet",
        "It then follows the fish where that fleet fishes, and has no value while it does not.",
    )

    @model_validator(mode="after")
    def _has_fleet(self) -> Self:
        if self.from_fishery and not self.fleet:
            raise ValueError("from_fishery needs a fleet. Name one.")
        return self

    def trajectory_name(self, name: str) -> str:
        return name

    def true_value(self, year: FishedYear, design: Design) -> Floats:
        """T = Σ seen x numbers at its `timing` x (1, or w, or w', or the terms of SSB)."""
        conditions = year.conditions
        if (row := conditions.sum_rows.get(design.key)) is not None:
            return np.asarray(year.weighted_sums[row])
        numbers = year.spawners if self.measure == "ssb" else year.numbers_at(design["timing"])
        return np.asarray(weigh(conditions.as_selected(design)[None], numbers)[0])

    def weights(self, surroundings: Surroundings) -> Floats:
        conditions, seen = surroundings.conditions, super().weights(surroundings)
        if self.measure == "numbers":
            return seen
        biomass = conditions.catch_weight if self.fleet else conditions.weight
        return seen * (conditions.spawning_weight if self.measure == "ssb" else biomass)

    def coverage(self, surroundings: Surroundings) -> Floats:
        """A catch rate follows the fish where the effort is."""
        covered, settings = super().coverage(surroundings), surroundings.settings
        if not (self.from_fishery and self.fleet):
            return covered
        sizes = covered * areas.area_shares(settings)
        density = areas.effort_density(settings, settings.part("fleets", self.fleet))
        return covered * density * ratio(sizes.sum(axis=0), (sizes * density).sum(axis=0))

    def opening_weights(self, design: Design, conditions: Conditions) -> Floats | None:
        if self.measure == "ssb":
            return None if conditions.spawns_after_fishing else design.weights
        fishing_starts = conditions.catch_equation.timing if conditions.pulse_cap else 0.0
        if (design["timing"] > fishing_starts).any():
            return None
        return np.asarray(design.weights * np.exp(-design["timing"] * conditions.natural_mortality))

    @property
    def needs_fishing(self) -> bool:
        return self.from_fishery

    def precedes_fishing(self, design: Design, conditions: Conditions) -> bool:
        is_late = (
            conditions.spawns_after_fishing if self.measure == "ssb" else design["timing"].any()
        )
        return not (is_late or self.from_fishery)

    def observe(self, sampler: Sampler, calendar_year: int, year: FishedYear) -> Floats:
        values = super().observe(sampler, calendar_year, year)
        # The fleet may be fishing, and yet not in this index's own areas.
        return np.where(values > 0, values, np.nan) if self.from_fishery else values

    def reads_fleet(self, settings: ModelSettings) -> bool:
        """Beside its selectivity, a fleet lends its closures and the catch's weights."""
        weighed = any(stock.catch_weight is not None for stock in settings.all_stocks.values())
        lends_more = self.from_fishery or (self.measure == "biomass" and weighed)
        return super().reads_fleet(settings) or lends_more

    def idle(self, path: Path, settings: ModelSettings) -> Iterator[Idle]:
        yield from super().idle(path, settings)
        if self.measure == "ssb":
            yield Idle((*path, "timing"), "SSB is surveyed at spawning time")
