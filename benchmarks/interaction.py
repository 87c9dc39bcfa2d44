"""What a user of the app waits for."""

import os
import pty
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import seatrial
from benchmarks.measuring import COMMAND, Figure, fastest, grid, seconds
from seatrial.analysis.ranking import rank
from seatrial.analysis.results import Results
from seatrial.reporting.verdicts import ranking_notes

_EMPTY_APP = """
from textual.app import App
from textual.widgets import Static

class Empty(App):
    def compose(self):
        yield Static("first screen")

Empty().run()
"""


def _until_shown(command: list[str], words: bytes) -> None:
    link, far = pty.openpty()
    with subprocess.Popen(command, stdin=far, stdout=far, stderr=far) as process:
        os.close(far)
        seen = b""
        while words not in seen:
            seen += os.read(link, 1 << 16)
        process.kill()
    os.close(link)


def _rerank_seconds() -> float:
    """After a threshold has changed, with all that the table waits for."""
    run = seatrial.run(
        "sablefish", "ranked", settings=grid(1_000), only=["data-*"], reference_only=True
    )
    results = Results(run.folder)

    def rerank(threshold: float) -> object:
        results.study = results.study.changed({"objectives.1.at_least": threshold})
        ranking = rank(results)
        return ranking.troubles, ranking.front, ranking_notes(ranking)

    rerank(0.9)
    return min(seconds(partial(rerank, threshold)) for threshold in (0.5, 0.6, 0.7, 0.8))


def figures() -> Iterator[Figure]:
    Path("empty.py").write_text(_EMPTY_APP)
    empty, *ours = fastest(
        9,
        partial(_until_shown, [sys.executable, "empty.py"], b"first screen"),
        partial(_until_shown, COMMAND, b"New here?"),
        partial(_until_shown, [*COMMAND, "sablefish"], b"Reference set"),
    )
    for command, took in zip(("seatrial", "seatrial sablefish"), ours, strict=True):
        yield Figure(
            f"First screen of `{command}`",
            f"{took / empty:.2f} x an empty Textual app ({took:.2f} s)",
            "1.5 x or less",
            took <= 1.5 * empty,
        )
    took = _rerank_seconds()
    yield Figure("Re-ranking 1,000 candidates", f"{took:.3f} s", "0.1 s or less", took <= 0.1)
