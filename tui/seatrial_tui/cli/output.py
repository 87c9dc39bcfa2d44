"""Results to standard output, progress to standard error."""

import re
import shutil
import sys
import textwrap
from typing import TYPE_CHECKING

from rich.cells import cell_len

from seatrial.api.progress import printable

if TYPE_CHECKING:
    from seatrial.api.display import Sheet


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
