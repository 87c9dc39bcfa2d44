"""Numbers as they are typed: decimal commas, thousands separators, marks for missing values."""

import math
import re
from collections.abc import Iterable

from seatrial.errors import InputError

_MISSING = {"", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "nil", "nd", "-", "--", "."}
_DASHES = str.maketrans("\u2212\u2013\u2014", "---")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_PATTERNS = {
    mark: re.compile(
        rf"[+-]?(([1-9]\d{{0,2}}([{other}\s'\u2019]\d{{3}})+|[1-9]\d?({other}\d\d)+{other}\d{{3}}|\d+)"
        rf"([{mark}]\d*)?|[{mark}]\d+)([eEdD][+-]?\d+)?"
    )
    for mark, other in ((".", ","), (",", r"\."))
}
_PLAIN = re.compile(r"(?:-?[0-9]{1,15}(?:\.[0-9]{1,20})?(?:e[-+][0-7][0-9])?\n)*+")


def are_plain(cells: list[str]) -> bool:
    """Whether they are all as a program writes them, and prove that a point is the decimal mark."""
    text = "\n".join(cells) + "\n"
    is_plain = text.count("\n") == len(cells) and bool(_PLAIN.fullmatch(text))
    return is_plain and ("." not in text or bool(re.search(r"\.(?![0-9]{3}\n)", text)))


def _bare(cell: str) -> str:
    """Without what spreadsheets and footnotes put around a number."""
    cell = re.sub(r'^="(.*)"$', r"\1", cell.translate(_DASHES))
    return cell.lstrip("'").rstrip("*\u2020\u2021").strip()


def is_missing(cell: str) -> bool:
    return _bare(cell).lower() in _MISSING


def is_number(cell: str) -> bool:
    bare = _bare(cell).removesuffix("%").strip()
    return any(pattern.fullmatch(bare) for pattern in _PATTERNS.values())


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove. `1.234` and `1,234` prove neither."""
    marks = set()
    for cell in cells:
        if "." in cell or "," in cell:
            bare = _bare(cell).removesuffix("%").strip()
            fitting = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(bare)]
            if len(fitting) == 1:
                marks.add(fitting[0])
    return marks


def parse_number(cell: str, mark: str | None = ".") -> float:
    """NaN for a missing value. `mark` is the decimal mark, or None if nothing shows which."""
    bare = _bare(cell)
    if bare.lower() in _MISSING:
        return math.nan
    if bare.endswith("%"):
        return parse_number(bare[:-1], mark) / 100
    if mark is None and _EITHER.fullmatch(bare):
        raise InputError(
            f"'{cell}' could hold a decimal mark or a thousands separator. Save the table without "
            'thousands separators, or add decimal = "," or decimal = "." where the study names it.'
        )
    for candidate in mark or ".,":
        if _PATTERNS[candidate].fullmatch(bare):
            digits = re.sub(rf"[^\deEdD+\-{candidate}]", "", bare).lower()
            value = float(digits.replace(",", ".").replace("d", "e"))
            if abs(value) < 1e100:
                return value
    if is_number(bare) and mark and not _PATTERNS[mark].fullmatch(bare):
        raise InputError(
            f"'{cell}' does not use the decimal mark '{mark}' as the others do. Fix it."
        )
    raise InputError(f"'{cell:.40}' is not a number. Write a number, or NA if it is missing.")


def parse_age(label: str) -> int | None:
    """The age in `3`, `10+`, `age_3` or R's `X3`; None for any other label."""
    found = re.fullmatch(
        r"(?:age|a|x)?[\s_.-]*\+?(\d{1,4})(?:\.0*)?\s*(?:\+|plus)?", _bare(label).lower()
    )
    return int(found[1]) if found else None
