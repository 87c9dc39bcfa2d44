"""XSA on catch at age and surveys at age, with a short-term forecast."""

from dataclasses import dataclass, replace

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Flags, Floats, ratio, spread
from seatrial.numerics.vector import scratch
from seatrial.procedures.components import (
    Assumptions,
    Context,
    Estimate,
    Estimator,
    named_sources,
    require_one_population,
    require_source,
)
from seatrial.procedures.estimators import xsa_kernel
from seatrial.procedures.estimators.xsa_forecast import Analysed, assumed_effort
from seatrial.procedures.observations import Observations, Series
from seatrial.study.parameters import PerLane, parameter
from seatrial.study.schema.model_settings import ModelSettings

LEAST_SHRINKAGE_RATIO = 0.8
_USUAL_AGES = 5
_STALE_AFTER = 6  # years without catch at age, or without any survey
_LEAST_F = 1e-4  # with no F above it, an analysis has run away
_MOST_ITERATIONS = 1000
_SETTLED = 1e-4  # steps shrink by as little as 3% each, so this leaves an error of up to 0.3%


@dataclass(frozen=True)
class Analysis:
    numbers: Floats  # [year + 1, age, lane]; the last row lacks its recruits
    f: Floats  # [year, age, lane]
    variances: Floats  # [age, lane] of the last row's logs
    converged: Flags


class Xsa(Estimator):
    """Extended survivors analysis, then a forecast through the intermediate year.

    The forecast takes any TAC already set, the mean F at age of the last years with fishing, and
    geometric mean recruitment. That F is divided among the fleets by their gear and catches. It
    needs three years of catch at age in a row, and fails once that or every survey is six years
    overdue. The standard error reflects the survivors' weights alone. Shrinkage biases the estimate
    when F changes fast, and hugely after a token TAC; a larger `shrinkage_se` damps that. Without a
    `plateau_age`, little else pins the stock's size, and the bias can be several-fold.
    """

    name = "xsa"
    provides = {"biomass", "numbers", "history"}
    cost = 200.0

    surveys: list[str] = parameter([], "Surveys at age", "Default: all.")
    shrinkage_se: PerLane = parameter(0.5, "Standard error of the F shrinkage", gt=0)
    shrinkage_years: int = parameter(5, "Years in the shrinkage mean", ge=1)
    shrinkage_ages: int | None = parameter(
        None,
        "Ages in the shrinkage mean",
        "Default: five, or fewer if the younger of them are fished much less than the oldest.",
        ge=1,
    )
    plateau_age: int | None = parameter(None, "Age from which catchability is constant", ge=0)
    min_se: PerLane = parameter(0.3, "Least standard error of an index", gt=0)
    taper_years: int = parameter(20, "Span of the tricubic taper", "0 for none.", "years", ge=0)
    iterations: int | None = parameter(
        None,
        "Iterations",
        "Default: until the survivors settle. FLXSA's 30 can leave a lightly fished stock far off.",
        ge=2,
        le=_MOST_ITERATIONS,
    )
    tolerance: PerLane = parameter(0.01, "Largest last change in F that counts as converged", gt=0)
    recent_years: int = parameter(3, "Years in the status quo F", ge=1)

    def sources(self, model: ModelSettings) -> list[str]:
        require_one_population(model)
        every = require_source(model, "surveys_at_age", "surveys at age")
        keys = require_source(model, "catch_at_age", "catch at age")
        if (
            model.sources[keys[0]].every > 1
            or len(next(iter(model.all_stocks.values())).age_range) < 4
        ):
            raise InputError("needs catch at age in every year, for four or more ages.")
        return keys + (named_sources(model, "surveys_at_age", self.surveys) or every)

    def analyse(
        self,
        catch: Series,
        surveys: list[Series],
        timing: Floats,
        mortality: Floats,
        plus_group: bool = True,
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
        typical = catch.values.mean(axis=0)
        xsa_kernel.analyse(
            np.array(catch.values),
            np.where(typical > 0, typical, typical.mean(axis=0)),
            indices,
            timing,
            taper,
            mortality,
            np.array([spread(self.shrinkage_se, lanes), spread(self.min_se, lanes)]),
            (
                plateau,
                self.shrinkage_years,
                self.shrinkage_ages or _USUAL_AGES,
                self.iterations or _MOST_ITERATIONS,
            ),
            0.0 if self.iterations else _SETTLED,
            results,
            change,
            scratch(xsa_kernel.PLANES, years + 1, ages),
        )
        numbers, f = results[0], results[1, :-1]
        total = f[:, -1] + mortality[:, -1:]
        from_catch = ratio(catch.values[:, -1] * total, f[:, -1] * -np.expm1(-total))
        for year in range(years + 1):  # without a catch, the last age is what has lived to it
            if year and plus_group:
                numbers[year, -1] += numbers[year - 1, -1] * np.exp(-total[year - 1])
            if year < years:
                numbers[year, -1] = np.where(
                    from_catch[year] > 0, from_catch[year], numbers[year, -1]
                )
        # One that never settles is running away to an endless stock, and gives no estimate.
        numbers = np.where((change < np.inf) & (f.max(axis=(0, 1)) > _LEAST_F), numbers, np.nan)
        converged = (change < self.tolerance) & np.isfinite(numbers).all(axis=(0, 1))
        return Analysis(numbers, f, ratio(1.0, results[2, -1]), converged)

    def estimate(self, data: Observations, context: Context) -> Estimate:
        assumptions, catch = context.assumptions, _unbroken(data.catch_at_age)
        future = assumptions.conditions
        if len(catch.years) < 3:
            return _nothing(data, context)
        by_year = [assumptions.during(year) for year in catch.years.tolist()]
        designs = [future.designs[f"surveys_at_age.{name}"] for name in data.surveys_at_age]
        timing = np.array([[one["timing"][0], one["duration"][0]] for one in designs])
        mortality = np.array([one.natural_mortality[:, 0] for one in by_year])
        surveys = list(data.surveys_at_age.values())
        method = self.model_copy(
            update={"shrinkage_ages": self.shrinkage_ages or _evenly_fished_ages(assumptions)}
        )
        analysis = method.analyse(catch, surveys, timing, mortality, future.layout.plus_groups[0])

        before = np.array([one.fishing_before_spawning for one in by_year])
        spawners = analysis.numbers[:-1] * np.exp(-before * analysis.f)
        ssb = (spawners * [one.spawning_weight for one in by_year]).sum(axis=1)
        recruits, lag = analysis.numbers[:-1, 0], catch.ages.start
        numbers = _survivors(analysis)
        analysed = Analysed(
            int(catch.years[0]), analysis.numbers, analysis.f, self.recent_years, data, context
        )
        forecast = analysed.forecast(numbers)
        selected = numbers * forecast.conditions.exploitable[0]
        error = np.sqrt((selected**2 * analysis.variances).sum(axis=0)) / forecast.biomass()
        forecast = analysed.carried_forward(forecast)
        biomass = forecast.biomass()
        is_tuned = any(
            replace(one, gappy=False).is_fresh(data.year, _STALE_AFTER) for one in surveys
        )
        return Estimate(
            analysis.converged & catch.is_fresh(data.year, _STALE_AFTER) & is_tuned,
            biomass=biomass,
            standard_error=error * biomass,
            ssb=forecast.ssb(),
            forecast=forecast,
            details={"ssb": ssb[: max(len(ssb) - lag, 0)], "recruits": recruits[lag:]},
        )


def shrinkage_ratios(assumptions: Assumptions) -> dict[int, float]:
    """By `shrinkage_ages`: the assumed mean F of those ages over that of the oldest true age.

    XSA takes it to be one. Well below that, each iteration lowers F, and the stock has no bound.
    """
    *younger, oldest = _assumed_f(assumptions)[:-1, 0]
    spans = range(1, len(younger) + 1) if oldest > 0 else ()
    return {span: float(np.mean(younger[-span:]) / oldest) for span in spans}


def _evenly_fished_ages(assumptions: Assumptions) -> int:
    ratios = shrinkage_ratios(assumptions)
    if ratios.get(min(_USUAL_AGES, len(ratios)), 1.0) >= LEAST_SHRINKAGE_RATIO:
        return _USUAL_AGES
    return max((span for span in ratios if span < _USUAL_AGES and ratios[span] >= 0.95), default=1)


def _unbroken(catch: Series | None) -> Series:
    """The years since the last gap."""
    assert catch
    gaps = np.flatnonzero(np.diff(catch.years) != 1)
    catch = catch.latest(len(catch.years) - gaps[-1] - 1) if len(gaps) else catch
    return replace(catch, gappy=False)


def _nothing(data: Observations, context: Context) -> Estimate:
    """A failed fit."""
    unknown = np.full((context.assumptions.conditions.layout.cells, data.lanes), np.nan)
    return Estimate(
        np.zeros(data.lanes, dtype=bool),
        biomass=unknown[0],
        standard_error=unknown[0],
        ssb=unknown[0],
        forecast=context.forecast(unknown, unknown[:1]),
        details={"ssb": unknown, "recruits": unknown},
    )


def _survivors(analysis: Analysis) -> Floats:
    """[age, lane]. A cohort that was neither caught nor surveyed has its age's geometric mean."""
    past, numbers = analysis.numbers[:-1], analysis.numbers[-1].copy()
    known = np.ones(past.shape, dtype=bool)
    for age in range(1, len(numbers) - 1):
        for back in range(1, min(age, len(past)) + 1):
            known[-back, age - back] = analysis.variances[age] > 0
    usual = np.exp(ratio(np.where(known, np.log(past), 0).sum(axis=0), known.sum(axis=0), np.nan))
    numbers[:-1] = np.where(analysis.variances[:-1] > 0, numbers[:-1], usual[:-1])
    return np.asarray(numbers)


def _assumed_f(assumptions: Assumptions) -> Floats:
    effort = assumed_effort(assumptions)[:, None]
    return np.asarray((assumptions.conditions.partial_f * effort).sum(axis=0))
