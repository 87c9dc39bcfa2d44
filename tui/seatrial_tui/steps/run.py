"""Step 4: the size of the run, and its progress."""

from functools import partial

from textual.app import ComposeResult
from textual.binding import Binding

from seatrial.api.display import counted
from seatrial.api.plans import allowed_cores
from seatrial.api.progress import duration, progress_line
from seatrial.api.schema import Edits, Simulation, keys
from seatrial_tui.forms import editing
from seatrial_tui.forms.fields import fields_of
from seatrial_tui.forms.form import Values
from seatrial_tui.paths import short_path
from seatrial_tui.steps.step import Step
from seatrial_tui.widgets.grid import Grid
from seatrial_tui.widgets.labels import Line, Note


class RunStep(Step):
    PURPOSE = "Put every candidate through every scenario. Press r to run. Next: 5"
    BINDINGS = [
        Binding("enter,space", "edit", "change", id="run.edit", tooltip="Change this setting"),
        Binding("x", "cancel", "cancel", id="cancel", tooltip="Stop the run; r resumes it"),
    ]

    def compose(self) -> ComposeResult:
        self.grid = Grid(classes="fitted")
        self._amount = Note(classes="spaced")
        self._progress = Line(classes="strong spaced")
        self._state = Note()
        self._was_active = False
        yield from (self.grid, self._amount, self._progress, self._state)

    @property
    def _active(self) -> bool:
        return bool(self.bench.status and self.bench.status.active)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "cancel" or self._active

    def show(self) -> None:
        self._fields = fields_of(Simulation, dict(self.definition.file.simulation))
        self.grid.show_rows(
            ["setting", "value", ""],
            [[field.label, field.text, field.about] for field in self._fields],
        )
        self._was_active = self._active
        self.bench.compute("size", partial(self._extent, self._active), self._amount.show)
        self.progressed()
        self.refresh_bindings()

    def _extent(self, running: bool) -> str:
        plan = self.bench.workspace.plan()
        if running:
            return plan.size
        if (left := plan.work_left()) is None:
            return f"{plan.size}\nAll of it is computed. Press 5 for the results."
        done = (
            f"{1 - left.share:.0%} is already computed; the rest takes"
            if left.share < 0.995
            else "It takes"
        )
        cores = allowed_cores()
        less = ", or less with screening" if self.definition.file.simulation.screen else ""
        time = duration(left.seconds(cores))
        return f"{plan.size}\n{done} about {time} on {counted(cores, 'core')}{less}."

    def progressed(self) -> None:
        status, place = self.bench.status, short_path(self.bench.workspace.run_folder)
        if self._active != self._was_active:
            self.show()
        elif status and status.active:
            self._progress.show(progress_line(status, min(self.size.width - 48, 60)))
            self._state.show(
                "Results fill in under 5. Quitting, or losing the connection, leaves it going."
            )
        else:
            self._progress.show(
                f"Last run: {status.state}, {status.fraction:.0%}" if status else "Not run yet."
            )
            self._state.show(f"{status.message if status else ''}\nRun folder: {place}".strip())

    def action_edit(self) -> None:
        field = self._fields[self.grid.cursor]
        path: keys.Path = ("simulation", field.key)

        def edits(values: Values) -> Edits:
            return {path: values[field.key]}

        if field.options:
            self.bench.edit({path: not field.value})
        else:
            editing.edit_form(self.bench, "The run", [field], edits)

    def action_cancel(self) -> None:
        self.bench.compute_slowly("Stopping...", self.bench.workspace.stop_run, lambda _: None)
