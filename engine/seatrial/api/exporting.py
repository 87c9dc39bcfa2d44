"""Choosing among each replicate's values, and writing a run's files."""

from dataclasses import dataclass
from pathlib import Path

from seatrial.analysis.evaluation import Evaluation
from seatrial.analysis.performance import reported_measures
from seatrial.analysis.results import Results
from seatrial.api.requests import Selection, as_list, selected
from seatrial.errors import InputError, located
from seatrial.reporting import exports, long_files, replicates
from seatrial.reporting.own_files import require_own_export
from seatrial.reporting.replicates import LongTable
from seatrial.study.scenarios import REFERENCE

_SUMMARIES = ["scenarios.csv", "performance.csv", "ranking.csv", "trajectories.csv"]
_BY_REPLICATE = ("replicate_statistics", "replicate_trajectories")


@dataclass(frozen=True)
class Exported:
    files: list[str]
    notes: list[str]  # what the user should know of them


def _scenarios(results: Results, wanted: Selection) -> list[str]:
    """`reference` stands for each scenario of the reference set."""
    chosen = selected(wanted, [REFERENCE, *(one.name for one in results.scenarios)], "scenario")
    whole_set = wanted is not None and REFERENCE in as_list(wanted, "scenario")
    return [
        one.name for one in results.scenarios if one.name in chosen or (whole_set and not one.test)
    ]


def statistics_by_replicate(
    evaluation: Evaluation,
    procedures: Selection = None,
    scenarios: Selection = None,
    statistics: Selection = None,
) -> LongTable:
    results = evaluation.results
    measures = reported_measures(results)
    chosen = selected(statistics, [one.full_name for one in measures], "statistic")
    return replicates.statistics_by_replicate(
        results,
        selected(procedures, results.names, "candidate"),
        _scenarios(results, scenarios),
        [one for one in measures if one.full_name in chosen],
    )


def trajectories_by_replicate(
    evaluation: Evaluation,
    procedures: Selection = None,
    scenarios: Selection = None,
    quantities: Selection = None,
) -> LongTable:
    results = evaluation.results
    if results.is_beyond_replay:
        raise InputError(
            f"{results.folder}: it keeps statistics alone, and this engine cannot replay it. "
            "Run the study again for each replicate's trajectories."
        )
    return replicates.trajectories_by_replicate(
        results,
        exports.with_trajectories(evaluation)
        if procedures is None
        else selected(procedures, results.names, "candidate"),
        _scenarios(results, scenarios),
        selected(quantities, replicates.quantities_of(results), "quantity"),
    )


def export(
    evaluation: Evaluation, folder: Path, statistics: str | None, trajectories: str | None
) -> Exported:
    """`statistics` and `trajectories` are the formats of the files by replicate, if wanted."""
    tables = {}
    for name, kind, make in (
        ("replicate_statistics", statistics, statistics_by_replicate),
        ("replicate_trajectories", trajectories, trajectories_by_replicate),
    ):
        if kind is not None:  # checked first, so that a refusal leaves no files
            with located(name):
                long_files.require_format(str(kind))
            tables[f"{name}.{kind}"] = make(evaluation)
    for name in (*_SUMMARIES, *tables):
        require_own_export(folder / name)
    notes = exports.export(evaluation, folder)
    earlier = (
        path.name for path in sorted(folder.glob("replicate_*")) if path.stem in _BY_REPLICATE
    )
    notes += [
        f"{name} is of an earlier export, and was left as it was."
        for name in earlier
        if name not in tables
    ]
    for name, table in tables.items():
        long_files.write_long_table(table, folder / name)
    return Exported([*_SUMMARIES, *tables], notes)
