"""Where per-replicate statistics come from: a run folder, or a simulation held in memory."""

from collections.abc import Iterable, Sequence

import numpy as np

from seatrial.numerics.arrays import Flags, Singles
from seatrial.procedures.candidates import Candidate
from seatrial.simulation.block_sizes import block_lanes, replicate_slices
from seatrial.simulation.closed_loop import simulate
from seatrial.statistics.measures import Measure, quantities
from seatrial.study.study import Study


class Samples:
    study: Study
    names: list[str]
    yardsticks: set[str]
    replicates: int

    def values(self, measure: Measure, scenario: str) -> Singles:
        """[candidate, replicate], or [candidate, year, replicate]; NaN where not yet computed."""
        raise NotImplementedError

    def complete(self, scenario: str) -> Flags:
        return np.ones(len(self.names), dtype=bool)

    def counts(self, statistic: str) -> bool:
        """An earlier engine's run lacks the troubles that it did not count."""
        return True

    def warnings(self) -> list[str]:
        return []

    def absences(self) -> dict[str, tuple[str, str]]:
        """Candidates that will not be complete: "error" or "dropped", and why."""
        return {}

    def stacked(
        self, measure: Measure, scenarios: Iterable[str], rows: Sequence[int] | slice = slice(None)
    ) -> Singles:
        """[candidate, (year,) scenario, replicate]"""
        return np.stack([self.values(measure, scenario)[rows] for scenario in scenarios], axis=-2)

    def blank(self, measure: Measure) -> Singles:
        years = [measure.last - measure.first + 1] if measure.statistic.by_year else []
        return np.full((len(self.names), *years, self.replicates), np.nan, dtype=np.float32)


def by_candidate(values: Singles, count: int) -> Singles:
    """From [(year,) lane] to [candidate, (year,) replicate]."""
    return np.moveaxis(values.reshape(*values.shape[:-1], count, -1), -2, 0)


class Trial(Samples):
    """Simulates a scenario when it is first asked for, and keeps the `measures` alone."""

    def __init__(
        self,
        study: Study,
        candidates: Sequence[Candidate],
        measures: Iterable[Measure],
        replicates: range | None = None,
    ) -> None:
        self.study = study
        self.candidates = list(candidates)
        self._measures = set(measures)
        self._span = replicates or range(study.file.simulation.replicates)
        self.names, self.replicates = [one.name for one in candidates], len(self._span)
        self.yardsticks = {one.name for one in candidates if one.yardstick}
        self._found: dict[str, dict[Measure, Singles]] = {}

    def values(self, measure: Measure, scenario: str) -> Singles:
        if scenario not in self._found:
            self._found[scenario] = self._simulate(scenario)
        return self._found[scenario][measure]

    def _simulate(self, name: str) -> dict[Measure, Singles]:
        study, found = self.study, {measure: self.blank(measure) for measure in self._measures}
        scenario = next(one for one in study.scenarios if one.name == name)
        wanted = quantities(found, study.base.stocks)
        # By position, since two candidates may share a name or be alike in every setting.
        by_structure: dict[str, list[int]] = {}
        for row, candidate in enumerate(self.candidates):
            by_structure.setdefault(candidate.structure, []).append(row)
        for rows in by_structure.values():
            lanes = block_lanes(study, self.candidates[rows[0]], scenario)
            for span in replicate_slices(self._span, lanes):
                columns = slice(span.start - self._span.start, span.stop - self._span.start)
                size = max(lanes // len(span), 1)
                for start in range(0, len(rows), size):
                    block_rows = rows[start : start + size]
                    block = [self.candidates[row] for row in block_rows]
                    trajectories = simulate(study, scenario, block, span, wanted)
                    for measure, values in found.items():
                        computed = measure.compute(trajectories, study.file.statistics)
                        values[block_rows, ..., columns] = by_candidate(computed, len(block))
        return found
