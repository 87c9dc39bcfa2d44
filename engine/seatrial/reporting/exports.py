"""The four CSV files. Their first columns are a contract; more may follow them."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from seatrial.analysis import performance as spreads
from seatrial.analysis.certainty import Certainty, assess
from seatrial.analysis.objectives import view_weights
from seatrial.analysis.ranking import OUT, RANKED, YARDSTICK, Ranking, rank
from seatrial.analysis.results import Results
from seatrial.analysis.robustness import TickTest, robust_count, tick_tests
from seatrial.conditioning.summary import Summary
from seatrial.errors import InputError
from seatrial.reporting.sheet import Sheet, csv_text, write_csv
from seatrial.study.scenarios import REFERENCE, Scenario

MOST_REPLAYED = 20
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


def whole_ranking(results: Results, ranking: Ranking | None = None) -> Sheet:
    ranking = ranking or rank(results)
    return ranking_sheet(
        ranking, assess(ranking), tick_tests(results, ranking), ranking.order.tolist()
    )


def ranking_sheet(
    ranking: Ranking, certainty: Certainty, tests: list[TickTest], order: list[int]
) -> Sheet:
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
    for row in order:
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
                *map(int, (robust_count(tests, row) or "0/0").split("/")),
                *certainty.errors[:, row].tolist(),
                *certainty.passing[:, row].tolist(),
                ranking.verdict(row),
                float(ranking.troubles["locked_in"][row]),
            ]
        )
    return Sheet(header, rows)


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


def trajectory_rows(results: Results, ranking: Ranking) -> Iterator[list[Any]]:
    """Of every candidate; for a run too large for trajectories, of the best, by replay."""
    rows = [row for row in ranking.order.tolist() if ranking.is_judged(row)]
    if not results.has_trajectories:
        rows = rows[: 0 if results.is_beyond_replay else MOST_REPLAYED]
    first = results.study.past_years.stop
    for name in (results.names[row] for row in sorted(rows)):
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
                if quantity in ("discards", "profit") and not band.mean.any():
                    continue
                for step, values in enumerate(
                    np.array([band.mean, band.p05, band.median, band.p95]).T.tolist()
                ):
                    if values[0] == values[0]:
                        yield [name, view, quantity, first + step, *values]


def export(results: Results, folder: Path) -> list[str]:
    """Write the files, and return what the user should know of them."""
    ranking = rank(results)
    if not any(map(ranking.is_judged, range(len(results.names)))):
        raise InputError(
            f"{results.folder}: no candidate has finished yet. Wait for the run, or resume it."
        )
    summaries = {scenario.name: results.summary(scenario.name) for scenario in results.scenarios}
    texts = {
        "scenarios": scenarios_sheet(results.scenarios, summaries).csv(),
        "ranking": whole_ranking(results, ranking).csv(),
        "performance": csv_text(PERFORMANCE, performance_rows(results)),
        "trajectories": csv_text(TRAJECTORIES, trajectory_rows(results, ranking)),
    }
    if results.is_beyond_replay and (folder / "trajectories.csv").exists():
        del texts["trajectories"]  # it may hold the only copy
    for name, text in texts.items():
        write_csv(folder / f"{name}.csv", text)
    notes = list(ranking.notes)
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
