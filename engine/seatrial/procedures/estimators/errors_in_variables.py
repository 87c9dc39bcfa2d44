"""The production model with process and observation error of Cox et al. (2010), appendix D."""

import numpy as np

from seatrial.numerics.arrays import Floats, spread
from seatrial.numerics.kernels import kernel
from seatrial.numerics.quasi_newton import Objective
from seatrial.numerics.vector import (
    WIDTH,
    any_lane,
    exp,
    load,
    log,
    maximum,
    scratch,
    splat,
    store,
    where,
)
from seatrial.procedures.components import Context, Estimate, Scale
from seatrial.procedures.estimators.indices import IndexEstimator, feels_the_catch, has_enough
from seatrial.procedures.estimators.warm_start import refit
from seatrial.procedures.observations import Observations
from seatrial.study.parameters import REQUIRED, PerLane, parameter

_LEAST_LEFT = 0.05
_SHARE, _PRIOR_MEAN, _PRIOR_SD = range(3)
_BIOMASS, _NOISE, _RESIDUAL, _LOG_BIOMASS = range(4)


@kernel
def _objective(
    point: Floats,  # [r, log K, a deviation for each year but the last]
    active: Floats,
    outputs: Floats,  # objective, next year's biomass, the last year's biomass
    gradient: Floats,
    catches: Floats,  # [year, lane]
    observed: Floats,  # [index, year, lane] logs
    settings: Floats,
    work: Floats,
) -> None:
    years = len(catches)
    for lane in range(0, len(active), WIDTH):
        if not any_lane(load(active, lane) > 0):
            continue
        r = load(point, 0, lane)
        k = exp(load(point, 1, lane))
        share = load(settings, _SHARE, lane)
        biomass, per_k, process = k, 1 / k, splat(0.0)
        for year in range(years):
            deviation = load(point, 2 + year, lane) if year < years - 1 else splat(0.0)
            noise = exp(deviation)
            store(biomass, work, _BIOMASS, year)
            store(log(biomass), work, _LOG_BIOMASS, year)
            store(noise, work, _NOISE, year)
            store(0.0, work, _RESIDUAL, year)
            left = biomass + r * biomass * (1 - biomass * per_k) - load(catches, year, lane)
            biomass = maximum(left, _LEAST_LEFT * biomass) * noise
            process += deviation * deviation
        squares, count = splat(0.0), splat(years - 1.0)
        for index in range(len(observed)):
            mean = seen = splat(0.0)
            for year in range(years):
                z = load(observed, index, year, lane) - load(work, _LOG_BIOMASS, year)
                mean, seen = mean + where(z > -np.inf, z, 0.0), seen + where(z > -np.inf, 1.0, 0.0)
            mean, count = mean / maximum(seen, 1.0), count + seen
            for year in range(years):
                z = load(observed, index, year, lane) - load(work, _LOG_BIOMASS, year)
                residual = where(z > -np.inf, z - mean, 0.0)
                store(load(work, _RESIDUAL, year) + residual, work, _RESIDUAL, year)
                squares += residual * residual
        total = squares / share + process / (1 - share) + 1e-6  # the floor is for noise-free data
        prior = (r - load(settings, _PRIOR_MEAN, lane)) / load(settings, _PRIOR_SD, lane)
        store(count / 2 * log(total) + prior * prior / 2 + 0 * log(r), outputs, 0, lane)
        store(biomass, outputs, 1, lane)
        store(load(work, _BIOMASS, years - 1), outputs, 2, lane)

        # Backwards, with `adjoint` the derivative of the objective by the following year's biomass.
        by_residual, by_deviation = count / total / share, count / total / (1 - share)
        adjoint = splat(0.0)
        by_r = prior / load(settings, _PRIOR_SD, lane)
        by_log_k = splat(0.0)
        for year in range(years - 1, -1, -1):
            following, biomass = biomass, load(work, _BIOMASS, year)
            if year < years - 1:
                slope = adjoint * following + by_deviation * load(point, 2 + year, lane)
                store(slope, gradient, 2 + year, lane)
            full, adjoint = biomass * per_k, adjoint * load(work, _NOISE, year)
            free = (
                biomass + r * biomass * (1 - full) - load(catches, year, lane)
                > _LEAST_LEFT * biomass
            )
            by_r += where(free, adjoint * biomass * (1 - full), 0.0)
            by_log_k += where(free, adjoint * r * biomass * full, 0.0)
            adjoint *= where(free, 1 + r * (1 - 2 * full), _LEAST_LEFT)
            adjoint -= by_residual * load(work, _RESIDUAL, year) / biomass
        store(by_r, gradient, 0, lane)
        store(by_log_k + adjoint * k, gradient, 1, lane)


class ErrorsInVariables(IndexEstimator):
    """A Schaefer model with process and observation error in a fixed ratio, and a prior on r.

    The stock starts at K. Depletion is that of the last year with a catch. The standard error comes
    from the Hessian, which is a reading of Cox et al. (2010).
    """

    name = "errors-in-variables"
    provides = {"biomass", "depletion", "msy", "series"}
    cost = 100.0

    r_mean: PerLane = parameter(REQUIRED, "Prior mean of r", unit="per year", gt=0, le=2)
    r_sd: PerLane = parameter(REQUIRED, "Prior SD of r", unit="per year", gt=0)
    observation_share: PerLane = parameter(0.8, "Share of variance from observation", gt=0, lt=1)

    @classmethod
    def suggest(cls, stock: Scale) -> dict[str, float]:
        return {"r_mean": min(2 * stock.harvest_msy, 1.5), "r_sd": min(stock.harvest_msy, 0.5)}

    def objective(self, data: Observations, catches: Floats) -> Objective:
        observed = self.logs(data, range(data.year - len(catches), data.year))
        settings = np.array(
            [
                spread(value, data.lanes)
                for value in (self.observation_share, self.r_mean, self.r_sd)
            ]
        )
        work = scratch(4, len(catches))
        return lambda *arrays: _objective(*arrays, catches, observed, settings, work)  # type: ignore[call-arg]

    def estimate(self, data: Observations, context: Context) -> Estimate:
        catches = np.array(data.catches(data.first_catch_year))
        start = np.zeros((len(catches) + 1, data.lanes))
        variances = np.full((len(catches) + 1, data.lanes), 0.005)
        start[0], start[1] = self.r_mean, np.log(5 * catches.max(axis=0) / self.r_mean + 1e-9)
        variances[0], variances[1] = np.minimum(self.r_sd, 0.05) ** 2, 0.05
        optimum = refit(
            self.objective(data, catches), 3, context, start, variances, lambda point: 0 * point[0]
        )
        r, k = optimum.point[0], np.exp(optimum.point[1])
        return Estimate(
            optimum.converged
            & feels_the_catch(optimum.outputs[1], data)
            & has_enough(self.logs(data, range(data.first_catch_year, data.year))),
            biomass=optimum.outputs[1],
            standard_error=np.sqrt(optimum.variances[1]),
            depletion=optimum.outputs[2] / k,
            f_msy=r / 2,
            size_at_msy=k / 2,
            series=self.combined(data),
            details={"r": r, "K": k},
        )
