"""Whole runs of the command, from its start to the printed ranking."""

import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from benchmarks.loop import loop_times
from benchmarks.measuring import (
    COMMAND,
    REPLICATES,
    SCENARIOS,
    YEARS,
    Figure,
    run_arguments,
    seconds,
)
from seatrial.runs.local import allowed_cores


def _run(arguments: list[str], **environment: str) -> float:
    shutil.rmtree("run", ignore_errors=True)
    command, variables = [*arguments, "--out", "run"], os.environ | environment
    return seconds(partial(subprocess.run, command, capture_output=True, check=True, env=variables))


def _best(arguments: list[str], rounds: int = 3) -> float:
    return min(_run(arguments) for _ in range(rounds))


def _megabytes(process: int) -> float:
    """Of a process and its children; a page that they share counts once."""
    with suppress(OSError, IndexError):
        own = Path(f"/proc/{process}/smaps_rollup").read_text().split("Pss:")[1].split()[0]
        children = Path(f"/proc/{process}/task/{process}/children").read_text().split()
        return int(own) / 1e3 + sum(_megabytes(int(child)) for child in children)
    return 0.0


def _peak_megabytes(arguments: list[str]) -> float:
    shutil.rmtree("run", ignore_errors=True)
    quiet, peak = subprocess.DEVNULL, 0.0
    with subprocess.Popen([*arguments, "--out", "run"], stdout=quiet, stderr=quiet) as process:
        while process.poll() is None:
            peak = max(peak, _megabytes(process.pid))
            time.sleep(0.03)
    return peak


def _compile_seconds() -> float:
    """What an empty cache adds to a short run of every sablefish candidate."""
    short = [*COMMAND, "run", "sablefish", "--reference-only", "--replicates", "2", "--jobs", "1"]
    with tempfile.TemporaryDirectory() as cache:
        cold = _run(short, NUMBA_CACHE_DIR=cache)
        return cold - _run(short, NUMBA_CACHE_DIR=cache)


def figures() -> Iterator[Figure]:
    cores, large = min(allowed_cores(), 2), run_arguments(10_000)
    took = _best([*large, "--jobs", str(cores)])
    disk = sum(path.stat().st_size for path in Path("run").rglob("*.npz")) / 1e6
    plain = loop_times().numpy * 1e-9 * 10_000 * SCENARIOS * REPLICATES * YEARS / cores
    yield Figure(
        f"10,000 candidates on {cores} cores, start to ranking",
        f"{took:.1f} s; {disk:,.0f} MB on disk",
        f"NumPy's loop alone, {plain:.1f} s",
        took <= plain,
    )
    if peak := _peak_megabytes([*large, "--jobs", str(cores)]):
        yield Figure(
            "... memory of all its processes", f"{peak:,.0f} MB", "under 1,000 MB", peak < 1000
        )
    if cores > 1:
        gain = _best([*large, "--jobs", "1"], 2) / took
        yield Figure(
            "... two cores against one", f"{gain:.2f} x as fast", "1.8 x or more", gain >= 1.8
        )
        one, two = (_run([*COMMAND, "run", "sablefish", "--jobs", jobs]) for jobs in "12")
        yield Figure(
            "`seatrial run sablefish`, with its fits and tests", f"{two:.0f} s on two cores"
        )
        yield Figure(
            "... two cores against one",
            f"{one / two:.2f} x as fast",
            "1.8 x or more",
            one >= 1.8 * two,
        )

    small, longer = (
        run_arguments(1_000, "--jobs", cores, "--replicates", count) for count in (100, 1_000)
    )
    base = _best(small)
    for what, larger in (("candidates", took), ("replicates", _best(longer, 2))):
        yield Figure(
            f"Ten times the {what} of 1,000 x 100",
            f"{larger / base:.1f} x the time",
            "11 x or less",
            larger <= 11 * base,
        )
    if peak:
        yield Figure(
            "... memory at 100 and at 1,000 replicates",
            f"{_peak_megabytes(small):,.0f} and {_peak_megabytes(longer):,.0f} MB",
        )
    compiling = _compile_seconds()
    yield Figure(
        "Compiling all that sablefish needs, once",
        f"{compiling:.0f} s",
        "15 s or less",
        compiling <= 15,
    )
