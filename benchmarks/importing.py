"""Importing an assessment, and running ten times the scenarios."""

import shutil
import subprocess
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measuring import COMMAND, Figure, fastest

_YEARS, _AGES = 60, 15


def _write_assessment(folder: Path, iterations: int) -> Path:
    """An invented stock as FLR's long table."""
    draw, ages = np.random.default_rng(1), np.arange(1, _AGES + 1)
    f = np.linspace(0.05, 0.4, _YEARS)[:, None] * np.minimum(ages / 4, 1)
    rows = ["slot,age,year,iter,data"]
    for iteration in range(1, iterations + 1):
        numbers = 1e5 * np.exp(draw.normal(0, 0.4, (_YEARS, 1)) - 0.2 * ages)
        for year in range(1, _YEARS):
            numbers[year, 1:] = (numbers[year - 1] * np.exp(-f[year - 1] - 0.2))[:-1]
        slots = {"stock.n": numbers, "harvest": f, "m": 0.2, "stock.wt": ages / 5, "mat": ages > 3}
        rows += [
            f"{slot},{age + 1},{year + 1961},{iteration},{value:.6g}"
            for slot, values in slots.items()
            for (year, age), value in np.ndenumerate(values + 0 * f)
        ]
    (path := folder / f"stock-{iterations}.csv").write_text("\n".join(rows))
    return path


def _command(*arguments: object) -> None:
    shutil.rmtree("made", ignore_errors=True)
    subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, check=True)


def _scenarios(count: int) -> None:
    levels = (
        f'm{at}={{set={{"stock.natural_mortality"={0.2 + 0.1 * at / count}}}}}'
        for at in range(count)
    )
    factor = f"reference={{mortality={{{','.join(levels)}}}}}"
    _command(
        "run",
        "stock",
        "--out",
        "made",
        "--jobs",
        1,
        "--only",
        "slope*",
        "--set",
        factor,
        "--set",
        "robustness={}",
    )


def figures() -> Iterator[Figure]:
    usual, large, larger = (_write_assessment(Path(), count) for count in (1, 10, 100))
    _command("new", "stock", "--from", usual)
    took, small, big = fastest(
        2, *(partial(_command, "new", "made", "--from", path) for path in (usual, large, larger))
    )
    yield Figure(
        f"Importing {_YEARS} years x {_AGES} ages, with the draft's trials",
        f"{took:.1f} s",
        "under 5 s",
        took < 5,
    )
    yield Figure(
        "... 100 iterations against 10",
        f"{big / small:.1f} x the time",
        "10 x or less",
        big <= 10 * small,
    )
    few, many = fastest(1, partial(_scenarios, 20), partial(_scenarios, 200))
    yield Figure(
        "200 scenarios against 20", f"{many / few:.1f} x the time", "11 x or less", many <= 11 * few
    )
