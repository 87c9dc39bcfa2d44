"""Catchability and error: from true values to observations, in the fit, the past and the future."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from seatrial.model.fishing import Year
from seatrial.numerics.arrays import TINY, Floats, ratio, stack
from seatrial.numerics.streams import Deviate, Streams
from seatrial.observation.truth import mean_length, true_values
from seatrial.study.schema.model_settings import ABOVE_LC
from seatrial.study.schema.monitoring import (
    AgeComposition,
    CatchAtAge,
    Index,
    MeanLength,
    Source,
    Survey,
)


def _ones() -> Floats:
    return np.ones(1)


@dataclass(frozen=True)
class Calibration:
    """A source reads `level` when the truth is `anchor`. Both are [lane], or [age, lane].

    The anchor is the last past abundance, so a future change of hyperstability makes no jump.
    """

    level: Floats = field(default_factory=_ones)
    anchor: Floats = field(default_factory=_ones)
    smallest: Floats | float = 0.0  # the length from which a mean length is taken

    def expected(self, source: Source, truth: Floats) -> Floats:
        exponent = getattr(source, "hyperstability", 1.0)
        if isinstance(exponent, float) and exponent == 1:
            return truth * self._slope
        return np.asarray(self.level * (truth / self.anchor) ** exponent)

    @cached_property
    def _slope(self) -> Floats:
        return self.level / self.anchor


@dataclass(frozen=True)
class Carried:
    """What one span of years hands to the next."""

    last_observed: int | None = None
    creep: Floats | None = None  # [lane]; None: it has followed the first year's settings
    deviate: Deviate = field(default_factory=Deviate)  # of an index's error


def may_be_missing(source: Source) -> bool:
    """Whether it needs its fleet to be fishing."""
    return isinstance(source, AgeComposition | MeanLength) or getattr(source, "from_fishery", False)


@dataclass
class Sampler:
    """Observes one source over some consecutive years, for the lanes of `streams`."""

    key: str
    years: range
    settings: list[Source]  # in each of those years
    streams: Streams
    first_projected: int
    calibration: Calibration = field(default_factory=Calibration)
    before: Carried = field(default_factory=Carried)

    @cached_property
    def _schedule(self) -> set[int]:
        observed, last = set(), self.before.last_observed
        for year, source in zip(self.years, self.settings, strict=True):
            start = self.first_projected if source.first_year is None else source.first_year
            wanted = year >= start and (source.available or year < self.first_projected)
            if wanted and (last is None or year - last >= source.every):
                observed.add(last := year)
        return observed

    def observes(self, year: int) -> bool:
        return year in self._schedule

    @cached_property
    def creep(self) -> Floats:
        """[year, lane]: the factor by which a survey's catchability has drifted."""
        drifted, factors = self.before.creep, []
        for year, survey in zip(self.years, self.settings, strict=True):
            assert isinstance(survey, Survey)
            start = self.first_projected if survey.drift_from is None else survey.drift_from
            if drifted is None:
                drifted = np.atleast_1d((1 + survey.drift) ** max(year - start, 0))
            drifted = drifted * (1 + survey.drift) if year >= start else drifted
            factors.append(drifted)
        return stack(factors)

    @cached_property
    def _distortion(self) -> Floats:
        """[year, lane]: a survey's creep, and in the future its bias."""
        biases = [
            np.atleast_1d(getattr(survey, "bias", 1.0) if year >= self.first_projected else 1.0)
            for year, survey in zip(self.years, self.settings, strict=True)
        ]
        return self.creep * stack(biases)

    @cached_property
    def index_deviates(self) -> Floats:
        correlations = [getattr(index, "autocorrelation", 0.0) for index in self.settings]
        return self.streams.autocorrelated(self.key, self.years, correlations, self.before.deviate)

    @cached_property
    def _index_errors(self) -> Floats:
        pairs = zip(self.settings, self.index_deviates, strict=True)
        return np.stack([self._lognormal(*pair) for pair in pairs]) * self._distortion

    def _lognormal(self, source: Source, deviates: Floats) -> Floats:
        if getattr(source, "bias_correction", True):
            return self.streams.lognormal(source.sigma, deviates)
        return np.asarray(np.exp(source.sigma * deviates))

    def expected(self, calendar_year: int, year: Year) -> Floats:
        """The value without noise."""
        step = calendar_year - self.years.start
        source = self.settings[step]
        truth = true_values(self.key, source, year)
        if isinstance(source, Survey):
            return np.asarray(self.calibration.expected(source, truth) * self._distortion[step])
        if isinstance(source, MeanLength):
            return self._mean_length(source, year, truth)
        if isinstance(source, CatchAtAge):
            errors, past = (
                year.conditions.model.implementation,
                calendar_year < self.first_projected,
            )
            return truth / (1 + (errors.past_unreported if past else errors.unreported))
        return truth

    def observe(self, calendar_year: int, year: Year) -> Floats:
        """NaN in the lanes where there was nothing to sample."""
        step = calendar_year - self.years.start
        source = self.settings[step]
        if isinstance(source, Index):
            truth = true_values(self.key, source, year)
            values = self.calibration.expected(source, truth) * self._index_errors[step]
        elif isinstance(source, AgeComposition | MeanLength):
            values = self._from_shares(source, calendar_year, year)
        else:
            values = self.expected(calendar_year, year)
            values = values * self._lognormal(source, self._deviates(calendar_year, len(values)))
        if may_be_missing(source):
            fleet = year.conditions.layout.fleets.index(getattr(source, "fleet", ""))
            fishing = year.effort[fleet] * year.conditions.apex[fleet] > 0
            if isinstance(source, Index):  # its own areas may be closed
                fishing = fishing & (values > 0)
            return np.where(fishing, values, np.nan)
        return np.asarray(values)

    def _deviates(self, calendar_year: int, ages: int) -> Floats:
        stream = "mean_length" if self.key == ABOVE_LC else self.key
        return np.asarray(self.streams.normal(stream, [calendar_year], ages)[0])

    def _from_shares(
        self, source: AgeComposition | MeanLength, calendar_year: int, year: Year
    ) -> Floats:
        shares = true_values(self.key, source, year)
        deviates = self._deviates(calendar_year, len(shares))
        if isinstance(source, AgeComposition) and source.error == "logistic-normal":
            sampled = shares * np.exp(source.sigma * deviates)
        else:  # log variance sigma^2/share, as in a sample of 1/sigma^2 fish
            sigma = source.sigma * self.streams.noisy / np.sqrt(shares + TINY)
            logs = np.log(shares + TINY) + sigma * deviates - sigma**2 / 2
            logs = np.where(shares > 0, logs, -np.inf)
            sampled = np.exp(logs - np.maximum(logs.max(axis=0), -1e300))
        if isinstance(source, MeanLength):
            return self._mean_length(source, year, sampled)
        return ratio(sampled, sampled.sum(axis=0), np.nan)

    def _mean_length(self, source: MeanLength, year: Year, shares: Floats) -> Floats:
        smallest = self.calibration.smallest
        return mean_length(year.conditions, source, shares, smallest) * self.calibration.level
