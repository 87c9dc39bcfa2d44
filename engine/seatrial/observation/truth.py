"""What each source of data would show without error."""

import numpy as np

from seatrial.arrays import Floats, ratio
from seatrial.population.conditions import Conditions
from seatrial.population.fishing import Year, weigh
from seatrial.study.schema.monitoring import AgeComposition, Index, MeanLength, Source, SurveyAtAge


def source_ages(conditions: Conditions, source: Source) -> range:
    """Empty for a source that gives one value a year."""
    if isinstance(source, Index | MeanLength):
        return range(0)
    span = getattr(source, "ages", None)
    own = conditions.layout.ages[conditions.layout.stock_number(source.stock)]
    return range(span[0], span[1] + 1) if span else own


def true_values(key: str, source: Source, year: Year) -> Floats:
    """An index's abundance [lane]; otherwise numbers or shares [age, lane]."""
    conditions, layout = year.conditions, year.conditions.layout
    if isinstance(source, Index):
        return _abundance(key, source, year)
    if isinstance(source, SurveyAtAge):
        values = conditions.surveyed(source) * year.numbers_at(source.timing, source.duration)
    elif isinstance(source, AgeComposition | MeanLength):
        fleet = layout.fleets.index(source.fleet)
        values = conditions.kept[fleet] * year.exposed
        if getattr(source, "basis", None) == "biomass":
            values = values * conditions.catch_weight
    else:
        values = weigh(conditions.killed.transpose(1, 0, 2), year.effort) * year.exposed
    stock = layout.stock_number(source.stock)
    values = layout.at_age(values, stock)
    if ages := source_ages(conditions, source):
        values = values[ages.start - layout.ages[stock].start :][: len(ages)]
    return (
        ratio(values, values.sum(axis=0))
        if isinstance(source, AgeComposition | MeanLength)
        else values
    )


def mean_length(conditions: Conditions, source: Source, shares: Floats) -> Floats:
    """NaN if there is nothing to measure."""
    lengths = conditions.curves[conditions.layout.stock_number(source.stock)].mid_year_length
    return ratio((shares * lengths).sum(axis=0), shares.sum(axis=0), np.nan)


def _abundance(key: str, index: Index, year: Year) -> Floats:
    conditions = year.conditions
    if key not in conditions.memo:
        conditions.memo[key] = _index_weights(conditions, index)
    weights, before_fishing = conditions.memo[key]
    if index.measure == "ssb":
        return np.asarray(weigh(weights, year.spawners)[0])
    return np.asarray(
        weigh(weights, year.numbers if before_fishing else year.numbers_at(index.timing))[0]
    )


def _index_weights(conditions: Conditions, index: Index) -> tuple[Floats, bool]:
    """And whether they apply to the numbers on 1 January, as they do until fishing starts."""
    weights = conditions.index_weights(index)
    start = conditions.model.fishing.timing if conditions.pulse_cap else 0.0
    if index.measure != "ssb" and np.all(index.timing <= start):
        return (weights * np.exp(-index.timing * conditions.mortality))[None], True
    return weights[None], False
