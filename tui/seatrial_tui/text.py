"""Small pieces of text for the terminal."""

import re
from pathlib import Path


def printable(text: str) -> str:
    """Control characters would otherwise act on the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def short_path(path: Path) -> str:
    """Relative to the working folder, or to home, where it lies in one."""
    for root, prefix in ((Path.cwd(), ""), (Path.home(), "~/")):
        if path.resolve().is_relative_to(root) and root != root.parent:
            return f"{prefix}{path.resolve().relative_to(root)}"
    return str(path)
