"""A run's progress in words. Light to import: the app's first screen uses it."""

import re

from seatrial.runs.folder import Status


def printable(text: str) -> str:
    """Control characters would otherwise act on the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def progress_line(status: Status, width: int) -> str:
    """With a bar `width` cells long."""
    if status.state != "running":
        return printable(status.message)
    left = "" if status.seconds_left is None else f", about {duration(status.seconds_left)} left"
    return (
        f"{status.message} [{'#' * int(status.fraction * width):.<{max(width, 1)}}] "
        f"{status.fraction:.0%}{left}"
    )
