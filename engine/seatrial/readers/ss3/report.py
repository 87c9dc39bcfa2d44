"""The sections of a Stock Synthesis Report.sso, with columns found by name."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats

_SYNONYMS = {"gender": "sex", "year": "yr", "fleet_name": "name", "yr.s": "time", "yr.frac": "time"}
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_KEYWORD = re.compile(r"[A-Z][A-Z_]{4,}\S*")
_NUMBER = r"[-+]?[\d.]+(?:e[-+]?\d+)?"


def is_report(text: str) -> bool:
    """The model's other files begin with the same line."""
    return bool(re.match(r"\s*(#V3\.\d|SS-V3\.\d)", text[:200])) and "active-i" not in text[:2000]


@dataclass(frozen=True, slots=True)
class Row:
    file: str
    line: int
    columns: dict[str, int]
    cells: list[str]

    @property
    def place(self) -> str:
        return f"{self.file}, row {self.line}"

    @property
    def year(self) -> int:
        return int(self.cells[self.columns["yr"]])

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

    def at_age(self, count: int, strictly: bool = True) -> Floats:
        """`_` is NaN, as is any other word unless `strictly`."""
        self.text("0")
        cells = self.cells[self.columns["0"] :][:count]
        if len(cells) < count:
            raise InputError(
                f"{self.place}: has {len(cells)} of {count} ages. The report may be cut short."
            )
        try:
            if (np.abs(values := np.array(cells, dtype=float)) < 1e100).all():
                return values
        except ValueError:
            pass
        kept = [cell != "_" and (strictly or bool(re.fullmatch(_NUMBER, cell))) for cell in cells]
        pairs = zip(cells, kept, strict=True)
        return np.array([to_number(cell, self.place) if own else np.nan for cell, own in pairs])


def to_number(cell: str, place: str) -> float:
    try:
        if abs(value := float(cell)) < 1e100:
            return value
    except ValueError:
        pass
    raise InputError(f"{place}: '{cell:.30}' is not a number. Run the model again to a finish.")


@dataclass(frozen=True)
class Estimate:
    value: float
    error: float = 0.0


class Report:
    def __init__(self, text: str, name: str) -> None:
        self.text = text
        self.name = name

    def sections(self, keyword: str) -> Iterator[Iterator[tuple[int, list[str]]]]:
        """For each line that `keyword` opens: it and all after it, as numbered rows of cells.

        Some versions indent the keyword, and newer ones follow it with `report:N`.
        """
        at = line = counted = 0
        while (at := self.text.find(keyword, at) + 1) > 0:
            start, end = at - 1, at - 1 + len(keyword)
            before = self.text[max(start - 3, 0) : start].rstrip(" \t")
            if before[-1:] == "\n" and self.text[end : end + 1] in " \t\n(":
                line, counted = line + self.text.count("\n", counted, start), start
                lines = (found[0].split() for found in _LINE.finditer(self.text, start))
                yield enumerate(lines, line + 1)

    def rows(self, keyword: str, needed: str, required: bool = True) -> list[Row]:
        """The table under `keyword` whose header has the column `needed`."""
        for lines in self.sections(keyword):
            for _, cells in itertools.islice(lines, 20):
                header = [_SYNONYMS.get(cell.lower(), cell.lower()) for cell in cells]
                if needed in header and "yr" in header:
                    return list(self._body(lines, {name: header.index(name) for name in header}))
        if required:
            raise InputError(
                f"{self.name}: has no {keyword} table. Give the Report.sso of a finished run, "
                "with detailed output (starter.ss)."
            )
        return []

    def _body(
        self, lines: Iterator[tuple[int, list[str]]], columns: dict[str, int]
    ) -> Iterator[Row]:
        year, by_factor = columns["yr"], "factor" in columns
        for line, cells in lines:
            if not cells:
                continue
            is_data = cells[0].isdecimal() or by_factor or year == 0
            if is_data and len(cells) > year and cells[year].removeprefix("-").isdecimal():
                yield Row(self.name, line, columns, cells)
            elif cells[0].startswith(("#", "COMBINED")):
                continue
            elif (
                _KEYWORD.fullmatch(cells[0])
                or "report:" in "".join(cells[1:2])
                or (not by_factor and year)
            ):
                return

    def definition(self, label: str) -> list[float]:
        """The numbers after a label among the DEFINITIONS."""
        found = re.search(rf"(?mi)^ *{label}:?((?: +{_NUMBER})+)", self.text[:200_000])
        return [to_number(cell, self.name) for cell in found[1].split()] if found else []

    @cached_property
    def estimates(self) -> dict[str, Estimate]:
        """Parameters and derived quantities, by the label that version 3.30 gives them."""
        found: dict[str, Estimate] = {}
        for keyword, at in (("PARAMETERS", 1), ("DERIVED_QUANTITIES", 0)):
            error = 1 - at and 2
            for _, cells in itertools.islice(next(self.sections(keyword), iter(())), 1, None):
                if "Parm_StDev" in cells:
                    error = cells.index("Parm_StDev")
                elif len(cells) > at + 1 and re.fullmatch(_NUMBER, cells[at + 1]):
                    given = error and re.fullmatch(_NUMBER, "".join(cells[error : error + 1]))
                    numbers = cells[at + 1], given[0] if given else "0"
                    value = Estimate(*(to_number(cell, self.name) for cell in numbers))
                    found.setdefault(usual_label(cells[at]), value)
                elif cells and re.match(r"DERIVED_Q|MGparm_By|SPAWN_RECRUIT|TIME_SERIES", cells[0]):
                    break
        return found

    def label(self, *patterns: str) -> str | None:
        """The first of the estimates that fits the first of these patterns."""
        labels = (
            one for pattern in patterns for one in self.estimates if re.fullmatch(pattern, one)
        )
        return next(labels, None)

    def value(self, *patterns: str) -> float | None:
        return self.estimates[label].value if (label := self.label(*patterns)) else None


def usual_label(label: str) -> str:
    return re.sub("^SPB_", "SSB_", label)
