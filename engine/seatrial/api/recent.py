"""What this user has opened, run and trusted. Losing it costs nothing but convenience."""

import hashlib
from contextlib import suppress
from pathlib import Path

import platformdirs

from seatrial.errors import InputError
from seatrial.study.files import write_text

STUDIES, RUNS, TRUSTED = "studies", "runs", "trusted"


def _entry(kind: str, text: str) -> Path:
    """One file each, so that two programs never write the same list."""
    return Path(
        platformdirs.user_state_dir("seatrial"),
        kind,
        hashlib.sha256(text.encode(errors="replace")).hexdigest()[:32],
    )


def remember(kind: str, path: Path) -> None:
    with suppress(InputError, UnicodeError):
        write_text(_entry(kind, str(path.resolve())), str(path.resolve()), durable=False)


def recall(kind: str) -> list[Path]:
    """Those that still exist, the latest first."""
    found = []
    for entry in _entry(kind, "").parent.glob("[!.]*"):
        with suppress(OSError, ValueError):
            if (path := Path(entry.read_text("utf-8"))).exists():
                found.append((entry.stat().st_mtime, path))
    return [path for _, path in sorted(found, reverse=True)]


def trust(code: str) -> None:
    with suppress(InputError):
        write_text(_entry(TRUSTED, code), "", durable=False)


def is_trusted(code: str) -> bool:
    return _entry(TRUSTED, code).exists()
