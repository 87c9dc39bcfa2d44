"""The years in which a source is observed, and its errors: in the fit, the past and the future."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from seatrial.model.design import Design
from seatrial.model.past_data import Calibration, Carried
from seatrial.numerics.arrays import Floats, stack
from seatrial.numerics.streams import Streams


@dataclass(frozen=True)
class Sampler:
    """One source over some consecutive years, for the lanes of `streams`."""

    years: range
    designs: Sequence[Design]  # of each of those years
    unreported: Sequence[Floats] | Floats  # [year, lane], as a share of the reported catch
    streams: Streams
    stream: str  # names its random numbers
    first_projected: int
    calibration: Calibration = field(default_factory=Calibration)
    before: Carried = field(default_factory=Carried)

    def design(self, year: int) -> Design:
        return self.designs[year - self.years.start]

    @cached_property
    def schedule(self) -> frozenset[int]:
        """From its `first_year`, `every` so many years; in the future, while it is `available`."""
        observed, last = set(), self.before.last_observed
        for year, design in zip(self.years, self.designs, strict=True):
            source = design.source
            start = self.first_projected if source.first_year is None else source.first_year
            wanted = year >= start and (source.available or year < self.first_projected)
            if wanted and (last is None or year - last >= source.every):
                observed.add(last := year)
        return frozenset(observed)

    def sigma(self, year: int) -> Floats:
        """[lane]; zero without noise."""
        return self.design(year)["sigma"] if self.streams.noisy else np.zeros(1)

    def deviates(self, year: int, count: int) -> Floats:
        """ε [count, lane], independent."""
        return np.asarray(self.streams.normal(self.stream, [year], count)[0])

    @cached_property
    def series_deviates(self) -> Floats:
        """z [year, lane]: AR(1), if the source has an `autocorrelation`."""
        correlations = [one.numbers.get("autocorrelation", 0.0) for one in self.designs]
        return self.streams.autocorrelated(
            self.stream, self.years, correlations, self.before.deviate
        )

    # The rest is for sources with a catchability.

    @cached_property
    def creep(self) -> Floats:
        """[year, lane]: the factor by which catchability has drifted."""
        drifted, factors = self.before.creep, []
        for year, design in zip(self.years, self.designs, strict=True):
            given, growth = getattr(design.source, "drift_from", None), 1 + design["drift"]
            start = self.first_projected if given is None else given
            if drifted is None:
                drifted = growth ** max(year - start, 0)
            drifted = drifted * growth if year >= start else drifted
            factors.append(drifted)
        return stack(factors)

    @cached_property
    def distortion(self) -> Floats:
        """[year, lane]: creep, and in the future bias."""
        if self.years.start < self.first_projected:
            return self.creep
        return self.creep * stack([design["bias"] for design in self.designs])

    def lognormal(self, design: Design, deviates: Floats) -> Floats:
        """Of mean one; or of median one, without `bias_correction`."""
        if getattr(design.source, "bias_correction", True):
            return self.streams.lognormal(design["sigma"], deviates)
        return np.asarray(np.exp(design["sigma"] * deviates))

    @cached_property
    def series_errors(self) -> Floats:
        """[year, lane]: distortion times noise, for one value a year."""
        pairs = zip(self.designs, self.series_deviates, strict=True)
        return np.stack([self.lognormal(*pair) for pair in pairs]) * self.distortion

    @cached_property
    def is_proportional(self) -> bool:
        """Whether hyperstability is one throughout, which spares a power."""
        return all(np.all(one.numbers.get("hyperstability", 1) == 1) for one in set(self.designs))
