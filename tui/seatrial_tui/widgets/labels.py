"""Text widgets. They never read markup, and redraw only when their text changes."""

from rich.text import Text
from textual.widgets import Static

from seatrial.api.progress import printable


class Note(Static):
    def __init__(
        self, text: str = "", *, id: str | None = None, classes: str | None = None
    ) -> None:
        super().__init__(printable(text), markup=False, id=id, classes=classes)
        self.text: str | Text = text

    def show(self, text: str | Text) -> None:
        if text != self.text:
            self.text = text
            self.update(printable(text) if isinstance(text, str) else text)


class Line(Note):
    """One line, cut short if need be."""
