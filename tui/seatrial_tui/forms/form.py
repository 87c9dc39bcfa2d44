"""A form that is checked as one types."""

import glob
import os
import re
from collections.abc import Callable, Sequence
from typing import Any, cast

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, VerticalScroll
from textual.timer import Timer
from textual.widgets import Input

from seatrial.api import InputError, located
from seatrial_tui.dialogs.dialog import Dialog, text_box
from seatrial_tui.forms.fields import DEFAULT, Field, written
from seatrial_tui.frame import Frame
from seatrial_tui.plots.plot import Drawing, Plot
from seatrial_tui.widgets.choice import Choice
from seatrial_tui.widgets.labels import Line, Note

Values = dict[str, Any]


class Form(Dialog[None]):
    """`check` raises an InputError for bad values. `preview` gets its result, in the background."""

    app: Frame
    AUTO_FOCUS = "Input, Choice"
    BINDINGS = [
        Binding("enter", "submit", "accept", priority=True),
        Binding("down", "app.focus_next", "move", key_display="↑↓", priority=True),
        Binding("up", "app.focus_previous", show=False, priority=True),
    ]

    def __init__(
        self,
        heading: str,
        fields: Sequence[Field],
        check: Callable[[Values], Any],
        submit: Callable[[Values], object],
        preview: Callable[[Any], tuple[str, Drawing | str]] | None = None,
        hint: str = "",
        problem: str = "",
    ) -> None:
        super().__init__(heading, "tall" if preview else "")
        self._fields = fields
        self._check = check
        self._submit = submit
        self._preview = preview
        self._hint = hint
        self._editors: dict[Input | Choice, Field] = {}
        self._first_problem = problem  # of an earlier try; shown until something is changed
        self._pause: Timer | None = None

    def body(self) -> ComposeResult:
        with VerticalScroll(id="fields", can_focus=False):
            for field in self._fields:
                if not field.key:
                    yield Line(field.label, classes="heading")
                    continue
                editor = (
                    Choice([written(one, DEFAULT) for one in field.options], field.text)
                    if field.options
                    else text_box(field.text, field.hint)
                )
                self._editors[editor] = field
                yield Horizontal(Line(field.label), editor, classes="field")
        self._about = Note(id="about")
        self._problem = Note(id="problem")
        self._sentence = Line(classes="strong")
        self._plot = Plot()
        yield from (
            self._about,
            self._problem,
            *([self._sentence, self._plot] if self._preview else []),
        )

    def on_mount(self) -> None:
        self._checked()

    def on_descendant_focus(self) -> None:
        for row in self.query(".field"):
            row.set_class(self.focused in row.children, "chosen")
        if field := self._editors.get(cast(Input, self.focused)):
            place = f"{list(self._editors.values()).index(field) + 1}/{len(self._editors)}"
            hint = "" if field.options or field.kind == "text" else self._hint
            self._about.show(f"{place}  {f'{field.about} {hint}'.strip()}")

    def key_tab(self, event: events.Key) -> None:
        """Complete a path, as a shell does."""
        box = self.focused
        if isinstance(box, Input) and self._editors[box].hint == "path" and box.value:
            matches = [
                name + os.sep if os.path.isdir(name) else name
                for name in glob.glob(f"{glob.escape(os.path.expanduser(box.value))}*")
            ]
            completed = os.path.commonprefix(matches)  # noqa: RUF071 (by letter, as a shell does)
            if len(completed) > len(box.value):
                box.value, box.cursor_position = completed, len(completed)
                event.stop()
                event.prevent_default()

    def on_input_changed(self) -> None:
        if self._pause:
            self._pause.stop()
        self._pause = self.set_timer(0.15, self._checked)

    on_choice_changed = on_input_changed

    def _checked(self) -> Values | None:
        try:
            values = {}
            for editor, field in self._editors.items():
                with located(field.key):
                    values[field.key] = field.read(editor.value)
            checked = self._check(values)
        except InputError as error:
            self.complain(str(error))
            return None
        untouched = all(editor.value == field.text for editor, field in self._editors.items())
        self.complain(self._first_problem if untouched else "")
        if preview := self._preview:
            self._sentence.show(
                self._sentence.text or "Working it out; a model's first fit also compiles it..."
            )
            self.app.quick.submit(
                self, "preview", lambda: preview(checked), self._show_preview, self.complain
            )
        return values

    def _show_preview(self, found: tuple[str, Drawing | str]) -> None:
        self._sentence.show(found[0])
        self._plot.show(found[1])

    def complain(self, message: str) -> None:
        """In the form's own words, not the file's keys."""
        for field in sorted(self._editors.values(), key=lambda field: -len(field.key)):
            key = re.escape(field.key.removeprefix("set.").removeprefix("scale."))
            if found := re.search(rf"(?:^|[ .]){key}(?:\.\d+)?: (.*)", message, re.DOTALL):
                message = (
                    f"{field.label}: "
                    f"{found[1].replace('this key is missing. Add it.', 'is needed.')}"
                )
                break
        else:
            message = re.sub(r"^(\S+: |objective '.*?': )+", "", message)
        self._problem.show(message)
        self._problem.display = bool(message)

    def action_submit(self) -> None:
        if (values := self._checked()) is not None:
            self.dismiss(None)
            self._submit(values)
