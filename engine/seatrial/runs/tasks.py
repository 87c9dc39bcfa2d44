"""A task computes one chunk. Planning finds the tasks that a run folder still lacks."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from seatrial.conditioning.past import FEWEST_KEPT
from seatrial.numerics.arrays import Flags
from seatrial.procedures.candidates import Candidate, candidates_by_name
from seatrial.runs import chunks
from seatrial.runs.manifest import Manifest
from seatrial.simulation.block_sizes import batches, block_lanes, by_structure, replicate_slices
from seatrial.simulation.closed_loop import simulate
from seatrial.simulation.trajectories import join
from seatrial.statistics.measures import essential_measures, quantities
from seatrial.study.study import Study

# Beyond this many replicate-years, cheap candidates keep statistics alone and are replayed on
# demand.
MOST_WITH_TRAJECTORIES = 5_000_000
_CHEAP = 1.0  # microseconds for a replicate-year
_WAVES = 4  # a part of a grid goes through every scenario before the next, so results fill in
_TASK_SECONDS, _TASK_TRAJECTORY_YEARS = 0.15, 300_000


@dataclass(frozen=True)
class Task:
    scenario: str
    scenario_key: str
    candidates: list[str]  # by name
    keys: list[str]
    replicates: range
    with_trajectories: bool
    seconds: float  # a rough guess, on one core

    def path(self, folder: Path) -> Path:
        return chunks.chunk_path(folder, self.scenario_key, self.keys, self.replicates)


def compute(study: Study, task: Task) -> bytes:
    """The chunk's content."""
    scenario = next(one for one in study.scenarios if one.name == task.scenario)
    candidates = [candidates_by_name(study)[name] for name in task.candidates]
    blocks = batches(
        candidates, block_lanes(study, candidates[0], scenario) // len(task.replicates)
    )
    if task.with_trajectories:
        trajectories = join([simulate(study, scenario, block, task.replicates) for block in blocks])
        return chunks.encode(task.keys, chunks.trajectory_members(trajectories))
    measures = essential_measures(study)
    settings = study.file.statistics
    rows = []
    wanted = quantities(measures, study.base.stocks)
    for block in blocks:
        trajectories = simulate(study, scenario, block, task.replicates, wanted)
        rows.append([measure.compute(trajectories, settings) for measure in measures])
    columns = zip(measures, zip(*rows, strict=True), strict=True)
    return chunks.encode(
        task.keys,
        {
            f"statistic/{measure.key(settings)}": np.concatenate(parts, axis=-1)
            for measure, parts in columns
        },
    )


def plan_tasks(
    manifest: Manifest, folder: Path, replicates: int | None = None, repair: bool = True
) -> tuple[list[Task], float]:
    """The missing work, cheap candidates and the reference set first; and the whole run's seconds.

    With `repair`, every chunk is read through, and a damaged one is removed to be computed again.
    """
    study, count = manifest.study, replicates or manifest.replicates
    named = [
        candidates_by_name(study)[name]
        for name in manifest.candidates
        if name not in manifest.dropped
    ]
    candidates = list({candidate.key: candidate for candidate in named}.values())
    rows = {candidate.key: row for row, candidate in enumerate(candidates)}
    years, tests = study.file.simulation.years, {one.name for one in study.scenarios if one.test}
    small = (
        len(manifest.candidates) * len(manifest.scenarios) * manifest.replicates * years
        <= MOST_WITH_TRAJECTORIES
    )
    needed = [measure.key(study.file.statistics) for measure in essential_measures(study)]
    groups, tasks = by_structure(candidates), []
    scenarios = {key: name for name, key in reversed(manifest.scenarios.items())}
    for number, (key, name) in enumerate(reversed(scenarios.items())):
        turn = number // (FEWEST_KEPT // 2)  # a few at a time, while their pasts are still kept
        done = np.zeros((len(candidates), count), dtype=bool)
        for path in chunks.chunk_files(folder, key):
            try:
                chunk = chunks.Chunk.open(path, thoroughly=repair)
            except chunks.DamagedChunkError:
                if repair:
                    path.unlink(missing_ok=True)
                continue
            if chunk.has_trajectories or (not small and chunk.holds(needed)):
                done[
                    [rows[one] for one in chunk.candidates if one in rows],
                    chunk.replicates.start : chunk.replicates.stop,
                ] = True
        for group in groups:
            # A user's own code is never replayed: a run folder may come from someone else.
            cost, keep = group[0].cost, small or group[0].cost > _CHEAP or bool(group[0].code)
            for missing, lacking in _by_missing(group, done[[rows[one.key] for one in group]]):
                own = _tasks(study, name, key, lacking, missing, keep)
                for at, task in enumerate(own):
                    wave = at * _WAVES // len(own)
                    tasks.append(((cost > _CHEAP, name in tests, turn, cost, wave), task))
    whole = sum(candidate.cost for candidate in candidates) * len(scenarios) * count * years * 1e-6
    return [task for _, task in sorted(tasks, key=lambda pair: pair[0])], whole


def _by_missing(group: list[Candidate], done: Flags) -> list[tuple[range, list[Candidate]]]:
    """Each span of replicates that is not done, with the candidates that lack just that span."""
    spans: dict[range, list[Candidate]] = {}
    rows, edges = np.nonzero(np.diff(done, axis=1, prepend=True, append=True))
    for row, start, stop in zip(
        rows[::2].tolist(), edges[::2].tolist(), edges[1::2].tolist(), strict=True
    ):
        spans.setdefault(range(start, stop), []).append(group[row])
    return list(spans.items())


def _tasks(
    study: Study, scenario: str, key: str, group: Sequence[Candidate], missing: range, keep: bool
) -> list[Task]:
    lanes = block_lanes(
        study, group[0], next(one for one in study.scenarios if one.name == scenario)
    )
    years = study.file.simulation.years
    tasks = []
    for replicates in replicate_slices(missing, lanes):
        per_block = max(lanes // len(replicates), 1)
        seconds = group[0].cost * len(replicates) * years * 1e-6
        blocks = _TASK_TRAJECTORY_YEARS / (lanes * years) if keep else np.inf
        blocks = max(int(min(blocks, _TASK_SECONDS / (seconds * per_block))), 1)
        for batch in batches(group, per_block * blocks):
            names, keys = [one.name for one in batch], [one.key for one in batch]
            tasks.append(Task(scenario, key, names, keys, replicates, keep, seconds * len(batch)))
    return tasks
