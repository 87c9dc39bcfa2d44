"""docs/model.md, "Data"."""

from collections.abc import Iterator

import numpy as np

from seatrial.model.conditions import Conditions
from seatrial.model.design import Design
from seatrial.model.fishing import FishedYear
from seatrial.numerics.arrays import Floats
from seatrial.observation.source import at_sampled_ages
from seatrial.observation.survey import Survey
from seatrial.study.idle import Idle
from seatrial.study.keys import Path
from seatrial.study.parameters import REQUIRED, parameter
from seatrial.study.schema.model_settings import ModelSettings
from seatrial.study.schema.values import Span


class SurveyAtAge(Survey):
    """Indices of numbers at age, each age with its own catchability."""

    table, label = "surveys_at_age", "Surveys at age"
    by_age = True

    ages: Span = parameter(REQUIRED, "Ages")
    duration: float = parameter(
        0.0, "Duration", "It runs on from `timing`.", "share of the year", ge=0, le=1
    )

    def true_value(self, year: FishedYear, design: Design) -> Floats:
        """T = seen x the mean numbers while it lasts."""
        numbers = year.numbers_at(design["timing"], design["duration"])
        return at_sampled_ages(year.conditions.as_selected(design) * numbers, year, design)

    def precedes_fishing(self, design: Design, conditions: Conditions) -> bool:
        return not (design["timing"].any() or design["duration"].any())

    def cleaned(self, values: Floats) -> Floats:
        return np.where(values > 0, values, np.nan)

    def idle(self, path: Path, settings: ModelSettings) -> Iterator[Idle]:
        yield from super().idle(path, settings)
        if self.history and self.catchability is None and not self.fleet:
            reason = "its real values set the catchability of each age"
            yield Idle((*path, "selectivity"), reason, harmless=True, in_future=False, mild=True)
