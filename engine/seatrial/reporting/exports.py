"""Tables of numbers, and the four CSV files. Their columns are a contract; more may follow."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from seatrial.analysis import performance as spreads
from seatrial.analysis.evaluation import Evaluation
from seatrial.analysis.objectives import meets, view_weights
from seatrial.analysis.ranking import OUT, RANKED, YARDSTICK
from seatrial.analysis.results import Results
from seatrial.analysis.robustness import tests_passed_and_run
from seatrial.conditioning.summary import Summary
from seatrial.procedures.candidates import Candidate
from seatrial.readers.csv_text import csv_text
from seatrial.reporting import verdicts
from seatrial.reporting.sheet import Sheet, write_csv
from seatrial.study import keys
from seatrial.study.scenarios import REFERENCE, Scenario

MOST_REPLAYED = 20
_OFTEN_ABSENT = ("discards", "profit")  # left out where they are zero throughout
_SUMMARY = ["ssb0", "depletion", "msy", "ssb_msy", "harvest_msy", "f_msy", "converged", "objective"]
_FIRST_TROUBLES = ["failed_fits", "shortfall", "collapse"]
PERFORMANCE = [
    "procedure",
    "scenario",
    "statistic",
    "years",
    "mean",
    "p05",
    "median",
    "p95",
    "mc_se",
]
TICK_TESTS = [
    *("procedure", "test", "plausibility", "objective", "value", "change", "met", "passed"),
    *("depletion_change", "catch_change", "failed_fits"),
]
TRAJECTORIES = ["procedure", "scenario", "quantity", "year", "mean", "p05", "median", "p95"]


def scenarios_sheet(scenarios: list[Scenario], summaries: Mapping[str, Summary | None]) -> Sheet:
    """A robustness scenario has no weight in the reference set."""
    rows = []
    for one in scenarios:
        values = [getattr(summaries[one.name], name, None) for name in _SUMMARY]
        rows.append([one.name, one.role, 0.0 if one.test else one.weight, *values])
    return Sheet(["scenario", "role", "weight", *_SUMMARY], rows)


def history_sheet(summaries: Mapping[str, Summary]) -> Sheet:
    rows = [
        [name, year, *(summary.history[column][at] for column in ("ssb", "catch", "recruits"))]
        for name, summary in summaries.items()
        for at, year in enumerate(summary.years)
    ]
    return Sheet(["scenario", "year", "ssb", "catch", "recruits"], rows)


def candidates_sheet(candidates: Sequence[Candidate]) -> Sheet:
    """After the first columns, one for each setting that some candidate gives, by dotted key."""
    settings = [
        {keys.join(path): value for path, value in keys.leaves(one.values) if value is not None}
        for one in candidates
    ]
    columns = list(dict.fromkeys(key for own in settings for key in own))
    rows = [
        [one.name, one.procedure, one.yardstick, *map(own.get, columns)]
        for one, own in zip(candidates, settings, strict=True)
    ]
    return Sheet(["procedure", "entry", "yardstick", *columns], rows)


def ranking_sheet(evaluation: Evaluation, order: Sequence[int] | None = None) -> Sheet:
    """By default of every candidate, best first."""
    ranking, certainty = evaluation.ranking, evaluation.certainty
    names = [one.name for one in ranking.objectives]
    front = ranking.front
    rows = []
    before = ["rank", "procedure", "passed", "failed_at"]
    after = ["status", "chance_first", "pareto", *_FIRST_TROUBLES, "tests_passed", "tests_run"]
    last = ["note", "locked_in"]
    header = [
        *before,
        *(f"{name} value" if name in (*before, *after, *last) else name for name in names),
        *after,
        *(f"{name} {what}" for what in ("mc_se", "chance") for name in names),
        *last,
    ]
    for row in ranking.order.tolist() if order is None else order:
        status, fell = ranking.statuses[row], ranking.failed_at[row]
        judged = status in (RANKED, OUT, YARDSTICK)
        rows.append(
            [
                int(ranking.ranks[row]) or None,
                ranking.names[row],
                bool(judged and fell < 0),
                names[fell] if judged and fell >= 0 else "",
                *(ranking.values[:, row].tolist() if judged else [None] * len(names)),
                status,
                float(certainty.first[row]),
                bool(front[row]),
                *(float(ranking.troubles[name][row]) for name in _FIRST_TROUBLES),
                *tests_passed_and_run(evaluation.tick_tests, row),
                *certainty.errors[:, row].tolist(),
                *certainty.passing[:, row].tolist(),
                verdicts.verdict(ranking, row),
                float(ranking.troubles["locked_in"][row]),
            ]
        )
    return Sheet(header, rows)


def tick_tests_sheet(evaluation: Evaluation) -> Sheet:
    """A row for each finished candidate, test and objective."""
    ranking, rows = evaluation.ranking, []
    for row in evaluation.judged:
        for test in (test for test in evaluation.tick_tests if test.complete[row]):
            overall = (test.depletion_change, test.catch_change, test.failed_fits)
            for at, objective in enumerate(ranking.objectives):
                rows.append(
                    [
                        *(ranking.names[row], test.name, test.plausibility, objective.name),
                        *(float(test.values[at, row]), float(test.changes[at, row])),
                        *(bool(meets(objective, test.values[at, row])), bool(test.passed[row])),
                        *(float(values[row]) for values in overall),
                    ]
                )
    return Sheet(TICK_TESTS, rows)


def _views(results: Results) -> list[str]:
    return [REFERENCE, *(scenario.name for scenario in results.scenarios)]


def performance_rows(results: Results) -> Iterator[list[Any]]:
    absent = results.absences()
    for measure in spreads.reported_measures(results):
        for view in _views(results):
            columns = np.array(list(vars(spreads.performance(results, measure, view)).values())).T
            for name, values in zip(results.names, columns.tolist(), strict=True):
                if values[0] == values[0] and name not in absent:
                    yield [name, view, measure.full_name, measure.years, *values]


def with_trajectories(evaluation: Evaluation) -> list[str]:
    """Every finished candidate; for a run too large for trajectories, the best, by replay."""
    results, rows = evaluation.results, evaluation.judged
    if not results.has_trajectories:
        rows = rows[: 0 if results.is_beyond_replay else MOST_REPLAYED]
    return [results.names[row] for row in sorted(rows)]


def trajectory_rows(evaluation: Evaluation) -> Iterator[list[Any]]:
    results = evaluation.results
    first = results.study.past_years.stop
    for name in with_trajectories(evaluation):
        loaded = {
            scenario.name: results.trajectories(name, scenario.name)
            for scenario in results.scenarios
        }
        for view in _views(results):
            weights = view_weights(results.study, view)
            parts = [part for scenario in weights if (part := loaded.get(scenario))]
            for quantity in (
                spreads.yearly_quantities(results) if len(parts) == len(weights) else []
            ):
                band = spreads.bands(parts, np.array(list(weights.values())), quantity)
                if quantity in _OFTEN_ABSENT and not band.mean.any():
                    continue
                for step, values in enumerate(
                    np.array([band.mean, band.p05, band.median, band.p95]).T.tolist()
                ):
                    if values[0] == values[0]:
                        yield [name, view, quantity, first + step, *values]


def export(evaluation: Evaluation, folder: Path) -> list[str]:
    """Write the files, and return what the user should know of them."""
    evaluation.require_judged()
    results = evaluation.results
    summaries = {scenario.name: results.summary(scenario.name) for scenario in results.scenarios}
    texts = {
        "scenarios": scenarios_sheet(results.scenarios, summaries).csv(),
        "ranking": ranking_sheet(evaluation).csv(),
        "performance": csv_text(PERFORMANCE, performance_rows(results)),
        "trajectories": csv_text(TRAJECTORIES, trajectory_rows(evaluation)),
    }
    if results.is_beyond_replay and (folder / "trajectories.csv").exists():
        del texts["trajectories"]  # it may hold the only copy
    for name, text in texts.items():
        write_csv(folder / f"{name}.csv", text)
    notes = verdicts.ranking_notes(evaluation.ranking)
    absent = np.isin(results.names, list(results.absences()))
    if not all((results.complete(scenario.name) | absent).all() for scenario in results.scenarios):
        notes.append("The run is not finished: the files hold only what is.")
    if results.is_beyond_replay:
        notes.append(
            "This run keeps statistics alone, and this engine cannot replay it: trajectories.csv "
            + ("has no rows." if "trajectories" in texts else "was left as it was.")
        )
    elif not results.has_trajectories:
        notes.append(
            "This run keeps statistics alone, so trajectories.csv replays at most its best "
            f"{MOST_REPLAYED} candidates."
        )
    return notes
