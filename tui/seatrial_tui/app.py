"""The app: theme, help and two screens. It loads the engine only after the first paint."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from textual.app import SystemCommand
from textual.binding import Binding
from textual.filter import LineFilter
from textual.screen import Screen
from textual.theme import BUILTIN_THEMES

from seatrial.api.folders import read_status
from seatrial_tui.ascii import AsciiFilter
from seatrial_tui.frame import Frame
from seatrial_tui.paths import short_path
from seatrial_tui.screens.start import Start
from seatrial_tui.screens.workbench import Workbench

# The terminal's own colours suit a light or a dark background, 16 colours, and NO_COLOR.
_ANSI = BUILTIN_THEMES["ansi-dark"]
_THEME = replace(
    _ANSI,
    name="terminal",
    variables={
        **_ANSI.variables,
        "ansi-background": "ansi_default",
        "ansi-foreground": "ansi_default",
    },
)


class SeatrialApp(Frame):
    TITLE = "Seatrial"
    CSS_PATH = "app.tcss"
    ALLOW_SELECT = False
    BINDINGS = [
        Binding(
            "question_mark",
            "help",
            "help",
            key_display="?",
            id="help",
            tooltip="Keys, and a glossary",
        ),
        Binding("colon", "command_palette", "commands", key_display=":", id="commands", show=False),
        Binding("q", "quit", "quit", id="quit", tooltip="Leave; a run goes on in the background"),
    ]

    def __init__(self, study: Path | None = None, ascii_only: bool = False) -> None:
        self._ascii = [AsciiFilter()] if ascii_only else []
        super().__init__(ascii_only)
        self._study = study
        self.animation_level = "none"
        self.register_theme(_THEME)
        self.theme = _THEME.name

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._ascii]

    def on_mount(self) -> None:
        self.push_screen(Workbench(self._study, prefer_copy=True) if self._study else Start())

    def open_study(self, path: Path, run: Path | None = None) -> None:
        self.switch_screen(Workbench(path, run))

    def go_home(self) -> None:
        self.switch_screen(Start())

    def action_help(self) -> None:
        from seatrial_tui.dialogs.help import help_page

        self.push_screen(help_page(self.screen))

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        for key, (node, binding, enabled, _) in screen.active_bindings.items():
            if enabled and binding.tooltip:
                label = f"{binding.description.capitalize()} ({binding.key_display or key})"
                yield SystemCommand(
                    label,
                    binding.tooltip,
                    lambda own=binding, at=node: self.call_later(self.run_action, own.action, at),
                )

    def farewell(self) -> str:
        if self.run_folder and read_status(self.run_folder).active:
            return (
                f"The run goes on in {short_path(self.run_folder)}. "
                "Open the study again, or see `seatrial runs`."
            )
        return ""
