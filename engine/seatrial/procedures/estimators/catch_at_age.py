"""The statistical catch-at-age model of Cox et al. (2010), appendix E."""

import numpy as np

from seatrial.model.conditions import Conditions
from seatrial.numerics.arrays import Floats, spread
from seatrial.numerics.quasi_newton import Objective
from seatrial.numerics.vector import scratch
from seatrial.observation.kinds.age_composition import AgeComposition
from seatrial.procedures.components import (
    Assumptions,
    Context,
    Estimate,
    named_sources,
    require_source,
)
from seatrial.procedures.estimators import catch_at_age_kernel
from seatrial.procedures.estimators.age_model import (
    AgeModel,
    before_pulse,
    fleet_sources,
    forecast_from,
    keep_effort_scale,
)
from seatrial.procedures.estimators.age_model_kernel import CELL_PLANES, FLEET_ROWS
from seatrial.procedures.estimators.indices import IndexEstimator, feels_the_catch, has_enough
from seatrial.procedures.estimators.warm_start import refit
from seatrial.procedures.observations import Observations
from seatrial.study.parameters import PerLane, parameter
from seatrial.study.schema.model_settings import ModelSettings

# Standard errors. Exact age data leave a curved valley, whose very end no search reaches.
_CLOSE_ENOUGH = 0.5


class CatchAtAge(IndexEstimator):
    """Statistical catch at age: first-year numbers and yearly recruits, from indices and ages.

    Each year's biology and gear, and the catch equation, are taken as known. There is no
    stock-recruit curve. Its depletion is the last year's SSB over the first year's, not over SSB0.
    That, and the standard error from the Hessian, are readings of Cox et al. (2010).
    """

    name = "catch-at-age"
    provides = {"biomass", "depletion", "numbers", "series"}
    cost = 280.0

    first_year: int | None = parameter(
        None, "First year of the model", "Default: that of the index."
    )
    compositions: list[str] = parameter([], "Age compositions", "Default: all.")
    recruitment_sigma: PerLane = parameter(0.7, "Recruitment variability", unit="SD of logs", gt=0)

    def sources(self, model: ModelSettings) -> list[str]:
        every = require_source(model, "age_compositions", "age compositions")
        chosen = named_sources(model, "age_compositions", self.compositions) or every
        return super().sources(model) + chosen + fleet_sources(model)

    def years(self, data: Observations) -> range:
        """Until there is an index it starts with the catches, and its fit counts as failed."""
        starts = [int(one.years[0]) for one in self.chosen(data) if len(one.years)]
        first = self.first_year or min(starts, default=0)
        return range(min(max(first, data.first_catch_year), data.year - 1), data.year)

    def objective(
        self,
        data: Observations,
        context: Context,
        final: Floats,
        efforts: Floats,
        details: Floats,
    ) -> Objective:
        """It also fills `final` [age, lane], the numbers at the start of the advice's year.

        `efforts` is [year, fleet, lane]. `details` gets each data set's residual variance, then the
        last year's exploitable biomass.
        """
        years, ages, fleets = self.years(data), len(final), efforts.shape[1]
        model = AgeModel.of(data, context, years[0])
        shares = _log_shares(data, context.assumptions, years)
        fixed = (
            *(self.logs(data, years), shares, spread(self.recruitment_sigma, data.lanes)),
            *(model.targets, model.biology, model.gear, model.most, model.surveys),
            *(model.cap, model.plus_group, final, efforts, details),
            scratch(CELL_PLANES + shares.shape[1], len(years) + 1, ages),
            scratch(len(years), FLEET_ROWS + fleets, fleets),
            scratch(2, len(years), len(data.indices)),
            scratch(4, max(ages, shares.shape[1] + len(data.indices))),
        )
        return lambda *arrays: catch_at_age_kernel.objective(*arrays, *fixed)  # type: ignore[call-arg]

    def estimate(self, data: Observations, context: Context) -> Estimate:
        assumptions, years = context.assumptions, self.years(data)
        conditions, ages = assumptions.conditions, len(assumptions.conditions.natural_mortality)
        final = np.zeros((ages, data.lanes))
        efforts = np.zeros((len(years), len(data.fleet_catches), data.lanes))
        details = np.zeros((len(data.indices) + len(data.age_compositions) + 1, data.lanes))
        objective = self.objective(data, context, final, efforts, details)
        # Start from a stock that the catches cannot exhaust.
        decline = np.cumsum(conditions.natural_mortality, axis=0) - conditions.natural_mortality
        biomass = (np.exp(-decline) * conditions.exploitable[0]).sum()
        recruits = np.log(15 * data.catches(years[0]).max(axis=0) / biomass + 1e-9)
        start = np.concatenate([recruits - decline[1:], np.tile(recruits, (len(years), 1))])
        variances = spread(0.3 * self.recruitment_sigma**2, *start.shape)
        optimum = refit(
            objective,
            4,
            context,
            start,
            variances,
            lambda point: point[ages - 1 :].mean(axis=0),
            _CLOSE_ENOUGH,
        )
        objective(
            optimum.point, np.ones(data.lanes), np.empty_like(optimum.outputs), np.empty_like(start)
        )
        value, biomass, depletion, ssb = optimum.outputs
        estimate = Estimate(
            optimum.converged & feels_the_catch(biomass, data) & has_enough(self.logs(data, years)),
            biomass=biomass,
            standard_error=np.sqrt(optimum.variances[1]),
            ssb=ssb,
            depletion=depletion,
            series=self.combined(data),
            forecast=forecast_from(final, efforts, data, context),
            details={
                "objective": value,
                "residual variances": details[:-1],
                "last biomass": details[-1],
            },
        )
        keep_effort_scale(estimate, context)
        return estimate


def _log_shares(data: Observations, assumptions: Assumptions, years: range) -> Floats:
    """[year, composition, age, lane], less all that is known of them.

    That leaves the log of the numbers exposed, and a constant for each year.
    """
    ages = assumptions.conditions.layout.ages[0]
    shares = np.full((len(years), len(data.age_compositions), len(ages), data.lanes), np.nan)
    for number, (name, series) in enumerate(data.age_compositions.items()):
        series = series.between(years[0], years[-1])
        by_year = [assumptions.during(year) for year in series.years.tolist()]
        sampled = {one: _sampled(one, name) for one in set(by_year)}
        known = [sampled[one] for one in by_year]
        rows = slice(series.ages.start - ages.start, series.ages.stop - ages.start)
        with np.errstate(all="ignore"):  # an empty age is left out
            logs = np.log(series.values / np.reshape(known, (-1, len(ages), 1))[:, rows])
        shares[series.years - years.start, number, rows] = np.where(np.isfinite(logs), logs, np.nan)
    return shares


def _sampled(conditions: Conditions, name: str) -> Floats:
    design = conditions.designs[f"age_compositions.{name}"]
    assert isinstance(design.source, AgeComposition)
    weight = conditions.catch_weight if design.source.basis == "biomass" else 1
    return np.asarray(conditions.retained[design.fleet] * before_pulse(conditions) * weight)
