"""Each source's past observations, real or simulated, beside what the model expects."""

from dataclasses import dataclass

import numpy as np

from seatrial.arrays import TINY, Floats, ratio, stack
from seatrial.conditioning.history import Past
from seatrial.errors import located
from seatrial.numerics.streams import Streams
from seatrial.observation.real_data import check_source, real_series
from seatrial.observation.sampling import Calibration, Sampler, creep
from seatrial.observation.truth import mean_length, source_ages, true_values
from seatrial.population.conditions import ConditionsByYear
from seatrial.procedures.observations import Series
from seatrial.study.schema.monitoring import AgeComposition, MeanLength, Survey


@dataclass(frozen=True)
class PastData:
    observed: Series
    expected: Floats  # the model's values in the same years
    calibration: Calibration | None  # of a survey
    catchability: Floats | None
    residual_sd: float  # of logs; NaN without two observations


def past_data(
    key: str, conditions: ConditionsByYear, past: Past, streams: Streams, shared: PastData | None
) -> PastData:
    """`shared` is another scenario's simulated data, to be used in place of this one's own."""
    source, years = conditions.model.sources[key], conditions.past
    check_source(key, source, conditions.future)
    observed, target = None, None
    if source.history:
        observed = real_series(conditions.data, key, conditions.future, years)
        target = observed.values
    elif shared:
        observed, target = shared.observed, shared.expected
    simulated = (
        range(max(source.first_year, years.start), years.stop)
        if source.first_year is not None
        else range(0)
    )
    sampler = Sampler(key, simulated, [source] * len(simulated), streams, None, years.stop)
    seen = observed.years.tolist() if observed else list(filter(sampler.observes, simulated))

    with located(key):
        latest = true_values(key, source, past.latest)
        expected = np.array(
            [true_values(key, source, past.years[year - years.start]) for year in seen]
        ).reshape(-1, *latest.shape)
        if isinstance(source, MeanLength):
            mean_length(past.latest.conditions, source, latest)
            expected = np.array(
                [
                    mean_length(conditions[year], source, row)
                    for year, row in zip(seen, expected, strict=True)
                ]
            ).reshape(-1, latest.shape[-1])
    catchability = None
    if isinstance(source, Survey):
        exponent = getattr(source, "hyperstability", 1.0)
        drifted = creep(source, years, years.stop)[np.array(seen, dtype=int) - years.start]
        expected = expected**exponent * (drifted[:, None] if latest.ndim == 2 else drifted)
        catchability = np.ones_like(latest) * (
            1.0 if source.catchability is None else source.catchability
        )
        if source.catchability is None and target is not None and seen:
            catchability = np.exp(_mean(_log_ratio(target, expected), axis=0)[0])
        expected, anchor = expected * catchability, np.where(latest > 0, latest, 1.0)
        sampler.calibration = Calibration(catchability * anchor**exponent, anchor)
    if observed is None:
        values = (
            stack([sampler.observe(year, past.years[year - years.start]) for year in seen])
            if seen
            else expected
        )
        observed = Series(
            np.array(seen, dtype=np.int64), values, source_ages(conditions.future, source)
        )
    residuals = _log_ratio(observed.values, expected)
    freedom = np.isfinite(residuals).sum()
    if isinstance(source, AgeComposition):
        residuals, freedom = (
            residuals - _mean(residuals, axis=1),
            freedom - len(seen) * residuals.shape[-1],
        )
    spread = float(np.sqrt(np.nansum(residuals**2) / freedom)) if freedom > 1 else np.nan
    return PastData(observed, expected, sampler.calibration, catchability, spread)


def _log_ratio(observed: Floats, expected: Floats) -> Floats:
    """NaN where either is missing or zero."""
    usable = (observed > 0) & (expected > 0)
    return np.where(usable, np.log(observed + TINY) - np.log(expected + TINY), np.nan)


def _mean(values: Floats, axis: int) -> Floats:
    return ratio(
        np.nansum(values, axis, keepdims=True), np.isfinite(values).sum(axis, keepdims=True)
    )
