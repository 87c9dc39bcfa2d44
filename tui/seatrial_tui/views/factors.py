"""Which uncertainty matters, whether the data are too kind, and true beside perceived SSB."""

from textual.app import ComposeResult
from textual.binding import Binding

from seatrial.analysis import factors
from seatrial.errors import InputError
from seatrial.reporting import advice as advice_tables
from seatrial.reporting import displays
from seatrial.reporting.sheet import Sheet
from seatrial_tui.views.view import PERIOD_KEY, Analysis, View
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

    def draw(self, analysis: Analysis) -> None:
        results, measure = analysis.results, self.shared.measure()
        names = self.shared.marked if len(self.shared.marked) > 1 else [self.shared.candidate]

        def work() -> list[Sheet]:
            try:
                sheets = [
                    factors.factors_display(
                        factors.factor_analysis(results, measure, names), measure, names
                    )
                ]
            except InputError as error:
                sheets = [Sheet([], [], [f"No analysis of variance: {error}"])]
            sheets.append(advice_tables.realism_sheet(results, names[0]))
            calls = (
                displays.calls_display(results, list(map(results.names.index, names)))
                if results.has_perceived_ssb
                else None
            )
            return [*sheets, calls if calls and calls.rows else Sheet([], [])]

        def done(sheets: list[Sheet]) -> None:
            for (grid, note), sheet in zip(self._tables, sheets, strict=True):
                grid.show_rows(sheet.header, sheet.rows)
                grid.display = bool(sheet.rows) or grid is self.grid
                note.show(" ".join(sheet.notes))

        self.bench.compute("view", work, done, "Analysing...")
