"""What indices and surveys at age share: they see some ages, in some areas, at a time of year."""

from collections.abc import Iterator

import numpy as np

from seatrial.model.conditions import Conditions
from seatrial.model.past_data import PastData
from seatrial.numerics.arrays import Floats
from seatrial.observation.relative import RelativeSource
from seatrial.observation.source import Surroundings
from seatrial.study.idle import Idle
from seatrial.study.keys import Path
from seatrial.study.parameters import parameter
from seatrial.study.schema.model_settings import ModelSettings
from seatrial.study.schema.values import Ogive


class Survey(RelativeSource):
    fleet: str | None = parameter(None, "Fleet whose selectivity it has")
    selectivity: Ogive | None = parameter(None, "Own selectivity", "With neither, all ages count.")
    areas: list[str] = parameter([], "Areas covered", "Default: all.")
    timing: float = parameter(0.0, "Time of year", unit="share of the year", ge=0, le=1)

    @property
    def has_fleet_selectivity(self) -> bool:
        return self.selectivity is None and bool(self.fleet)

    def weights(self, surroundings: Surroundings) -> Floats:
        """Any selectivity of its own, in the stocks and areas that it covers."""
        layout, covered = surroundings.conditions.layout, self.coverage(surroundings)[:, None]
        seen = layout.fold(
            [covered if self.stock in (None, name) else np.zeros((1, 1)) for name in layout.stocks]
        )
        if self.selectivity is None:
            return seen
        given = surroundings.own.part("selectivity")
        return seen * layout.fold([curves.selectivity(given) for curves in surroundings.curves])

    def coverage(self, surroundings: Surroundings) -> Floats:
        """[area, lane]"""
        areas = surroundings.conditions.layout.areas
        return np.where(np.isin(areas, self.areas or areas), 1.0, 0.0)[:, None]

    def warnings(self, key: str, future: Conditions, data: PastData, recent: int) -> Iterator[str]:
        if not future.as_selected(future.designs[key]).any():
            yield f"{key} meets no fish. Check its fleet, stock and areas."
        yield from super().warnings(key, future, data, recent)

    def reads_fleet(self, settings: ModelSettings) -> bool:
        return self.selectivity is None

    def idle(self, path: Path, settings: ModelSettings) -> Iterator[Idle]:
        yield from super().idle(path, settings)
        if len(settings.areas) < 2:
            yield Idle((*path, "areas"), "there are not two areas", harmless=True)
        if not self.reads_fleet(settings):
            yield Idle((*path, "fleet"), "the survey has its own selectivity")
