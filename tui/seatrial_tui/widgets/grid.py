"""A table that builds only the rows in view, so ten thousand cost no more than ten."""

import re
from collections.abc import Callable, Sequence

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.binding import Binding
from textual.geometry import Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from seatrial.api.progress import printable

_SAMPLE, _WIDEST = 120, 50
_NUMERIC = re.compile(r"[-+<>\d.,%?/ex]*")
_ALARM = re.compile(r"✗|x$|FAIL|WORSE|TOO KIND|ERROR|out at|.*failed fits")


class Grid(ScrollView, can_focus=True):
    BINDINGS = [
        Binding("up", "move(-1)", show=False),
        Binding("down", "move(1)", show=False),
        Binding("pageup", "page(-1)", show=False),
        Binding("pagedown", "page(1)", show=False),
        Binding("home", "move(-1000000)", show=False),
        Binding("end", "move(1000000)", show=False),
        Binding("left", "pan(-1)", show=False),
        Binding("right", "pan(1)", show=False),
    ]

    class Moved(Message):
        pass

    class HeaderClicked(Message):
        def __init__(self, column: int) -> None:
            super().__init__()
            self.column = column

    def __init__(self, *, frozen: int = 1, classes: str | None = None) -> None:
        super().__init__(classes=classes)
        self.header: list[str] = []
        self.count = self.cursor = 0
        self.row: Callable[[int], Sequence[str]] = lambda _: []
        self._frozen, self._first = (
            frozen,
            frozen,
        )  # columns that stay; the first of the others in view
        self._columns: list[tuple[int, bool]] = []  # width, and whether aligned right
        self._empty = ""
        self.is_dim: Callable[[int], bool] = lambda _: False

    def show_rows(self, header: list[str], rows: Sequence[Sequence[str]], empty: str = "") -> None:
        self.show(header, len(rows), rows.__getitem__, empty)

    def show(
        self, header: list[str], count: int, row: Callable[[int], Sequence[str]], empty: str = ""
    ) -> None:
        self.header = header
        self.count = count
        self.row = row
        self._empty = empty
        sample = [
            row(at)
            for at in sorted(
                {*range(min(count, _SAMPLE // 2)), *range(0, count, max(2 * count // _SAMPLE, 1))}
            )
        ]
        self._columns = []
        for at, label in enumerate(header):
            cells = [cells[at] for cells in sample if at < len(cells) - (len(cells) < len(header))]
            widest = max(map(cell_len, cells), default=0)
            numeric = any(cells) and all(_NUMERIC.fullmatch(cell) for cell in cells)
            room = (
                widest + (count > _SAMPLE)
                if at == len(header) - 1
                else min(widest + (count > _SAMPLE), _WIDEST)
            )
            self._columns.append(
                (max(room, min(cell_len(label), _WIDEST)) if widest else 0, numeric)
            )
        self.cursor = min(self.cursor, max(count - 1, 0))
        self._first = max(min(self._first, len(header) - 1), self._frozen)
        self.virtual_size = Size(0, max(count, 1) + 1)
        self.refresh(layout=True)

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        return max(self.count, 1) + 1

    def _in_view(self) -> list[int]:
        return [
            at
            for at, (width, _) in enumerate(self._columns)
            if width and not self._frozen <= at < self._first
        ]

    @property
    def _overflows(self) -> bool:
        shown = self._in_view()
        return (
            len(shown) > self._frozen + 1
            and sum(self._columns[at][0] + 2 for at in shown) - 2
            > self.scrollable_content_region.width
        )

    def render_line(self, y: int) -> Strip:
        width, at = self.scrollable_content_region.width, y - 1 + self.scroll_offset.y
        if y and at >= self.count:
            return Strip(
                [Segment(set_cell_size(self._empty if y == 1 else "", width), self.rich_style)]
            )
        cells = self.row(at) if y else self.header
        base = self.rich_style + (
            Style(reverse=at == self.cursor, dim=self.is_dim(at))
            if y
            else Style(bold=True, underline=True)
        )
        segments, used = [], 0
        for column in self._in_view():
            (room, right) = self._columns[column]
            cell = printable(cells[min(column, len(cells) - 1)]).replace("\n", " ")
            if len(cells) - 1 <= column and len(cells) < len(self.header):
                room, right = max(width - used, 6), False  # a short row's last cell runs on
            if room > width - used:
                if right or width - used < 6:  # half a number would mislead
                    break
                room = width - used
            used += room + 2
            if cell_len(cell) > room:
                cell = set_cell_size(cell, room - 1) + "…"
            gap = " " * (room - cell_len(cell))
            alarm = Style(color="red") if y and at != self.cursor and _ALARM.match(cell) else None
            segments.append(Segment(f"{gap}{cell}  " if right else f"{cell}{gap}  ", base + alarm))
        more = (
            ("◂" if self._first > self._frozen else "") + ("▸" if self._overflows else "")
            if not y
            else ""
        )
        strip = Strip(segments).adjust_cell_length(width - len(more), base)
        return Strip.join([strip, Strip([Segment(more, base + Style(reverse=True))])])

    def move_to(self, row: int) -> None:
        self.cursor = max(min(row, self.count - 1), 0)
        height = max(self.scrollable_content_region.height - 1, 1)
        top = min(max(self.scroll_offset.y, self.cursor - height + 1), self.cursor)
        self.scroll_to(y=top, animate=False, force=True, immediate=True)
        self.refresh()

    def on_resize(self) -> None:
        if self.cursor >= 0:
            self.call_after_refresh(lambda: self.move_to(self.cursor))

    def action_move(self, by: int) -> None:
        self.move_to(self.cursor + by)
        self.post_message(self.Moved())

    def action_page(self, by: int) -> None:
        self.action_move(by * max(self.size.height - 2, 1))

    def reveal(self, column: int) -> None:
        self._first = self._frozen
        while (
            self._first < column
            and sum(self._columns[at][0] + 2 for at in self._in_view() if at <= column)
            > self.size.width
        ):
            self._first += 1

    def action_pan(self, by: int) -> None:
        if by < 0 or self._overflows:
            self._first = max(min(self._first + by, len(self.header) - 1), self._frozen)
            self.refresh()

    def on_click(self, event: events.Click) -> None:
        if event.y:
            self.action_move(event.y - 1 + self.scroll_offset.y - self.cursor)
            if event.chain == 2:
                self.app.simulate_key("enter")
            return
        edge = 0
        for column in self._in_view():
            if event.x < (edge := edge + self._columns[column][0] + 2):
                self.post_message(self.HeaderClicked(column))
                return
