import numpy as np

from seatrial.parameters import parameter
from seatrial.procedures.components import Context, Estimate
from seatrial.procedures.estimators.indices import IndexEstimator, is_fresh, standard_error
from seatrial.procedures.observations import Observations


class IndexMean(IndexEstimator):
    """The mean of the latest index values.

    Several indices are each divided by their own past mean, then averaged year by year.
    """

    name = "index-mean"
    provides = {"index", "series"}

    years: int = parameter(3, "Values averaged", ge=1)
    stale_after: int = parameter(
        5, "Oldest usable data", "Older counts as a failed fit.", "years", ge=1
    )

    def estimate(self, data: Observations, context: Context) -> Estimate:
        series = self.combined(data)
        recent = series.latest(self.years)
        error = standard_error(recent) if context.explaining else np.zeros(0)
        return Estimate(
            is_fresh(series, data, self.stale_after),
            index=recent.mean(),
            standard_error=error,
            series=series,
        )
