"""Each replicate's values as tidy tables, made in batches so that they need not fit in memory."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seatrial.analysis.objectives import view_weights
from seatrial.analysis.performance import yearly, yearly_quantities
from seatrial.analysis.results import Results
from seatrial.analysis.summaries import worst_year
from seatrial.simulation.trajectories import has_prices, observed_keys
from seatrial.statistics.measures import Measure

Batch = list[NDArray[Any]]  # an array for each column
BATCH_ROWS = 200_000

_KEYS: dict[str, type] = {"procedure": str, "scenario": str, "weight": float}
_VALUES: dict[str, type] = {"replicate": int, "value": float}


@dataclass(frozen=True)
class LongTable:
    columns: dict[str, type]  # str, int or float, by name
    labels: list[str]  # every text that its rows may hold
    batches: Callable[[], Iterator[Batch]]


def _batch(*columns: Any) -> Batch:
    """From columns that broadcast against each other."""
    arrays = (np.array(one, dtype=object) if isinstance(one, str) else one for one in columns)
    return [array.ravel() for array in np.broadcast_arrays(*arrays)]


def statistics_by_replicate(
    results: Results, names: Sequence[str], scenarios: Sequence[str], measures: Sequence[Measure]
) -> LongTable:
    """The values that `performance.csv` summarises, where a candidate has finished a scenario."""
    weights, replicates = view_weights(results.study), np.arange(1, results.replicates + 1)
    step = max(BATCH_ROWS // results.replicates, 1)

    def batches() -> Iterator[Batch]:
        procedures = np.array(results.names, dtype=object)
        wanted = np.isin(results.names, list(set(names) - results.absences().keys()))
        for scenario in scenarios:
            finished = np.flatnonzero(wanted & results.complete(scenario))
            for measure in measures:
                for start in range(0, len(finished), step):
                    rows = finished[start : start + step]
                    stacked = results.stacked(measure, [scenario], rows.tolist())
                    by_year = measure.statistic.by_year
                    values = (worst_year(stacked, np.ones(1)) if by_year else stacked)[:, 0]
                    known = ~np.isnan(values).all(axis=1)
                    yield _batch(
                        *(procedures[rows[known], None], scenario, weights.get(scenario, 0.0)),
                        *(measure.full_name, measure.years),
                        *(replicates, values[known].astype(float)),
                    )

    labels = [*names, *scenarios, *(measure.full_name for measure in measures)]
    return LongTable(_KEYS | {"statistic": str, "years": str} | _VALUES, labels, batches)


def quantities_of(results: Results) -> list[str]:
    """Those of `trajectories.csv`; then each fleet's catch and effort, and the observations."""
    settings = results.study.base
    fleets = settings.fleets if len(settings.fleets) > 1 else {}
    by_fleet = [f"{quantity}:{fleet}" for quantity in ("catch", "effort") for fleet in fleets]
    usual = [one for one in yearly_quantities(results) if one != "profit" or has_prices(settings)]
    return [*usual, *by_fleet, *observed_keys(settings)]


def trajectories_by_replicate(
    results: Results, names: Sequence[str], scenarios: Sequence[str], quantities: Sequence[str]
) -> LongTable:
    """A failed fit's estimate is missing, as is a year without an observation."""
    weights, replicates = view_weights(results.study), np.arange(1, results.replicates + 1)
    years = results.study.past_years.stop + np.arange(results.study.file.simulation.years)

    def batches() -> Iterator[Batch]:
        for name in names:
            for scenario in scenarios:
                if (trajectories := results.trajectories(name, scenario)) is None:
                    continue
                for quantity in quantities:
                    values = yearly(trajectories, quantity)
                    if np.isnan(values).all():
                        continue
                    yield _batch(
                        *(name, scenario, weights.get(scenario, 0.0), quantity),
                        *(years[:, None], replicates, values.astype(float)),
                    )

    labels = [*names, *scenarios, *quantities]
    return LongTable(_KEYS | {"quantity": str, "year": int} | _VALUES, labels, batches)
