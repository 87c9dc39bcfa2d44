from dataclasses import replace

import numpy as np

from seatrial.model.allocation import FleetTargets
from seatrial.model.reference_points import ReferencePoints
from seatrial.model.spawners import Spawners
from seatrial.numerics.arrays import Floats, ratio, spread
from seatrial.procedures.components import Assessment, Context, Estimate, Estimator
from seatrial.procedures.forecast import Forecast
from seatrial.procedures.observations import Observations
from seatrial.study.parameters import PerLane, parameter


class NoisyNumbers(Estimator):
    """The true numbers at age, each with its own normal error, floored at zero.

    As in Marchal and Horwood (1995); the floor is a reading. Biology and reference points are the
    study's own, not the scenario's; but the fleets' past catchability is the scenario's, as an
    assessment would find it. Any years up to the TAC's are forecast, with recruits on the
    stock-recruit curve.
    """

    name = "noisy-numbers"
    provides = {"numbers", "biomass", "depletion", "msy"}
    cost = 0.3

    cv: PerLane = parameter(0.3, "Error at each age", unit="CV", ge=0, le=2)
    lag: int = parameter(0, "Age of the estimate at the decision", unit="years", ge=0, le=10)

    def assessment(self, delay: int, catch_lag: int) -> Assessment:
        return Assessment(self.cv, by_age=True, years_back=delay + self.lag)

    def estimate(self, data: Observations, context: Context) -> Estimate:
        seen, assumptions = data._abundance, context.assumptions
        assert seen
        spawners = Spawners(assumptions.baseline.unfished, seen.spawners.spawned)
        years = [assumptions.during(year) for year in range(seen.year, data.year)]
        per_effort = ratio(seen.catchability, assumptions.baseline.catchability, 1.0)
        context, fishing = as_perceived(data, context, per_effort)
        forecast = context.forecast(seen.numbers, spawners).through(fishing, years)
        return from_forecast(forecast, assumptions.baseline.reference, self.cv)


def as_perceived(
    data: Observations, context: Context, per_effort: Floats | float = 1.0
) -> tuple[Context, list[FleetTargets]]:
    """The recent fishery, and the fishing since the estimate, with efforts times `per_effort`.

    An assessment that overstates the stock understates F, and so the F of a unit of effort.
    """
    seen, recent = data._abundance, context.recent
    assert seen
    assert recent
    fishing = data.fishing(seen.year)
    scale = per_effort * ratio(1.0, seen.error, 1.0) if context.forecasts_effort else per_effort
    if np.all(scale == 1):
        return context, fishing
    return replace(context, recent=replace(recent, effort=recent.effort * scale)), [
        FleetTargets(one.amounts * np.where(one.by_effort, scale, 1.0), one.by_effort)
        for one in fishing
    ]


def from_forecast(forecast: Forecast, reference: ReferencePoints, cv: PerLane) -> Estimate:
    ssb, biomass = forecast.ssb(), forecast.biomass()
    return Estimate(
        np.ones(forecast.lanes, dtype=bool),
        biomass=biomass,
        standard_error=cv * biomass,
        ssb=ssb,
        depletion=ssb / forecast.managed(reference.ssb0),
        ssb0=forecast.managed(reference.ssb0),
        f_msy=spread(forecast.mean(reference.f_msy), forecast.lanes),
        size_at_msy=spread(forecast.managed(reference.ssb_msy), forecast.lanes),
        forecast=forecast,
    )
