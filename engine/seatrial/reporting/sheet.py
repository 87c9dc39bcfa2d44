"""A table of results, ready for a terminal, a page or a CSV file."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from seatrial.readers.csv_text import csv_text
from seatrial.study.files import write_text

BYTE_ORDER_MARK = "\ufeff"


@dataclass(frozen=True)
class Sheet:
    header: list[str]
    rows: list[list[Any]]
    notes: list[str] = field(default_factory=list)

    def records(self) -> list[dict[str, Any]]:
        return [dict(zip(self.header, row, strict=True)) for row in self.rows]

    def csv(self) -> str:
        return csv_text(self.header, self.rows)


def write_csv(path: Path, text: str) -> None:
    """Excel needs a byte-order mark to read UTF-8, so a file that is not plain ASCII gets one."""
    write_text(path, text if text.isascii() else BYTE_ORDER_MARK + text)
