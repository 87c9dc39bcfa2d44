"""The five steps, and what they share: the open study, the run's status and the news line."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from rich.style import Style
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Container
from textual.screen import Screen

from seatrial.api import InputError
from seatrial.api.folders import Status, own_copy, study_name
from seatrial.api.progress import printable, progress_line
from seatrial_tui.frame import Frame
from seatrial_tui.paths import short_path
from seatrial_tui.widgets.key_bar import KeyBar
from seatrial_tui.widgets.labels import Line, Note

if TYPE_CHECKING:  # these load the engine, which waits until after the first paint
    from seatrial.api.schema import Edits
    from seatrial.api.workspace import Workspace
    from seatrial_tui.steps.step import Step

Result = TypeVar("Result")
STEPS = ["Reference set", "Procedures", "Robustness", "Run", "Results"]
RUN, RESULTS = 3, 4


class Workbench(Screen[None]):
    app: Frame
    VERTICAL_BREAKPOINTS = [(0, "-short"), (32, "-tall")]
    BINDINGS = [
        *(
            Binding(
                str(at + 1),
                f"step({at})",
                "steps" if not at else name,
                show=not at,
                key_display="1-5" if not at else None,
                id=f"step{at + 1}",
                tooltip=f"Go to step {at + 1}, {name}",
            )
            for at, name in enumerate(STEPS)
        ),
        Binding(
            "r",
            "run",
            "run",
            id="run",
            tooltip="Start the run, or resume it; only what changed is computed",
        ),
        Binding(
            "u",
            "undo(True)",
            "undo",
            id="undo",
            key_display="u/U",
            tooltip="Undo the last edit (U redoes it)",
        ),
        Binding(
            "U",
            "undo(False)",
            "redo",
            show=False,
            id="redo",
            tooltip="Redo the edit that was undone",
        ),
        Binding("S", "home", "studies", id="studies", tooltip="Back to the list of studies"),
    ]

    def __init__(self, path: Path, run: Path | None = None, prefer_copy: bool = False) -> None:
        super().__init__()
        copy = own_copy(path) if prefer_copy else None
        self._reopened = copy is not None
        self._path, self._run = copy or path, run
        self.steps: list[Step] = []
        self.current, self._visited = 0, {0}
        self._current_run, self._compared = False, tuple[object, ...]()
        self.status: Status | None = None
        self._news, self._times = "", list[int]()
        self.workspace: Workspace

    def compose(self) -> ComposeResult:
        self._bar = Line()
        self._purpose = Line(classes="purpose")
        self._line = Note(id="news")
        yield from (self._bar, self._purpose, Container(id="steps"), self._line, KeyBar())

    def on_mount(self) -> None:
        self._show_bar()
        self._purpose.show(f"Opening {study_name(self._path)}...")
        self.call_after_refresh(self._open)

    def _open(self) -> None:
        def load() -> tuple[Callable[[Workbench], list["Step"]], "Workspace"]:
            from seatrial.api.workspace import Workspace
            from seatrial_tui.steps.sequence import build

            return build, Workspace(self._path, self._run)

        self.app.quick.submit(
            self,
            "open",
            load,
            lambda found: self.call_next(self._opened, *found),
            self._cannot_open,
        )

    def _cannot_open(self, message: str) -> None:
        self._purpose.show(
            "This study cannot be opened. Correct the file, then press r to try again."
        )
        self.tell(message)

    async def _opened(
        self, build: Callable[["Workbench"], list["Step"]], workspace: "Workspace"
    ) -> None:
        self.workspace = workspace
        self._times = workspace.file_times()
        self.status = workspace.status()
        steps = build(self)
        await self.query_one("#steps").mount_all(steps)
        self.steps = steps
        self.action_step(RUN if self.status and self.status.active else RESULTS if self._run else 0)
        if self._reopened:
            self.tell(
                f"This is your copy, in {short_path(self._path.parent)}. "
                "S lists the untouched example."
            )
        self.set_interval(0.4, self._poll)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return bool(self.steps) or action in ("home", "run")

    def _show_bar(self) -> None:
        finished = self.status is not None and self.status.state == "finished" and self._current_run
        bar = Text()
        for at, name in enumerate(STEPS):
            done = finished if at == RUN else at in self._visited and at < RUN
            click = Style.from_meta({"@click": f"screen.step({at})"})
            label = (
                f"[{at + 1} {name}]"
                if at == self.current
                else f" {at + 1} {name}{' ✓' if done and not self.app.ascii_only else ' '}"
            )
            bar.append(
                label, Style(bold=True, reverse=True) + click if at == self.current else click
            ).append("  ")
        if self.steps and self.size.width > 100:
            bar.append(
                f"  {printable(self.workspace.definition.file.title or self.workspace.name)}",
                "bold",
            )
        self._bar.show(bar)

    def action_step(self, at: int) -> None:
        self.current, self._news = at, ""
        self._visited.add(at)
        for number, step in enumerate(self.steps):
            step.display = number == at
        self._purpose.show(self.steps[at].PURPOSE)
        self.steps[at].enter()
        self._show_bar()
        self._show_news()

    def tell(self, news: str) -> None:
        self._news = news
        self._show_news()

    def _show_news(self) -> None:
        running = (
            progress_line(self.status, 12)
            if self.status and self.status.active and self.current != RUN
            else ""
        )
        self._line.show(self.app.slow.doing or self._news or self.app.quick.doing or running)

    def _poll(self) -> None:
        before = self.status
        self.status = self.workspace.status()
        self.app.run_folder = self.workspace.run_folder
        if self.status != before:
            self.steps[self.current].progressed()
            self._show_bar()
            if before and before.active and self.status and not self.status.active:
                if self.status.state == "finished" and self.current == RUN and self.is_current:
                    self.action_step(RESULTS)
                self.tell(self.status.message or "The run has finished.")
        if (
            compared := (self.workspace.study, self.status and self.status.state)
        ) != self._compared:
            self._compared = compared
            self.app.quick.submit(
                self,
                "current",
                self.workspace.run_is_current,
                self._tick_run,
                lambda _: self._tick_run(False),
            )
        if self.is_current and (times := self.workspace.file_times()) != self._times:
            self._times = times
            self.attempt(
                lambda: (
                    "The study's files were changed outside the app, and have been read again."
                    if self.workspace.reload()
                    else None
                )
            )
        self._show_news()

    def _tick_run(self, current: bool) -> None:
        self._current_run = current
        self._show_bar()

    def attempt(self, change: Callable[[], str | None]) -> bool:
        """Make a change and show the step anew. It returns news, or None if nothing changed."""
        try:
            news = change()
        except InputError as error:
            self.tell(str(error))
            return False
        if news is not None:
            self.tell(news)
            self.steps[self.current].show()
        return True

    def edit(self, edits: "Edits", news: str = "") -> bool:
        return self.attempt(lambda: self.workspace.edit(edits) or news)

    def compute(
        self,
        key: str,
        work: Callable[[], Result],
        done: Callable[[Result], object],
        doing: str = "",
    ) -> None:
        self.app.quick.submit(self, key, work, partial(self._finished, done), self.tell, doing)

    def compute_slowly(
        self, doing: str, work: Callable[[], Result], done: Callable[[Result], object]
    ) -> None:
        if self.app.slow.busy:
            self.tell("Wait for the present task to finish.")
        else:
            self.app.slow.submit(
                self, "task", work, partial(self._finished, done), self.tell, doing
            )

    def _finished(self, done: Callable[[Result], object], result: Result) -> None:
        done(result)
        self._show_news()

    def with_trust(self, action: Callable[[], object]) -> None:
        """Ask before running Python code that the user has not run before."""
        from seatrial_tui.dialogs.dialog import Question

        def answered(yes: bool | None) -> None:
            if yes:
                self.workspace.trust_code()
                action()

        if files := self.workspace.untrusted_code():
            notes = [
                f"This study runs Python code, which can do all that you can: {', '.join(files)}"
            ]
            self.app.push_screen(
                Question(
                    "Run this study's code?", notes, "Press y only if you wrote it or have read it."
                ),
                answered,
            )
        else:
            action()

    def action_run(self) -> None:
        def start() -> str:
            self.workspace.start_run()
            self.status, self.app.run_folder = self.workspace.status(), self.workspace.run_folder
            self.action_step(RUN)
            return ""

        if not self.steps:
            self._open()
        elif self.status and self.status.active:
            self.tell("A run is going on. To start anew, first cancel it in step 4.")
        else:
            self.with_trust(lambda: self.attempt(start))

    def action_undo(self, back: bool) -> None:
        word = "undo" if back else "redo"
        self.attempt(
            lambda: (
                f"{word.capitalize()}ne."
                if self.workspace.step(back)
                else f"There is nothing to {word}."
            )
        )

    def action_home(self) -> None:
        self.app.go_home()
