"""openMSE's files: a label in the first cell of each row, and its values to the right."""

import re
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from seatrial.errors import InputError, located
from seatrial.readers.draft import rounded
from seatrial.study.tables.cells import Sheet
from seatrial.study.tables.numbers import decimal_marks, is_missing, is_number, parse_number


class Slots:
    def __init__(self, sheets: Iterable[Sheet]) -> None:
        self._rows: dict[str, tuple[str, list[str], str]] = {}
        self._written: dict[str, str] = {}  # each label in the file's own letter case
        self._read: set[str] = set()
        self.name = ""
        for sheet in sheets:
            self.name = self.name or sheet.name
            mark = (
                ","
                if decimal_marks(cell for row in sheet.rows.values() for cell in row[1:]) == {","}
                else "."
            )
            for number, (label, *cells) in sheet.rows.items():
                if not all(map(is_missing, cells)) and [label, *cells] != ["Name", "Data"]:
                    self._written.setdefault(label.lower(), label)
                    self._rows.setdefault(
                        label.lower(), (f"{sheet.name}, row {number} ({label})", cells, mark)
                    )

    def __contains__(self, label: str) -> bool:
        return label.lower() in self._rows

    def labels(self, pattern: str) -> list[str]:
        return [label for label in self._rows if re.fullmatch(pattern, label)]

    def place(self, label: str) -> str:
        return self._rows[label.lower()][0]

    def unread(self, passed_over: str) -> list[str]:
        """The rows that hold something and were never asked for, but for those of this pattern."""
        return [
            written
            for label, written in self._written.items()
            if label not in self._read
            and label
            and not self.is_off(label)
            and not re.fullmatch(passed_over, label)
        ]

    def text(self, label: str) -> str:
        self._read.add(label.lower())
        return self._rows[label.lower()][1][0].strip('"') if label in self else ""

    def is_off(self, label: str) -> bool:
        cells = self._rows[label.lower()][1] if label in self else []
        return all(is_missing(cell) or cell.upper() in ("0", "0.0", "FALSE") for cell in cells)

    def series(self, label: str) -> list[float]:
        """With NaN for gaps. A comment after the numbers is ignored."""
        if label not in self:
            raise InputError(f"{self.name}: there is no value for '{label}'. Give one.")
        self._read.add(label.lower())
        place, cells, mark = self._rows[label.lower()]
        while len(cells) > 1 and not is_number(cells[-1]) and not cells[-1][:1].isdecimal():
            cells = cells[:-1]
        with located(place):
            return [parse_number(cell, mark) for cell in cells]

    def numbers(self, label: str, default: float | None = None) -> list[float]:
        if label not in self and default is not None:
            return [default]
        found = [value for value in self.series(label) if not np.isnan(value)]
        if not found:
            raise InputError(f"{self.place(label)}: has no number. Give one.")
        return found

    def first(self, label: str) -> float | None:
        return self.numbers(label)[0] if label in self else None

    def optional(self, label: str) -> float | None:
        """The row's first cell. Without a number there, the row counts as unread."""
        if label not in self:
            return None
        place, cells, mark = self._rows[label.lower()]
        if not is_number(cells[0]):
            return None
        self._read.add(label.lower())
        with located(place):
            return parse_number(cells[0], mark)

    def bounds(self, label: str, default: float | None = None) -> tuple[float, float]:
        values = self.numbers(label, default)
        if len(values) > 2:
            raise InputError(
                f"{self.place(label)}: more than two values cannot be represented. "
                "Give a lower and an upper bound."
            )
        return min(values), max(values)

    def drawn(
        self,
        label: str,
        default: float | None = None,
        convert: Callable[[float], float] = float,
        form: str = "uniform",
    ) -> Any:
        """A number, or a distribution between two."""
        low, high = sorted(rounded(convert(value), 6) for value in self.bounds(label, default))
        return low if low == high else {form: [low, high]}
