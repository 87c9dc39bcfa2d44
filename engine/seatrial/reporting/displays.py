"""Tables for people to read, shared by the command line, the app and the report."""

from collections.abc import Mapping, Sequence

import numpy as np

from seatrial.analysis.certainty import CONTENDING, Certainty
from seatrial.analysis.objectives import rankers_of
from seatrial.analysis.performance import performance
from seatrial.analysis.ranking import DROPPED, OUT, Ranking
from seatrial.analysis.results import Results
from seatrial.analysis.robustness import TickTest, robust_count
from seatrial.conditioning.summary import Summary
from seatrial.reporting import wording
from seatrial.reporting.sheet import Sheet
from seatrial.reporting.wording import number
from seatrial.statistics.catalogue import FRACTION, STATISTICS
from seatrial.statistics.measures import Measure
from seatrial.study.scenarios import REFERENCE, Scenario

RANKING_KEY = (
    "x out; ? too close to call; * Pareto set; first: chance of ranking first; robust: "
    "tests passed."
)
CALLS = ["rightly_above", "rightly_below", "false_alarm", "missed_alarm"]


def scenarios_display(
    scenarios: Sequence[Scenario], summaries: Mapping[str, Summary | None], unit: str
) -> Sheet:
    header = [
        "scenario",
        "weight",
        f"SSB0, {unit}",
        "depletion",
        f"MSY, {unit}",
        "SSBMSY",
        "MSY rate",
        "fit",
    ]
    rows, notes = [], []
    for scenario in scenarios:
        row = [scenario.name, "test" if scenario.test else number(scenario.weight, FRACTION)]
        if found := summaries.get(scenario.name):
            fit = (
                ""
                if found.objective is None
                else f"{found.objective:.2f}" + ("" if found.converged else " FAILED")
            )
            row += [
                number(found.ssb0),
                number(found.depletion, FRACTION),
                number(found.msy),
                number(found.ssb_msy),
                number(found.harvest_msy, FRACTION),
                fit,
            ]
            notes += [f"{scenario.name}: {warning}" for warning in found.warnings]
        rows.append(row + [""] * (len(header) - len(row)))
    return Sheet(header, rows, notes)


def fit_sentence(summary: Summary) -> str:
    parts = (
        [] if summary.objective is None else ["converged" if summary.converged else "NOT converged"]
    )
    parts += [f"{key} = {value:.4g}" for key, value in summary.estimates.items()]
    for key, spread in summary.residual_sds.items():
        catchability = (
            f", q {summary.catchabilities[key]:.3g}" if key in summary.catchabilities else ""
        )
        parts.append(f"{key}: residual SD {spread:.3f}{catchability}")
    return "; ".join(parts)


def funnel_line(ranking: Ranking, arrow: str = "->") -> str:
    dropped = ranking.statuses.count(DROPPED)
    steps = [f"{int(ranking.eligible.sum()) + dropped:,} candidates"]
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


def ranking_row(
    ranking: Ranking, certainty: Certainty | None, tests: list[TickTest], row: int
) -> list[str]:
    cells = []
    for at, objective in enumerate(ranking.objectives):
        chance = certainty.passing[at, row] if certainty else np.nan
        value = number(ranking.values[at, row], wording.objective_unit(objective))
        cells.append(
            (value + "?" * bool(CONTENDING < chance < 1 - CONTENDING)) * ranking.is_judged(row)
        )
    chance = certainty.first[row] if certainty and ranking.eligible[row] else np.nan
    close = bool(certainty and certainty.too_close and chance >= CONTENDING)
    first = "" if np.isnan(chance) else f"{chance:.0%}" + "?" * close
    notes = "; ".join(filter(None, [ranking.verdict(row), ranking.trouble_note(row)]))
    name = ranking.names[row] + " *" * bool(ranking.front[row])
    return [place(ranking, row), name, *cells, first, robust_count(tests, row), notes]


def ranking_display(
    ranking: Ranking, certainty: Certainty | None, tests: list[TickTest], rows: Sequence[int]
) -> Sheet:
    names = [objective.name for objective in ranking.objectives]
    sentence = certainty.sentence(ranking) if certainty else ""
    body = [ranking_row(ranking, certainty, tests, row) for row in rows]
    return Sheet(
        ["#", "candidate", *names, "first", "robust", "notes"],
        body,
        ranking.notes + [sentence] * bool(sentence),
    )


def certainty_display(ranking: Ranking, certainty: Certainty, rows: Sequence[int]) -> Sheet:
    body = []
    for row in (row for row in rows if not np.isnan(certainty.first[row])):
        cells = []
        for at, objective in enumerate(ranking.objectives):
            low, high = (
                number(value, wording.objective_unit(objective))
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


def robustness_display(ranking: Ranking, tests: list[TickTest], rows: Sequence[int]) -> Sheet:
    body = []
    for row in rows:
        cells = [
            f"{'ok' if test.passed[row] else 'FAIL'} "
            f"{test.depletion_change[row]:+.0%}/{test.catch_change[row]:+.0%}"
            + "!"
            * bool(test.failed_fits[row])
            if test.complete[row]
            else ""
            for test in tests
        ]
        body.append([ranking.names[row], robust_count(tests, row), *cells])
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
