"""Every statistic, by period and scenario, with medians and intervals."""

from textual.app import ComposeResult

from seatrial.analysis.performance import performance, reported_statistics
from seatrial.analysis.summaries import Spread
from seatrial.reporting import displays
from seatrial.reporting.sheet import Sheet
from seatrial.reporting.wording import heading, number
from seatrial.statistics.catalogue import TROUBLES
from seatrial.statistics.measures import Measure, parts_of, trouble_measures
from seatrial_tui.views.listing import Listing
from seatrial_tui.views.view import PERIOD_KEY, SCENARIO_KEY, Analysis
from seatrial_tui.widgets.labels import Line


def _cell(measure: Measure, spread: Spread, row: int) -> str:
    unit = measure.statistic.unit
    if measure.statistic.is_risk:
        return number(spread.mean[row], unit)
    return (
        f"{number(spread.median[row], unit)} "
        f"({number(spread.p05[row], unit)}–{number(spread.p95[row], unit)})"
    ).replace("- (-–-)", "")


class StatisticsView(Listing):
    KEY = "s"
    NAME = "stats"
    ABOUT = "Every statistic, by period and by scenario"
    BINDINGS = [SCENARIO_KEY, PERIOD_KEY]

    def compose(self) -> ComposeResult:
        self._title = Line(classes="strong")
        self._spreads: dict[Measure, Spread] = {}
        self._shown: tuple[object, ...] = ()
        yield from (
            self._title,
            self.search,
            self.grid,
            Line(
                "Median (5%–95% of futures); risks are means. ←→ shows more columns.",
                classes="purpose",
            ),
        )

    def draw(self, analysis: Analysis) -> None:
        results = analysis.results
        period = self.shared.period
        view = self.shared.scenario

        def work() -> dict[Measure, Spread]:
            statistics, whole = reported_statistics(results), results.has_trajectories
            measures = [
                Measure(one.name, *period, part)
                for one in statistics
                if one.name not in TROUBLES
                for part in (parts_of(results.study, one) if whole else [None])
            ]
            return {
                measure: performance(results, measure, view)
                for measure in (*measures, *trouble_measures(results.study))
                if results.counts(measure.name)
            }

        def done(spreads: dict[Measure, Spread]) -> None:
            self._spreads, self._shown = spreads, (id(analysis.ranking), period, view)
            if self.shared.analysis and self.shared.analysis.ranking is analysis.ranking:
                self._list(analysis)

        if self._shown == (id(analysis.ranking), period, view):
            self._list(analysis)
        else:
            self.bench.compute("view", work, done, "Summarising...")

    def _list(self, analysis: Analysis) -> None:
        ranking = analysis.ranking
        spreads = self._spreads
        unit = analysis.results.study.file.unit
        self._title.show(
            f"Years {self.shared.period[0]}-{self.shared.period[1]}, {self.shared.where}"
        )
        header = [heading(one, unit) + ", all years" * (one.name in TROUBLES) for one in spreads]
        keys = {
            2 + at: -one.statistic.better
            * (spread.mean if one.statistic.is_risk else spread.median)
            for at, (one, spread) in enumerate(spreads.items())
        }

        def cells(row: int) -> list[str]:
            return [
                displays.place(ranking, row),
                ranking.names[row],
                *(_cell(*pair, row) for pair in spreads.items()),
            ]

        self.list_candidates(["#", "candidate", *header], cells, keys)

    def sheet(self) -> Sheet:
        """As numbers, not as they are shown."""
        names, parts = self.shared.ready.ranking.names, ("mean", "p05", "median", "p95")
        header = [f"{measure.full_name}_{part}" for measure in self._spreads for part in parts]
        rows = [
            [
                names[row],
                *(
                    float(getattr(spread, part)[row])
                    for spread in self._spreads.values()
                    for part in parts
                ),
            ]
            for row in self.rows
        ]
        return Sheet(["procedure", *header], rows)
