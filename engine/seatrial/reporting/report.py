"""One self-contained HTML file for a managers' meeting. Its layout is in `templates`."""

import re
from functools import cache

import jinja2
import tomlkit

from seatrial.analysis.evaluation import Evaluation
from seatrial.reporting import charts, displays, verdicts, wording
from seatrial.reporting.scenario_tables import scenarios_display
from seatrial.reporting.sheet import Sheet
from seatrial.reporting.svg import figure
from seatrial.statistics.measures import Measure
from seatrial.study.scenarios import REFERENCE

_MOST_ROWS = 30
_TESTS_ACROSS = 4


def _numeric_columns(sheet: Sheet) -> list[bool]:
    return [
        all(re.fullmatch(r"[-+<>\d.,%?/e]*", str(row[at])) for row in sheet.rows)
        for at in range(len(sheet.header))
    ]


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("seatrial.reporting", "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(
        numeric_columns=_numeric_columns,
        figure=figure,
        describe=wording.describe,
        tipping_sentence=verdicts.tipping_sentence,
        thousands="{:,}".format,
        percent="{:.0%}".format,
    )
    return environment.get_template("report.html.jinja")


def _charts(evaluation: Evaluation) -> list[charts.Chart]:
    results, ranking = evaluation.results, evaluation.ranking
    best = [ranking.names[row] for row in evaluation.judged[:4]]
    catch = Measure("catch", 1, results.study.file.simulation.years)
    depletion = Measure("final_depletion", *results.study.file.periods[-1])
    found = [charts.trade_off_chart(results, ranking, catch, depletion, REFERENCE)]
    if not results.is_beyond_replay:
        found += [
            charts.worm_chart(results, names, quantity, REFERENCE)
            for names in ([best[:1], best] if len(best) > 1 else [best])
            for quantity in ("depletion", "catch")
        ]
    return [chart for chart in found if chart]


def _robustness(evaluation: Evaluation, rows: list[int]) -> list[Sheet]:
    """What the tests are, then their outcomes in tables that fit a page; none without tests."""
    if not evaluation.tick_tests:
        return []
    written = evaluation.results.study.file.robustness
    about = [[one.name, one.plausibility, written[one.name].about] for one in evaluation.tick_tests]
    sheets = [Sheet(["test", "plausibility", "what changes"], about)]
    eligible = [row for row in rows if evaluation.ranking.eligible[row]]
    whole = displays.robustness_display(evaluation, eligible[:12])
    for start in range(2, len(whole.header), _TESTS_ACROSS):
        header, *body = (
            row[:2] + row[start : start + _TESTS_ACROSS] for row in (whole.header, *whole.rows)
        )
        sheets.append(Sheet(header, body, whole.notes))
    return sheets


def report(evaluation: Evaluation) -> str:
    evaluation.require_judged()
    results, ranking = evaluation.results, evaluation.ranking
    study, rows = results.study, ranking.order[:_MOST_ROWS].tolist()
    reference = [one for one in results.scenarios if not one.test]
    summaries = {one.name: results.summary(one.name) for one in reference}
    return _template().render(
        study=study.file,
        study_text=tomlkit.dumps(study.values),
        manifest=results.manifest,
        winner=verdicts.winner_sentence(ranking),
        objectives=ranking.objectives,
        candidates=len(ranking.names),
        run_in_full=int(ranking.eligible.sum()),
        funnel=ranking.funnel,
        ranking=displays.ranking_display(evaluation, rows),
        ranking_key=displays.RANKING_KEY,
        certainty=displays.certainty_display(evaluation, rows[:10]),
        tipping_points=evaluation.tipping_points,
        charts=_charts(evaluation),
        robustness=_robustness(evaluation, rows),
        calls=displays.calls_display(results, rows) if results.has_perceived_ssb else None,
        reference_set=scenarios_display(reference, summaries, study.file.unit),
    )
