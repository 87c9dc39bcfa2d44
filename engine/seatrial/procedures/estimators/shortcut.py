from seatrial.parameters import parameter
from seatrial.population.fishing import weigh
from seatrial.procedures.components import Assessment, Context, Estimate, Estimator
from seatrial.procedures.estimators.noisy_numbers import from_outlook
from seatrial.procedures.observations import Observations


class Shortcut(Estimator):
    """A stand-in for an assessment: the truth with bias and autocorrelated error.

    The error scales all ages alike, and is that of the TAC's year, forecast included. Biology and
    reference points are the scenario's true ones, so it flatters a procedure: confirm with a model.
    """

    name = "shortcut"
    provides = {"numbers", "biomass", "depletion", "msy", "truth"}
    cost = 0.1

    sigma: float = parameter(0.2, "Assessment error", unit="SD of logs", ge=0, le=3)
    autocorrelation: float = parameter(0.7, "Autocorrelation of the error", gt=-1, lt=1)
    bias: float = parameter(1.0, "Bias", "1.2 overstates the stock by 20%.", gt=0)

    def assessment(self, delay: int) -> Assessment:
        return Assessment(
            self.sigma, by_age=False, bias=self.bias, autocorrelation=self.autocorrelation
        )

    def estimate(self, data: Observations, context: Context) -> Estimate:
        seen = data._abundance
        assert seen
        outlook = context.knowledge.outlook(seen.numbers, seen.conditions, context.stock)
        estimate = from_outlook(outlook, seen.reference, self.sigma)
        by_stock = seen.reference.harvest_msy * weigh(seen.conditions.exploitable, seen.numbers)
        estimate.details["catch at MSY harvest"] = outlook.managed(by_stock)
        return estimate
