"""What an import wrote, by which an update tells the user's edits from the old files' values."""

import hashlib
import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from seatrial.errors import InputError
from seatrial.study.files import write_text
from seatrial.study.tables.text import read_bytes

RECORD = "import-record.json"


def fingerprint(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


@dataclass(frozen=True)
class Record:
    values: dict[str, Any]
    tables: dict[str, str] = field(default_factory=dict)  # fingerprints by file name
    facts: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def read(cls, folder: Path) -> "Record | None":
        if not (path := folder / RECORD).exists():
            return None
        try:
            record = cls(**json.loads(read_bytes(path)))
            if all(isinstance(part, dict) for part in vars(record).values()):
                return record
        except (ValueError, TypeError, RecursionError):
            pass
        raise InputError(
            f"{path}: is damaged, or not Seatrial's. Move it away; the files' values then "
            "replace yours."
        )

    def write(self, folder: Path) -> None:
        write_text(folder / RECORD, json.dumps(asdict(self)))

    def edited_tables(self, folder: Path) -> list[str]:
        present = (name for name in self.tables if (folder / name).is_file())
        return [
            name for name in present if fingerprint(read_bytes(folder / name)) != self.tables[name]
        ]
