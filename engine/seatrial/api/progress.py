"""The progress line of a run, on standard error."""

import shutil
import sys
import time

from seatrial.reporting.progress import duration, printable, progress_line
from seatrial.runs.folder import Status

__all__ = ["ProgressLine", "duration", "printable", "progress_line"]

_QUIET_SECONDS = 10


class ProgressLine:
    """One line that is rewritten on a terminal; elsewhere, a line now and then."""

    def __init__(self) -> None:
        self._last, self._state = 0.0, ""

    def __call__(self, status: Status) -> None:
        line = progress_line(status, 20)
        is_due = status.state != self._state or time.monotonic() - self._last > _QUIET_SECONDS
        if sys.stderr.isatty():
            room = shutil.get_terminal_size().columns - 1
            print(f"\r\x1b[K{line[:room]}", end="", file=sys.stderr, flush=True)
        elif line and is_due:
            self._last, self._state = time.monotonic(), status.state
            print(printable(line), file=sys.stderr)

    def clear(self) -> None:
        self(Status("finished"))
