"""openMSE and SAMtool, where R has them. Their work is not ours: see docs/performance.md."""

import subprocess
from collections.abc import Iterator
from pathlib import Path

from benchmarks.loop import fit_milliseconds, loop_times
from benchmarks.measuring import Figure


def _peer_milliseconds() -> dict[str, float]:
    try:
        done = subprocess.run(
            ["Rscript", Path(__file__).with_name("peers.R")],
            capture_output=True,
            text=True,
            check=True,
        )
    except FileNotFoundError:
        return {}
    lines = [line.split() for line in done.stdout.splitlines() if line.startswith("milliseconds ")]
    return {name: float(value) for _, name, value in lines}


def figures() -> Iterator[Figure]:
    theirs, (production, catch_at_age) = _peer_milliseconds(), fit_milliseconds()
    for name, work, ours, target in (
        ("Project", "Baranov loop against openMSE's `Project`", loop_times().baranov / 1e6, 50_000),
        ("SP", "Production fit against SAMtool's `SP`", production, 150),
        ("SCA", "Catch-at-age fit against SAMtool's `SCA`", catch_at_age, 500),
    ):
        if name in theirs:
            speed = theirs[name] / ours
            yield Figure(
                f"{work} (unequal work)",
                f"{float(f'{speed:.2g}'):,.0f} x as fast ({theirs[name]:.3g} ms)",
                f"{target:,} x or more",
                speed >= target,
            )
        else:
            yield Figure(work, "skipped: it is not installed")
