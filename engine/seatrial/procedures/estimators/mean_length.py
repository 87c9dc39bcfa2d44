from seatrial.procedures.components import Context, Estimate, Estimator, require_source
from seatrial.procedures.estimators.indices import is_usable, standard_error
from seatrial.procedures.observations import Observations
from seatrial.study.parameters import parameter
from seatrial.study.schema.model_settings import ModelSettings


class MeanLength(Estimator):
    """The mean length of the catch over some years, which end with its latest value."""

    name = "mean-length"
    provides = {"length"}

    years: int | None = parameter(None, "Years averaged", "Default: the rule's own, or 1.", ge=1)
    stale_after: int = parameter(
        5, "Years without new data", "After so many, the fit counts as failed.", "years", ge=1
    )

    def sources(self, model: ModelSettings) -> list[str]:
        return require_source(model, "mean_length", "the mean length of the catch")

    def estimate(self, data: Observations, context: Context) -> Estimate:
        series = data.mean_length
        assert series
        recent = series.recent(self.years or 1)
        fresh = is_usable(series, data, self.years or 1, self.stale_after)
        return Estimate(
            fresh, length=recent.mean(), standard_error=standard_error(recent), series=series
        )
