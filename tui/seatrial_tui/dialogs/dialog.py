"""Dialogs that show something, ask something, or offer a list to pick from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from rich.console import RenderableType
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Vertical, VerticalScroll
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import Input, Static

from seatrial.api.progress import printable
from seatrial_tui.widgets.grid import Grid
from seatrial_tui.widgets.key_bar import KeyBar
from seatrial_tui.widgets.labels import Note

Answer = TypeVar("Answer")


def text_box(value: str = "", hint: str = "", classes: str | None = None) -> Input:
    box = Input(value, hint, classes=classes)
    box.cursor_position = 0  # a long text shows its start
    box.cursor_blink = False  # or an idle app would keep the link busy
    return box


class Dialog(ModalScreen[Answer | None]):
    BINDINGS = [Binding("escape", "close", "back", key_display="esc")]

    def __init__(self, heading: str, size: str = "") -> None:
        super().__init__()
        self._heading, self._size_class = heading, size

    def compose(self) -> ComposeResult:
        with Vertical(classes=f"dialog {self._size_class}".strip()) as frame:
            frame.border_title = Content(printable(self._heading))
            yield from self.body()
            yield KeyBar()

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def action_close(self) -> None:
        self.dismiss(None)


class Page(Dialog[None]):
    BINDINGS = [Binding("q,question_mark", "close", show=False)]

    def __init__(self, heading: str, text: RenderableType) -> None:
        super().__init__(heading, "tall")
        self._text = text

    def body(self) -> ComposeResult:
        with VerticalScroll(id="page"):
            yield Static(self._text)


class Question(Dialog[bool]):
    """A message or a table; if there is an `offer`, y accepts it."""

    BINDINGS = [Binding("y", "accept", "yes"), Binding("n,enter", "close", show=False)]

    def __init__(
        self,
        heading: str,
        notes: Sequence[str],
        offer: str = "",
        header: Sequence[str] = (),
        rows: Sequence[Sequence[str]] = (),
    ) -> None:
        super().__init__(heading, "wide" if rows else "")
        self._notes = notes
        self._offer = offer
        self._table = (list(header), rows)

    def body(self) -> ComposeResult:
        if self._table[1]:
            yield (grid := Grid(classes="answer"))
            grid.show_rows(*self._table)
        yield from (Note(note, classes="whole") for note in self._notes)
        if self._offer:
            yield Note(self._offer, classes="strong")

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "accept" or bool(self._offer)

    def action_accept(self) -> None:
        self.dismiss(True)


@dataclass(frozen=True)
class Option:
    value: Any
    label: str
    summary: str = ""
    about: str = ""
    obstacle: str = ""  # why it cannot be picked


class Picker(Dialog[Option]):
    BINDINGS = [
        Binding("enter", "pick", "choose", priority=True),
        Binding("up", "move(-1)", "move", key_display="↑↓"),
        Binding("down", "move(1)", show=False),
        Binding("pageup", "move(-10)", show=False),
        Binding("pagedown", "move(10)", show=False),
    ]

    def __init__(
        self,
        heading: str,
        header: Sequence[str],
        options: Sequence[Option],
        chosen: Callable[[Any], object],
    ) -> None:
        super().__init__(heading, "tall wide")
        self._header = list(header)
        self._options = options
        self._shown = options
        self._chosen = chosen

    def body(self) -> ComposeResult:
        self._grid, self._about = Grid(), Note(classes="detail")
        self._grid.can_focus = False
        self._grid.is_dim = lambda row: bool(self._shown[row].obstacle)
        yield from (text_box(hint="type to search", classes="search"), self._grid, self._about)

    def on_mount(self) -> None:
        self._list("")

    def on_input_changed(self, event: Input.Changed) -> None:
        self._list(event.value.lower())

    def _list(self, wanted: str) -> None:
        fitting = [
            one
            for one in self._options
            if all(word in f"{one.label} {one.summary}".lower() for word in wanted.split())
        ]
        self._shown = sorted(
            fitting, key=lambda one: (bool(one.obstacle), wanted not in one.label.lower())
        )
        self._grid.show_rows(
            self._header,
            [
                [one.label, f"({one.obstacle})" if one.obstacle else one.summary]
                for one in self._shown
            ],
            "Nothing matches.",
        )
        self.action_move(-len(self._options))

    def action_move(self, by: int) -> None:
        self._grid.action_move(by)

    def on_grid_moved(self) -> None:
        self._about.show(self._shown[self._grid.cursor].about if self._shown else "")

    def action_pick(self) -> None:
        if self._shown and not (option := self._shown[self._grid.cursor]).obstacle:
            self.dismiss(option)
            self._chosen(option.value)
