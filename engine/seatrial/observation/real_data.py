"""A study's real observations, from its tables."""

import numpy as np

from seatrial.errors import InputError, located
from seatrial.model.conditions import Conditions
from seatrial.model.curves import by_lane
from seatrial.numerics.arrays import Floats, Integers, ratio
from seatrial.observation.truth import source_ages
from seatrial.procedures.observations import Series
from seatrial.study.data import Data
from seatrial.study.schema.model_settings import ABOVE_LC
from seatrial.study.schema.monitoring import AgeComposition, Index, Source, Survey, SurveyAtAge
from seatrial.study.schema.values import File


def yearly_values(data: Data, table: File, years: range, replicates: Integers) -> Floats:
    """[year, lane] of a series that must be complete, such as a catch."""
    return by_lane(data.series(table).during(years), replicates)[:, 0] * table.scale


def real_series(data: Data, key: str, conditions: Conditions, years: range) -> Series:
    """The source's observations within `years`."""
    source = conditions.model.series[key]
    assert source.history
    with located(f"{'mean_length' if key == ABOVE_LC else key}.history"):
        ages = source_ages(conditions, source)
        if ages:
            panel, stock = data.yearly(source.history), conditions.sampled_stock(source)
            if conditions.layout.plus_groups[stock]:
                panel = panel.pooled_at(conditions.layout.ages[stock][-1])
            panel = panel.at_ages(ages)
        else:
            panel = data.series(source.history)
            panel.refuse(panel.values == 0, "zero has no logarithm. Write NA if it is missing.")
        values = by_lane(panel, conditions.curves[0].replicates) * source.history.scale
    if isinstance(source, SurveyAtAge):
        values = np.where(values > 0, values, np.nan)
    elif ages:  # a year of zeros is a catch at age, that of a closure; but it has no shares
        values = np.where(
            np.isnan(values).all(axis=1, keepdims=True), np.nan, np.nan_to_num(values)
        )
    if isinstance(source, AgeComposition):
        values = ratio(values, values.sum(axis=1, keepdims=True), np.nan)
    kept = np.isin(panel.years, years) & ~np.isnan(values).all(axis=(1, 2))
    return Series(np.array(panel.years)[kept], values[kept] if ages else values[kept, 0], ages)


def check_ages(key: str, source: Source, conditions: Conditions) -> None:
    own = conditions.layout.ages[conditions.sampled_stock(source)]
    ages = source_ages(conditions, source)
    if ages and not (ages[0] in own and ages[-1] in own):
        raise InputError(f"{key}.ages: should lie within the stock's ages, {own[0]} to {own[-1]}.")


def check_lag(key: str, source: Source, conditions: Conditions, delay: int) -> None:
    """With neither a lag nor a delay, the observation comes before the year's fishing."""
    if isinstance(source, Index) and source.measure == "ssb":
        late = conditions.spawns_after_fishing
    else:
        late = bool(np.any(getattr(source, "timing", 0)) or np.any(getattr(source, "duration", 0)))
    of_catch = not isinstance(source, Survey) or getattr(source, "from_fishery", False)
    if source.lag + delay == 0 and (late or of_catch):
        raise InputError(
            f"{key}.lag: without a delay, only a survey on 1 January can have no lag. "
            "Use 1 or more."
        )
