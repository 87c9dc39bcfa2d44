"""What a kind of data is: its settings, true value, sampling, likelihood and plot, in one class.

docs/model.md, "Data". A kind needs only `true_value`; all else has a usual form here, or in
`relative.RelativeSource` for data with a catchability. Its numeric settings may vary by replicate,
so methods read them from the `Design`, as `design["sigma"]`, and not from `self`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from seatrial.errors import InputError
from seatrial.model.conditions import Conditions
from seatrial.model.curves import AgeCurves
from seatrial.model.design import Design
from seatrial.model.fishing import FishedYear
from seatrial.model.past_data import Calibration, Carried, PastData
from seatrial.model.series import Series
from seatrial.numerics.arrays import Flags, Floats
from seatrial.observation import residuals
from seatrial.observation.calibration import Comparison
from seatrial.observation.residuals import Term
from seatrial.observation.sampler import Sampler
from seatrial.study.drawn import Drawn
from seatrial.study.idle import Idle
from seatrial.study.keys import Path
from seatrial.study.schema.model_settings import ModelSettings
from seatrial.study.schema.sources import Source


@dataclass(frozen=True)
class Surroundings:
    """What a source's weights may rest on, in one year."""

    own: Drawn[Any]  # the source's settings
    settings: Drawn[ModelSettings]  # all of them
    conditions: Conditions
    curves: list[AgeCurves]  # by stock


@dataclass(frozen=True)
class FitPlot:
    """Past observations beside the model's values. Arrays are [year]."""

    years: Floats
    observed: Floats
    expected: Floats


class DataSource(Source):
    by_age: ClassVar[bool] = False  # values are [age, lane]; or else [lane]
    fewest_fitted_years: ClassVar[int | None] = None  # None: a fit does not use it
    reads_lengths: ClassVar[bool] = False

    # Its place in a study

    @classmethod
    def named(cls, settings: ModelSettings) -> dict[str, Self]:
        """The study's sources of this kind, where it may have several."""
        found: dict[str, Self] = getattr(settings, cls.table)
        return found

    @classmethod
    def single(cls, settings: ModelSettings) -> Self | None:
        """The study's source of this kind, where it may have one."""
        found: Self | None = getattr(settings, cls.table)
        return found

    def derived_series(self) -> "dict[str, DataSource]":
        """Further series from the same samples, by key."""
        return {}

    def written_key(self, key: str) -> str:
        """Of its table in the study, and of its random numbers."""
        return key

    def trajectory_name(self, name: str) -> str:
        """In results. The `name` is empty if a study can have only one."""
        return f"{self.table.replace('_', ' ')} {name}".strip()

    # The true value

    def true_value(self, year: FishedYear, design: Design) -> Floats:
        """T [lane], or [age, lane]."""
        raise NotImplementedError

    def weights(self, surroundings: Surroundings) -> Floats:
        """[cell, lane], for `true_value` to read as `design.weights`."""
        return np.ones((surroundings.conditions.layout.cells, 1))

    def opening_weights(self, design: Design, conditions: Conditions) -> Floats | None:
        """For speed: any that give T from the numbers of 1 January, which the step then sums."""
        return None

    @property
    def has_fleet_selectivity(self) -> bool:
        return False

    # Sampling

    @property
    def needs_fishing(self) -> bool:
        """Whether it has no value in a year when its `fleet` does not fish."""
        return False

    def precedes_fishing(self, design: Design, conditions: Conditions) -> bool:
        """Whether it can be known on 1 January, in time for that year's advice."""
        return False

    def expected(self, sampler: Sampler, calendar_year: int, year: FishedYear) -> Floats:
        """The observation without noise."""
        return self.true_value(year, sampler.design(calendar_year))

    def sample(self, sampler: Sampler, calendar_year: int, year: FishedYear) -> Floats:
        """With independent lognormal errors of mean one."""
        values = self.expected(sampler, calendar_year, year)
        sigma = sampler.design(calendar_year)["sigma"]
        deviates = sampler.deviates(calendar_year, len(values) if self.by_age else 1)
        return values * sampler.streams.lognormal(sigma, deviates if self.by_age else deviates[0])

    def observe(self, sampler: Sampler, calendar_year: int, year: FishedYear) -> Floats:
        """The sample; NaN in the lanes where there was nothing to sample."""
        values = self.sample(sampler, calendar_year, year)
        if not self.needs_fishing:
            return values
        fleet = sampler.design(calendar_year).fleet
        return np.where(year.effort[fleet] * year.conditions.apex[fleet] > 0, values, np.nan)

    # The past: real data, calibration and likelihood

    def cleaned(self, values: Floats) -> Floats:
        """A user's table [year, age, lane] as observations; NaN where there is none."""
        return values

    def informative_years(self, observed: Floats, expected: Floats) -> Flags:
        """[year]: true for the past observations that are kept."""
        return np.asarray(~np.isnan(observed).all(axis=tuple(range(1, observed.ndim))))

    def first_calibration(self, design: Design, recent: list[FishedYear]) -> Calibration:
        """What the `recent` years settle before any data are compared with the model."""
        return Calibration()

    def calibration(self, past: Comparison) -> Calibration:
        return past.first

    def calibration_at(self, year: FishedYear, design: Design, usual: Calibration) -> Calibration:
        """For a stock without past years that starts from another state, `year`."""
        return usual

    def carried(self, sampler: Sampler, observed: Series, expected: Floats) -> Carried:
        """From the `sampler` of one or more past years into the future."""
        return Carried()

    def likelihood(self, design: Design, observed: Series, expected: Floats, centred: bool) -> Term:
        """Its part in the fit. `centred`: past errors have mean one if the future's have."""
        found = residuals.log_ratio(observed.values, expected)
        return Term.of(found, int((observed.values > 0).sum()))

    def residual_sd(self, observed: Floats, expected: Floats) -> float:
        return residuals.scatter(residuals.log_ratio(observed, expected))

    # For the user

    def plot(self, data: PastData) -> FitPlot | None:
        if self.by_age or not len(data.observed.years):
            return None
        years, expected = data.observed.years.astype(float), np.median(data.expected, axis=-1)
        return FitPlot(years, data.observed.values[:, 0], expected)

    def warnings(self, key: str, future: Conditions, data: PastData, recent: int) -> Iterator[str]:
        """Once it is conditioned. The last `recent` years stand for the present."""
        return iter(())

    def idle(self, path: Path, settings: ModelSettings) -> Iterator[Idle]:
        """Its own settings that cannot act, given the others."""
        return iter(())

    def has_real_values(self, data: PastData) -> bool:
        """That future ones will be seen beside."""
        return bool(self.history and self.available and len(data.observed.years))

    def check_lag(self, design: Design, conditions: Conditions, delay: int) -> None:
        if self.lag + delay == 0 and not self.precedes_fishing(design, conditions):
            raise InputError(
                f"{design.key}.lag: without a delay, only a survey on 1 January can have no lag. "
                "Use 1 or more."
            )


def kind_of(design: Design) -> DataSource:
    assert isinstance(design.source, DataSource)
    return design.source


def sources_of(settings: ModelSettings) -> dict[str, DataSource]:
    """By their keys in the study."""
    return {key: one for key, one in settings.sources.items() if isinstance(one, DataSource)}


def series_of(settings: ModelSettings) -> dict[str, DataSource]:
    """The sources, and what is derived from their samples."""
    found = sources_of(settings)
    for source in list(found.values()):
        found |= source.derived_series()
    return found


def at_sampled_ages(values: Floats, year: FishedYear, design: Design) -> Floats:
    """From [cell, lane] to [age, lane] of the source's stock, over all areas."""
    layout = year.conditions.layout
    at_age = layout.at_age(values, design.stock)
    if not design.ages:
        return at_age
    return at_age[design.ages.start - layout.ages[design.stock].start :][: len(design.ages)]
