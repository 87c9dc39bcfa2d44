"""The two-parameter age-structured production model that Rademeyer et al. (2007) describe."""

from functools import lru_cache

import numpy as np

from seatrial.model.equilibrium import Pattern, per_recruit
from seatrial.numerics import least_squares
from seatrial.numerics.arrays import Floats, spread
from seatrial.numerics.vector import scratch
from seatrial.procedures.components import Assumptions, Context, Estimate
from seatrial.procedures.estimators.age_model import (
    AgeModel,
    fleet_sources,
    forecast_from,
    keep_effort_scale,
)
from seatrial.procedures.estimators.age_model_kernel import CELL_PLANES, FLEET_ROWS
from seatrial.procedures.estimators.age_production_kernel import predict
from seatrial.procedures.estimators.indices import IndexEstimator, feels_the_catch
from seatrial.procedures.observations import Observations
from seatrial.study.parameters import PerLane, parameter
from seatrial.study.schema.model_settings import ModelSettings


class AgeProduction(IndexEstimator):
    """An age-structured production model that estimates only SSB0 and steepness.

    The stock starts unfished and recruits lie on a Beverton-Holt curve. Each year's biology and
    gear, and the catch equation, are taken as known.
    """

    name = "age-production"
    provides = {"biomass", "depletion", "msy", "numbers", "series"}
    cost = 200.0

    min_steepness: PerLane = parameter(0.25, "Lowest steepness", gt=0.2, le=0.6)
    max_steepness: PerLane = parameter(0.98, "Highest steepness", ge=0.6, lt=1)

    def sources(self, model: ModelSettings) -> list[str]:
        return super().sources(model) + fleet_sources(model)

    def model(
        self, data: Observations, context: Context, final: Floats, efforts: Floats
    ) -> least_squares.Model:
        """It predicts each index, then the exploitable biomass.

        It also fills `final` [age, lane] and `efforts` [year, fleet, lane].
        """
        assumptions, known = context.assumptions, AgeModel.of(data, context, data.first_catch_year)
        first, fleets = assumptions.during(data.first_catch_year), efforts.shape[1]
        unfished, anchor = per_recruit(first, np.zeros((fleets, 1))), _anchor(assumptions)
        fixed = (
            *(known.targets, known.biology, known.gear, known.most, known.surveys),
            *(known.cap, known.plus_group),
            unfished.numbers[:, 0] / anchor,
            float(unfished.ssb[0, 0]) / anchor,
            first.layout.ages[0].start,
            *(final, efforts),
            scratch(CELL_PLANES, 1, len(final)),
            scratch(1, FLEET_ROWS + fleets, fleets),
            scratch(2, 2, len(final)),
            scratch(3, len(efforts) + 2),
        )
        return lambda *arrays: predict(*arrays, *fixed)  # type: ignore[call-arg]

    def estimate(self, data: Observations, context: Context) -> Estimate:
        assumptions, lanes = context.assumptions, data.lanes
        final = np.zeros((len(assumptions.conditions.natural_mortality), lanes))
        efforts = np.zeros((data.year - data.first_catch_year, len(data.fleet_catches), lanes))
        model = self.model(data, context, final, efforts)
        observed = self.logs(data, range(data.first_catch_year, data.year + 1))
        predicted = np.zeros((3, len(observed) + 1, *observed.shape[1:]))
        total = np.log(data.catches(data.first_catch_year).sum(axis=0) + 1e-9)
        total = total + np.log(assumptions.conditions.ssb_per_weight)
        bounds = np.array(
            [
                [spread(self.min_steepness, lanes), total - 6],
                [spread(self.max_steepness, lanes), total + 6],
            ]
        )
        starts = context.memory.get("starts", [np.array([bounds[0, 0], total + 1])])
        solution = least_squares.fit(
            model,
            observed,
            predicted,
            [*starts, np.array([np.full(lanes, 0.7), total + 0.5])],
            bounds,
        )
        context.memory["starts"] = [solution.point]
        model(solution.point, np.ones(lanes), predicted)
        steepness, ssb0 = solution.point[0], np.exp(solution.point[1])
        forecast = forecast_from(final, efforts, data, context)
        f, ssb_ratio, yield_ratio = _per_recruit_curves(assumptions)
        depletion = np.maximum((4 * steepness * ssb_ratio - 1 + steepness) / (5 * steepness - 1), 0)
        best, biomass = (depletion * yield_ratio).argmax(axis=0), forecast.biomass()
        estimate = Estimate(
            solution.converged & feels_the_catch(biomass, data),
            biomass=biomass,
            standard_error=biomass * np.sqrt(solution.variance(*predicted[1:, -1, -1])),
            ssb=forecast.ssb(),
            depletion=forecast.ssb() / ssb0,
            ssb0=ssb0,
            f_msy=f[best],
            size_at_msy=depletion[best, np.arange(lanes)] * ssb0,
            series=self.combined(data),
            forecast=forecast,
            details={"steepness": steepness, "SSB0": ssb0},
        )
        keep_effort_scale(estimate, context)
        return estimate


@lru_cache(maxsize=8)
def _per_recruit_curves(assumptions: Assumptions) -> tuple[Floats, Floats, Floats]:
    """A fine grid of F; SSB per recruit over its unfished value; and yield per unit of SSB."""
    conditions = assumptions.conditions
    levels = np.append(0.0, np.geomspace(0.002, 0.9 * conditions.pulse_cap or 2.0, 600))
    baseline = assumptions.baseline
    pattern = Pattern(baseline.shares, False, np.where(conditions.bycatch, baseline.effort, 0.0))
    year = per_recruit(conditions, pattern.effort(conditions, levels))
    return year.f[0], (year.ssb / _anchor(assumptions)).T, (year.catch.sum(axis=0) / year.ssb).T


def _anchor(assumptions: Assumptions) -> float:
    """SSB0 per recruit."""
    unfished = assumptions.baseline.unfished
    return float(unfished.ssb[0, 0] / unfished.recruits[0, 0])
