"""Putting the model's values on the scale of the data.

docs/model.md, "Calibration to real data".
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from seatrial.model.design import Design
from seatrial.model.fishing import FishedYear
from seatrial.model.past_data import Calibration, PastData
from seatrial.model.series import Series
from seatrial.numerics.arrays import Floats
from seatrial.observation import residuals


@dataclass(frozen=True)
class Comparison:
    """A source's past, before it is calibrated."""

    design: Design
    first: Calibration
    observed: Series | None  # real, or another scenario's; None if they are yet to be simulated
    expected: Floats  # [year, (age,) lane] in the same years, at a catchability of one
    shared: PastData | None  # the other scenario's
    latest: FishedYear
    recent_years: int
    centred: bool  # false where a fit has `bias_correction = false`

    def catchability(self, sigma: Floats | float) -> Floats:
        """ln Q = mean(e) + b, or 0 without data. `sigma` is 0 for errors of median one."""
        if self.observed is None or not len(self.observed.years):
            return np.ones(self.expected.shape[1:])
        values = self.observed.values
        if self.shared:
            kept = np.isin(self.shared.observed.years, self.observed.years)
            values, sigma = self.shared.expected[kept], 0.0
        return np.exp(residuals.log_catchability(residuals.log_ratio(values, self.expected), sigma))

    def departure(self, catchability: Floats, sigma: Floats | float) -> Floats:
        """Where the model misses the recent real values, the log of their ratio to it."""
        if not (self.design.source.history and self.observed and self.centred):
            return np.zeros(1)
        logs = residuals.log_ratio(self.observed.values, self.expected * catchability)
        correlation = self.design.numbers.get("autocorrelation", 0.0)
        centred = logs - residuals.centre(logs, sigma)
        beyond_noise = residuals.recent_departure(centred, self.recent_years, correlation) != 0
        recent = residuals.log_catchability(logs[-self.recent_years :], sigma)
        return np.where(beyond_noise, recent, 0.0)


def departure_warnings(key: str, data: PastData, is_given: bool) -> Iterator[str]:
    """`is_given`: the study fixes its catchability."""
    departures = np.atleast_1d(np.median(data.calibration.departure, axis=-1))
    if departure := departures[worst := np.abs(departures).argmax()]:
        age = f" at age {data.observed.ages[worst]}" if data.observed.ages else ""
        outcome = "jump to the model's" if is_given else "go on from that level"
        yield (
            f"{key}: the recent values{age} are {np.exp(departure):.3g} times the model's, "
            f"beyond their noise. Future ones {outcome}."
        )
