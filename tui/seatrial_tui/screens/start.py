"""The first screen: recent studies and runs, the examples, and ways to start afresh."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from textual.app import ComposeResult
from textual.binding import Binding
from textual.screen import Screen

from seatrial.api import InputError, folders, recent
from seatrial_tui.frame import Frame
from seatrial_tui.paths import short_path
from seatrial_tui.widgets.grid import Grid
from seatrial_tui.widgets.key_bar import KeyBar
from seatrial_tui.widgets.labels import Line, Note

_MOST_RECENT = 4


class Start(Screen[None]):
    app: Frame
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
            status = folders.read_status(folder)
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
                    ["Recent", folders.study_name(path), short_path(path)],
                    partial(self.app.open_study, path),
                )
            )
        for name, folder in sorted(
            folders.examples().items(), key=lambda pair: pair[0] != "sablefish"
        ):
            path = folder / folders.STUDY_FILE
            self._lines.append(
                (["Example", name, folders.study_title(path)], partial(self.app.open_study, path))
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

    def compute_slowly(
        self, work: Callable[[], str], done: Callable[[str], None], failed: Callable[[str], None]
    ) -> None:
        self.app.slow.submit(self, "import", work, done, failed)

    def action_choose(self) -> None:
        try:
            self._lines[self._grid.cursor][1]()
        except InputError as error:
            self.tell(str(error))

    def _open_run(self, folder: Path) -> None:
        source = folders.source_of(folder)
        if not source.is_file():
            raise InputError(
                f"Its study, {source}, is gone. "
                f"`seatrial rank {short_path(folder)}` still reads the run."
            )
        self.app.open_study(source, folder)

    def action_begin(self, what: str) -> None:
        def load() -> Callable[[Start], None]:
            from seatrial_tui.forms import beginning  # this loads the engine

            return beginning.FORMS[what]

        def begin(form: Callable[[Start], None]) -> None:
            self.tell("")
            if self.is_current:
                form(self)

        self.tell("Loading...")
        self.app.quick.submit(self, "begin", load, begin, self.tell)
