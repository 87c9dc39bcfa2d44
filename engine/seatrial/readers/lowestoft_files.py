"""Single files of the Lowestoft (VPA suite) and SAM text format."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from seatrial.errors import InputError, located
from seatrial.readers.assessment import Survey
from seatrial.study import ceilings
from seatrial.study.tables.numbers import is_missing, is_number, parse_number
from seatrial.study.tables.panel import MISSING_CODES, Panel
from seatrial.study.tables.text import read_text


@dataclass
class Lines:
    """The lines after the title that hold anything, with their numbers."""

    name: str
    rows: list[tuple[int, str]]
    at: int = 0

    @classmethod
    def read(cls, path: Path) -> "Lines":
        numbered = list(enumerate(read_text(path).split("\n"), 1))[1:]
        return cls(
            path.name, [(number, line.strip()) for number, line in numbered if line.strip(" \t,;")]
        )

    def text(self, what: str) -> tuple[int, str]:
        if self.at >= len(self.rows):
            raise InputError(
                f"{self.name}: ends where {what} should follow. "
                "Complete the file, or correct its years."
            )
        self.at += 1
        return self.rows[self.at - 1]

    def numbers(self, count: int, what: str) -> tuple[int, list[float]]:
        """The first `count` numbers of the next line."""
        row, line = self.text(what)
        # Commas are decimal marks only where something else parts the numbers.
        commas = "." not in line and bool(
            re.search(r"\d[ \t;]+[-\d]", line) or (count == 1 and re.fullmatch(r"0,\d+", line))
        )
        cells = [
            cell.strip('"') for cell in re.split(r"[\s;]+" if commas else r"[\s,;]+", line) if cell
        ]
        with located(f"{self.name}, row {row}"):
            if len(cells) < count:
                raise InputError(
                    f"has {len(cells)} values where {what} needs {count}. Complete the row."
                )
            return row, [parse_number(cell, "," if commas else ".") for cell in cells[:count]]

    def span(self, what: str, most: int) -> list[int]:
        row, (first, last) = self.numbers(2, f"the first and last {what}")
        if not (0 <= first <= last < 10_000 and first.is_integer() and last.is_integer()):
            raise InputError(
                f"{self.name}, row {row}: should hold the first and last {what}. Correct it."
            )
        ceilings.require_within(last - first + 1, most, f"{what}s in {self.name}")
        return list(range(int(first), int(last) + 1))

    def is_ageless(self) -> bool:
        """Whether the next line has negative ages, as a biomass index does; if so it is passed."""
        if self.numbers(1, "the first and last age")[1][0] < 0:
            return True
        self.at -= 1
        return False

    def block(self, years: list[int], ages: list[int], width: int) -> Panel:
        rows, values = zip(
            *(
                self.numbers(width, f"year {year}" if year else "the values")
                for year in years or [0]
            ),
            strict=True,
        )
        cells = np.array(values)[:, :, None]
        return Panel(
            self.name,
            years,
            ages,
            cells,
            np.broadcast_to(np.array(rows)[:, None, None], cells.shape).copy(),
        )


def kind_of(text: str) -> str | None:
    """ "tuning", "table" or neither, by the lines under the title."""
    heads = [
        re.findall(r"[^\s,;]+", line) for line in text.split("\n", 40)[1:40] if line.strip(" \t,;")
    ][:4]
    if len(heads) < 4 or not all(heads):
        return None
    if (
        re.fullmatch(r"1\d\d", heads[0][0])
        and len(heads[0]) == 1
        and not is_number(heads[1][-1] + heads[1][0])
    ):
        return "tuning"
    whole = all(
        cell.isdecimal() and not is_missing(cell) for head in heads[1:3] for cell in head[:2]
    )
    return (
        "table"
        if whole
        and len(heads[1]) >= 2
        and heads[0][0] in "0123"
        and heads[3][0] in ("1", "2", "3", "5")
        else None
    )


def read_quantity(path: Path) -> Panel:
    lines = Lines.read(path)
    lines.text("the codes")
    years, ages = lines.span("year", ceilings.HISTORY_YEARS), lines.span("age", ceilings.AGES)
    row, (shape,) = lines.numbers(1, "the shape")
    if shape not in (1, 2, 3, 5):
        raise InputError(f"{path.name}, row {row}: the shape should be 1, 2, 3 or 5. Correct it.")
    # Some files declare one row for all years, yet give one for each.
    yearly = shape in (1, 5) or (shape == 2 and len(lines.rows) - lines.at >= len(years) > 1)
    panel = lines.block(
        years if yearly else [], ages if shape < 3 else [], len(ages) if shape < 3 else 1
    )
    panel.values[np.isin(panel.values, MISSING_CODES)] = np.nan
    panel.refuse(panel.values < 0, "{value} is negative. Correct it.")
    return panel


def read_tuning(path: Path) -> list[Survey]:
    """An index is catch over effort; zero or less is missing. One of biomass has no ages."""
    lines, surveys = Lines.read(path), []
    for _ in range(int(np.nan_to_num(lines.numbers(1, "the number of fleets")[1][0])) - 100):
        name = lines.text("a fleet's name")[1].strip(",;\t")
        years = lines.span("year", ceilings.HISTORY_YEARS)
        row, (_, _, start, end) = lines.numbers(4, "the fleet's timing")
        start, end = sorted((start, end))
        if not 0 <= start <= end <= 1:
            raise InputError(
                f"{path.name}, row {row}: "
                "the survey's start and end should be fractions of the year. Correct them."
            )
        ages = [] if lines.is_ageless() else lines.span("age", ceilings.AGES)
        block = lines.block(years, ages, max(len(ages), 1) + 1)
        values = np.where(block.values > 0, block.values, np.nan)
        surveys.append(
            Survey(
                name,
                Panel(path.name, years, ages, values[:, 1:] / values[:, :1], block.rows[:, 1:]),
                start,
                end,
            )
        )
    return surveys
