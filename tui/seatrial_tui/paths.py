"""Paths as they are shown."""

from pathlib import Path


def short_path(path: Path) -> str:
    """Relative to the working folder, or to home, where it lies in one."""
    for root, prefix in ((Path.cwd(), ""), (Path.home(), "~/")):
        if path.resolve().is_relative_to(root) and root != root.parent:
            return f"{prefix}{path.resolve().relative_to(root)}"
    return str(path)
