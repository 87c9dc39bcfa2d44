"""Chunks: the results of some candidates and replicates in one scenario, as a NumPy archive.

Members are `candidates` (their keys) and either `yearly/NAME` with `fixed/NAME`, or
`statistic/KEY`. Lanes run through the replicates of each candidate in turn. Every member has a
checksum, which is tested whenever it is read.
"""

import io
import re
import zipfile
import zlib
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from seatrial.runs.folder import CHUNK_NAME, CHUNKS
from seatrial.simulation.trajectories import Trajectories, is_partial
from seatrial.study.study import digest

_DAMAGE = (OSError, ValueError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)


class DamagedChunkError(Exception):
    pass


def chunk_path(
    folder: Path, scenario_key: str, candidate_keys: list[str], replicates: range
) -> Path:
    return (
        folder
        / CHUNKS
        / scenario_key
        / f"{replicates.start}-{replicates.stop}-{digest(candidate_keys)}.npz"
    )


def encode(candidate_keys: list[str], members: dict[str, Any]) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, values in {"candidates": np.array(candidate_keys, dtype="S"), **members}.items():
            with archive.open(f"{name}.npy", "w") as member:
                np.lib.format.write_array(member, np.ascontiguousarray(values), allow_pickle=False)
    return stream.getvalue()


def trajectory_members(trajectories: Trajectories) -> dict[str, Any]:
    """Without those that say nothing, which `Trajectories` fills in again."""

    def is_empty(name: str, values: Any) -> bool:
        return name != "ssb" and bool(
            np.isnan(values).all() if is_partial(name) else not values.any()
        )

    members = {
        f"yearly/{name}": values
        for name, values in trajectories.yearly.items()
        if not is_empty(name, values)
    }
    return members | {f"fixed/{name}": values for name, values in trajectories.fixed.items()}


@contextmanager
def _opened(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except _DAMAGE as error:
        raise DamagedChunkError(path) from error


def _array(archive: zipfile.ZipFile, name: str) -> Any:
    return np.lib.format.read_array(io.BytesIO(archive.read(f"{name}.npy")), allow_pickle=False)


@dataclass(frozen=True)
class Chunk:
    path: Path
    candidates: list[str]
    replicates: range
    members: frozenset[str]

    @classmethod
    def open(cls, path: Path, thoroughly: bool = False) -> "Chunk":
        with _opened(path) as archive:
            first, stop, name = path.stem.split("-")
            candidates = _array(archive, "candidates").astype(str).tolist()
            members = frozenset(name.removesuffix(".npy") for name in archive.namelist())
            for member in archive.infolist():
                archive.open(member).close()  # compares the name with its second copy
            if digest(candidates) != name or (thoroughly and archive.testzip()):
                raise DamagedChunkError(path)
            return cls(path, candidates, range(int(first), int(stop)), members)

    @property
    def has_trajectories(self) -> bool:
        return "yearly/ssb" in self.members

    def holds(self, measure_keys: Iterable[str]) -> bool:
        return self.has_trajectories or all(
            f"statistic/{key}" in self.members for key in measure_keys
        )

    def statistic(self, key: str) -> Any:
        with _opened(self.path) as archive:
            return _array(archive, f"statistic/{key}")

    def trajectories(self, wanted: Collection[str] | None = None) -> Trajectories:
        tables: dict[str, dict[str, Any]] = {"yearly": {}, "fixed": {}}
        with _opened(self.path) as archive:
            for member in archive.namelist():
                table, _, name = member.removesuffix(".npy").partition("/")
                if table == "fixed" or (table == "yearly" and (wanted is None or name in wanted)):
                    tables[table][name] = _array(archive, f"{table}/{name}")
        return Trajectories(**tables)


def chunk_files(folder: Path, scenario_key: str) -> list[Path]:
    paths = (folder / CHUNKS / scenario_key).glob("*.npz")
    return sorted(path for path in paths if re.fullmatch(CHUNK_NAME, path.name))
