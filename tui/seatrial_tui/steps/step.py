"""What every step has."""

from collections.abc import Callable
from typing import ClassVar

from textual.containers import Vertical

from seatrial.api import Study
from seatrial.api.display import Sheet
from seatrial.api.schema import Definition
from seatrial_tui.bench import Bench
from seatrial_tui.dialogs.dialog import Question
from seatrial_tui.widgets.grid import Grid


class Step(Vertical):
    PURPOSE: ClassVar[str]
    grid: Grid

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self.bench, self.display = bench, False

    @property
    def study(self) -> Study:
        return self.bench.workspace.study

    @property
    def definition(self) -> Definition:
        """The study's settings."""
        return self.bench.workspace.definition

    def enter(self) -> None:
        self.show()
        self.screen.set_focus(self.grid)  # at once: over a slow link, keys come in bursts

    def show(self) -> None:
        """Draw it anew from the study."""

    def progressed(self) -> None:
        """The run's status has changed."""

    def present(
        self,
        heading: str,
        sheet: Sheet,
        offer: str = "",
        accepted: Callable[[], object] | None = None,
    ) -> None:
        def answered(yes: bool | None) -> None:
            if yes and accepted:
                accepted()

        self.app.push_screen(
            Question(heading, sheet.notes, offer, sheet.header, sheet.rows), answered
        )
