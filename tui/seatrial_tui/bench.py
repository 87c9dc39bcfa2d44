"""What steps, views and forms may ask of the screen that holds them."""

from collections.abc import Callable
from typing import Protocol, TypeVar

from seatrial.api.folders import Status
from seatrial.api.schema import Edits
from seatrial.api.workspace import Workspace
from seatrial_tui.frame import Frame

Result = TypeVar("Result")


class Bench(Protocol):
    app: Frame
    workspace: Workspace
    status: Status | None

    def tell(self, news: str) -> None: ...

    def attempt(self, change: Callable[[], str | None]) -> bool: ...

    def edit(self, edits: Edits, news: str = "") -> bool: ...

    def compute(
        self,
        key: str,
        work: Callable[[], Result],
        done: Callable[[Result], object],
        doing: str = "",
    ) -> None: ...

    def compute_slowly(
        self, doing: str, work: Callable[[], Result], done: Callable[[Result], object]
    ) -> None: ...

    def with_trust(self, action: Callable[[], object]) -> None: ...

    def action_run(self) -> None: ...
