import numpy as np

from seatrial.procedures.components import Context, Estimate, Scale
from seatrial.procedures.estimators.indices import IndexEstimator
from seatrial.procedures.gompertz_model import GompertzModel, kalman_update
from seatrial.procedures.observations import Observations
from seatrial.study.parameters import REQUIRED, PerLane, parameter

_GRID = np.linspace(-4, 4, 33)[:, None]  # prior standard deviations of the log growth rate


class Gompertz(IndexEstimator):
    """A Kalman filter for the Gompertz production model, with an uncertain growth rate.

    The filter is a reading of ICES (1995). It starts at the first index value, from the stationary
    state. In past years the rate is `past_f` and the catch also observes biomass; in projected
    years the rate is the catch over the filtered biomass. Only the growth rate is estimated.
    """

    name = "gompertz"
    provides = {"biomass", "depletion", "msy", "gompertz", "series"}
    cost = 40.0

    growth: PerLane = parameter(
        REQUIRED, "Prior median of the growth rate a", unit="per year", gt=0
    )
    growth_sigma: PerLane = parameter(
        0.5, "Prior error of the growth rate", unit="SD of logs", ge=0, le=2
    )
    capacity: PerLane = parameter(REQUIRED, "Carrying capacity k", unit="biomass", gt=0)
    noise: PerLane = parameter(0.225, "Process noise s", gt=0)
    past_f: PerLane = parameter(REQUIRED, "Past fishing rate f", unit="per year", gt=0)
    catchability: PerLane = parameter(REQUIRED, "Index per unit of biomass", gt=0)
    error: PerLane = parameter(0.5, "Error of index and catch", unit="SD of logs", gt=0)

    @classmethod
    def suggest(cls, stock: Scale) -> dict[str, float]:
        return {
            "growth": stock.harvest_msy,
            "capacity": np.e * stock.msy / stock.harvest_msy,
            "past_f": stock.catch * stock.catchability / stock.index,
            "catchability": stock.catchability,
        }

    def estimate(self, data: Observations, context: Context) -> Estimate:
        series = self.combined(data)
        years = range(int(series.years[0]) if len(series.years) else data.year - 1, data.year + 1)
        model = GompertzModel(
            self.growth * np.exp(self.growth_sigma * _GRID), self.capacity, self.noise
        )
        x = model.mean(self.past_f)
        variance = model.variance
        posterior = -(_GRID**2) / 2
        indices = self.logs(data, years) - np.log(self.catchability)
        catches = data.catches(years[0])
        for step, year in enumerate(years):
            observations, past = list(indices[:, step]), year < data.first_year
            if past and year in data.catch.years:
                observations.append(np.log(catches[step] / self.past_f))
            for observed in observations:
                x, variance, likelihood = kalman_update(x, variance, observed, self.error)
                posterior = posterior + likelihood
            if year < data.year:
                f = (
                    self.past_f
                    if past
                    else np.minimum(catches[step] * np.exp(-x - variance / 2), 3)
                )
                x, variance = model.forward(x, variance, f)
        weights = np.exp(posterior - posterior.max(axis=0))
        weights /= weights.sum(axis=0)
        biomass = (weights * np.exp(x + variance / 2)).sum(axis=0)
        growth = (weights * model.growth).sum(axis=0)
        return Estimate(
            np.full(data.lanes, series.spans(1)),
            biomass=biomass,
            standard_error=np.sqrt(
                (weights * np.exp(2 * x + 2 * variance)).sum(axis=0) - biomass**2
            ),
            depletion=biomass / self.capacity,
            f_msy=growth,
            size_at_msy=np.full(data.lanes, self.capacity / np.e),
            series=series,
            details={
                "model": model,
                "weights": weights,
                "state": (x, variance),
                "past f": self.past_f,
            },
        )
