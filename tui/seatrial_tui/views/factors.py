"""Which uncertainty matters, whether the data are too kind, and true beside perceived SSB."""

from textual.app import ComposeResult
from textual.binding import Binding

from seatrial.api import InputError
from seatrial.api.display import Sheet
from seatrial.api.findings import Findings
from seatrial_tui.views.view import PERIOD_KEY, View
from seatrial_tui.widgets.grid import Grid
from seatrial_tui.widgets.labels import Note


class FactorsView(View):
    KEY = "f"
    NAME = "factors"
    ABOUT = "Which uncertainty matters, and whether the simulated data are too kind"
    BINDINGS = [
        Binding(
            "x",
            "pick_statistic",
            "statistic",
            id="factors.statistic",
            tooltip="Choose the statistic",
        ),
        PERIOD_KEY,
    ]

    def compose(self) -> ComposeResult:
        self._tables = [(Grid(classes="fitted"), Note(classes="purpose")) for _ in range(3)]
        self.grid = self._tables[0][0]
        for grid, note in self._tables:
            grid.can_focus, grid.cursor = grid is self.grid, 0 if grid is self.grid else -1
            yield from (grid, note)

    def draw(self, findings: Findings) -> None:
        measure = self.shared.measure()
        names = self.shared.marked if len(self.shared.marked) > 1 else [self.shared.candidate]

        def work() -> list[Sheet]:
            try:
                variance = findings.factors_display(measure, names)
            except InputError as error:
                variance = Sheet([], [], [f"No analysis of variance: {error}"])
            realism = findings.realism_display(names[0])
            calls = findings.calls_display([findings.names.index(name) for name in names])
            return [variance, realism, calls if calls and calls.rows else Sheet([], [])]

        def done(sheets: list[Sheet]) -> None:
            for (grid, note), sheet in zip(self._tables, sheets, strict=True):
                grid.show_rows(sheet.header, sheet.rows)
                grid.display = bool(sheet.rows) or grid is self.grid
                note.show(" ".join(sheet.notes))

        self.bench.compute("view", work, done, "Analysing...")
