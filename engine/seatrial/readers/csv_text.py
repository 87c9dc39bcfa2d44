"""Rows as CSV, for an imported study's tables and for the exports."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np


def csv_cell(value: Any) -> Any:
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
    writer.writerow(map(csv_cell, header))
    writer.writerows(map(csv_cell, row) for row in rows)
    return stream.getvalue()
