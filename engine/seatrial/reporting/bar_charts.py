"""What the plots that are made of bars show: intervals, the quilt, and Kobe status."""

from dataclasses import dataclass

import numpy as np

from seatrial.analysis.evaluation import Evaluation
from seatrial.analysis.performance import kobe_shares, performance, view_trajectories
from seatrial.analysis.results import Results
from seatrial.analysis.summaries import Spread
from seatrial.numerics.arrays import Floats
from seatrial.reporting.wording import heading, view_name
from seatrial.statistics.catalogue import STATISTICS, Statistic
from seatrial.statistics.measures import Measure
from seatrial.study.scenarios import REFERENCE

_QUILT = ["catch", "aav", "depletion", "p_above_limit", "catch_p05", "final_depletion"]


@dataclass(frozen=True)
class Intervals:
    title: str
    names: list[str]
    chosen: int  # among the names; -1 if none
    spread: Spread
    unit: str


@dataclass(frozen=True)
class Quilt:
    title: str
    names: list[str]
    chosen: int
    statistics: list[Statistic]
    medians: Floats  # [statistic, name]
    compared: Floats  # [statistic, any]: the values that the shades span


@dataclass(frozen=True)
class Kobe:
    title: str
    first_year: int
    shares: Floats  # [colour, year]


def _title(results: Results, measure: Measure) -> str:
    return f"{heading(measure, results.study.file.unit)}, years {measure.years}"


def _judged(evaluation: Evaluation, chosen: str) -> tuple[list[str], int]:
    names = [evaluation.ranking.names[row] for row in evaluation.judged]
    return names, names.index(chosen) if chosen in names else -1


def by_candidate(
    evaluation: Evaluation, measure: Measure, view: str, chosen: str
) -> Intervals | None:
    if not evaluation.judged:
        return None
    spread = performance(evaluation.results, measure, view)
    return Intervals(
        f"{_title(evaluation.results, measure)}, {view_name(view)}",
        *_judged(evaluation, chosen),
        Spread(*(values[evaluation.judged] for values in vars(spread).values())),
        measure.statistic.unit,
    )


def by_scenario(results: Results, measure: Measure, view: str, name: str) -> Intervals:
    views, row = [REFERENCE, *(one.name for one in results.scenarios)], results.names.index(name)
    spreads = [performance(results, measure, one) for one in views]
    table = np.array([[values[row] for values in vars(one).values()] for one in spreads])
    title = f"{name}: {_title(results, measure)}"
    return Intervals(title, views, views.index(view), Spread(*table.T), measure.statistic.unit)


def quilt(evaluation: Evaluation, period: tuple[int, int], view: str, chosen: str) -> Quilt | None:
    medians = np.array(
        [performance(evaluation.results, Measure(name, *period), view).median for name in _QUILT]
    )
    compared = medians[:, evaluation.ranking.eligible & ~np.isnan(medians).any(axis=0)]
    if not compared.size:
        return None
    return Quilt(
        f"Years {period[0]}-{period[1]}, {view_name(view)}",
        *_judged(evaluation, chosen),
        [STATISTICS[name] for name in _QUILT],
        medians[:, evaluation.judged],
        compared,
    )


def kobe(results: Results, name: str, view: str) -> Kobe | None:
    if (found := view_trajectories(results, name, view)) is None:
        return None
    title = f"{name}: Kobe status, {view_name(view)}"
    return Kobe(title, results.study.past_years.stop, kobe_shares(results, *found))
