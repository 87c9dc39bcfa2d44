"""Section "Calibration to real data": each source's past, and how its future goes on from it."""

import numpy as np

from twin import data
from twin.arithmetic import shares_of
from twin.data import Source, is_survey, kind_of, series_of
from twin.noise import NOTHING, Ar1, Known, known_from


def real_values(past, key):
    """{year: value} of a source's `history` in the past years."""
    history = series_of(past.model)[key].history
    table = past.inputs.by_year(history, data.ages_of(past.start.conditions, key))
    return {
        year: value
        for year, value in table.items()
        if year in past.years and not np.isnan(value).all()
    }


def model_values(past, key):
    """{year: the value without noise, at Q = 1}."""
    settings, found = series_of(past.model)[key], {}
    for when, year in past.years.items():
        truth = data.true_value(year, key, past.model.implementation.past_unreported)
        if is_survey(key):
            creep = data.crept(None, settings, when, past.inputs.past.stop)
            found[when] = truth ** data.hyperstability(settings) * creep
        elif kind_of(key) == "mean_length":
            found[when] = data.mean_length(truth, data.mid_lengths(year.conditions), lc(past, key))
        else:
            found[when] = truth
    return found


def log_errors(real, expected):
    """e, for each age or for the one series: {year: ln(real/model)}, without the zeros."""
    errors = [{} for _ in np.atleast_1d(next(iter(expected.values())))]
    for year, values in real.items():
        pairs = zip(errors, np.atleast_1d(values), np.atleast_1d(expected[year]), strict=True)
        for e, value, model_value in pairs:
            if value > 0 and model_value > 0:
                e[year] = np.log(value / model_value)
    return errors


def has_mean_one(model, settings):
    """Whether a source's errors are taken to have had mean one in the past."""
    return getattr(settings, "bias_correction", False) and _corrects_bias(model)


def _corrects_bias(model):
    return getattr(model.conditioning, "bias_correction", True)


def log_catchability(model, settings, e):
    """ln Q for the future: mean(e) + b, or that of the last n values where those depart from it."""
    if given := getattr(settings, "catchability", None):
        return np.log(given)
    if not e:
        return 0.0
    e, n = np.array(list(e.values())), model.history.recent_years
    mean_one = has_mean_one(model, settings)
    if len(e) > n and _corrects_bias(model):
        rho = max(getattr(settings, "autocorrelation", 0.0), 0.0)
        variance = np.mean(np.diff(e) ** 2) / (2 * (1 - rho)) * (rho + (1 - rho) / n)
        if abs(e[-n:].mean() - e.mean()) > max(1e-6, 3 * np.sqrt(variance)):
            e = e[-n:]
    return e.mean() + mean_one * min(e.var(), settings.sigma**2) / 2


def lc(past, key):
    """As given, or else the least L' among the ages with at least half the largest share."""
    if key != data.ABOVE_LC:
        return 0.0
    if past.model.mean_length.lc is not None:
        return past.model.mean_length.lc
    recent = list(past.years.values())[-past.model.history.recent_years :] or [past.start]
    shares = sum(data.true_value(year, "mean_length", 0.0) for year in recent)
    return data.mid_lengths(recent[-1].conditions)[shares >= shares.max() / 2].min()


def past_source(past, key, shared=None):
    """A source as it stands at the end of the past, and what is known of its last error.

    `shared` is the past of the scenario named by `data_from`.
    """
    settings, source = series_of(past.model)[key], Source(key, lc=lc(past, key))
    if settings.history is not None:
        known = _real_past(past, source)
    elif shared is not None:
        known = _shared_past(past, source, shared)
    else:
        known = _simulated_past(past, source)
    if is_survey(key):
        truth = data.true_value(past.latest, key, 0.0)
        if past.years:
            source.creep = data.crept(None, settings, max(past.years), past.inputs.past.stop)
        source.anchor = np.where(truth > 0, truth, 1.0)[()]
        source.level = source.level * source.anchor ** data.hyperstability(settings)
    return source, known


def _simulated_past(past, source):
    settings, years = series_of(past.model)[source.key], past.inputs.past
    source.level = getattr(settings, "catchability", None) or 1.0
    if kind_of(source.key) == "indices":
        source.errors = Ar1(past.draws, source.key, years.start)
    for when, year in past.years.items():
        source.collect(year, when, years.stop, past.draws)
    is_known = source.errors and past.draws.noisy and years
    return Known(source.errors.z, 0.0) if is_known else NOTHING


def _real_past(past, source):
    key, settings = source.key, series_of(past.model)[source.key]
    source.values = real_values(past, key)
    source.last_year = max(source.values, default=None)
    if kind_of(key) == "age_compositions":
        source.values = {y: shares_of(np.nan_to_num(p)) for y, p in source.values.items()}
    if kind_of(key) == "surveys_at_age":
        source.values = {y: np.where(n > 0, n, np.nan) for y, n in source.values.items()}
    expected = model_values(past, key)
    if key == "catch_at_age":  # zeros in a year with fishing are missing
        source.values = {
            year: np.nan_to_num(row)
            for year, row in source.values.items()
            if np.nansum(row) or not expected[year].any()
        }
    if kind_of(key) in ("age_compositions", "catch_at_age"):
        return NOTHING
    errors = log_errors(source.values, expected)
    source.level = np.exp([log_catchability(past.model, settings, e) for e in errors]).squeeze()[()]
    if kind_of(key) != "indices" or not errors[0]:
        return NOTHING
    last = max(errors[0])
    error = errors[0][last] - np.log(source.level)
    known = known_from(error, settings.sigma, settings.bias_correction)
    return known.after(past.inputs.past.stop - 1 - last, settings.autocorrelation)


def _shared_past(past, source, shared):
    """The other scenario's observations; ln Q is the mean log ratio of its expected values."""
    key, other = source.key, Source(source.key, lc=lc(shared, source.key))
    known = _simulated_past(shared, other)
    source.values, source.last_year = other.values, other.last_year
    given = getattr(series_of(past.model)[key], "catchability", None)
    if given:
        source.level = given
    elif is_survey(key) and other.values:
        theirs = {year: other.level * model_values(shared, key)[year] for year in other.values}
        errors = log_errors(theirs, model_values(past, key))
        source.level = np.exp([np.mean(list(e.values()) or 0.0) for e in errors]).squeeze()[()]
    return known
