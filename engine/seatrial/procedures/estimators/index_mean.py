import numpy as np

from seatrial.procedures.components import Context, Estimate
from seatrial.procedures.estimators.indices import IndexEstimator, is_usable, standard_error
from seatrial.procedures.observations import Observations
from seatrial.study.parameters import parameter


class IndexMean(IndexEstimator):
    """The mean index over some years, which end with its latest value.

    Several indices are each divided by their own past mean, then averaged year by year.
    """

    name = "index-mean"
    provides = {"index", "series"}

    years: int | None = parameter(None, "Years averaged", "Default: the rule's own, or 3.", ge=1)
    stale_after: int = parameter(
        5, "Years without new data", "After so many, the fit counts as failed.", "years", ge=1
    )

    def estimate(self, data: Observations, context: Context) -> Estimate:
        series, years = self.combined(data), self.years or 3
        recent = series.recent(years)
        error = standard_error(recent) if context.explaining else np.zeros(0)
        return Estimate(
            is_usable(series, data, years, self.stale_after),
            index=recent.mean(),
            standard_error=error,
            series=series,
        )
