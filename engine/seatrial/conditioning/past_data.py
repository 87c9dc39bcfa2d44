"""Each source's past observations, real or simulated, beside what the model expects."""

from dataclasses import dataclass, replace

import numpy as np

from seatrial.conditioning.history import Past, standardised
from seatrial.errors import InputError, located
from seatrial.model.fishing import Year
from seatrial.numerics.arrays import Floats, stack
from seatrial.numerics.streams import Deviate, Streams
from seatrial.observation import residuals
from seatrial.observation.real_data import check_ages, real_series
from seatrial.observation.sampling import Calibration, Carried, Sampler
from seatrial.observation.truth import first_capture, mean_length, source_ages, true_values
from seatrial.procedures.observations import Series
from seatrial.study.schema.model_settings import ABOVE_LC
from seatrial.study.schema.monitoring import (
    AgeComposition,
    CatchAtAge,
    Index,
    MeanLength,
    Source,
    Survey,
)


@dataclass(frozen=True)
class PastData:
    observed: Series
    expected: Floats  # the model's values in the same years
    catchability: Floats | None  # of a survey, or the real mean length over the model's
    residual_sd: float  # NaN without two observations
    calibration: Calibration  # for the future
    carried: Carried  # into the future
    departure: Floats  # log of the recent real values over `expected`, where it is beyond noise


def past_data(key: str, past: Past, streams: Streams, shared: PastData | None) -> PastData:
    """`shared` is another scenario's simulated data, to be used in place of this one's own."""
    conditions, model = past.conditions, past.conditions.model
    source, years = model.series[key], conditions.past
    check_ages(key, source, conditions.future)
    shared = None if source.history else shared
    recent = past.years[-model.history.recent_years :] or [past.latest]
    with located(key):
        latest = true_values(key, source, past.latest)
        calibration = Calibration(smallest=_smallest(key, source, recent))
        if isinstance(source, MeanLength):
            latest = mean_length(past.latest.conditions, source, latest)
    sampler = Sampler(key, years, [source] * len(years), streams, years.stop, calibration)
    observed = shared.observed.between(years.start, years.stop) if shared else None
    if observed and not np.array_equal(observed.ages, source_ages(conditions.future, source)):
        raise InputError(
            f"{key}: conditioning.data_from gives it the past data of a scenario with other ages. "
            "Give all scenarios the same ages, or remove data_from."
        )
    if source.history:
        observed = real_series(conditions.data, key, conditions.future, years)
    seen = observed.years.tolist() if observed else list(filter(sampler.observes, years))
    expected = np.zeros((0, *latest.shape))
    if seen:
        expected = stack([sampler.expected(year, past.years[year - years.start]) for year in seen])

    catchability, departure = None, np.zeros(1)
    if isinstance(source, Survey | MeanLength):
        catchability = _catchability(source, observed, expected, shared, past)
        expected = expected * catchability
        departure = _departure(source, observed, expected, past)
        given = getattr(source, "catchability", None) is not None
        level = catchability if given else catchability * np.exp(departure)
        anchor = np.where(latest > 0, latest, 1.0) if isinstance(source, Survey) else np.ones(1)
        exponent = getattr(source, "hyperstability", 1.0)
        sampler.calibration = replace(calibration, level=level * anchor**exponent, anchor=anchor)

    if observed is None:
        values = [sampler.observe(year, past.years[year - years.start]) for year in seen]
        ages = source_ages(conditions.future, source)
        observed = Series(np.array(seen, dtype=np.int64), stack(values) if seen else expected, ages)
    carried = Carried(
        shared.carried.last_observed if shared else max(seen, default=None),
        sampler.creep[-1] if years and isinstance(source, Survey) else None,
        shared.carried.deviate if shared else _last_error(sampler, observed, expected, departure),
    )
    kept = ~np.isnan(observed.values).all(axis=tuple(range(1, observed.values.ndim)))
    if isinstance(source, CatchAtAge):  # zeros in a year with fishing mean that it is missing
        kept &= observed.values.any(axis=(1, 2)) | ~expected.any(axis=(1, 2))
    observed = Series(observed.years[kept], observed.values[kept], observed.ages)
    spread = _residual_sd(source, observed.values, expected[kept])
    return PastData(
        observed, expected[kept], catchability, spread, sampler.calibration, carried, departure
    )


def calibrated_at(key: str, year: Year, calibration: Calibration) -> Calibration:
    """Where there are no past years: the same source, on a stock that starts from `year`."""
    source = year.conditions.model.series[key]
    if not isinstance(source, Survey):
        return replace(calibration, smallest=_smallest(key, source, [year]))
    truth = true_values(key, source, year)
    anchor = np.where(truth > 0, truth, 1.0)
    return Calibration(calibration.expected(source, anchor), anchor)


def _smallest(key: str, source: Source, recent: list[Year]) -> Floats | float:
    if key != ABOVE_LC:
        return 0.0
    assert isinstance(source, MeanLength)
    return first_capture(source, recent) if source.lc is None else source.lc


def _as_published(past: Past) -> bool:
    return not getattr(past.conditions.model.conditioning, "bias_correction", True)


def _centred_sigma(source: Source, past: Past) -> float:
    """The source's sigma if its past errors have mean one; else 0."""
    mean_one = getattr(source, "bias_correction", False) and not _as_published(past)
    return source.sigma if mean_one else 0.0


def _catchability(
    source: Source, observed: Series | None, expected: Floats, shared: PastData | None, past: Past
) -> Floats:
    """As given; or what turns the model's values into the real or the shared ones; or one."""
    ones, given = np.ones(expected.shape[1:]), getattr(source, "catchability", None)
    if given is not None:
        return np.asarray(ones * given)
    if observed is None or not len(observed.years) or (shared and isinstance(source, MeanLength)):
        return ones
    if shared:
        theirs = shared.expected[np.isin(shared.observed.years, observed.years)]
        return np.exp(residuals.log_catchability(residuals.log_ratio(theirs, expected), 0.0))
    logs = residuals.log_ratio(observed.values, expected)
    return np.exp(residuals.log_catchability(logs, _centred_sigma(source, past)))


def _departure(source: Source, observed: Series | None, expected: Floats, past: Past) -> Floats:
    """Where the model misses the recent real values, the future goes on from those."""
    if not source.history or observed is None or _as_published(past):
        return np.zeros(1)
    logs = residuals.log_ratio(observed.values, expected)
    centred = logs - residuals.centre(logs, _centred_sigma(source, past))
    recent = past.conditions.model.history.recent_years
    found = residuals.recent_departure(centred, recent, getattr(source, "autocorrelation", 0.0))
    return np.where(
        found == 0, 0.0, residuals.log_catchability(logs[-recent:], _centred_sigma(source, past))
    )


def _last_error(sampler: Sampler, observed: Series, expected: Floats, departure: Floats) -> Deviate:
    """Of an index in the last past year. A smooth past says nothing of it."""
    source = sampler.settings[-1] if sampler.years else None
    if not isinstance(source, Index):
        return Deviate()
    if not source.history:
        return Deviate.known(sampler.index_deviates[-1]) if sampler.streams.noisy else Deviate()
    if not len(observed.years):
        return Deviate()
    error = residuals.log_ratio(observed.values[-1], expected[-1])
    error = error - departure if source.catchability is None else error
    last = standardised(np.nan_to_num(error), source.sigma, source.bias_correction)
    last = Deviate(np.where(np.isnan(error), 0.0, last.mean), np.isnan(error) * 1.0)
    return last.later(sampler.years[-1] - int(observed.years[-1]), source.autocorrelation)


def _residual_sd(source: Source, observed: Floats, expected: Floats) -> float:
    if isinstance(source, AgeComposition):
        found = residuals.share_residuals(source, observed, expected)
        freedom = np.isfinite(found).sum() - np.isfinite(found).any(axis=1).sum()
    else:
        found = residuals.log_ratio(observed, expected)
        freedom = np.isfinite(found).sum()
        if isinstance(source, Survey) and source.catchability is None:
            found = found - residuals.mean_of(found)
    return float(np.sqrt(np.nansum(found**2) / freedom)) if freedom > 1 else np.nan
