"""The spread of statistics, and of yearly quantities, over replicates."""

from collections.abc import Iterator

import numpy as np

from seatrial.analysis.objectives import view_weights
from seatrial.analysis.results import Results
from seatrial.analysis.samples import Samples
from seatrial.analysis.summaries import Spread, spread_of, worst_year
from seatrial.numerics.arrays import Floats, ratio
from seatrial.simulation.trajectories import Trajectories, Values
from seatrial.statistics.catalogue import (
    BIOMASS,
    FRACTION,
    STANDARD,
    STATISTICS,
    TROUBLES,
    Statistic,
)
from seatrial.statistics.measures import (
    Measure,
    available,
    objective_measures,
    parts_of,
    trouble_measures,
)
from seatrial.statistics.period import Period
from seatrial.study.scenarios import REFERENCE

# Yearly quantities: their labels and units.
QUANTITIES = {
    "depletion": ("SSB / unfished", FRACTION),
    "catch": ("Catch", BIOMASS),
    "ssb": ("SSB", BIOMASS),
    "tac": ("TAC", BIOMASS),
    "f": ("F", ""),
    "recruits": ("Recruits", ""),
    "effort": ("Effort", ""),
    "discards": ("Discards", BIOMASS),
    "profit": ("Profit", ""),
    "estimated_ssb": ("Perceived SSB", BIOMASS),
}
KOBE = ("green", "yellow", "orange", "red")


def performance(samples: Samples, measure: Measure, view: str = REFERENCE) -> Spread:
    """For each candidate."""
    weights = view_weights(samples.study, view)
    values, shares = samples.stacked(measure, weights), np.array(list(weights.values()))
    return spread_of(worst_year(values, shares) if measure.statistic.by_year else values, shares)


def reported_statistics(results: Results) -> list[Statistic]:
    """All that apply; for a run too large for trajectories, those that it keeps."""
    if not results.has_trajectories:
        return [STATISTICS[name] for name in STANDARD]
    return [one for one in available(results.study) if results.counts(one.name)]


def reported_measures(results: Results) -> list[Measure]:
    study, whole = results.study, results.has_trajectories
    measures = [
        Measure(statistic.name, *period, part)
        for statistic in reported_statistics(results)
        for part in (parts_of(study, statistic) if whole else [None])
        for period in study.file.periods
    ]
    troubles = [one for one in trouble_measures(study) if results.counts(one.name)]
    return list(dict.fromkeys([*measures, *objective_measures(study), *troubles]))


def period_measures(results: Results, period: tuple[int, int]) -> list[Measure]:
    """Each statistic over one period; the troubles, over the whole projection."""
    measures = [
        Measure(statistic.name, *period, part)
        for statistic in reported_statistics(results)
        if statistic.name not in TROUBLES
        for part in (parts_of(results.study, statistic) if results.has_trajectories else [None])
    ]
    return [
        one for one in (*measures, *trouble_measures(results.study)) if results.counts(one.name)
    ]


def yearly(trajectories: Trajectories, quantity: str) -> Values:
    name, colon, part = quantity.partition(":")
    if name == "depletion":
        return ratio(trajectories[f"ssb{colon}{part}"], trajectories[f"ssb0{colon}{part}"])
    return trajectories[quantity]


def yearly_quantities(results: Results) -> Iterator[str]:
    stocks = list(results.study.base.all_stocks)
    for name in QUANTITIES:
        yield name
        if len(stocks) > 1 and name in ("depletion", "catch", "ssb", "f"):
            yield from (f"{name}:{stock}" for stock in stocks)


def view_trajectories(
    results: Results, name: str, view: str
) -> tuple[list[Trajectories], Floats] | None:
    """A candidate's trajectories in each scenario of a view, with their weights."""
    weights = view_weights(results.study, view)
    found = [
        trajectories
        for scenario in weights
        if (trajectories := results.trajectories(name, scenario))
    ]
    return (
        (found, np.array(list(weights.values()))) if found and len(found) == len(weights) else None
    )


def bands(parts: list[Trajectories], weights: Floats, quantity: str) -> Spread:
    """For each year. A failed fit has no estimate, so its year's median stands in for it."""
    values = np.stack([yearly(part, quantity) for part in parts], axis=1)
    for row in values:
        if 0 < np.isnan(row).sum() < row.size:
            row[np.isnan(row)] = np.nanmedian(row)
    return spread_of(values, weights)


def kobe_shares(results: Results, parts: list[Trajectories], weights: Floats) -> Floats:
    """[colour, year], in the order of KOBE."""
    shares = []
    for part in parts:
        period = Period(part, 1, len(part["ssb"]), None, results.study.file.statistics)
        high, over = period.rebuilt, period.overfishing
        shares.append(np.mean([high & ~over, ~high & ~over, high & over, ~high & over], axis=-1))
    return np.asarray(np.tensordot(weights, shares, axes=1))
