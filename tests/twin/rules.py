"""Section "Rules". Each takes its parameters, the estimate and the desk, and gives advice.

NaN is no number: the decision fails.
"""

from dataclasses import dataclass, field
from statistics import NormalDist

import numpy as np

from twin.data import ABOVE_LC

STALE_AFTER = 5


@dataclass
class Desk:
    """What a rule has before it, besides the estimate."""

    seen: object  # the data
    previous: float  # T
    last_advice: float  # A
    decisions: int  # made so far
    memory: dict = field(default_factory=dict)
    uses_failed_fits: bool = False
    scaled: float | None = None  # the earlier amount that the rule scaled, if any
    lacks_data: bool = False

    def scale(self, amount):
        self.scaled = amount
        return amount

    def fixed(self, name, value, now=True):
        """The value that was first found."""
        if now and name not in self.memory and np.isfinite(value):
            self.memory[name] = value
        return self.memory.get(name, value)

    def past_mean(self, estimate, years):
        past = estimate.series.before(self.seen.first_projected)
        mean = past.span(years).mean if past.values else estimate.series.mean
        return self.fixed("past mean", mean, now=estimate.converged)

    @property
    def past_catch(self):
        past = self.seen.catch.before(self.seen.first_projected)
        return self.fixed("past catch", past.span(5).mean if past.values else self.seen.last_tac)

    def recent(self, series, years):
        """A rule's own reading of a series."""
        usable = series.is_usable(years, STALE_AFTER, self.seen.year)
        return series.span(years).mean if usable else np.nan


def ramp(x, lower, upper):
    return np.clip((x - lower) / (upper - lower), 0, 1)


def cut(depletion, lower, upper):
    """On the rate, so that the catch falls in a straight line."""
    return ramp(depletion, lower, upper) * max(upper / depletion, 1) if depletion > 0 else 0.0


def smoothed(rule, desk, wanted):
    return rule.smoothing * desk.previous + (1 - rule.smoothing) * wanted


def z(probability):
    return NormalDist().inv_cdf(probability)


# Rules on an index or on mean length.


def index_scaled(rule, estimate, desk):
    share = 1.0 if rule.upper is None else ramp(estimate.index, rule.lower, rule.upper)
    return smoothed(rule, desk, rule.scale * estimate.index * share)


def index_slope(rule, estimate, desk):
    return desk.scale(desk.previous) * (1 + rule.gain * estimate.slope)


def islope(rule, estimate, desk):
    start = (1 - rule.reduction) * desk.past_catch
    amount = desk.previous if desk.memory.get("has advised") else start
    return desk.scale(amount) * (1 + rule.gain * estimate.slope)


def trend_and_target(rule, estimate, desk):
    step = rule.step * np.sign(estimate.index - rule.target) * (desk.decisions % rule.every == 0)
    return index_slope(rule, estimate, desk) * (1 + step)


def quadrants(rule, estimate, desk):
    slope = estimate.slope
    gap = desk.recent(desk.seen.data["mean_length"], rule.length_years) / rule.target_length - 1
    change = rule.slope_gain * slope * (slope >= 0 or gap < 0)
    change += rule.length_gain * gap * (gap >= 0 or slope < 0)
    return desk.scale(desk.previous) * (1 + change)


def _toward_target(rule, desk, x, x0):
    catch = (1 - rule.reduction) * desk.scale(desk.past_catch)
    if x < x0:
        return catch * rule.weight * (x / x0) ** 2
    return catch * (rule.weight + (1 - rule.weight) * (x - x0) / (rule.multiple - x0))


def itarget(rule, estimate, desk):
    return _toward_target(rule, desk, estimate.index / desk.past_mean(estimate, 10), 0.8)


def ltarget(rule, estimate, desk):
    return _toward_target(rule, desk, estimate.length / desk.past_mean(estimate, 10), 0.9)


def mean_length(rule, estimate, desk):
    x = estimate.length / desk.past_mean(estimate, rule.past_years)
    first_tac = desk.scale(desk.fixed("first TAC", desk.seen.last_tac))
    share = np.maximum((x - rule.cutoff) / (1 - rule.cutoff), 0)
    return smoothed(rule, desk, rule.multiple * first_tac * share)


# The ICES rules for data-limited stocks.


def _index_ratio(estimate, desk):
    """r: the mean of the last two years over that of the three before."""
    series = estimate.series
    if not series.is_usable(5, np.inf, desk.seen.year):
        return np.nan
    return series.span(2).mean / series.span(3, back=2).mean


def two_over_three(rule, estimate, desk):
    advice = desk.scale(desk.last_advice) * np.clip(_index_ratio(estimate, desk), 0.8, 1.2)
    year = desk.seen.year
    if rule.buffer and year - desk.memory.get("buffered", -np.inf) > 2:
        if (estimate.converged or desk.uses_failed_fits) and np.isfinite(advice):
            desk.memory["buffered"] = year
        return 0.8 * advice
    return advice


def _latest_index(estimate):
    """The last value, or the mean of `index-mean`."""
    is_mean = np.isfinite(estimate.index) and np.isnan(estimate.slope)
    return estimate.index if is_mean else estimate.series.last


def _safeguarded(rule, estimate, desk, amount):
    """Times b = min(I/trigger, 1) and the multiplier; where b = 1, within 0.7 A to 1.2 A."""
    lowest = min(estimate.series.values.values(), default=np.nan)
    gives_advice = estimate.converged and np.isfinite(amount)
    trigger = rule.trigger or desk.fixed("trigger", 1.4 * lowest, now=gives_advice)
    index, last = _latest_index(estimate), desk.last_advice
    advice = amount * np.minimum(index / trigger, 1) * rule.multiplier
    if last > 0 and index >= trigger:
        return np.clip(advice, 0.7 * last, 1.2 * last)
    return advice


def rb(rule, estimate, desk):
    amount = desk.scale(desk.last_advice) * _index_ratio(estimate, desk)
    return _safeguarded(rule, estimate, desk, amount)


def rfb(rule, estimate, desk):
    f = desk.recent(desk.seen.data[ABOVE_LC], 1) / rule.reference_length
    amount = desk.scale(desk.last_advice) * _index_ratio(estimate, desk) * f
    return _safeguarded(rule, estimate, desk, amount)


def chr_rule(rule, estimate, desk):
    rate = rule.rate
    if rate is None:
        catch, lengths = desk.seen.catch.values, desk.seen.data[ABOVE_LC].values
        rates = [
            catch[year] / index
            for year, index in estimate.series.values.items()
            if catch.get(year, 0) > 0 and lengths.get(year, 0) > rule.reference_length
        ]
        rate = desk.fixed("H", np.mean(rates) if rates else np.nan, now=estimate.converged)
    return _safeguarded(rule, estimate, desk, _latest_index(estimate) * rate)


# Rules on an estimate of the stock.


def constant_harvest(rule, estimate, desk):
    return rule.rate * estimate.biomass


def variable_harvest(rule, estimate, desk):
    cautious = np.maximum(estimate.biomass + z(rule.quantile) * estimate.standard_error, 0)
    return rule.rate * cut(estimate.depletion, rule.lower, rule.upper) * cautious


def schaefer(rule, estimate, desk):
    recent = desk.recent(estimate.series, rule.recent_years)
    mu = np.minimum(recent / desk.past_mean(estimate, rule.past_years), 1)
    return smoothed(rule, desk, mu * estimate.catch_at(rule.multiple * estimate.f_msy))


def constant_f(rule, estimate, desk):
    return estimate.catch_at(rule.multiple * (estimate.f_msy if rule.f is None else rule.f))


def ices_msy(rule, estimate, desk):
    catch = estimate.catch_at(rule.f_msy * min(estimate.size / rule.trigger, 1))
    if rule.below_limit == "zero" and estimate.size < rule.limit:
        return 0.0
    if rule.below_limit == "rebuild":
        return min(catch, estimate.forecast.catch_leaving(rule.limit))
    return catch


def forty_ten(rule, estimate, desk):
    f = estimate.f_msy if rule.f is None else rule.f
    if rule.spawning_ratio is not None:
        f = estimate.forecast.f_at_spawning_ratio(rule.spawning_ratio)
    buffer = np.exp(rule.sigma * z(rule.p_star))
    if rule.form == "catch":
        return buffer * estimate.catch_at(f) * cut(estimate.depletion, rule.lower, rule.upper)
    return buffer * estimate.catch_at(f * ramp(estimate.depletion, rule.lower, rule.upper))


def dfo_zones(rule, estimate, desk):
    share = ramp(estimate.size / estimate.size_at_msy, rule.lower, rule.upper)
    return estimate.catch_at(rule.multiple * estimate.f_msy * share)


def reference_f(rule, estimate, desk):
    forecast = estimate.forecast
    targets = {
        "status-quo": lambda: forecast.f_of(forecast.status_quo),
        "fmed": lambda: forecast.f_at_ssb_per_recruit(
            1 / np.median(estimate.extras["recruits per spawner"])
        ),
        "f0.1": lambda: forecast.f_at_yield_slope(0.1),
        "fmax": lambda: forecast.f_at_yield_slope(0.0),
        "spawning-ratio": lambda: forecast.f_at_spawning_ratio(rule.spawning_ratio),
    }
    fs = [rule.multiple * targets[name]() for name in rule.targets]
    if estimate.ssb < rule.mbal:
        return np.mean([*map(forecast.catch_at, fs), forecast.catch_leaving(rule.mbal)])
    return forecast.catch_at(np.mean(fs))


def multi_annual(rule, estimate, desk):
    years = 1 if rule.method == 1 else rule.period
    return estimate.forecast.catch_leaving(rule.target_multiple * rule.mbal, years)


def perfect_information(rule, estimate, desk):
    forecast, rates = estimate.forecast, estimate.extras["harvest_msy"]
    return rule.multiple * forecast.total(rates * forecast.biomass_by_stock)


def gompertz_rate(rule, estimate, desk):
    model = estimate.extras["filter"]
    return model.catch_at(model.rate(rule))


# Rules that read nothing, and the user's own.


def constant_catch(rule, estimate, desk):
    if rule.catch is not None:
        return rule.catch
    return desk.scale(desk.fixed("first TAC", desk.seen.last_tac))


def zero_catch(rule, estimate, desk):
    return 0.0


def constant_effort(rule, estimate, desk):
    return rule.multiple


def fleet_effort(rule, estimate, desk):
    return 1 + rule.blend * (desk.seen.best_efforts(rule) - 1)


def python(rule, estimate, desk):
    return desk.seen.ask_user(rule)


ON_DATA = {
    "index-scaled": index_scaled,
    "index-slope": index_slope,
    "islope": islope,
    "trend-and-target": trend_and_target,
    "quadrants": quadrants,
    "itarget": itarget,
    "ltarget": ltarget,
    "mean-length": mean_length,
    "two-over-three": two_over_three,
    "rb": rb,
    "rfb": rfb,
    "chr": chr_rule,
    "constant-catch": constant_catch,
    "zero-catch": zero_catch,
    "python": python,
}
ON_STOCK = {
    "constant-harvest": constant_harvest,
    "variable-harvest": variable_harvest,
    "schaefer": schaefer,
    "constant-f": constant_f,
    "ices-msy": ices_msy,
    "forty-ten": forty_ten,
    "dfo-zones": dfo_zones,
    "reference-f": reference_f,
    "multi-annual": multi_annual,
    "perfect-information": perfect_information,
    "gompertz-rate": gompertz_rate,
}
ON_EFFORT = {"constant-effort": constant_effort, "fleet-effort": fleet_effort}
RULES = ON_DATA | ON_STOCK | ON_EFFORT


def lasts(rule):
    """The years for which its advice stands, unless the limits say otherwise."""
    if rule.name == "multi-annual":
        return rule.period
    return 2 if rule.name in ("two-over-three", "rb", "rfb") else 1
