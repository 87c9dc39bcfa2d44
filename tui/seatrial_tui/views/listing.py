"""A view with a line for each candidate, which can be searched and sorted."""

from textual.binding import Binding

from seatrial.api.display import CandidateTable, Sheet
from seatrial_tui.dialogs.dialog import text_box
from seatrial_tui.views.view import Shared, View
from seatrial_tui.widgets.grid import Grid


class Listing(View):
    BINDINGS = [
        Binding(
            "slash",
            "search",
            "search",
            key_display="/",
            id="search",
            tooltip="Show only candidates whose names match",
        ),
        Binding(
            "z",
            "sort",
            "sort",
            key_display="z/Z",
            id="sort",
            tooltip="Sort by the next column (Z reverses)",
        ),
        Binding("Z", "reverse", "reverse", show=False, id="reverse", tooltip="Reverse the order"),
        Binding(
            "space",
            "mark",
            "mark",
            id="mark",
            tooltip="Mark this candidate, to compare it in the plots",
        ),
        Binding("enter", "app.simulate_key('p')", show=False),
        Binding("escape", "end_search", show=False),
    ]

    def __init__(self, shared: Shared) -> None:
        super().__init__(shared)
        self.grid = Grid(frozen=2)
        self.search = text_box(
            hint="part of a name; enter keeps the filter, esc clears it", classes="search"
        )
        self.search.display = False
        self.rows: list[int] = []
        self._table: CandidateTable | None = None
        self._column: int | None = None  # None keeps the order of the ranking
        self._reversed = False

    def list_candidates(self, table: CandidateTable) -> None:
        self._table, names, header = table, self.shared.ready.names, list(table.header)
        self.rows = table.rows(self._column, self._reversed, self.search.value)
        if self._column is not None and self._column in table.sortable:
            header[self._column] += "▲" if self._reversed else "▼"

        def line(at: int) -> list[str]:
            place, name, *rest = table.line(listed[at])
            return [place, f"» {name}" if names[listed[at]] in self.shared.marked else name, *rest]

        listed, chosen = self.rows, names.index(self.shared.candidate)
        self.grid.show(header, len(listed), line, "No candidate matches.")
        self.grid.move_to(listed.index(chosen) if chosen in listed and self.shared.picked else 0)
        self.chose()

    def sheet(self) -> Sheet:
        """As numbers where there are some, in the order shown."""
        numbers = self._table.numbers if self._table else None
        return numbers(self.rows) if numbers else super().sheet()

    @property
    def row(self) -> int | None:
        return self.rows[self.grid.cursor] if self.rows else None

    def chose(self) -> None:
        """The cursor is on another candidate."""

    def on_grid_moved(self) -> None:
        if self.row is not None:
            self.shared.picked = self.shared.ready.names[self.row]
            self.chose()

    def on_grid_header_clicked(self, event: Grid.HeaderClicked) -> None:
        self._reversed = event.column == self._column and not self._reversed
        self._column = event.column
        self._reorder()

    def action_sort(self) -> None:
        later = [
            column
            for column in (self._table.sortable if self._table else [])
            if self._column is None or column > self._column
        ]
        self._column, self._reversed = next(iter(later), None), False
        self._reorder()

    def action_reverse(self) -> None:
        self._reversed = not self._reversed
        self._reorder()

    def _reorder(self) -> None:
        self.shared.picked = None
        self.show()
        self.grid.reveal(self._column or 0)

    def action_mark(self) -> None:
        if self.row is not None:
            name, marked = self.shared.ready.names[self.row], self.shared.marked
            self.shared.marked = (
                [one for one in marked if one != name] if name in marked else [*marked, name][-5:]
            )
            self.shared.picked = name
            self.show()

    def action_search(self) -> None:
        self.search.display = True
        self.search.focus()

    def on_input_changed(self) -> None:
        self.show()

    def on_input_submitted(self) -> None:
        self.search.display = bool(self.search.value)
        self.grid.focus()
        self.on_grid_moved()

    def action_end_search(self) -> None:
        self.search.value = ""
        self.on_input_submitted()
