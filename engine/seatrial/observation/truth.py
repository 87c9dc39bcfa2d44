"""What each source of data would show without error."""

import numpy as np

from seatrial.model.conditions import Conditions
from seatrial.model.fishing import Year, weigh
from seatrial.numerics.arrays import Floats, ratio
from seatrial.study.schema.monitoring import AgeComposition, Index, MeanLength, Source, SurveyAtAge


def source_ages(conditions: Conditions, source: Source) -> range:
    """Empty for a source that gives one value a year."""
    if isinstance(source, Index | MeanLength):
        return range(0)
    span = getattr(source, "ages", None)
    own = conditions.layout.ages[conditions.sampled_stock(source)]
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
    stock = conditions.sampled_stock(source)
    values = layout.at_age(values, stock)
    if ages := source_ages(conditions, source):
        values = values[ages.start - layout.ages[stock].start :][: len(ages)]
    return (
        ratio(values, values.sum(axis=0))
        if isinstance(source, AgeComposition | MeanLength)
        else values
    )


def mean_length(
    conditions: Conditions, source: Source, shares: Floats, smallest: Floats | float = 0.0
) -> Floats:
    """Of the ages whose length is `smallest` or more; NaN if there is nothing to measure."""
    lengths = conditions.curves[conditions.sampled_stock(source)].mid_year_length
    # The margin keeps the age whose own length is Lc, however the two were rounded.
    shares = np.where(lengths >= smallest * (1 - 1e-9), shares, 0.0)
    return ratio((shares * lengths).sum(axis=0), shares.sum(axis=0), np.nan)


def first_capture(source: MeanLength, years: list[Year]) -> Floats:
    """Lc [lane]: the length of the first age with half as many landed as the commonest."""
    shares = sum(true_values("mean_length", source, year) for year in years)
    conditions = years[-1].conditions
    lengths = conditions.curves[conditions.sampled_stock(source)].mid_year_length
    common = shares >= np.max(shares, axis=0) / 2
    return np.asarray(np.where(common, lengths, np.inf).min(axis=0))


def _abundance(key: str, index: Index, year: Year) -> Floats:
    conditions = year.conditions
    if key in conditions.gauges:
        return np.asarray(year.gauged[list(conditions.gauges).index(key)])
    if key not in conditions.memo:
        conditions.memo[key] = conditions.opening_weights(index), conditions.index_weights(index)
    opening, weights = conditions.memo[key]
    if opening is not None:
        return np.asarray(weigh(opening[None], year.numbers)[0])
    numbers = year.spawners if index.measure == "ssb" else year.numbers_at(index.timing)
    return np.asarray(weigh(weights[None], numbers)[0])
