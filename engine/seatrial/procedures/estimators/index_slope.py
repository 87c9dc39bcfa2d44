import numpy as np

from seatrial.numerics.arrays import ratio
from seatrial.procedures.components import Context, Estimate
from seatrial.procedures.estimators.indices import IndexEstimator, is_usable, log_slope
from seatrial.procedures.observations import Observations
from seatrial.study.parameters import parameter

_LEVEL = 1e-9  # a lesser slope is rounding, on whose sign no rule should turn


class IndexSlope(IndexEstimator):
    """The least-squares slope of the log index over some years, up to its latest value.

    With several indices it is the mean of the slopes of those that are long and fresh enough.
    """

    name = "index-slope"
    provides = {"slope", "index", "series"}
    cost = 0.05

    years: int = parameter(5, "Years in the regression", ge=2)
    stale_after: int = parameter(
        5, "Years without new data", "After so many, the fit counts as failed.", "years", ge=1
    )

    def estimate(self, data: Observations, context: Context) -> Estimate:
        chosen, series = self.chosen(data), self.combined(data)
        slopes, errors = np.array([log_slope(one.recent(self.years)) for one in chosen]).transpose(
            1, 0, 2
        )
        known = np.isfinite(slopes)
        usable = known & [is_usable(one, data, self.years, self.stale_after) for one in chosen]
        used = np.where(usable.any(axis=0), usable, known)
        slope, variance = (np.where(used, one, 0).sum(axis=0) for one in (slopes, errors**2))
        slope = np.where(np.abs(slope) < _LEVEL, 0.0, slope)
        return Estimate(
            usable.any(axis=0),
            index=series.recent(self.years).mean(),
            slope=ratio(slope, used.sum(axis=0), np.nan),
            standard_error=ratio(np.sqrt(variance), used.sum(axis=0), np.nan),
            series=series,
        )
