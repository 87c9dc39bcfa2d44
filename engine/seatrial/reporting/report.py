"""One self-contained HTML file for a managers' meeting."""

import re
from html import escape
from pathlib import Path

import tomlkit

from seatrial.analysis.certainty import assess
from seatrial.analysis.ranking import Ranking, rank
from seatrial.analysis.results import Results
from seatrial.analysis.robustness import tick_tests
from seatrial.analysis.sensitivity import tipping_points
from seatrial.errors import InputError
from seatrial.reporting import charts, displays, wording
from seatrial.reporting.sheet import Sheet
from seatrial.reporting.svg import figure
from seatrial.runs.manifest import engine_digest
from seatrial.statistics.measures import Measure
from seatrial.study.scenarios import REFERENCE

_MOST_ROWS = 30
_TESTS_ACROSS = 4


def _table(sheet: Sheet, notes: list[str] | None = None) -> str:
    numeric = [
        all(re.fullmatch(r"[-+<>\d.,%?/e]*", str(row[at])) for row in sheet.rows)
        for at in range(len(sheet.header))
    ]

    def line(tag: str, cells: list[str]) -> str:
        kinds = [
            "number" if right else "short" if len(cell) < 24 else ""
            for cell, right in zip(cells, numeric, strict=True)
        ]
        return (
            "<tr>"
            + "".join(
                f'<{tag} class="{kind}">{escape(cell)}</{tag}>'
                for cell, kind in zip(cells, kinds, strict=True)
            )
            + "</tr>"
        )

    body = "".join(line("td", row) for row in sheet.rows)
    below = _paragraphs(sheet.notes if notes is None else notes, "note")
    return f"<table><thead>{line('th', sheet.header)}</thead>{body}</table>{below}"


def _paragraphs(texts: list[str], kind: str = "") -> str:
    return "".join(f'<p class="{kind}">{escape(text)}</p>' for text in texts if text)


def _funnel(ranking: Ranking) -> str:
    steps = [
        ("Candidates run in full", int(ranking.eligible.sum())),
        *((f"After {name}", left) for name, left in ranking.funnel),
    ]
    rows = (
        f'<tr><td>{escape(name)}<td class="number">{left:,}<td style="width:55%"><div class="bar" '
        f'style="width:{left / max(steps[0][1], 1):.0%}"></div>'
        for name, left in steps
    )
    return f"<table>{''.join(rows)}</table>"


def _plots(results: Results, ranking: Ranking) -> str:
    best = [ranking.names[row] for row in ranking.order[:4] if ranking.is_judged(row)]
    periods = results.study.file.periods
    found = [
        charts.trade_off_chart(
            results,
            ranking,
            Measure("catch", 1, results.study.file.simulation.years),
            Measure("final_depletion", *periods[-1]),
            REFERENCE,
        )
    ]
    if results.has_trajectories or results.manifest.engine == engine_digest():
        found += [
            charts.worm_chart(results, names, quantity, REFERENCE)
            for names in ([best[:1], best] if len(best) > 1 else [best])
            for quantity in ("depletion", "catch")
        ]
    return "".join(figure(chart) for chart in found if chart)


def _robustness(results: Results, ranking: Ranking, rows: list[int]) -> str:
    tests = tick_tests(results, ranking)
    if not tests:
        return "<p>No robustness test was run. Run the full set before adopting a procedure.</p>"
    sheet = displays.robustness_display(
        ranking, tests, [row for row in rows if ranking.eligible[row]][:12]
    )
    parts = [
        _table(
            Sheet(
                ["test", "plausibility", "what changes"],
                [
                    [test.name, test.plausibility, results.study.file.robustness[test.name].about]
                    for test in tests
                ],
            )
        )
    ]
    for start in range(2, len(sheet.header), _TESTS_ACROSS):
        header, *body = (
            row[:2] + row[start : start + _TESTS_ACROSS] for row in (sheet.header, *sheet.rows)
        )
        parts.append(_table(Sheet(header, body, sheet.notes)))
    return "".join(parts)


def report(results: Results) -> str:
    study, ranking = results.study, rank(results)
    if not any(map(ranking.is_judged, range(len(results.names)))):
        raise InputError(
            f"{results.folder}: no candidate has finished yet. Wait for the run, or resume it."
        )
    certainty = assess(ranking)
    rows = ranking.order[:_MOST_ROWS].tolist()
    run = study.file.simulation
    table = displays.ranking_display(ranking, certainty, tick_tests(results, ranking), rows)
    verdict = (
        []
        if ranking.winner is None
        else [
            f"{ranking.names[ranking.winner]} ranks first of the {ranking.ranks.max():,} "
            "candidates that meet every objective."
        ]
    )
    more = [f"The first {len(rows)} of {len(ranking.names):,} are shown."] * (
        len(rows) < len(ranking.names)
    )
    tipping = "".join(f"<li>{escape(str(point))}" for point in tipping_points(ranking))
    reference = [one for one in results.scenarios if not one.test]
    calls = displays.calls_display(results, rows) if results.has_perceived_ssb else None
    made = (
        f"{results.replicates:,} replicates of {run.years} years, seed "
        f"{run.seed}{'' if run.noise else ', WITHOUT NOISE'}. "
        f"Seatrial {results.manifest.version}, engine {results.manifest.engine}."
    )
    sections = {
        "Objectives, in order of priority": "<ol>"
        + "".join(
            f"<li><b>{escape(one.name)}</b>: {escape(wording.describe(one))}"
            for one in ranking.objectives
        )
        + "</ol>"
        + _funnel(ranking),
        "Ranking": _table(table, [displays.RANKING_KEY, *more]),
        "How sure is it?": _table(displays.certainty_display(ranking, certainty, rows[:10]))
        + (f"<h3>What would change the winner</h3><ul>{tipping}</ul>" if tipping else ""),
        "Trade-offs and futures": _plots(results, ranking),
        "Robustness": _robustness(results, ranking, rows),
        "True and perceived stock size": _table(calls) if calls and calls.rows else "",
        "Reference set": _table(
            displays.scenarios_display(
                reference,
                {one.name: results.summary(one.name) for one in reference},
                study.file.unit,
            )
        ),
    }
    style = Path(__file__).with_name("report.css").read_text("utf-8")
    title = escape(study.file.title or "Management strategy evaluation")
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8"><meta name="viewport" '
        'content="width=device-width">'
        f"<title>{title}</title><style>{style}</style></head><body>"
        f"<h1>{title}</h1>{_paragraphs([study.file.about, made], 'note')}"
        f'<div class="result">{_paragraphs([*verdict, *table.notes])}</div>'
        + "".join(f"<h2>{heading}</h2>{body}" for heading, body in sections.items() if body)
        + (
            f'<h2 class="study">The study</h2><pre>{escape(tomlkit.dumps(study.values))}</pre>'
            "</body></html>\n"
        )
    )
