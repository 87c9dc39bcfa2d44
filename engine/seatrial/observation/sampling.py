"""Catchability and error: from true values to observations."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seatrial.arrays import TINY, Floats, ratio, stack
from seatrial.numerics.streams import Streams
from seatrial.observation.truth import mean_length, true_values
from seatrial.population.fishing import Year
from seatrial.study.schema.monitoring import AgeComposition, Index, MeanLength, Source, Survey


@dataclass(frozen=True)
class Calibration:
    """A survey reads `level` at the abundance `anchor`. Both are [lane], or [age, lane].

    The anchor is the last past abundance, so a future change of hyperstability makes no jump.
    """

    level: Floats
    anchor: Floats

    def expected(self, source: Source, abundance: Floats) -> Floats:
        exponent = getattr(source, "hyperstability", 1.0)
        if isinstance(exponent, float) and exponent == 1:
            return abundance * self._slope
        return np.asarray(self.level * (abundance / self.anchor) ** exponent)

    @cached_property
    def _slope(self) -> Floats:
        return self.level / self.anchor


def creep(survey: Survey, years: range, first_projected: int) -> Floats:
    """[year, lane]: the factor by which catchability has drifted up to each past year."""
    start = first_projected if survey.drift_from is None else survey.drift_from
    return np.asarray((1 + survey.drift) ** np.maximum(np.array(years) - start + 1, 0)[:, None])


@dataclass
class Sampler:
    """Observes one source over some years, for the lanes of `streams`."""

    key: str
    years: range
    settings: list[Source]  # in each of those years
    streams: Streams
    calibration: Calibration | None
    first_projected: int
    last_observed: int | None = None

    @cached_property
    def _schedule(self) -> set[int]:
        observed, last = set(), self.last_observed
        for year, source in zip(self.years, self.settings, strict=True):
            wanted = source.available or year < self.first_projected
            if wanted and (last is None or year - last >= source.every):
                observed.add(last := year)
        return observed

    def observes(self, year: int) -> bool:
        return year in self._schedule

    @cached_property
    def _distortion(self) -> Floats:
        """[year, lane]: a survey's creep, and in the future its bias."""
        first = self.settings[0]
        assert isinstance(first, Survey)
        start = self.first_projected if first.drift_from is None else first.drift_from
        drifted = creep(first, range(self.years.start - 1, self.years.start), self.first_projected)[
            0
        ]
        factors = []
        for year, survey in zip(self.years, self.settings, strict=True):
            assert isinstance(survey, Survey)
            drifted = drifted * (1 + survey.drift * (year >= start))
            factors.append(drifted * (survey.bias if year >= self.first_projected else 1.0))
        return stack(factors)

    @cached_property
    def _index_errors(self) -> Floats:
        correlations = [getattr(index, "autocorrelation", 0.0) for index in self.settings]
        deviates = self.streams.autocorrelated(self.key, self.years, correlations)
        errors = [self._lognormal(*pair) for pair in zip(self.settings, deviates, strict=True)]
        return np.stack(errors) * self._distortion

    def _lognormal(self, source: Source, deviates: Floats) -> Floats:
        if getattr(source, "bias_correction", True):
            return self.streams.lognormal(source.sigma, deviates)
        return np.asarray(np.exp(source.sigma * deviates))

    def expected(self, calendar_year: int, year: Year) -> Floats:
        """A survey's value without noise."""
        step = calendar_year - self.years.start
        return np.asarray(self._calibrated(self.settings[step], year) * self._distortion[step])

    def _calibrated(self, source: Source, year: Year) -> Floats:
        assert self.calibration
        return self.calibration.expected(source, true_values(self.key, source, year))

    def observe(self, calendar_year: int, year: Year) -> Floats:
        step = calendar_year - self.years.start
        source = self.settings[step]
        if isinstance(source, Index):
            return np.asarray(self._calibrated(source, year) * self._index_errors[step])
        values = (
            self.expected(calendar_year, year)
            if self.calibration
            else true_values(self.key, source, year)
        )
        deviates = self.streams.normal(self.key, [calendar_year], len(values))[0]
        if isinstance(source, MeanLength):
            return mean_length(year.conditions, source, self._sample(source, values, deviates))
        if isinstance(source, AgeComposition):
            if source.error == "multinomial-like":
                return self._sample(source, values, deviates)
            values = values * np.exp(source.sigma * deviates)
            return ratio(values, values.sum(axis=0))
        values = values * self._lognormal(source, deviates)
        if self.calibration:
            return values
        errors = year.conditions.model.implementation
        return values / (
            1
            + (
                errors.past_unreported
                if calendar_year < self.first_projected
                else errors.unreported
            )
        )

    def _sample(self, source: Source, shares: Floats, deviates: Floats) -> Floats:
        """Shares with log variance sigma^2/share, as in a sample of 1/sigma^2 fish."""
        sigma = source.sigma * self.streams.noisy / np.sqrt(shares + TINY)
        logs = np.where(
            shares > 0, np.log(shares + TINY) + sigma * deviates - sigma**2 / 2, -np.inf
        )
        sampled = np.exp(logs - np.maximum(logs.max(axis=0), -1e300))
        return ratio(sampled, sampled.sum(axis=0))
