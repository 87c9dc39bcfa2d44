"""An evaluation's tables for people to read, shared by the commands, the app and the report."""

from collections.abc import Sequence

import numpy as np

from seatrial.analysis.certainty import CONTENDING
from seatrial.analysis.evaluation import Evaluation
from seatrial.analysis.objectives import rankers_of
from seatrial.analysis.performance import performance
from seatrial.analysis.ranking import DROPPED, OUT, Ranking
from seatrial.analysis.results import Results
from seatrial.analysis.robustness import TickTest, tests_passed_and_run
from seatrial.reporting import verdicts, wording
from seatrial.reporting.sheet import Sheet
from seatrial.reporting.wording import counted, number
from seatrial.statistics.catalogue import STATISTICS
from seatrial.statistics.measures import Measure
from seatrial.study.scenarios import REFERENCE

RANKING_KEY = (
    "x out; ? too close to call; * Pareto set; first: chance of ranking first; robust: "
    "tests passed."
)
CALLS = ["rightly_above", "rightly_below", "false_alarm", "missed_alarm"]


def funnel_line(ranking: Ranking, arrow: str = "->") -> str:
    dropped = ranking.statuses.count(DROPPED)
    steps = [counted(int(ranking.eligible.sum()) + dropped, "candidate")]
    steps += [f"screening {arrow} {int(ranking.eligible.sum()):,}"] if dropped else []
    steps += [f"{name} {arrow} {left:,}" for name, left in ranking.funnel]
    if ranking.winner is not None:
        steps.append(
            f"{ranking.objectives[rankers_of(ranking.objectives)[0]].name} {arrow} "
            f"{ranking.names[ranking.winner]}"
        )
    return " | ".join(steps)


def place(ranking: Ranking, row: int) -> str:
    return str(ranking.ranks[row] or ("x" if ranking.statuses[row] in (OUT, DROPPED) else "-"))


def robust_count(tests: list[TickTest], row: int) -> str:
    passed, run = tests_passed_and_run(tests, row)
    return f"{passed}/{run}" if run else ""


def ranking_row(evaluation: Evaluation, row: int, in_depth: bool = True) -> list[str]:
    """Unless `in_depth`, the columns that take longer to work out are left empty."""
    ranking = evaluation.ranking
    certainty = evaluation.certainty if in_depth else None
    values = []
    for at, objective in enumerate(ranking.objectives):
        value = wording.objective_value(objective, ranking.values[at, row])
        if certainty and CONTENDING < certainty.passing[at, row] < 1 - CONTENDING:
            value += "?"
        values.append(value if ranking.is_judged(row) else "")
    chance = certainty.first[row] if certainty and ranking.eligible[row] else np.nan
    first = "" if np.isnan(chance) else f"{chance:.0%}"
    if certainty and certainty.too_close and chance >= CONTENDING:
        first += "?"
    name = f"{ranking.names[row]} *" if ranking.front[row] else ranking.names[row]
    robust = robust_count(evaluation.tick_tests, row) if in_depth else ""
    return [place(ranking, row), name, *values, first, robust, verdicts.remarks(ranking, row)]


def ranking_display(evaluation: Evaluation, rows: Sequence[int], in_depth: bool = True) -> Sheet:
    names = [objective.name for objective in evaluation.ranking.objectives]
    notes = verdicts.ranking_notes(evaluation.ranking)
    if in_depth and (sentence := verdicts.certainty_sentence(evaluation)):
        notes.append(sentence)
    body = [ranking_row(evaluation, row, in_depth) for row in rows]
    return Sheet(["#", "candidate", *names, "first", "robust", "notes"], body, notes)


def certainty_display(evaluation: Evaluation, rows: Sequence[int]) -> Sheet:
    ranking, certainty = evaluation.ranking, evaluation.certainty
    body = []
    for row in (row for row in rows if not np.isnan(certainty.first[row])):
        cells = []
        for at, objective in enumerate(ranking.objectives):
            low, high = (
                wording.objective_value(objective, value)
                for value in certainty.intervals[:, at, row]
            )
            cells.append(
                f"{low} to {high}"
                if objective.threshold is None
                else f"{certainty.passing[at, row]:.0%} ({low} to {high})"
            )
        body.append(
            [
                ranking.names[row],
                f"{certainty.first[row]:.0%}" if ranking.eligible[row] else "",
                *cells,
            ]
        )
    note = (
        "Chance of ranking first and of passing each objective, with 90% intervals for its value. "
        "This is Monte Carlo error only."
    )
    return Sheet(
        ["candidate", "first", *(objective.name for objective in ranking.objectives)], body, [note]
    )


def _tick(test: TickTest, row: int) -> str:
    if not test.complete[row]:
        return ""
    outcome = "ok" if test.passed[row] else "FAIL"
    flag = "!" if test.failed_fits[row] else ""
    return f"{outcome} {test.depletion_change[row]:+.0%}/{test.catch_change[row]:+.0%}{flag}"


def robustness_display(evaluation: Evaluation, rows: Sequence[int]) -> Sheet:
    names, tests = evaluation.ranking.names, evaluation.tick_tests
    body = [
        [names[row], robust_count(tests, row), *(_tick(test, row) for test in tests)]
        for row in rows
    ]
    note = (
        "ok: every threshold still holds. Then the change in final SSB / in mean catch. "
        "! some fits failed."
    )
    return Sheet(["candidate", "passed", *(test.name for test in tests)], body, [note])


def calls_display(results: Results, rows: Sequence[int]) -> Sheet:
    """True beside perceived SSB, for candidates that estimate it."""
    years, names = results.study.file.simulation.years, ["ssb", "perceived_ssb", *CALLS]
    means = [performance(results, Measure(name, 1, years), REFERENCE).mean for name in names]
    body = [
        [
            results.names[row],
            *(
                number(mean[row], STATISTICS[name].unit)
                for name, mean in zip(names, means, strict=True)
            ),
        ]
        for row in rows
        if not np.isnan(means[1][row])
    ]
    header = [
        "candidate",
        "true SSB",
        "perceived",
        "right: above",
        "right: below",
        "false alarm",
        "missed",
    ]
    return Sheet(
        header,
        body,
        ["Shares of assessments that put SSB on the right or the wrong side of the limit."],
    )
