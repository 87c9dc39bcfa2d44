import numpy as np

from seatrial.parameters import parameter
from seatrial.procedures.components import Context, Estimate
from seatrial.procedures.estimators.indices import IndexEstimator, is_fresh, log_slope
from seatrial.procedures.observations import Observations


class IndexSlope(IndexEstimator):
    """The least-squares slope of the log index over its latest values.

    With several indices it is the mean of the slopes of those that are still fresh.
    """

    name = "index-slope"
    provides = {"slope", "index", "series"}
    cost = 0.05

    years: int = parameter(5, "Values in the regression", ge=2)
    stale_after: int = parameter(
        5, "Oldest usable data", "Older counts as a failed fit.", "years", ge=1
    )

    def estimate(self, data: Observations, context: Context) -> Estimate:
        chosen, series = self.chosen(data), self.combined(data)
        fresh = [
            one for one in chosen if len(one.years) > 1 and is_fresh(one, data, self.stale_after)[0]
        ]
        slopes, errors = np.array(
            [log_slope(one.latest(self.years)) for one in fresh or chosen]
        ).transpose(1, 0, 2)
        return Estimate(
            np.full(data.lanes, bool(fresh)),
            index=series.latest(self.years).mean(),
            slope=slopes.mean(axis=0),
            standard_error=np.sqrt((errors**2).sum(axis=0)) / len(errors),
            series=series,
        )
