"""Data on a scale of their own: level x (T/anchor)^β x creep x bias x noise.

docs/model.md, "Data", "Calibration to real data" and "The fit".
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from seatrial.model.conditions import Conditions
from seatrial.model.design import Design
from seatrial.model.fishing import FishedYear
from seatrial.model.past_data import Calibration, Carried, PastData
from seatrial.model.series import Series
from seatrial.numerics.arrays import TINY, Floats
from seatrial.numerics.streams import Deviate
from seatrial.observation import residuals
from seatrial.observation.calibration import Comparison, departure_warnings
from seatrial.observation.residuals import Term
from seatrial.observation.sampler import Sampler
from seatrial.observation.source import DataSource
from seatrial.study.idle import Idle
from seatrial.study.keys import Path
from seatrial.study.parameters import parameter
from seatrial.study.schema.model_settings import ModelSettings


class RelativeSource(DataSource):
    """A kind that also declares `hyperstability` or `autocorrelation` has them applied."""

    fewest_fitted_years = 3

    catchability: float | None = parameter(
        None, "Catchability", "Default: from the history, or 1.", gt=0
    )
    bias: float = parameter(1.0, "Bias", "Multiplies future values.", gt=0)
    drift: float = parameter(0.0, "Catchability creep", unit="share per year", gt=-1, le=1)
    drift_from: int | None = parameter(
        None, "First year of creep", "Default: the projection's first."
    )
    bias_correction: bool = parameter(True, "Errors have mean one", "If false, median one.")

    def _scaled(self, sampler: Sampler, calendar_year: int, year: FishedYear) -> Floats:
        design = sampler.design(calendar_year)
        truth = self.true_value(year, design)
        if sampler.is_proportional:
            return truth * sampler.calibration.slope
        return _reading(sampler.calibration, design, truth)

    def expected(self, sampler: Sampler, calendar_year: int, year: FishedYear) -> Floats:
        distortion = sampler.distortion[calendar_year - sampler.years.start]
        return np.asarray(self._scaled(sampler, calendar_year, year) * distortion)

    def sample(self, sampler: Sampler, calendar_year: int, year: FishedYear) -> Floats:
        if self.by_age:
            values = self.expected(sampler, calendar_year, year)
            deviates = sampler.deviates(calendar_year, len(values))
            return values * sampler.lognormal(sampler.design(calendar_year), deviates)
        errors: Floats = sampler.series_errors[calendar_year - sampler.years.start]
        return self._scaled(sampler, calendar_year, year) * errors

    def calibration(self, past: Comparison) -> Calibration:
        design = past.design
        sigma = design["sigma"] if self.bias_correction and past.centred else 0.0
        if self.catchability is None:
            catchability = past.catchability(sigma)
        else:
            catchability = design["catchability"] * np.ones(past.expected.shape[1:])
        departure = past.departure(catchability, sigma)
        level = catchability * np.exp(departure) if self.catchability is None else catchability
        anchor = self._anchor(past.latest, design)
        level = level * anchor ** design.numbers.get("hyperstability", 1.0)
        return Calibration(level, anchor, catchability=catchability, departure=departure)

    def calibration_at(self, year: FishedYear, design: Design, usual: Calibration) -> Calibration:
        anchor = self._anchor(year, design)
        return replace(usual, level=_reading(usual, design, anchor), anchor=anchor)

    def _anchor(self, year: FishedYear, design: Design) -> Floats:
        truth = self.true_value(year, design)
        return np.where(truth > 0, truth, 1.0)

    def carried(self, sampler: Sampler, observed: Series, expected: Floats) -> Carried:
        return Carried(None, sampler.creep[-1], self._last_error(sampler, observed, expected))

    def _last_error(self, sampler: Sampler, observed: Series, expected: Floats) -> Deviate:
        """z in the last past year. A smooth past says nothing of it."""
        if self.by_age or not (len(observed.years) if self.history else sampler.streams.noisy):
            return Deviate()
        if not self.history:
            return Deviate.known(sampler.series_deviates[-1])
        design, error = sampler.designs[-1], residuals.log_ratio(observed.values[-1], expected[-1])
        if self.catchability is None:
            error = error - sampler.calibration.departure
        last = residuals.standardised(np.nan_to_num(error), design["sigma"], self.bias_correction)
        unknown = np.isnan(error)
        last = Deviate(np.where(unknown, 0.0, last.mean), np.where(unknown, 1.0, 0.0))
        unseen = sampler.years[-1] - int(observed.years[-1])
        return last.later(unseen, design.numbers.get("autocorrelation", 0.0))

    def likelihood(self, design: Design, observed: Series, expected: Floats, centred: bool) -> Term:
        """e - mean(e); or with a given Q, e - ln Q + var(e)/2. Then their AR(1) innovations."""
        found = residuals.log_ratio(observed.values, expected + TINY)
        if self.catchability is None:
            found = found - residuals.mean_of(found)
        else:
            sigma = np.inf if centred and self.bias_correction else 0.0
            found = found - np.log(design["catchability"]) - residuals.centre(found, sigma)
        if "autocorrelation" in design.numbers:
            found = residuals.innovations(found, observed.years, design["autocorrelation"])
        return Term.of(found, int((observed.values > 0).sum()))

    def residual_sd(self, observed: Floats, expected: Floats) -> float:
        found = residuals.log_ratio(observed, expected)
        return residuals.scatter(
            found - residuals.mean_of(found) if self.catchability is None else found
        )

    def warnings(self, key: str, future: Conditions, data: PastData, recent: int) -> Iterator[str]:
        if self.has_real_values(data):
            yield from departure_warnings(key, data, self.catchability is not None)

    def idle(self, path: Path, settings: ModelSettings) -> Iterator[Idle]:
        if self.drift == 0:
            yield Idle((*path, "drift_from"), "there is no drift", harmless=True)


def _reading(calibration: Calibration, design: Design, truth: Floats) -> Floats:
    exponent = design.numbers.get("hyperstability", 1.0)
    return np.asarray(calibration.level * (truth / calibration.anchor) ** exponent)
