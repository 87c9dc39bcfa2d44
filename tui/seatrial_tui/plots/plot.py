"""A widget that redraws a picture to fit its room."""

from collections.abc import Callable

from rich.text import Text
from textual.widget import Widget

from seatrial.api.progress import printable

# Given the width, the height, and whether to keep to ASCII.
Drawing = Callable[[int, int, bool], Text]


class Plot(Widget):
    def __init__(self, *, classes: str | None = None) -> None:
        super().__init__(classes=classes)
        self._drawing: Drawing | str = ""
        self._drawn: tuple[object, Text] | None = None

    def show(self, drawing: Drawing | str) -> None:
        """A string stands in when there is nothing to draw."""
        self._drawing, self._drawn = drawing, None
        self.refresh()

    def render(self) -> Text:
        if isinstance(self._drawing, str):
            return Text(printable(self._drawing))
        if self._drawn is None or self._drawn[0] != self.size:
            text = self._drawing(*self.size, getattr(self.app, "ascii_only", False))
            text.no_wrap, text.overflow = True, "crop"
            self._drawn = self.size, text
        return self._drawn[1]
