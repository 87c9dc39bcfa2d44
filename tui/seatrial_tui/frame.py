"""What screens and forms may ask of the app, without knowing its screens."""

from pathlib import Path

from seatrial_tui.background import Background
from seatrial_tui.key_order import InTypedOrder


class Frame(InTypedOrder):
    def __init__(self, ascii_only: bool) -> None:
        super().__init__(ansi_color=True)
        self.ascii_only = ascii_only
        # Quick work redraws views; slow work, such as tuning, must not hold it up.
        self.quick, self.slow = Background(self), Background(self)
        self.run_folder: Path | None = None

    def open_study(self, path: Path, run: Path | None = None) -> None:
        raise NotImplementedError

    def go_home(self) -> None:
        raise NotImplementedError
