"""Pure ASCII output, for terminals and links that mangle anything else."""

import unicodedata
from functools import cache

from rich.cells import cell_len
from rich.segment import Segment
from textual.color import Color
from textual.filter import LineFilter

_PAIRS = {
    "─━═—–": "-",
    "│┃║": "|",
    "█■▓▉▊▋▅▆▇": "#",
    "▒": "=",
    "░·…": ".",
    "✓✗×": "x",
    "→▸›»": ">",
    "←◂‹": "<",
    "●•": "*",
    "○": "o",
    "▲↑": "^",
    "▼↓": "v",
    "±": "~",
}


@cache
def _plain(character: str) -> str:
    for fancy, plain in _PAIRS.items():
        if character in fancy:
            return plain
    if "\u2500" <= character <= "\u259f":
        return "+" if character <= "\u257f" else " "
    letters = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    width = cell_len(character)
    return (letters or "?" * width)[:width].ljust(width)


class AsciiFilter(LineFilter):
    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [
            one
            if one.text.isascii()
            else Segment("".join(map(_plain, one.text)), one.style, one.control)
            for one in segments
        ]
