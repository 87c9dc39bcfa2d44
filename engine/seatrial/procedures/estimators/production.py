"""Schaefer and Fox production models with observation error."""

from typing import ClassVar

import numpy as np

from seatrial.numerics import least_squares
from seatrial.numerics.arrays import Floats, spread
from seatrial.numerics.kernels import kernel
from seatrial.numerics.vector import WIDTH, any_lane, exp, load, log, splat, store, where
from seatrial.procedures.components import Context, Estimate
from seatrial.procedures.estimators.indices import IndexEstimator, feels_the_catch
from seatrial.procedures.observations import Observations
from seatrial.study.parameters import PerLane, parameter

_LOWEST_R = 0.001


@kernel
def log_biomass(
    point: Floats, active: Floats, predicted: Floats, catches: Floats, opening: Floats, fox: bool
) -> None:
    """log B and its derivatives by log r and log K, for each year and the one after the catches."""
    for lane in range(0, len(active), WIDTH):
        if not any_lane(load(active, lane) > 0):
            continue
        r, log_k = exp(load(point, 0, lane)), load(point, 1, lane)
        # x = B/K, so x' = x + r x g(x) - C/K, with g = 1 - x (Schaefer) or -log x (Fox).
        x = load(opening, lane)
        by_r = splat(0.0)
        by_k = splat(0.0)
        per_k = exp(-log_k)
        for year in range(len(catches) + 1):
            log_x, inverse = log(x), 1 / x
            store(log_x + log_k, predicted, 0, 0, year, lane)
            store(by_r * inverse, predicted, 1, 0, year, lane)
            store(by_k * inverse + 1, predicted, 2, 0, year, lane)
            if year < len(catches):
                growth = -r * x * log_x if fox else r * x * (1 - x)
                carried = 1 - r * (log_x + 1) if fox else 1 + r * (1 - 2 * x)
                taken = load(catches, year, lane) * per_k
                by_r, by_k = carried * by_r + growth, carried * by_k + taken
                x = x + growth - taken
                x = where(x > 0, x, np.nan)


class _Production(IndexEstimator):
    provides = {"biomass", "depletion", "msy", "series"}
    cost = 25.0
    fox: ClassVar[bool]

    max_r: PerLane = parameter(1.5, "Highest growth rate r", unit="per year", gt=0.01, le=2)
    max_k: PerLane | None = parameter(
        None, "Highest carrying capacity", "Default: 100 times all catches.", "biomass", gt=0
    )
    initial_depletion: PerLane = parameter(1.0, "Biomass over K in the first year", gt=0, le=1)
    forecast: bool = parameter(
        True, "Forecast to the TAC's year", "If false, stop after the last reported catch."
    )

    def estimate(self, data: Observations, context: Context) -> Estimate:
        lanes, first = data.lanes, data.first_catch_year
        catches = np.array(data.catches(first))
        if not self.forecast and data.catch.horizon is not None:
            catches = catches[: max(data.catch.horizon + 1 - first, 0)]
        observed = self.logs(data, range(first, first + len(catches) + 1))
        predicted = np.zeros((3, 1, len(catches) + 1, lanes))
        opening = spread(self.initial_depletion, lanes)

        def model(point: Floats, active: Floats, predicted: Floats) -> None:
            log_biomass(point, active, predicted, catches, opening, self.fox)

        total = (catches.sum(axis=0) + 1e-9) / opening
        highest = np.log(
            [
                spread(self.max_r, lanes),
                spread(100 * total if self.max_k is None else self.max_k, lanes),
            ]
        )
        bounds = np.array([[np.full(lanes, np.log(_LOWEST_R)), np.log(total) - 12], highest])
        # The surface has local minima, so look afresh each year as well as near last year's fit.
        starts = [
            np.array([highest[0] + np.log(share), np.log(1.05 * total)])
            for share in (0.05, 0.3, 0.95)
        ]
        solution = least_squares.fit(
            model, observed, predicted, context.memory.get("starts", []) + starts, bounds
        )
        context.memory["starts"] = [solution.point]
        model(solution.point, np.ones(lanes), predicted)
        (r, k), (final, by_r, by_k) = np.exp(solution.point), predicted[:, 0, -1]
        biomass = np.exp(final)
        return Estimate(
            solution.converged & feels_the_catch(biomass, data),
            biomass=biomass,
            standard_error=biomass * np.sqrt(solution.variance(by_r, by_k)),
            depletion=biomass / k,
            f_msy=r if self.fox else r / 2,
            size_at_msy=k / np.e if self.fox else k / 2,
            series=self.combined(data),
            details={"r": r, "K": k, "sum of squares": solution.state[least_squares.SQUARES]},
        )


class Schaefer(_Production):
    """The Schaefer model, B' = B + r B (1 - B/K) - C, fitted to log indices by least squares."""

    name = "schaefer"
    fox = False


class Fox(_Production):
    """The Fox model, B' = B + r B log(K/B) - C, fitted to log indices by least squares."""

    name = "fox"
    fox = True
