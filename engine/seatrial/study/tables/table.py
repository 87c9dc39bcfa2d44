"""A table: a header and its rows, without the titles, notes and totals around them."""

import itertools
import re
import unicodedata
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from seatrial.errors import InputError, suggestion
from seatrial.numerics.arrays import Floats
from seatrial.study.tables.cells import SPACES, WORKBOOK, Sheet, read_sheet
from seatrial.study.tables.numbers import (
    are_plain,
    decimal_marks,
    is_number,
    parse_age,
    parse_number,
)

_SYNONYMS = {
    "year": {"years", "yr", "annee", "année", "año", "ano", "anno", "jahr", "jaar", "år", "ár"},
    "age": {"ages", "âge", "edad", "alter"},
    "replicate": {"iter", "iteration"},
}


def column_name(label: str) -> str:
    """A header as it is compared: lower case, words joined by `_`, without a bracketed unit."""
    name = re.sub(r"(?<=\S)\s*[(\[].*[)\]]$", "", label.strip("#*: '").lower())
    name = re.sub(r"[\s_]+|(?<=\w)-", "_", name)
    return next((key for key, others in _SYNONYMS.items() if name in others), name)


@dataclass(frozen=True)
class Table:
    name: str
    separator: str
    header: list[str]
    rows: list[list[str]]
    row_numbers: list[int]
    panels: dict[Any, Any] = field(default_factory=dict, compare=False, repr=False)

    @cached_property
    def columns(self) -> list[str]:
        return [column_name(label) for label in self.header]

    @cached_property
    def _marks(self) -> set[str]:
        return decimal_marks(cell for row in self.rows for cell in row)

    def place(self, row: int) -> str:
        return f"{self.name}, row {self.row_numbers[row]}"

    def cells(self, column: str) -> list[str]:
        matches = [at for at, name in enumerate(self.columns) if name == column_name(column)]
        exact = [at for at in matches if self.header[at].lower() == column.lower()]
        matches = exact or matches
        if not matches:
            advice = suggestion(column, filter(None, self.header))
            raise InputError(f"{self.name}: there is no column '{column}'. {advice}")
        if len(matches) > 1:
            raise InputError(f"{self.name}: two columns are named '{column}'. Rename one.")
        return [row[matches[0]] for row in self.rows]

    def numbers(self, column: str, decimal: str | None = None) -> Floats:
        """A column's values; NaN where missing."""
        cells = self.cells(column)
        if decimal != "," and self.separator == "," and are_plain(cells):
            return np.array(cells, dtype=float)
        mark, values = decimal or self._decimal_mark(cells), np.empty(len(cells))
        for row, cell in enumerate(cells):
            try:
                values[row] = parse_number(cell, mark)
            except InputError as error:
                raise InputError(f"{self.place(row)}, column {column}: {error}") from None
        return values

    def _decimal_mark(self, cells: list[str]) -> str | None:
        if self.separator == WORKBOOK and not any("," in cell for cell in cells):
            return "."
        if marks := decimal_marks(cells):
            return max(marks)  # with both, the commas are refused one by one
        if self._marks:
            return max(self._marks) if len(self._marks) == 1 else None
        return None if self.separator == ";" or any("," in cell for cell in cells) else "."

    def whole_numbers(self, column: str) -> list[int]:
        """A column of years, ages or replicates."""
        values = []
        for row, cell in enumerate(self.cells(column)):
            value = _whole_number(cell, column)
            if value is None:
                raise InputError(
                    f"{self.place(row)}: '{cell:.40}' cannot be the {column}. Write a whole number."
                )
            values.append(value)
        return values

    def where(self, column: str, wanted: str) -> "Table":
        cells = [cell.lower() for cell in self.cells(column)]
        kept = [row for row, cell in enumerate(cells) if cell == wanted.strip().lower()]
        for row, cell in enumerate(cells):  # or a slip of the finger would drop a row unseen
            if cell != wanted.strip().lower() and _bare_word(cell) == _bare_word(wanted) != "":
                raise InputError(
                    f"{self.place(row)}: {cell!r:.40} is nearly '{wanted}'. Correct it."
                )
        if not kept:
            advice = suggestion(wanted, dict.fromkeys(cells))
            raise InputError(f"{self.name}: no row has {column} '{wanted}'. {advice}")
        return self.subset(kept)

    def subset(self, kept: list[int]) -> "Table":
        rows, numbers = [self.rows[row] for row in kept], [self.row_numbers[row] for row in kept]
        return Table(self.name, self.separator, self.header, rows, numbers)

    def stored(self) -> dict[str, Any]:
        """As JSON holds it; `Table(**stored)` restores it."""
        names = ("name", "separator", "header", "rows", "row_numbers")
        return {name: getattr(self, name) for name in names}


def _bare_word(text: str) -> str:
    """Its letters alone; empty if it has digits, whose marks matter."""
    plain = unicodedata.normalize("NFKC", text).lower()
    return "" if any(map(str.isdigit, plain)) else "".join(filter(str.isalpha, plain))


def _whole_number(cell: str, column: str) -> int | None:
    if cell.isdigit() and cell.isascii() and len(cell) <= 4:
        return int(cell)
    if column == "age":
        return parse_age(cell)
    found = re.fullmatch(r"""['="]*(\d{1,6}|\d[.,\s'’]\d{3})(?:[.,]0+)?["*†]*""", cell)
    return int(re.sub(r"\D", "", found[1])) if found else None


def read_table(path: Path, sheet: str | None = None) -> Table:
    return find_table(read_sheet(path, sheet))


def find_table(sheet: Sheet) -> Table:
    """The header is the first row that names a year or an age column, or else a replicate's."""
    start, header = _find_header(sheet)
    names = [column_name(label) for label in header]
    key = names.index(next(axis for axis in _SYNONYMS if axis in names))
    rows: list[list[str]] = []
    numbers = []
    for number, row in sheet.rows.items():
        if number <= start or row == header or _is_remark(row, key):
            continue
        if (
            sheet.separator == SPACES
            and len(row) == len(header) + 1
            and row[0] == str(len(rows) + 1)
        ):
            row = row[1:]  # R's write.table numbers the rows
        if len(row) > len(header) and any(map(is_number, row[len(header) :])):
            raise InputError(
                f"{sheet.name}, row {number}: has {len(row)} cells, but the header has "
                f"{len(header)}. Name every column, and quote numbers that hold the separator."
            )
        if sheet.separator == SPACES and len(row) < len(header):
            raise InputError(
                f"{sheet.name}, row {number}: has {len(row)} values for {len(header)} columns. "
                "Write NA for a missing value, and no spaces in the columns' names."
            )
        rows.append((row + [""] * len(header))[: len(header)])
        numbers.append(number)
    if not rows:
        raise InputError(f"{sheet.name}: has no rows of data under its header. Add some.")
    return Table(sheet.name, sheet.separator, header, rows, numbers)


def _find_header(sheet: Sheet) -> tuple[int, list[str]]:
    width = int(np.median([len(row) for row in sheet.rows.values()] or [0]))
    first_rows = list(itertools.islice(sheet.rows.items(), 100))
    for axes, (number, row) in itertools.product(({"year", "age"}, {"replicate"}), first_rows):
        if sheet.separator == "\t" and len(row) < width:
            words = " ".join(row).split()
            row = words if len(words) == width else row
        keyed = len(row) > 1 and axes & {column_name(cell) for cell in row}
        if keyed and (sheet.separator != SPACES or abs(len(row) - width) <= 1):
            return number, row
    raise InputError(
        f"{sheet.name}: no header with a column named 'year' or 'age' was found. "
        "Put one above the data, with the columns apart by commas, semicolons or tabs."
    )


def _is_remark(row: list[str], key: int) -> bool:
    """A note, a row of units or a total: never a row of data with a mistyped year."""
    label = row[key] if key < len(row) else ""
    if not key and label.isdigit() and len(label) <= 4:
        return False
    if row[0].startswith("#") or re.match(r"(?i)(grand |sub)?(total|sum|mean|average)\b", row[0]):
        return True
    if _whole_number(label, "year") is not None or parse_age(label) is not None:
        return False
    return not any(map(is_number, row)) or bool(re.match(r"(?i)\*|notes?\b|sources?\b", row[0]))
