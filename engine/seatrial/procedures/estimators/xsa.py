"""XSA on catch at age and surveys at age, with a short-term forecast."""

from dataclasses import dataclass, replace

import numpy as np

from seatrial.arrays import Flags, Floats, ratio, spread
from seatrial.errors import InputError
from seatrial.numerics.vector import scratch
from seatrial.parameters import parameter
from seatrial.population.conditions import Conditions
from seatrial.procedures.components import (
    Context,
    Estimate,
    Estimator,
    Knowledge,
    named_sources,
    require_one_population,
    require_source,
)
from seatrial.procedures.estimators import xsa_kernel
from seatrial.procedures.observations import Observations, Series
from seatrial.procedures.outlook import Outlook
from seatrial.study.schema.operating_model import OperatingModel


@dataclass(frozen=True)
class Analysis:
    numbers: Floats  # [year + 1, age, lane]; the last row lacks its recruits
    f: Floats  # [year, age, lane]
    variances: Floats  # [age, lane] of the last row's logs
    converged: Flags


class Xsa(Estimator):
    """Extended survivors analysis, then a forecast through the intermediate year.

    The forecast takes any TAC already set, recent mean F at age, and geometric mean recruitment.
    The last age is a plus group. The standard error reflects the survivors' weights alone.
    """

    name = "xsa"
    provides = {"biomass", "numbers", "history"}
    cost = 200.0

    surveys: list[str] = parameter([], "Surveys at age", "Default: all.")
    shrinkage_se: float = parameter(0.5, "Standard error of the F shrinkage", gt=0)
    shrinkage_years: int = parameter(5, "Years in the shrinkage mean", ge=1)
    shrinkage_ages: int = parameter(5, "Ages in the shrinkage mean", ge=1)
    plateau_age: int | None = parameter(None, "Age from which catchability is constant", ge=0)
    min_se: float = parameter(0.3, "Least standard error of an index", gt=0)
    taper_years: int = parameter(20, "Span of the tricubic taper", "0 for none.", "years", ge=0)
    iterations: int = parameter(30, "Iterations", ge=2, le=1000)
    tolerance: float = parameter(0.01, "Largest last change in F that counts as converged", gt=0)
    recent_years: int = parameter(3, "Years in the status quo F", ge=1)

    def sources(self, model: OperatingModel) -> list[str]:
        require_one_population(model)
        every = require_source(model, "surveys_at_age", "surveys at age")
        keys = require_source(model, "catch_at_age", "catch at age")
        assert model.catch_at_age
        if model.catch_at_age.every > 1 or len(next(iter(model.all_stocks.values())).age_range) < 4:
            raise InputError("needs catch at age in every year, for four or more ages.")
        return keys + (named_sources(model, "surveys_at_age", self.surveys) or every)

    def analyse(
        self, catch: Series, surveys: list[Series], timing: Floats, mortality: Floats
    ) -> Analysis:
        """`timing` is [survey, (start, duration)] and `mortality` [year, age]."""
        years, ages, lanes = catch.values.shape
        indices = np.full((len(surveys), years, ages, lanes), np.nan)
        for logs, survey in zip(indices, surveys, strict=True):
            survey = survey.between(catch.years[0], catch.years[-1])
            columns = slice(
                survey.ages.start - catch.ages.start, survey.ages.stop - catch.ages.start
            )
            logs[survey.years - catch.years[0], columns] = np.log(
                np.where(survey.values > 0, survey.values, np.nan)
            )
        taper = np.maximum(1 - (np.arange(years)[::-1] / (self.taper_years or np.inf)) ** 3, 0) ** 3
        plateau = ages if self.plateau_age is None else self.plateau_age - catch.ages.start
        results, change = np.zeros((3, years + 1, ages, lanes)), np.zeros(lanes)
        xsa_kernel.analyse(
            np.array(catch.values),
            indices,
            timing,
            taper,
            mortality,
            np.array([spread(self.shrinkage_se, lanes), spread(self.min_se, lanes)]),
            (plateau, self.shrinkage_years, self.shrinkage_ages, self.iterations),
            results,
            change,
            scratch(xsa_kernel.PLANES, years + 1, ages),
        )
        numbers, f = results[0], results[1, :-1]
        total = f[:, -1] + mortality[:, -1:]
        numbers[:-1, -1] = ratio(catch.values[:, -1] * total, f[:, -1] * -np.expm1(-total))
        numbers[-1, -1] += numbers[-2, -1] * np.exp(-total[-1])
        converged = (change < self.tolerance) & np.isfinite(numbers).all(axis=(0, 1))
        return Analysis(numbers, f, ratio(1.0, results[2, -1]), converged)

    def estimate(self, data: Observations, context: Context) -> Estimate:
        knowledge, catch = context.knowledge, data.catch_at_age
        assert catch
        if len(catch.years) < 3 or np.any(np.diff(catch.years) != 1):
            raise InputError(
                "catch_at_age: XSA needs three or more past years, without gaps. Give them."
            )
        by_year = [knowledge.past[year] for year in catch.years.tolist()]
        sources = [knowledge.past.model.surveys_at_age[name] for name in data.surveys_at_age]
        timing = np.array([[source.timing, source.duration] for source in sources])
        mortality = np.array([one.mortality[:, 0] for one in by_year])
        analysis = self.analyse(catch, list(data.surveys_at_age.values()), timing, mortality)

        before = np.array([one.fishing_before_spawning for one in by_year])
        ssb = (
            analysis.numbers[:-1]
            * np.exp(-before * analysis.f)
            * [one.spawning_weight for one in by_year]
        ).sum(axis=1)
        recruits, lag = analysis.numbers[:-1, 0], catch.ages.start
        numbers = analysis.numbers[-1].copy()
        numbers[0] = np.exp(np.log(recruits).mean(axis=0))
        conditions = _with_pattern(knowledge, analysis.f[-self.recent_years :].mean(axis=0))
        outlook = Outlook(conditions, numbers, numbers[:1], np.ones((1, 1)), np.ones((1, 1)))
        status_quo = outlook.f_of(np.ones((1, 1)))
        at_start = analysis.f[np.searchsorted(catch.years[:-1], data.first_year - 1)]
        start_f = replace(outlook, conditions=_with_pattern(knowledge, at_start)).f_of(
            np.ones((1, 1))
        )
        error = (
            np.sqrt(((numbers * conditions.exploitable[0]) ** 2 * analysis.variances).sum(axis=0))
            / outlook.biomass()
        )
        outlook = replace(outlook, effort=(start_f / status_quo)[None]).through(
            data.catches(int(catch.years[-1]) + 1)
        )
        biomass = outlook.biomass()
        history = {
            "ssb": ssb[: len(ssb) - lag],
            "recruits": recruits[lag:],
            "status quo F": status_quo,
        }
        fresh = data.year - catch.years[-1] <= 5 + knowledge.past.model.sources["catch_at_age"].lag
        return Estimate(
            analysis.converged & fresh,
            biomass=biomass,
            standard_error=error * biomass,
            ssb=outlook.ssb(),
            outlook=outlook,
            details=history,
        )


def _with_pattern(knowledge: Knowledge, f: Floats) -> Conditions:
    """The assumed biology, with one fleet that exerts `f` [age, lane] at unit effort."""
    conditions, effort = knowledge.conditions, knowledge.baseline.effort[:, :, None] + 1e-12
    landed = ratio(
        (conditions.kept * effort).sum(axis=0), (conditions.killed * effort).sum(axis=0), 1.0
    )
    name, fleet = next(iter(conditions.model.fleets.items()))
    fishing = conditions.model.fishing.model_copy(update={"equation": "baranov"})
    return replace(
        conditions,
        model=conditions.model.model_copy(
            update={"fleets": {name: fleet}, "fishing": fishing, "indices": {}}
        ),
        layout=replace(conditions.layout, fleets=[name]),
        selectivity=ratio(f, f.max(axis=0))[None],
        killed=f[None],
        kept=(f * landed)[None],
        discarded=(f * (1 - landed))[None],
        memo={},
    )
