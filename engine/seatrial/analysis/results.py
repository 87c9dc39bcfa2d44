"""Reading a run folder, finished or not."""

import json
from contextlib import suppress
from pathlib import Path

import numpy as np

from seatrial.analysis.samples import Samples, Trial, by_candidate
from seatrial.conditioning.summary import Summary, grouped_warnings
from seatrial.errors import InputError
from seatrial.numerics.arrays import Flags, Integers, Singles
from seatrial.procedures.candidates import Candidate, candidates_by_name
from seatrial.runs.chunks import Chunk, DamagedChunkError, chunk_files
from seatrial.runs.folder import ERRORS, SCENARIOS
from seatrial.runs.manifest import Manifest, load_manifest
from seatrial.simulation.closed_loop import simulate
from seatrial.simulation.trajectories import Trajectories, join
from seatrial.statistics.catalogue import TROUBLES
from seatrial.statistics.measures import Measure, quantities
from seatrial.study.scenarios import Scenario
from seatrial.study.study import Study

_MOST_CACHED_BYTES = 200_000_000


class Results(Samples):
    """`study` supplies objectives, weights and definitions; an edited one may replace it."""

    def __init__(
        self, folder: Path, manifest: Manifest | None = None, replicates: int | None = None
    ) -> None:
        self.folder, self.manifest = folder, manifest or load_manifest(folder)
        self.study, self.replicates = self.manifest.study, replicates or self.manifest.replicates
        self.names, self.yardsticks = list(self.manifest.candidates), set(self.manifest.yardsticks)
        self._rows: dict[str, list[int]] = {}
        for row, key in enumerate(self.manifest.candidates.values()):
            self._rows.setdefault(key, []).append(row)
        # By scenario key: each chunk, with the rows that it fills and their positions in it.
        self._chunks: dict[str, dict[Path, tuple[Chunk, Integers, Integers]]] = {}
        self._values: dict[tuple[str, str], tuple[Singles, set[Path]]] = {}
        self._complete: dict[str, Flags] = {}
        self._trajectories: dict[Path, Trajectories] = {}
        self._held = 0
        self.unreadable: set[Path] = set()
        self.refresh()

    def refresh(self) -> bool:
        """Take in new chunks; say whether there were any."""
        before = sum(map(len, self._chunks.values()))
        for key in self.manifest.scenarios.values():
            known = self._chunks.setdefault(key, {})
            for path in chunk_files(self.folder, key):
                if path not in known:
                    self.unreadable.add(path)
                    with suppress(DamagedChunkError):
                        chunk = Chunk.open(path)
                        self.unreadable.remove(path)
                        pairs = [
                            (row, at)
                            for at, one in enumerate(chunk.candidates)
                            for row in self._rows.get(one, [])
                        ]
                        if pairs and chunk.replicates.start < self.replicates:
                            rows, positions = np.array(pairs).T
                            known[path] = chunk, rows, positions
                            self._complete.pop(key, None)
        return sum(map(len, self._chunks.values())) != before

    @property
    def scenarios(self) -> list[Scenario]:
        return [one for one in self.study.scenarios if one.name in self.manifest.scenarios]

    def _chunks_of(self, scenario: str) -> list[tuple[Chunk, Integers, Integers]]:
        return list(self._chunks.get(self.manifest.scenarios.get(scenario, ""), {}).values())

    def complete(self, scenario: str) -> Flags:
        key = self.manifest.scenarios.get(scenario, "")
        if key not in self._complete:
            reached = np.zeros(len(self.names), dtype=int)
            for chunk, rows, _ in sorted(
                self._chunks_of(scenario), key=lambda one: one[0].replicates.start
            ):
                joined = rows[reached[rows] >= chunk.replicates.start]
                reached[joined] = np.maximum(reached[joined], chunk.replicates.stop)
            self._complete[key] = reached >= self.replicates
        return self._complete[key]

    def counts(self, statistic: str) -> bool:
        return statistic not in TROUBLES or statistic in self.manifest.troubles

    def warnings(self) -> list[str]:
        if not self.manifest.is_foreign:
            return self.manifest.warnings
        foreign = (
            f"This run was made by another engine, that of Seatrial {self.manifest.version}, and "
            "is shown as it was stored. Run the study again before you rely on it."
        )
        return [foreign, *self.manifest.warnings]

    def scenario_warnings(self) -> list[str]:
        return grouped_warnings({one.name: self.summary(one.name) for one in self.scenarios})

    def absences(self) -> dict[str, tuple[str, str]]:
        found = {name: ("dropped", drop["reason"]) for name, drop in self.manifest.dropped.items()}
        for path in (self.folder / ERRORS).glob("*.txt"):
            with suppress(OSError):
                found |= {
                    self.names[row]: ("error", path.read_text("utf-8"))
                    for row in self._rows.get(path.stem, [])
                }
        return found

    @property
    def has_perceived_ssb(self) -> bool:
        chunks = (chunk for known in self._chunks.values() for chunk, _, _ in known.values())
        return (
            any("yearly/estimated_ssb" in chunk.members for chunk in chunks)
            and self.has_trajectories
        )

    @property
    def has_trajectories(self) -> bool:
        """Whether every candidate's are stored, so that any statistic is quick to find."""
        for scenario in self.manifest.scenarios:
            stored, compact = set[int](), set[int]()
            for chunk, rows, _ in self._chunks_of(scenario):
                (stored if chunk.has_trajectories else compact).update(rows.tolist())
            if compact - stored:
                return False
        return True

    def values(self, measure: Measure, scenario: str) -> Singles:
        key = measure.key(self.study.file.statistics)
        kept = self._values.pop((key, scenario), None)
        values, read = kept or (self.blank(measure), set[Path]())
        chunks = self._chunks_of(scenario)
        filled = np.zeros((len(self.names), self.replicates), dtype=bool)
        # A chunk that lacks the statistic comes last, and is replayed only if no other covers it.
        for chunk, rows, positions in (
            sorted(chunks, key=lambda one: not one[0].holds([key]))
            if len(read) < len(chunks)
            else []
        ):
            span = slice(chunk.replicates.start, min(chunk.replicates.stop, self.replicates))
            if chunk.path not in read and not filled[rows, span].all():
                values[rows, ..., span] = self._read(
                    chunk, measure, key, scenario, rows, positions
                )[..., : span.stop - span.start]
            filled[rows, span] = True
            read.add(chunk.path)
        while len(self._values) * len(self.names) * self.replicates * 4 > _MOST_CACHED_BYTES:
            del self._values[next(iter(self._values))]
        self._values[key, scenario] = values, read
        return values

    def _read(
        self,
        chunk: Chunk,
        measure: Measure,
        key: str,
        scenario: str,
        rows: Integers,
        positions: Integers,
    ) -> Singles:
        try:
            if chunk.has_trajectories:
                values = measure.compute(
                    self._stored(chunk, quantities([measure], self.study.base.stocks)),
                    self.study.file.statistics,
                )
            elif chunk.holds([key]):
                values = chunk.statistic(key)
            else:
                study = self.replayable()
                if self.study.file.statistics != study.file.statistics:
                    study = study.changed({"statistics": self.study.values.get("statistics", {})})
                candidates = [self._to_replay(self.names[row]) for row in rows]
                return Trial(study, candidates, [measure], chunk.replicates).values(
                    measure, scenario
                )
        except DamagedChunkError:
            raise _damaged(chunk) from None
        return by_candidate(values, len(chunk.candidates))[positions]

    def _stored(self, chunk: Chunk, wanted: set[str] | None = None) -> Trajectories:
        """Many statistics read the same few trajectories, so these are kept while there is room."""
        kept, before = self._trajectories.pop(chunk.path, Trajectories({}, {})), self._held
        names = {
            member.removeprefix("yearly/")
            for member in chunk.members
            if member.startswith("yearly/")
        }
        if lacking := (names & (wanted or names)) - set(kept.yearly):
            found = chunk.trajectories(lacking)
            kept = Trajectories(kept.yearly | found.yearly, found.fixed)
            self._held = before + _bytes(found)
        while self._trajectories and self._held > _MOST_CACHED_BYTES:
            self._held -= _bytes(self._trajectories.pop(next(iter(self._trajectories))))
        self._trajectories[chunk.path] = kept
        return kept

    def advises_tonnes(self, name: str) -> bool:
        """Not if it limits effort, or if its stored settings can no longer be read."""
        try:
            return not candidates_by_name(self.manifest.study)[name].sets_effort
        except (InputError, KeyError):
            return False

    @property
    def is_beyond_replay(self) -> bool:
        """Trajectories were not stored, and the engine that could make them again is another."""
        return self.manifest.is_foreign and not self.has_trajectories

    def replayable(self) -> Study:
        if self.manifest.is_foreign:
            raise InputError(
                f"{self.folder}: "
                f"this was not stored, and Seatrial {self.manifest.version}, which made the "
                "run, had another engine. Run the study again to see it."
            )
        return self.manifest.study

    def _to_replay(self, name: str) -> Candidate:
        candidate = candidates_by_name(self.manifest.study)[name]
        if candidate.code:
            raise InputError(
                f"{self.folder}: this was not stored for {name}, and reading a run never runs its "
                "Python code. Run the study again to see it."
            )
        return candidate

    def trajectories(self, name: str, scenario: str) -> Trajectories | None:
        """One candidate's, stored or replayed; None until it is complete."""
        row = self.names.index(name)
        if not self.complete(scenario)[row]:
            return None
        parts, reached = [], 0
        for chunk, rows, positions in sorted(
            self._chunks_of(scenario), key=lambda one: one[0].replicates.start
        ):
            span, stop = chunk.replicates, min(chunk.replicates.stop, self.replicates)
            if chunk.has_trajectories and row in rows and span.start <= reached < stop:
                offset = int(positions[rows == row][0]) * len(span) - span.start
                try:
                    parts.append(self._stored(chunk).lanes(slice(offset + reached, offset + stop)))
                except DamagedChunkError:
                    raise _damaged(chunk) from None
                reached = stop
        if reached < self.replicates:
            study = self.replayable()
            chosen = next(one for one in study.scenarios if one.name == scenario)
            parts.append(
                simulate(
                    study,
                    chosen,
                    [self._to_replay(name)],
                    range(reached, self.replicates),
                )
            )
        return join(parts)

    def summary(self, scenario: str) -> Summary | None:
        """None until the scenario is conditioned."""
        try:
            return Summary(
                **json.loads(
                    (
                        self.folder / SCENARIOS / f"{self.manifest.scenarios[scenario]}.json"
                    ).read_bytes()
                )
            )
        except (OSError, ValueError, KeyError, TypeError):
            return None


def _bytes(trajectories: Trajectories) -> int:
    return sum(values.nbytes for values in trajectories.yearly.values())


def _damaged(chunk: Chunk) -> InputError:
    return InputError(
        f"{chunk.path}: is damaged. Run the study again, and only this part is computed anew."
    )
