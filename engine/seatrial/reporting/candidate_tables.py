"""Tables with a line for each candidate, to sort and search. A line is made only when read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import partial

import numpy as np

from seatrial.analysis.evaluation import Evaluation
from seatrial.analysis.objectives import objective_unit
from seatrial.analysis.performance import performance, period_measures
from seatrial.analysis.ranking import OUT, YARDSTICK, Ranking
from seatrial.analysis.robustness import TickTest
from seatrial.analysis.summaries import Spread
from seatrial.numerics.arrays import Floats
from seatrial.reporting import displays, exports, verdicts, wording
from seatrial.reporting.sheet import Sheet
from seatrial.reporting.wording import number
from seatrial.statistics.catalogue import TROUBLES
from seatrial.statistics.measures import Measure

Marks = tuple[str, str]  # for a pass and for a failure
_NAME = 1  # the column of the candidates' names


@dataclass(frozen=True)
class CandidateTable:
    ranking: Ranking
    header: list[str]
    line: Callable[[int], list[str]]  # of a candidate's row: its place, its name, then the rest
    sort_keys: dict[int, Floats]  # by column; the best is lowest
    numbers: Callable[[Sequence[int]], Sheet] | None = None  # the same rows, unrounded
    notes: list[str] = field(default_factory=list)

    @property
    def sortable(self) -> list[int]:
        return sorted({_NAME, *self.sort_keys})

    def rows(self, column: int | None = None, reverse: bool = False, search: str = "") -> list[int]:
        """In order of `column`, or else of rank; `search` is part of a name, or a glob."""
        names, order = self.ranking.names, self.ranking.order
        if column is not None and column in self.sortable:
            keys = np.argsort(np.argsort(names)) if column == _NAME else self.sort_keys[column]
            order = order[np.argsort(-keys[order] if reverse else keys[order], kind="stable")]
        elif reverse:
            order = order[::-1]
        wanted = search.strip().lower()
        return [
            row
            for row in order.tolist()
            if wanted in (name := names[row].lower()) or fnmatchcase(name, wanted)
        ]


def ranking_table(
    evaluation: Evaluation, in_depth: bool, narrow: Callable[[], bool]
) -> CandidateTable:
    """While the screen is `narrow`, the verdict replaces the columns that no longer matter."""
    ranking = evaluation.ranking

    def line(row: int) -> list[str]:
        cells = displays.ranking_row(evaluation, row, in_depth)
        if not narrow():
            return cells
        if verdicts.trouble_note(ranking, row):
            cells[_NAME] += " !"
        verdict = verdicts.verdict(ranking, row)
        if ranking.statuses[row] == OUT:
            return [*cells[: 3 + ranking.failed_at[row]], verdict]
        if ranking.statuses[row] == YARDSTICK:
            return [*cells[:-3], verdict]
        return cells if ranking.is_judged(row) else [*cells[:2], verdict]

    keys = [-one.sign * ranking.values[at] for at, one in enumerate(ranking.objectives)]
    if in_depth:
        keys.append(-evaluation.certainty.first)
    numbers = partial(exports.ranking_sheet, evaluation) if in_depth else None
    sheet = displays.ranking_display(evaluation, [], in_depth)
    return CandidateTable(
        ranking, sheet.header, line, dict(enumerate(keys, 2)), numbers, sheet.notes
    )


def _spread_cell(measure: Measure, spread: Spread, row: int) -> str:
    unit = measure.statistic.unit
    if measure.statistic.is_risk:
        return number(spread.mean[row], unit)
    if np.isnan(spread.median[row]):
        return ""
    low, median, high = (number(one[row], unit) for one in (spread.p05, spread.median, spread.p95))
    return f"{median} ({low}–{high})"


def statistics_table(evaluation: Evaluation, period: tuple[int, int], view: str) -> CandidateTable:
    results, ranking = evaluation.results, evaluation.ranking
    spreads = {one: performance(results, one, view) for one in period_measures(results, period)}

    def line(row: int) -> list[str]:
        cells = (_spread_cell(measure, spread, row) for measure, spread in spreads.items())
        return [displays.place(ranking, row), ranking.names[row], *cells]

    def numbers(rows: Sequence[int]) -> Sheet:
        columns = {
            f"{measure.full_name}_{part}": getattr(spread, part)
            for measure, spread in spreads.items()
            for part in ("mean", "p05", "median", "p95")
        }
        body = [
            [ranking.names[row], *(float(one[row]) for one in columns.values())] for row in rows
        ]
        return Sheet(["procedure", *columns], body)

    header, keys = ["#", "candidate"], {}
    for column, (measure, spread) in enumerate(spreads.items(), len(header)):
        heading = wording.heading(measure, results.study.file.unit)
        header.append(f"{heading}, all years" if measure.name in TROUBLES else heading)
        shown = spread.mean if measure.statistic.is_risk else spread.median
        keys[column] = -measure.statistic.better * shown
    return CandidateTable(ranking, header, line, keys, numbers)


def _mark(test: TickTest, row: int, marks: Marks) -> str:
    return marks[0] if test.passed[row] else marks[1]


def robustness_table(
    ranking: Ranking, tests: list[TickTest], marks: Marks, numbered: bool
) -> CandidateTable:
    """If `numbered`, the tests are headed T1, T2 and so on."""

    def line(row: int) -> list[str]:
        cells = [
            f"{_mark(test, row, marks)} {test.depletion_change[row]:+.0%}"
            if test.complete[row]
            else ""
            for test in tests
        ]
        count = displays.robust_count(tests, row)
        return [displays.place(ranking, row), ranking.names[row], count, *cells]

    passed = np.zeros(len(ranking.names))
    for test in tests:
        passed[test.passed & test.complete] += 1
    labels = [f"T{at}" if numbered else test.name for at, test in enumerate(tests, 1)]
    keys = [-passed, *(-test.depletion_change for test in tests)]
    return CandidateTable(
        ranking, ["#", "candidate", "pass", *labels], line, dict(enumerate(keys, 2))
    )


def tests_in_full(ranking: Ranking, tests: list[TickTest], row: int | None, marks: Marks) -> Sheet:
    """One candidate's value of each objective under each test, with its change."""
    rows = []
    for position, test in enumerate(tests, 1):
        if row is None or not test.complete[row]:
            continue
        cells = [
            f"{number(test.values[at, row], unit)} ({wording.change(test.changes[at, row], unit)})"
            for at, unit in enumerate(map(objective_unit, ranking.objectives))
        ]
        failed = f"{test.failed_fits[row]:,.0f}" if test.failed_fits[row] else ""
        rows.append(
            [f"T{position} {test.name}", _mark(test, row, marks), *cells, test.plausibility, failed]
        )
    names = [objective.name for objective in ranking.objectives]
    return Sheet([ranking.names[row or 0], "", *names, "plausible", "failed fits"], rows)
