"""A stock's own reference points, known by their usual names."""

import itertools
import re
from collections.abc import Iterable
from dataclasses import dataclass

from seatrial.study.tables.cells import Sheet
from seatrial.study.tables.numbers import decimal_marks, is_number, parse_number

# The first name of each that is found counts.
_NAMES = {
    "limit": ("blim", "sblim", "ssblim", "msst", "lrp"),
    "trigger": ("msybtrigger", "btrigger", "btrig", "msybtrig", "bpa"),
    "f_msy": ("fmsy", "msyf"),
}


@dataclass(frozen=True)
class AgreedPoints:
    source: str = ""
    limit: float | None = None  # SSB
    trigger: float | None = None
    f_msy: float | None = None
    limit_depletion: float | None = None  # in place of `limit`, where SSB0 is uncertain
    limit_name: str = "the limit"
    f_name: str = "FMSY"

    def __bool__(self) -> bool:
        return any((self.limit, self.trigger, self.f_msy, self.limit_depletion))


def named_points(source: str, pairs: Iterable[tuple[str, float]]) -> AgreedPoints:
    values = {
        re.sub(r"[\W_]", "", name.lower()): value for name, value in pairs if 0 < value < 1e99
    }
    found = {
        key: next((values[name] for name in names if name in values), None)
        for key, names in _NAMES.items()
    }
    return AgreedPoints(source, found["limit"], found["trigger"], found["f_msy"])


def points_in_sheet(sheet: Sheet) -> AgreedPoints:
    """A name with its value beside it, or beneath it."""
    rows = list(sheet.rows.values())[:200]
    beside = [pair for row in rows for pair in itertools.pairwise(row)]
    beneath = list(zip(*rows[:2], strict=False)) if len(rows) == 2 else []
    mark = max(decimal_marks(cell for row in rows for cell in row), default=None)
    mark = mark or ("." if sheet.separator != ";" else None)
    pairs = [(name, cell) for name, cell in (*beside, *beneath) if is_number(cell)]
    return named_points(sheet.name, [(name, parse_number(cell, mark)) for name, cell in pairs])
