"""What `make reproduce` runs, by source."""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from validation import (
    celtic_cod,
    decisions,
    gompertz,
    horse_mackerel,
    imports,
    peers,
    sablefish,
    screening,
    standard_rules,
)
from validation.check import Check


@dataclass(frozen=True)
class Comparison:
    source: str  # names its table on the page
    title: str
    run: Callable[[], Iterable[Check]]
    needs_files: bool = False


def _imports() -> Iterator[Check]:
    for sample in imports.USABLE:
        with tempfile.TemporaryDirectory() as folder:
            yield from imports.against_the_assessment(sample, imports.draft(sample, Path(folder)))


def comparisons(jobs: int) -> list[Comparison]:
    every_candidate = sablefish.DATA_BASED + sablefish.MODEL_BASED
    return [
        Comparison("peers", "openMSE", peers.openmse, needs_files=True),
        Comparison("peers", "FLXSA", peers.xsa, needs_files=True),
        Comparison("peers", "Schaefer fits", peers.schaefer, needs_files=True),
        Comparison("sablefish", "Fit and equilibria", sablefish.conditioning),
        Comparison("sablefish", "Estimators and 2007 advice", sablefish.estimators),
        Comparison(
            "sablefish",
            "Closed loop",
            partial(sablefish.closed_loop, every_candidate, jobs),
            needs_files=True,
        ),
        Comparison("horse-mackerel", "Smooth history", horse_mackerel.smooth_history),
        Comparison(
            "horse-mackerel", "400 random histories", partial(horse_mackerel.random_histories, jobs)
        ),
        Comparison("celtic-cod", "Equilibria", celtic_cod.equilibria),
        Comparison("celtic-cod", "Closed loop", partial(celtic_cod.closed_loop, 2000)),
        Comparison("celtic-cod", "Best and safe targets", partial(celtic_cod.thresholds, jobs)),
        Comparison("rules", "Worked examples", standard_rules.worked_examples),
        Comparison("rules", "Gompertz model", gompertz.table),
        Comparison("imports", "Imported assessments", _imports, needs_files=True),
        Comparison("decisions", "90% intervals", partial(decisions.coverage, 400, jobs)),
        Comparison("decisions", "Screening", partial(screening.lost_winners, 1000, jobs)),
    ]
