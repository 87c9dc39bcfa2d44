"""Results to standard output, progress to standard error."""

import re
import shutil
import sys
import textwrap
import time
from typing import TYPE_CHECKING

from rich.cells import cell_len

from seatrial.runs.folder import Status
from seatrial_tui.text import printable, progress_line

if TYPE_CHECKING:
    from seatrial.reporting.sheet import Sheet


def say(text: str) -> None:
    print(printable(text), file=sys.stderr)


def paragraph(text: str) -> None:
    print(
        textwrap.fill(
            printable(text), shutil.get_terminal_size().columns - 1, subsequent_indent="  "
        )
        if sys.stdout.isatty()
        else printable(text)
    )


def show(sheet: "Sheet") -> None:
    """Columns that are empty are left out; numbers line up on the right."""
    lines = [
        [printable(str(cell)).replace("\n", " ") for cell in row]
        for row in (sheet.header, *sheet.rows)
    ]
    columns = [column for column in zip(*lines, strict=True) if any(column[1:])]
    padded = []
    for column in columns:
        width = max(map(cell_len, column))
        numeric = all(re.fullmatch(r"[-+<>\d.,%?/ex]*|test", cell) for cell in column[1:])
        padded.append(
            [
                " " * (width - cell_len(cell)) + cell
                if numeric
                else cell + " " * (width - cell_len(cell))
                for cell in column
            ]
        )
    for row in zip(*padded, strict=True):
        print("  ".join(row).rstrip())
    for note in sheet.notes:
        paragraph(note)


class Progress:
    """One line that is rewritten on a terminal; elsewhere, a line now and then."""

    def __init__(self) -> None:
        self._last, self._state = 0.0, ""

    def __call__(self, status: Status) -> None:
        line = progress_line(status, 20)
        if sys.stderr.isatty():
            print(
                f"\r\x1b[K{line[: shutil.get_terminal_size().columns - 1]}",
                end="",
                file=sys.stderr,
                flush=True,
            )
        elif line and (status.state != self._state or time.monotonic() - self._last > 10):
            self._last, self._state = time.monotonic(), status.state
            say(line)

    def clear(self) -> None:
        self(Status("finished"))
