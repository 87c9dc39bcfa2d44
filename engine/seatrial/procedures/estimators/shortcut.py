from typing import Any

from seatrial.model.fishing import weigh
from seatrial.procedures.components import Assessment, Context, Estimate, Estimator, Scale
from seatrial.procedures.estimators.noisy_numbers import as_perceived, from_forecast
from seatrial.procedures.observations import Observations
from seatrial.study.parameters import PerLane, parameter


class Shortcut(Estimator):
    """A stand-in for an assessment: the truth with bias and autocorrelated error.

    It estimates the numbers of the last data year, with one error for all ages, and forecasts from
    there to the TAC's year: through the reported catches and the limits already set, with recruits
    on the stock-recruit curve. Biology, catchability and reference points are the scenario's true
    ones, so it flatters a procedure: confirm with a model.
    """

    name = "shortcut"
    provides = {"numbers", "biomass", "depletion", "msy", "truth"}
    cost = 0.1

    sigma: PerLane = parameter(0.2, "Assessment error", unit="SD of logs", ge=0, le=3)
    autocorrelation: PerLane = parameter(0.7, "Autocorrelation of the error", gt=-1, lt=1)
    bias: PerLane = parameter(1.0, "Bias", "1.2 overstates the stock by 20%.", gt=0)
    lag: int | None = parameter(
        None,
        "Age of the estimate at the decision",
        "Default: that of the catch reports if there is a delay; else 0, which needs no forecast.",
        "years",
        ge=0,
        le=50,
    )
    forecast: bool = parameter(
        True, "Meet the delay by a forecast", "If false it sees the TAC's year, as no real one can."
    )

    @classmethod
    def suggest(cls, stock: Scale) -> dict[str, Any]:
        return {"lag": 1}

    def idle(self) -> dict[str, str]:
        found = {} if self.sigma else {"autocorrelation": "sigma is zero"}
        return found if self.forecast else found | {"lag": "there is no forecast"}

    def assessment(self, delay: int, catch_lag: int) -> Assessment:
        lag = self.lag if self.lag is not None else catch_lag if delay else 0
        years_back = delay + lag if self.forecast else 0
        return Assessment(self.sigma, False, years_back, self.bias, self.autocorrelation)

    def estimate(self, data: Observations, context: Context) -> Estimate:
        seen = data._abundance
        assert seen
        context, fishing = as_perceived(data, context)
        forecast = context.forecast(seen.numbers, seen.spawners, seen.conditions(data.year))
        years = [seen.conditions(year) for year in range(seen.year, data.year)]
        forecast = forecast.through(fishing, years)
        estimate = from_forecast(forecast, seen.reference, self.sigma)
        biomass = weigh(forecast.conditions.exploitable, forecast.numbers)
        estimate.details["catch at MSY harvest"] = forecast.managed(
            seen.reference.harvest_msy * biomass
        )
        return estimate
