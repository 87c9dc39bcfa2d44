"""The sections of a Stock Synthesis Report.sso, with columns found by name."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats

_SYNONYMS = {"gender": "sex", "year": "yr", "fleet_name": "name", "yr.s": "time", "yr.frac": "time"}


def is_report(text: str) -> bool:
    return bool(re.match(r"\s*(#V3\.\d|SS-V3\.\d)", text[:200]))


@dataclass(frozen=True)
class Row:
    place: str
    columns: dict[str, int]
    cells: list[str]

    def text(self, column: str, default: str | None = None) -> str:
        if column in self.columns and self.columns[column] < len(self.cells):
            return self.cells[self.columns[column]]
        if default is None:
            raise InputError(
                f"{self.place}: there is no column '{column}'. "
                "The report may be cut short, or of an unknown version."
            )
        return default

    def number(self, column: str, default: str | None = None) -> float:
        return to_number(self.text(column, default), self.place)

    def at_age(self, count: int) -> Floats:
        """`_` is NaN."""
        self.text("0")
        cells = self.cells[self.columns["0"] :][:count]
        if len(cells) < count:
            raise InputError(
                f"{self.place}: has {len(cells)} of {count} ages. The report may be cut short."
            )
        return np.array([np.nan if cell == "_" else to_number(cell, self.place) for cell in cells])


def to_number(cell: str, place: str) -> float:
    try:
        if abs(value := float(cell)) < 1e100:
            return value
    except ValueError:
        pass
    raise InputError(f"{place}: '{cell:.30}' is not a number. Run the model again to a finish.")


class Report:
    def __init__(self, text: str, name: str) -> None:
        self.text = text
        self.name = name
        self._lines = text.split("\n")

    def rows(self, keyword: str, needed: str, required: bool = True) -> list[Row]:
        """The table under `keyword` whose header has the column `needed`."""
        for start in (
            at
            for at, line in enumerate(self._lines)
            if line.startswith(keyword) and line.split()[0] == keyword
        ):
            for at in range(start + 1, min(start + 20, len(self._lines))):
                header = [_SYNONYMS.get(cell, cell) for cell in self._lines[at].lower().split()]
                if needed in header and "yr" in header:
                    return list(self._body(at + 1, {name: header.index(name) for name in header}))
        if required:
            raise InputError(
                f"{self.name}: has no {keyword} table. "
                "Run Stock Synthesis with detailed output (starter.ss)."
            )
        return []

    def _body(self, start: int, columns: dict[str, int]) -> Iterator[Row]:
        for at in range(start, len(self._lines)):
            cells = self._lines[at].split()
            if (
                cells
                and re.fullmatch(r"[A-Z][A-Z_]{4,}\S*", cells[0])
                and not cells[0].startswith("COMBINED")
            ):
                return
            if (
                len(cells) > columns["yr"]
                and re.fullmatch(r"-?\d+", cells[columns["yr"]])
                and (cells[0].isdecimal() or "factor" in columns)
            ):
                yield Row(f"{self.name}, row {at + 1}", columns, cells)
            elif cells and "factor" not in columns and not cells[0].startswith("#"):
                return

    def value(self, *labels: str) -> float | None:
        """The number after the first of these patterns that starts a line, or follows a count."""
        for label in labels:
            if found := re.search(
                rf"(?mi)^ *(?:\d+ +)?{label}:? +(-?[\d.]+(?:e[-+]?\d+)?)(?!\S)", self.text
            ):
                return to_number(found[1], self.name)
        return None
