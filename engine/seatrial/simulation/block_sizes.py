"""Dividing candidates and replicates into blocks of bounded memory."""

import ctypes
import sys
from collections.abc import Iterator, Sequence
from functools import cache

from seatrial.conditioning.past import is_sampled, varies_by_replicate
from seatrial.model.layout import Layout
from seatrial.procedures.candidates import Candidate
from seatrial.study.scenarios import Scenario
from seatrial.study.study import Study

_CHEAP_LANES, _FITTED_LANES = 9_600, 224
_MOST_CELLS = 240_000  # cells x lanes
_MOST_LANE_YEARS = 800_000
_MOST_CELL_YEARS = 1_500_000  # cells x lanes x years, where all three have their own conditions


def block_lanes(study: Study, candidate: Candidate, scenario: Scenario | None = None) -> int:
    """More lanes spread the interpreter's cost; a model fit's large arrays want fewer."""
    years = study.file.simulation.years + len(study.past_years)
    lanes = _CHEAP_LANES if candidate.cost < 10 else _FITTED_LANES
    cells = Layout.of(study.base).cells
    if scenario and _differs_by_year_and_lane(study, scenario):
        lanes = min(lanes, _MOST_CELL_YEARS // (cells * study.file.simulation.years))
    return max(min(lanes, _MOST_CELLS // cells, _MOST_LANE_YEARS // years), 64)


def _differs_by_year_and_lane(study: Study, scenario: Scenario) -> bool:
    if any(fleet.selectivity_noise for fleet in study.base.fleets.values()):
        return True
    has_trend = any(change.shape == "trend" for change in scenario.changes)
    return has_trend and (
        is_sampled(study, scenario.changes) or varies_by_replicate(study, scenario)
    )


@cache
def reuse_freed_memory() -> None:
    """Stop glibc from giving a block's arrays back to the system, only to fault them in again."""
    if sys.platform == "linux" and (set_option := getattr(ctypes.CDLL(None), "mallopt", None)):
        set_option(-1, 256 << 20)  # M_TRIM_THRESHOLD
        set_option(-3, 32 << 20)  # M_MMAP_THRESHOLD


def by_structure(candidates: Sequence[Candidate]) -> list[list[Candidate]]:
    groups: dict[str, list[Candidate]] = {}
    for candidate in candidates:
        groups.setdefault(candidate.structure, []).append(candidate)
    return list(groups.values())


def replicate_slices(replicates: range, lanes: int) -> list[range]:
    """As few as hold at most `lanes` each, and about equal."""
    size = -(-len(replicates) // -(-len(replicates) // lanes))
    return [replicates[start : start + size] for start in range(0, len(replicates), size)]


def batches(candidates: Sequence[Candidate], size: int) -> Iterator[Sequence[Candidate]]:
    size = max(size, 1)
    return (candidates[start : start + size] for start in range(0, len(candidates), size))
