"""The first screen: recent studies and runs, the examples, and ways to start afresh."""

import importlib
import tomllib
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from textual.app import ComposeResult
from textual.binding import Binding
from textual.screen import Screen

from seatrial.api import recent
from seatrial.errors import InputError
from seatrial.runs.folder import read_manifest, read_status
from seatrial.study import loading
from seatrial_tui.text import short_path
from seatrial_tui.widgets.grid import Grid
from seatrial_tui.widgets.key_bar import KeyBar
from seatrial_tui.widgets.labels import Line, Note

if TYPE_CHECKING:
    from seatrial_tui.app import SeatrialApp

_MOST_RECENT = 4


def _title(path: Path) -> str:
    with suppress(InputError, tomllib.TOMLDecodeError):
        return str(tomllib.loads(loading.read_study_text(path)).get("title", ""))
    return ""


class Start(Screen[None]):
    app: "SeatrialApp"
    BINDINGS = [
        Binding("enter", "choose", "open", id="choose", tooltip="Open the chosen line"),
        Binding(
            "n",
            "begin('new_study')",
            "new study",
            id="new",
            tooltip="A study from catches and a few life-history numbers",
        ),
        Binding(
            "i",
            "begin('import_files')",
            "import",
            id="import",
            tooltip="A study from an assessment's or another tool's files",
        ),
        Binding(
            "o",
            "begin('open_file')",
            "open a file",
            id="open",
            tooltip="Open a study file or folder",
        ),
    ]

    def compose(self) -> ComposeResult:
        self._grid, self._news = Grid(classes="spaced"), Note(classes="strong")
        yield Line("Seatrial: management strategy evaluation for fisheries", classes="strong")
        yield Line(
            "Put management procedures through simulated futures. New here? Open sablefish.",
            classes="purpose",
        )
        yield from (self._grid, self._news, KeyBar())

    def on_mount(self) -> None:
        self._lines: list[tuple[list[str], Callable[[], None]]] = []
        for folder in recent.recall(recent.RUNS)[:_MOST_RECENT]:
            status = read_status(folder)
            name = folder.parents[1].name if folder.name == "study" else folder.name
            self._lines.append(
                (
                    ["Run", name, f"{status.state}, {status.fraction:.0%}: {short_path(folder)}"],
                    partial(self._open_run, folder),
                )
            )
        for path in recent.recall(recent.STUDIES)[:_MOST_RECENT]:
            self._lines.append(
                (
                    ["Recent", loading.study_name(path), short_path(path)],
                    partial(self.app.open_study, path),
                )
            )
        for name, folder in sorted(
            loading.examples().items(), key=lambda pair: pair[0] != "sablefish"
        ):
            path = folder / loading.STUDY_FILE
            self._lines.append(
                (["Example", name, _title(path)], partial(self.app.open_study, path))
            )
        for binding in Binding.make_bindings(self.BINDINGS[1:]):
            self._lines.append(
                (
                    ["Start", binding.description, binding.tooltip],
                    partial(self.app.simulate_key, binding.key),
                )
            )
        self._grid.show_rows(["", "Study", "About"], [cells for cells, _ in self._lines])

    def tell(self, news: str) -> None:
        self._news.show(news)

    def action_choose(self) -> None:
        try:
            self._lines[self._grid.cursor][1]()
        except InputError as error:
            self.tell(str(error))

    def _open_run(self, folder: Path) -> None:
        source = Path(read_manifest(folder).get("source", ""))
        if not source.is_file():
            raise InputError(
                f"Its study, {source}, is gone. "
                f"`seatrial rank {short_path(folder)}` still reads the run."
            )
        self.app.open_study(source, folder)

    def action_begin(self, what: str) -> None:
        def begin(module: Any) -> None:
            self.tell("")
            if self.is_current:
                getattr(module, what)(self)

        self.tell("Loading...")
        self.app.quick.submit(
            self,
            "begin",
            lambda: importlib.import_module("seatrial_tui.forms.beginning"),
            begin,
            self.tell,
        )
