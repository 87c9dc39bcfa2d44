"""Finding studies and runs, and stopping runs. Light to import: the app's first screen uses it."""

import tomllib
from contextlib import suppress
from pathlib import Path

from seatrial.api import recent
from seatrial.errors import InputError
from seatrial.runs import folder as run_folders
from seatrial.runs.folder import LOCK, MANIFEST, Status, read_manifest, read_status
from seatrial.study.keys import parse_value
from seatrial.study.loading import (
    STUDY_FILE,
    default_run_folder,
    examples,
    find_study,
    is_example,
    read_study_text,
    require_empty,
    study_name,
)

__all__ = [
    "COPIES",
    "STUDY_FILE",
    "Place",
    "Status",
    "examples",
    "find_run",
    "find_study",
    "known_runs",
    "own_copy",
    "parse_value",
    "read_status",
    "require_empty",
    "source_of",
    "stop",
    "stoppable_folder",
    "study_name",
    "study_title",
]

Place = str | Path
COPIES = Path("seatrial-studies")  # where the app puts the studies that it makes


def study_title(path: Path) -> str:
    """Empty if the file has none, or cannot be read."""
    with suppress(InputError, tomllib.TOMLDecodeError):
        return str(tomllib.loads(read_study_text(path)).get("title", ""))
    return ""


def own_copy(path: Path) -> Path | None:
    """The user's copy of an example, if the app has made one here."""
    copy = COPIES / study_name(path) / STUDY_FILE
    return copy if is_example(path) and copy.is_file() else None


def find_run(place: Place) -> Path:
    """A run folder; or a study, which stands for its usual one."""
    folder = Path(place).expanduser()
    try:
        return folder if (folder / MANIFEST).exists() else default_run_folder(find_study(place))
    except (InputError, OSError):
        return folder


def known_runs() -> list[Path]:
    """This user's, the latest first; then any others under the working folder."""
    nearby = [path.parent.resolve() for path in Path().glob(f"seatrial-runs/*/{MANIFEST}")]
    folders = dict.fromkeys([*recent.recall(recent.RUNS), *nearby])
    return [folder for folder in folders if (folder / MANIFEST).exists()]


def source_of(folder: Path) -> Path:
    """The study file that a run was started from. It may be gone."""
    return Path(read_manifest(folder).get("source", ""))


def stoppable_folder(place: Place) -> Path:
    """As `find_run`, but also of a run that has yet to write its manifest."""
    folder = Path(place)
    with suppress(InputError):
        folder = folder if (folder / LOCK).exists() else default_run_folder(find_study(place))
    if not run_folders.is_locked(folder):
        read_manifest(folder)
    return folder


def stop(folder: Path) -> bool:
    """Ask the run to stop, and wait for it. False if none was going on."""
    return run_folders.stop(folder)
