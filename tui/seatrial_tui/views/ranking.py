"""The ranked table."""

from textual.app import ComposeResult
from textual.binding import Binding

from seatrial.analysis.ranking import OUT, YARDSTICK
from seatrial.reporting import charts, displays, exports, wording
from seatrial.reporting.sheet import Sheet
from seatrial.study.scenarios import REFERENCE
from seatrial_tui.plots.curves import drawing
from seatrial_tui.plots.plot import Plot
from seatrial_tui.views.listing import Listing
from seatrial_tui.views.view import Analysis
from seatrial_tui.widgets.labels import Line, Note

MORE_KEY = Binding(
    "m",
    "more",
    "more runs",
    id="more",
    tooltip="Run just enough more replicates to settle a close call",
)


class RankingView(Listing):
    KEY = "k"
    NAME = "ranks"
    ABOUT = "The ranked table, and where each loser fell"
    BINDINGS = [MORE_KEY]

    def compose(self) -> ComposeResult:
        self._funnel = Line(classes="strong")
        self._detail = Line()
        self._notes = Note(classes="strong")
        self._plot = Plot(classes="roomy")
        self._legend = Line(classes="purpose")
        yield from (
            self._funnel,
            self.search,
            self.grid,
            self._legend,
            self._detail,
            self._notes,
            self._plot,
        )

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        analysis = self.shared.analysis
        return bool(
            analysis
            and (
                action != "more"
                or (
                    analysis.certainty
                    and analysis.certainty.replicates_needed
                    and not analysis.stale
                )
            )
        )

    def draw(self, analysis: Analysis) -> None:
        ranking, certainty = analysis.ranking, analysis.certainty
        sheet = displays.ranking_display(ranking, certainty, analysis.tests, [])
        keys = {
            2 + at: -objective.sign * ranking.values[at]
            for at, objective in enumerate(ranking.objectives)
        }
        keys |= {2 + len(keys): -certainty.first} if certainty else {}
        self._funnel.show(displays.funnel_line(ranking, "→").replace(" | ", " ─ "))
        self.list_candidates(sheet.header, lambda row: self._cells(analysis, row), keys)
        self._notes.show("\n".join(sheet.notes))

    def _cells(self, analysis: Analysis, row: int) -> list[str]:
        """On a narrow screen, the verdict takes the place of the columns that no longer matter."""
        ranking = analysis.ranking
        cells = displays.ranking_row(ranking, analysis.certainty, analysis.tests, row)
        if self.app.size.width >= 110:
            return cells
        cells[1] += " !" * bool(ranking.trouble_note(row))
        if ranking.statuses[row] == OUT:
            return [*cells[: 3 + ranking.failed_at[row]], ranking.verdict(row)]
        if ranking.statuses[row] == YARDSTICK:
            return [*cells[:-3], ranking.verdict(row)]
        return cells if ranking.is_judged(row) else [*cells[:2], ranking.verdict(row)]

    def sheet(self) -> Sheet:
        """As in ranking.csv, in the order shown."""
        analysis = self.shared.ready
        if analysis.certainty is None:
            return super().sheet()
        return exports.ranking_sheet(
            analysis.ranking, analysis.certainty, analysis.tests, self.rows
        )

    def chose(self) -> None:
        analysis, row = self.shared.ready, self.row
        if row is None:
            return
        ranking, name = analysis.ranking, analysis.ranking.names[row]
        note = "; ".join(filter(None, [ranking.verdict(row), ranking.trouble_note(row)]))
        aims = ", ".join(f"{one.name} {wording.aim(one)}" for one in ranking.objectives)
        self._detail.show(f"{name}: {note}" if note else aims)
        self._legend.show("* Pareto set   ? too close to call   ! trouble: move to its line to see")

        def plot(chart: charts.Chart | None) -> None:
            self._plot.show(drawing([chart]) if chart else "")

        if self.app.size.height >= 32:
            self.bench.compute(
                "view",
                lambda: charts.worm_chart(analysis.results, [name], "depletion", REFERENCE),
                plot,
            )

    def action_more(self) -> None:
        certainty = self.shared.ready.certainty
        if certainty and self.bench.edit(
            {("simulation", "replicates"): certainty.replicates_needed}
        ):
            self.bench.action_run()
