"""What every step has."""

from collections.abc import Callable, Sequence
from typing import ClassVar

from textual.containers import Vertical

from seatrial.reporting.sheet import Sheet
from seatrial.study import keys
from seatrial.study.study import Study
from seatrial_tui.screens.dialog import Question
from seatrial_tui.screens.workbench import Workbench
from seatrial_tui.widgets.grid import Grid


def tick(on: bool) -> str:
    return "[✓]" if on else "[ ]"


def toggled(names: Sequence[str], name: str) -> list[str] | None:
    """With `name` added or taken out; None, which removes the key, if nothing is left."""
    return ([one for one in names if one != name] if name in names else [*names, name]) or None


def switch(path: keys.Path, on: bool) -> dict[keys.Path, bool | None]:
    return {(*path, "enabled"): None if on else False}


class Step(Vertical):
    PURPOSE: ClassVar[str]
    grid: Grid

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self.bench, self.display = bench, False

    @property
    def study(self) -> Study:
        return self.bench.workspace.study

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
