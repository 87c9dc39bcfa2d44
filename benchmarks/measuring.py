"""What the benchmarks share: the workload, the clock and the form of a figure."""

import json
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

COMMAND = [sys.executable, "-m", "seatrial_tui"]
REPLICATES, YEARS, SCENARIOS = 100, 40, 4


@dataclass(frozen=True)
class Figure:
    work: str
    measured: str
    target: str = ""
    met: bool | None = None


def grid(count: int) -> dict[str, Any]:
    """Settings for `count` data-based sablefish candidates, a multiple of 100."""
    return {
        "procedures.data.rule.scale": {
            "from": 60,
            "to": 258,
            "count": count // 100 if count > 100 else 10,
        },
        "procedures.data.rule.smoothing": {"from": 0, "to": 0.72, "count": 10},
        "procedures.data.rule.lower": {"from": 1, "to": 10, "count": 10} if count > 100 else 4,
    }


def run_arguments(count: int, *options: object) -> list[str]:
    def toml(value: Any) -> str:
        return json.dumps(value, separators=(",", "="))

    settings = [f"--set={key}={toml(value)}" for key, value in grid(count).items()]
    only = ["--reference-only", "--only", "data-*"]
    return [*COMMAND, "run", "sablefish", *only, *settings, *map(str, options)]


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def fastest(rounds: int, *works: Callable[[], object]) -> list[float]:
    """The least seconds of each. They take turns, so a busy spell of the machine hits all alike."""
    times = [[seconds(work) for work in works] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]
