"""docs/model.md, "Data"."""

from collections.abc import Iterator

import numpy as np

from seatrial.model.conditions import Conditions
from seatrial.model.design import Design
from seatrial.model.fishing import FishedYear, weigh
from seatrial.model.past_data import PastData
from seatrial.numerics.arrays import Flags, Floats, ratio
from seatrial.observation.sampler import Sampler
from seatrial.observation.shares import blanks_as_zeros
from seatrial.observation.source import DataSource, at_sampled_ages


class CatchAtAge(DataSource):
    """Numbers landed or killed by all fleets, as far as they are reported."""

    table, label, several = "catch_at_age", "Catch at age", False
    by_age = True

    def true_value(self, year: FishedYear, design: Design) -> Floats:
        """T = P X, with P before a pulse's cap, which X already holds."""
        f_at_age = weigh(year.conditions.partial_f.transpose(1, 0, 2), year.effort)
        return at_sampled_ages(f_at_age * year.exposed, year, design)

    def expected(self, sampler: Sampler, calendar_year: int, year: FishedYear) -> Floats:
        unreported: Floats = sampler.unreported[calendar_year - sampler.years.start]
        return super().expected(sampler, calendar_year, year) / (1 + unreported)

    def cleaned(self, values: Floats) -> Floats:
        return blanks_as_zeros(values)

    def informative_years(self, observed: Floats, expected: Floats) -> Flags:
        """A year of zeros is that of a closure; in a year with fishing it means "missing"."""
        is_real = observed.any(axis=(1, 2)) | ~expected.any(axis=(1, 2))
        return np.asarray(super().informative_years(observed, expected) & is_real)

    def warnings(self, key: str, future: Conditions, data: PastData, recent: int) -> Iterator[str]:
        if self.has_real_values(data):
            both = data.observed.values, data.expected
            real, modelled = (np.nansum(one[-recent:], (0, 1)) for one in both)
            multiple = np.median(ratio(real, modelled))
            if multiple and not 0.8 < multiple < 1.25:
                yield (
                    f"{key}: the recent numbers are {multiple:.3g} times the model's, so they jump "
                    "in the future. Check their unit."
                )
