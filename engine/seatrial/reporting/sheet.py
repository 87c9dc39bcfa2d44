"""A table of results, ready for a terminal, a page or a CSV file."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from seatrial.study.files import write_text


@dataclass(frozen=True)
class Sheet:
    header: list[str]
    rows: list[list[Any]]
    notes: list[str] = field(default_factory=list)

    def csv(self) -> str:
        return csv_text(self.header, self.rows)


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.8g}"
    if isinstance(value, str):
        return f"'{value}" if _looks_like_formula(value) else value
    return str(value).lower() if isinstance(value, bool | np.bool_) else value


def _looks_like_formula(text: str) -> bool:
    """A spreadsheet would run it; a leading apostrophe keeps it text."""
    return text.lstrip()[:1] in ("=", "+", "-", "@") or text[:1] in ("\t", "\r")


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    return stream.getvalue()


def write_csv(path: Path, text: str) -> None:
    """Excel needs a byte-order mark to read UTF-8, so a file that is not plain ASCII gets one."""
    write_text(path, text if text.isascii() else "\ufeff" + text)
