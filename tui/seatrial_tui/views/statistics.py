"""Every statistic, by period and scenario, with medians and intervals."""

from functools import partial

from textual.app import ComposeResult

from seatrial.api.display import CandidateTable
from seatrial.api.findings import Findings
from seatrial_tui.views.listing import Listing
from seatrial_tui.views.view import PERIOD_KEY, SCENARIO_KEY
from seatrial_tui.widgets.labels import Line


class StatisticsView(Listing):
    KEY = "s"
    NAME = "stats"
    ABOUT = "Every statistic, by period and by scenario"
    BINDINGS = [SCENARIO_KEY, PERIOD_KEY]

    def compose(self) -> ComposeResult:
        self._title = Line(classes="strong")
        self._kept: tuple[object, CandidateTable] | None = None  # with what it is of
        yield from (
            self._title,
            self.search,
            self.grid,
            Line(
                "Median (5%–95% of futures); risks are means. ←→ shows more columns.",
                classes="purpose",
            ),
        )

    def draw(self, findings: Findings) -> None:
        period, view = self.shared.period, self.shared.scenario
        subject = findings.evaluation, period, view

        def done(table: CandidateTable) -> None:
            self._kept = subject, table
            if self.shared.findings and self.shared.findings.evaluation is findings.evaluation:
                self._title.show(f"Years {period[0]}-{period[1]}, {self.shared.where}")
                self.list_candidates(table)

        if self._kept and self._kept[0] == subject:
            done(self._kept[1])
        else:
            work = partial(findings.statistics_table, period, view)
            self.bench.compute("view", work, done, "Summarising...")
