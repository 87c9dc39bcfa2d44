"""openMSE's files: a label in the first cell of each row, and its values to the right."""

import itertools
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from seatrial.errors import InputError, located
from seatrial.numerics.arrays import Floats
from seatrial.readers.draft import Draft, rounded
from seatrial.study.tables.cells import Sheet
from seatrial.study.tables.numbers import decimal_marks, is_missing, is_number, parse_number


def _plain(label: str) -> str:
    """Files differ in a label's case, its unit, and whether it says `parameter`."""
    return " ".join(re.sub(r"\s\([^()]*\)\s*$|\bparameter\b", " ", label.lower()).split())


def _is_remark(cell: str) -> bool:
    """A slip in a number is none."""
    is_like_a_number = re.fullmatch(r"[+-]?[\d.,]\S*|\S?[.,]\d+", cell)
    return not is_missing(cell) and not is_number(cell) and not is_like_a_number


class Slots:
    """`draws` are values by replicate, each [draw], which take the place of a row's range."""

    def __init__(self, sheets: Iterable[Sheet], draws: Mapping[str, Floats] | None = None) -> None:
        self._rows: dict[str, tuple[str, list[str], str]] = {}
        self._written: dict[str, str] = {}  # each label as the file has it
        self._read: set[str] = set()
        self.name, self.draws = "", draws or {}
        self.with_more_numbers: list[str] = []
        for sheet in sheets:
            self.name = self.name or sheet.name
            marks = decimal_marks(cell for row in sheet.rows.values() for cell in row[1:])
            for number, (label, *cells) in sheet.rows.items():
                values = itertools.takewhile(lambda cell: not _is_remark(cell), cells)
                has_value = not all(map(is_missing, [*cells[:1], *values]))
                if has_value and [label, *cells] != ["Name", "Data"]:
                    place = (
                        f"{sheet.name}, row {number} ({label})"
                        if number > 0
                        else f"{sheet.name}@{label}"
                    )
                    self._written.setdefault(_plain(label), label)
                    self._rows.setdefault(
                        _plain(label), (place, cells, "," if marks == {","} else ".")
                    )

    def __contains__(self, label: str) -> bool:
        return _plain(label) in self._rows

    def labels(self, pattern: str) -> list[str]:
        return [label for label in self._rows if re.fullmatch(pattern, label)]

    def place(self, label: str) -> str:
        return self._rows[_plain(label)][0] if label in self else f"{self.name}, {label}"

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

    def _cells(self, label: str) -> list[str]:
        if label not in self:
            raise InputError(f"{self.name}: there is no value for '{label}'. Give one.")
        self._read.add(_plain(label))
        return self._rows[_plain(label)][1]

    def _parsed(self, label: str, cells: list[str]) -> list[float]:
        place, _, mark = self._rows[_plain(label)]
        with located(place):
            return [parse_number(cell, mark) for cell in cells]

    def _given(self, label: str, values: list[float]) -> list[float]:
        if not (found := [value for value in values if not np.isnan(value)]):
            raise InputError(f"{self.place(label)}: has no number. Give one.")
        return found

    def replace(self, label: str, values: list[float]) -> None:
        self._rows[_plain(label)] = self.place(label), list(map(repr, values)), "."

    def text(self, label: str) -> str:
        return self._cells(label)[0].strip('"') if label in self else ""

    def is_off(self, label: str) -> bool:
        cells = self._rows[_plain(label)][1] if label in self else []
        values = [*cells[:1], *itertools.takewhile(lambda cell: not _is_remark(cell), cells)]
        return all(is_missing(cell) or cell.upper() in ("0", "0.0", "FALSE") for cell in values)

    def series(self, label: str) -> list[float]:
        """With NaN for gaps. A remark after the numbers is ignored."""
        cells = self._cells(label)
        while len(cells) > 1 and (_is_remark(cells[-1]) or not cells[-1]):
            cells = cells[:-1]
        return self._parsed(label, cells)

    def numbers(self, label: str, default: float | None = None) -> list[float]:
        if label not in self and default is not None:
            return [default]
        return self._given(label, self.series(label))

    def count(self, label: str) -> int:
        """How many numbers the row begins with."""
        cells = self._rows[_plain(label)][1] if label in self else []
        return len(list(itertools.takewhile(is_number, cells)))

    def number(self, label: str, default: float | None = None) -> float:
        """The row's first cell: openMSE reads no further."""
        if label not in self and default is not None:
            return default
        return self._given(label, self._parsed(label, self._cells(label)[:1]))[0]

    def first(self, label: str) -> float | None:
        return self.number(label) if self.count(label) or self.text(label) else None

    def optional(self, label: str) -> float | None:
        """Without a number in its first cell, the row counts as unread."""
        return self.number(label) if self.count(label) else None

    def bounds(self, label: str, default: float | None = None) -> tuple[float, float]:
        """The row's first two cells: openMSE reads no further."""
        if label in self.draws:
            self._read.add(_plain(label))
            return float(self.draws[label].min()), float(self.draws[label].max())
        if label not in self and default is not None:
            return default, default
        first, *second = self._cells(label)[:2]
        cells = [first, *(cell for cell in second if not _is_remark(cell))]
        values = self._given(label, self._parsed(label, cells))
        if self.count(label) > 2 and label not in self.with_more_numbers:
            self.with_more_numbers.append(label)
        return min(values), max(values)

    def drawn(
        self,
        draft: Draft,
        label: str,
        default: float | None = None,
        convert: Callable[[float], float] = float,
        form: str = "uniform",
    ) -> Any:
        """A number, a distribution between two, or a table of draws."""
        low, high = sorted(rounded(convert(value), 6) for value in self.bounds(label, default))
        if label in self.draws:
            return draft.draws("draws", label, np.array(list(map(convert, self.draws[label]))))
        return low if low == high else {form: [low, high]}
