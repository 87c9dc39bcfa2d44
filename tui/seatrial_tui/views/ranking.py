"""The ranked table."""

from textual.app import ComposeResult
from textual.binding import Binding

from seatrial.api.display import REFERENCE, Chart
from seatrial.api.findings import Findings
from seatrial_tui.plots.curves import drawing
from seatrial_tui.plots.plot import Plot
from seatrial_tui.views.listing import Listing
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
        findings = self.shared.findings
        if findings and action == "more":
            return bool(findings.replicates_needed) and not findings.stale
        return findings is not None

    def draw(self, findings: Findings) -> None:
        table = findings.ranking_table(narrow=lambda: self.app.size.width < 110)
        self._funnel.show(findings.funnel_line("→").replace(" | ", " ─ "))
        self.list_candidates(table)
        self._notes.show("\n".join(table.notes))

    def chose(self) -> None:
        findings, row = self.shared.ready, self.row
        if row is None:
            return
        name, note = findings.names[row], findings.remarks(row)
        self._detail.show(f"{name}: {note}" if note else findings.aims())
        self._legend.show("* Pareto set   ? too close to call   ! trouble: move to its line to see")

        def plot(chart: Chart | None) -> None:
            self._plot.show(drawing([chart]) if chart else "")

        if self.app.size.height >= 32:
            self.bench.compute(
                "view",
                lambda: findings.plots.worms(name, "depletion", REFERENCE),
                plot,
            )

    def action_more(self) -> None:
        needed = self.shared.ready.replicates_needed
        if needed and self.bench.edit({("simulation", "replicates"): needed}):
            self.bench.action_run()
