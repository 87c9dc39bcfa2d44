"""One of a few options, on one line."""

from collections.abc import Sequence

from rich.text import Text
from textual.binding import Binding
from textual.message import Message
from textual.widget import Widget

from seatrial.api.progress import printable


class Choice(Widget, can_focus=True):
    BINDINGS = [
        Binding("left", "turn(-1)", show=False),
        Binding("right,space", "turn(1)", "change", key_display="←→"),
    ]

    class Changed(Message):
        pass

    def __init__(self, options: Sequence[str], value: str) -> None:
        super().__init__()
        self.options, self.value = list(dict.fromkeys([*options, value])), value

    def render(self) -> Text:
        return Text(f"‹ {printable(self.value)} ›", no_wrap=True, overflow="ellipsis")

    def action_turn(self, by: int) -> None:
        self.value = self.options[(self.options.index(self.value) + by) % len(self.options)]
        self.refresh()
        self.post_message(self.Changed())

    def on_click(self) -> None:
        self.action_turn(1)
