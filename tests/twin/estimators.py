"""The estimators that need no optimiser."""

from dataclasses import dataclass, replace

import numpy as np

from twin.arithmetic import ratio
from twin.forecast import Forecast
from twin.noise import Ar1
from twin.series import Series, combined
from twin.year import Year


@dataclass(frozen=True)
class Estimate:
    """Stock sizes are of the year that the advice is for. NaN is not provided."""

    converged: bool = True
    index: float = np.nan
    slope: float = np.nan
    length: float = np.nan
    biomass: float = np.nan
    standard_error: float = np.nan
    ssb: float = np.nan
    ssb0: float = np.nan  # where the depletion is SSB over it
    depletion: float = np.nan
    f_msy: float = np.nan
    size_at_msy: float = np.nan
    series: Series | None = None
    forecast: Forecast | None = None
    extras: dict | None = None  # what only one rule reads

    @property
    def size(self):
        """An estimator without ages has its B for S."""
        return self.biomass if self.forecast is None else self.ssb

    def catch_at(self, f):
        return f * self.biomass if self.forecast is None else self.forecast.catch_at(f)

    def with_ssb(self, ssb):
        depletion = self.depletion if np.isnan(self.ssb0) else ssb / self.ssb0
        return replace(self, ssb=ssb, depletion=depletion)


# The years that a rule has its estimator average, unless the study says.
YEARS_AVERAGED = {"itarget": 5, "ltarget": 5, "rb": 1, "rfb": 1, "chr": 1, "two-over-three": 1}


def index_names(estimator, seen):
    """Those named, or else the unit's own, or else the first that is still collected."""
    if estimator.indices or estimator.index:
        return estimator.indices or [estimator.index]
    collected = [name for name, index in seen.written.indices.items() if index.available]
    return seen.unit_indices or (collected or list(seen.written.indices))[:1]


def chosen_indices(estimator, seen):
    first = -np.inf if estimator.index_from is None else estimator.index_from
    return [
        seen.data[f"indices.{name}"].within(first, np.inf) for name in index_names(estimator, seen)
    ]


def index_mean(estimator, rule, seen):
    series = combined(chosen_indices(estimator, seen), seen.first_projected)
    years = estimator.years or YEARS_AVERAGED.get(rule.name, 3)
    usable = series.is_usable(years, estimator.stale_after, seen.year)
    return Estimate(usable, index=series.span(years).mean, series=series)


def index_slope(estimator, rule, seen):
    indices, years = chosen_indices(estimator, seen), estimator.years
    sloped = [index for index in indices if np.isfinite(index.span(years).slope)]
    usable = [one for one in sloped if one.is_usable(years, estimator.stale_after, seen.year)]
    slopes = [index.span(years).slope for index in usable or sloped]
    series = combined(indices, seen.first_projected)
    slope = np.mean(slopes) if slopes else np.nan
    slope = 0.0 if abs(sum(slopes)) < 1e-9 and slopes else slope
    return Estimate(bool(usable), index=series.span(years).mean, slope=slope, series=series)


def mean_length(estimator, rule, seen):
    series, years = seen.data["mean_length"], estimator.years or YEARS_AVERAGED.get(rule.name, 1)
    usable = series.is_usable(years, estimator.stale_after, seen.year)
    return Estimate(usable, length=series.span(years).mean, series=series)


FROM_DATA = {"index-mean": index_mean, "index-slope": index_slope, "mean-length": mean_length}


def _true_state(truth, year, years_back):
    """On 1 January so many years before, or of the first year if that is earlier."""
    return truth.populations[max(year - years_back, min(truth.populations))]


def carried_forward(forecast, seen, conditions_in, per_effort):
    """Through each year before that of the advice, with its reported catch or else its limit."""
    for when in range(forecast.population.year, seen.year):
        known = seen.fishing(when)
        amount = known.amount * np.where(known.is_effort, per_effort, 1.0)
        year = forecast.under(replace(known, amount=amount))
        forecast = forecast.after(year, conditions_in(when + 1))
    return forecast


def _from_forecast(forecast, reference, error):
    ssb0 = forecast.total(reference.ssb0)
    return Estimate(
        biomass=forecast.biomass,
        standard_error=error * forecast.biomass,
        ssb0=ssb0,
        f_msy=forecast.mean(reference.f_msy),
        size_at_msy=forecast.total(reference.ssb_msy),
        forecast=forecast,
        extras={"harvest_msy": reference.harvest_msy},
    ).with_ssb(forecast.total(forecast.spawners()))


def shortcut(estimator, seen, truth):
    """The true numbers times one error, with the true biology and reference points."""
    lag = estimator.lag
    if lag is None:
        lag = truth.past.model.catch_reports.lag if truth.delay else 0
    true = _true_state(truth, seen.year, (truth.delay + lag) * estimator.forecast)
    errors = Ar1(truth.draws, "assessment", seen.first_projected)
    while errors.year < seen.year:
        errors.next(estimator.autocorrelation)
    error = estimator.bias * truth.draws.factor(estimator.sigma, errors.z)
    believed = replace(
        true, numbers=error * true.numbers, spawners=[error * ssb for ssb in true.spawners]
    )

    def conditions_in(year):
        return truth.conditions(year, as_of=true.year)

    per_effort = 1 / error if seen.forecasts_effort else 1.0
    recent = replace(truth.recent, effort=truth.recent.effort * per_effort)
    forecast = Forecast(
        conditions_in(true.year), believed, recent, truth.shares, recent.effort, stock=seen.stock
    )
    forecast = carried_forward(forecast, seen, conditions_in, per_effort)
    return _from_forecast(forecast, truth.reference, estimator.sigma)


def noisy_numbers(estimator, seen, truth):
    """The true numbers, each times max(1 + cv ε, 0), in the study as written."""
    true, written = _true_state(truth, seen.year, truth.delay + estimator.lag), truth.written
    draws = truth.draws.normal("numbers at age", true.year, true.numbers.size)
    numbers = true.numbers * np.maximum(1 + estimator.cv * draws.reshape(true.numbers.shape), 0)
    then = truth.conditions(true.year)
    error = Year.unfished(then, numbers).ssb / Year.unfished(then, true.numbers).ssb
    believed = replace(
        written.past.population,
        year=true.year,
        numbers=numbers,
        spawners=[error * ssb for ssb in true.spawners],
    )
    per_effort = ratio(truth.catchability, written.catchability, 1.0)
    if seen.forecasts_effort:
        per_effort *= (true.numbers * then.weight).sum() / (numbers * then.weight).sum()
    recent = replace(truth.recent, effort=truth.recent.effort * per_effort)
    forecast = written.forecast(believed, recent, seen.stock)
    forecast = carried_forward(forecast, seen, written.conditions, per_effort)
    return _from_forecast(forecast, written.reference, estimator.cv)


WITH_NUMBERS = ("shortcut", "noisy-numbers", "age-production", "catch-at-age", "xsa")
FROM_TRUTH = {"shortcut": shortcut, "noisy-numbers": noisy_numbers}
