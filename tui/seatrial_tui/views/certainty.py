"""How sure the ranking is, and what would change the winner."""

from textual.app import ComposeResult

from seatrial.api.findings import Findings
from seatrial_tui.views.ranking import MORE_KEY, RankingView
from seatrial_tui.views.view import View
from seatrial_tui.widgets.grid import Grid
from seatrial_tui.widgets.labels import Line, Note


class CertaintyView(View):
    KEY = "c"
    NAME = "certainty"
    ABOUT = "Each candidate's chances, and what would change the winner"
    BINDINGS = [MORE_KEY]
    check_action, action_more = RankingView.check_action, RankingView.action_more

    def compose(self) -> ComposeResult:
        self._verdict = Note(classes="strong")
        self.grid = Grid()
        self._points = Grid(classes="details")
        self._points.can_focus, self._points.cursor = False, -1
        yield from (
            self._verdict,
            self.grid,
            Line(
                "Chance of coming first, and of passing (90% interval of the value).",
                classes="purpose",
            ),
            self._points,
        )

    def draw(self, findings: Findings) -> None:
        def tipping_points() -> list[list[str]]:
            sentences = findings.tipping_sentences() or ["No single threshold or weight does."]
            return [[sentence] for sentence in sentences]

        if findings.in_depth:
            sheet = findings.certainty_display(findings.order)
            self._verdict.show(findings.certainty_sentence() or "\n".join(findings.notes()))
            self.grid.show_rows(
                sheet.header, sheet.rows, "This needs five or more replicates, with noise."
            )
            self.bench.compute(
                "view",
                tipping_points,
                lambda rows: self._points.show_rows(["What would change the winner"], rows),
            )
