"""docs/model.md, "Data"."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from seatrial.model.conditions import Conditions
from seatrial.model.design import Design
from seatrial.model.fishing import FishedYear
from seatrial.model.past_data import Calibration, PastData
from seatrial.numerics.arrays import Floats, ratio
from seatrial.observation.calibration import Comparison, departure_warnings
from seatrial.observation.sampler import Sampler
from seatrial.observation.shares import multinomial_like
from seatrial.observation.source import DataSource, Surroundings, at_sampled_ages
from seatrial.study.idle import Idle
from seatrial.study.keys import Path
from seatrial.study.parameters import REQUIRED, parameter
from seatrial.study.schema.model_settings import ModelSettings

ABOVE_LC = "_mean_length_above_lc"  # the key of `MeanLengthAboveLc`


class MeanLength(DataSource):
    """Mean mid-year length in a fleet's landings, from a sample with multinomial-like error."""

    table, label, several = "mean_length", "Mean length", False
    reads_lengths = True

    fleet: str = parameter(REQUIRED, "Fleet")
    lc: float | None = parameter(
        None,
        "Length at first capture, Lc",
        "The ICES rules take the mean from here up. Default: from the recent landings.",
        ge=0,
    )

    def derived_series(self) -> dict[str, DataSource]:
        return {ABOVE_LC: MeanLengthAboveLc.model_construct(**dict(self))}

    def written_key(self, key: str) -> str:
        return self.table

    def weights(self, surroundings: Surroundings) -> Floats:
        """L' in the cells of its own stock: others need have no lengths."""
        own = surroundings.settings.written.stocks_met(self)[0]
        layout = surroundings.conditions.layout
        by_stock = zip(layout.stocks, surroundings.curves, strict=True)
        return layout.fold(
            [one.mid_year_length if name == own else np.zeros((1, 1)) for name, one in by_stock]
        )

    def true_value(self, year: FishedYear, design: Design) -> Floats:
        """T = Σ p L'/Σ p, with p the shares of K X."""
        return mean_from(_lengths(year, design), _shares(year, design), 0.0)

    @property
    def needs_fishing(self) -> bool:
        return True

    def expected(self, sampler: Sampler, calendar_year: int, year: FishedYear) -> Floats:
        design, calibration = sampler.design(calendar_year), sampler.calibration
        found = mean_from(_lengths(year, design), _shares(year, design), calibration.smallest)
        return found * calibration.level

    def sample(self, sampler: Sampler, calendar_year: int, year: FishedYear) -> Floats:
        design, calibration = sampler.design(calendar_year), sampler.calibration
        shares = _shares(year, design)
        deviates = sampler.deviates(calendar_year, len(shares))
        sampled = multinomial_like(shares, sampler.sigma(calendar_year), deviates)
        return mean_from(_lengths(year, design), sampled, calibration.smallest) * calibration.level

    def calibration(self, past: Comparison) -> Calibration:
        """Scaled to real values, as a survey is; but not to another scenario's."""
        scale = np.ones(past.expected.shape[1:]) if past.shared else past.catchability(0.0)
        departure = past.departure(scale, 0.0)
        level = scale * np.exp(departure)
        return replace(past.first, level=level, catchability=scale, departure=departure)

    def warnings(self, key: str, future: Conditions, data: PastData, recent: int) -> Iterator[str]:
        if self.has_real_values(data) and data.calibration.catchability is not None:
            yield from departure_warnings(key, data, is_given=False)
            if not 0.9 < (multiple := np.median(data.calibration.catchability)) < 1.1:
                yield (
                    f"{key}: the real values are {multiple:.3g} times the model's, and future ones "
                    "are scaled to them. Check the unit, growth and selectivity."
                )

    def idle(self, path: Path, settings: ModelSettings) -> Iterator[Idle]:
        yield Idle((*path, "lc"), "Lc is fixed in the past", in_future=True)


class MeanLengthAboveLc(MeanLength):
    """A second mean from the same samples, which the ICES rules read: of the fish from Lc up."""

    def first_calibration(self, design: Design, recent: list[FishedYear]) -> Calibration:
        """Unless given, Lc is the length of the first age with half as many as the commonest."""
        if self.lc is not None:
            return Calibration(smallest=design["lc"])
        shares = sum(_shares(year, design) for year in recent)
        is_common = shares >= np.max(shares, axis=0) / 2
        lengths = np.where(is_common, _lengths(recent[-1], design), np.inf)
        return Calibration(smallest=lengths.min(axis=0))

    def calibration_at(self, year: FishedYear, design: Design, usual: Calibration) -> Calibration:
        return replace(usual, smallest=self.first_calibration(design, [year]).smallest)


def _lengths(year: FishedYear, design: Design) -> Floats:
    """L' [age, lane]"""
    layout = year.conditions.layout
    return layout.unfold(design.weights)[design.stock, 0, : len(layout.ages[design.stock])]


def _shares(year: FishedYear, design: Design) -> Floats:
    """p [age, lane]"""
    landed = at_sampled_ages(year.conditions.retained[design.fleet] * year.exposed, year, design)
    return ratio(landed, landed.sum(axis=0))


def mean_from(lengths: Floats, shares: Floats, smallest: Floats | float) -> Floats:
    """Of the ages whose length is `smallest` or more; NaN if there is nothing to measure."""
    # The margin keeps the age whose own length is Lc, however the two were rounded.
    shares = np.where(lengths >= smallest * (1 - 1e-9), shares, 0.0)
    return ratio((shares * lengths).sum(axis=0), shares.sum(axis=0), np.nan)
