from seatrial.parameters import parameter
from seatrial.procedures.components import Context, Estimate, Estimator, require_source
from seatrial.procedures.estimators.indices import is_fresh, standard_error
from seatrial.procedures.observations import Observations
from seatrial.study.schema.operating_model import OperatingModel


class MeanLength(Estimator):
    """The mean of the latest mean lengths of the catch."""

    name = "mean-length"
    provides = {"length"}

    years: int = parameter(1, "Values averaged", ge=1)
    stale_after: int = parameter(
        5, "Oldest usable data", "Older counts as a failed fit.", "years", ge=1
    )

    def sources(self, model: OperatingModel) -> list[str]:
        return require_source(model, "mean_length", "the mean length of the catch")

    def estimate(self, data: Observations, context: Context) -> Estimate:
        series = data.mean_length
        assert series
        recent = series.latest(self.years)
        fresh = is_fresh(series, data, self.stale_after)
        return Estimate(
            fresh, length=recent.mean(), standard_error=standard_error(recent), series=series
        )
