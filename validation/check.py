"""One comparison, and what the comparisons share."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from seatrial.api.requests import load
from seatrial.procedures.candidates import matching, study_candidates
from seatrial.simulation.block_sizes import block_lanes, replicate_slices
from seatrial.simulation.closed_loop import simulate
from seatrial.simulation.trajectories import Trajectories, join
from seatrial.statistics.measures import Measure
from seatrial.study.study import Study

SHARED = Path(__file__).parents[2] / "shared"


@dataclass(frozen=True)
class Check:
    label: str
    ours: float
    expected: float
    tolerance: float | None  # None: shown, but no test
    published: float | str | None = None
    part: str = ""  # of its comparison, where that has several lines on the page

    @property
    def holds(self) -> bool:
        return self.tolerance is None or bool(
            abs(self.ours - self.expected) <= self.tolerance * (1 + 1e-6)
        )


def checks(
    label: str,
    names: Sequence[Any],
    ours: Iterable[float],
    expected: Sequence[float],
    *,
    within: Any = None,
    share: float | None = None,
    published: Sequence[Any] | None = None,
) -> Iterator[Check]:
    """Several of a kind. The tolerance is absolute (`within`) or a `share` of the expected."""
    tolerances = within if isinstance(within, tuple) else [within] * len(names)
    for name, own, value, tolerance, printed in zip(
        names, ours, expected, tolerances, published or [None] * len(names), strict=True
    ):
        yield Check(
            f"{label}: {name}",
            float(own),
            value,
            tolerance if share is None else share * abs(value),
            printed,
        )


def example(name: str, settings: dict[str, Any] | None = None) -> Study:
    return load(name, settings)[1]


def project(
    study: Study, scenario: str, name: str, replicates: int, wanted: set[str] | None = None
) -> Trajectories:
    (candidate,) = matching(study_candidates(study), [name])
    chosen = next(one for one in study.scenarios if one.name == scenario)
    slices = replicate_slices(range(replicates), block_lanes(study, candidate))
    return join([simulate(study, chosen, [candidate], part, wanted) for part in slices])


def statistic(
    study: Study, trajectories: Trajectories, name: str, years: tuple[int, int] | None = None
) -> np.ndarray:
    return Measure(name, *(years or (1, study.file.simulation.years))).compute(
        trajectories, study.file.statistics
    )
