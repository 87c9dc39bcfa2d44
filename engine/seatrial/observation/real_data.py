"""A study's real observations, from its tables."""

import numpy as np

from seatrial.arrays import Floats, Integers
from seatrial.errors import InputError, located
from seatrial.observation.truth import source_ages
from seatrial.population.conditions import Conditions
from seatrial.population.curves import by_lane
from seatrial.procedures.observations import Series
from seatrial.study.data import Data
from seatrial.study.schema.monitoring import AgeComposition, Index, Source, SurveyAtAge
from seatrial.study.schema.values import File


def yearly_values(data: Data, table: File, years: range, replicates: Integers) -> Floats:
    """[year, lane] of a series that must be complete, such as a catch."""
    return by_lane(data.series(table).during(years), replicates)[:, 0] * table.scale


def real_series(data: Data, key: str, conditions: Conditions, years: range) -> Series:
    """The source's observations within `years`."""
    source = conditions.model.sources[key]
    assert source.history
    with located(f"{key}.history"):
        ages = source_ages(conditions, source)
        panel = data.yearly(source.history).at_ages(ages) if ages else data.series(source.history)
        if not ages:
            panel.refuse(panel.values == 0, "zero has no logarithm. Write NA if it is missing.")
        values = by_lane(panel, conditions.curves[0].replicates) * source.history.scale
    if isinstance(source, SurveyAtAge):
        values = np.where(values > 0, values, np.nan)
    elif ages:
        values = np.where(
            np.nansum(values, axis=1, keepdims=True) > 0, np.nan_to_num(values), np.nan
        )
    if isinstance(source, AgeComposition):
        values = values / values.sum(axis=1, keepdims=True)
    kept = np.isin(panel.years, years) & ~np.isnan(values).all(axis=(1, 2))
    return Series(np.array(panel.years)[kept], values[kept] if ages else values[kept, 0], ages)


def check_source(key: str, source: Source, conditions: Conditions) -> None:
    own = conditions.layout.ages[conditions.layout.stock_number(source.stock)]
    ages = source_ages(conditions, source)
    if ages and not (ages[0] in own and ages[-1] in own):
        raise InputError(f"{key}.ages: should lie within the stock's ages, {own[0]} to {own[-1]}.")
    timed = np.any(getattr(source, "timing", 0)) or np.any(getattr(source, "duration", 0))
    late = isinstance(source, Index) and source.measure == "ssb" and conditions.spawns_after_fishing
    if source.lag == 0 and (timed or late or not isinstance(source, Index | SurveyAtAge)):
        raise InputError(f"{key}.lag: only a survey on 1 January can have no lag. Use 1 or more.")
