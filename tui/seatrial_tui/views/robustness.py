"""Candidates by robustness tests."""

from textual.app import ComposeResult

from seatrial.api.findings import Findings
from seatrial_tui.views.listing import Listing
from seatrial_tui.widgets.grid import Grid
from seatrial_tui.widgets.labels import Line


class RobustnessView(Listing):
    KEY = "b"
    NAME = "robustness"
    ABOUT = "Which candidates pass which tests, and the size of each drop"

    def compose(self) -> ComposeResult:
        self._key, self._tests = Line(classes="purpose"), Grid(classes="details")
        self._tests.can_focus = False
        yield from (self._key, self.search, self.grid, self._tests)

    def draw(self, findings: Findings) -> None:
        self._marks = ("ok", "x") if self.bench.app.ascii_only else ("✓", "✗")
        self._key.show(
            f"{self._marks[0]} all thresholds hold, with the change in final SSB. Below: "
            "each test in full."
            if findings.test_count or not findings.in_depth
            else "No robustness test was run. Switch some on in step 3."
        )
        numbered = self.size.width <= 24 * findings.test_count
        self.list_candidates(findings.robustness_table(self._marks, numbered))

    def chose(self) -> None:
        sheet = self.shared.ready.tests_in_full(self.row, self._marks)
        self._tests.cursor = -1
        self._tests.show_rows(sheet.header, sheet.rows)
