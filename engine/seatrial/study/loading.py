"""Finding and reading a study file, and the bundled examples."""

import importlib.util
import shutil
import tomllib
from pathlib import Path
from typing import Any

from seatrial.errors import InputError, require_known, suggestion
from seatrial.study import ceilings
from seatrial.study.files import writing
from seatrial.study.tables.text import read_text

STUDY_FILE = "study.toml"


def examples() -> dict[str, Path]:
    """The bundled studies' folders, by name. A checkout uses its own, which are never stale."""
    root = Path(__file__).parents[3] / "scenarios"
    if not (root.parent / "engine" / "seatrial").is_dir():
        package = importlib.util.find_spec("seatrial_scenarios")
        assert package and package.submodule_search_locations
        root = Path(next(iter(package.submodule_search_locations)))
    return {path.parent.name: path.parent for path in sorted(root.glob(f"*/{STUDY_FILE}"))}


def is_example(path: Path) -> bool:
    return path.resolve().parent in [folder.resolve() for folder in examples().values()]


def find_study(source: str | Path) -> Path:
    """The study file meant by a file, a folder, or an example's name."""
    path, bundled = Path(source).expanduser(), examples()
    try:
        if path.is_file():
            return path
        if (path / STUDY_FILE).is_file():
            return path / STUDY_FILE
    except (OSError, ValueError) as error:
        raise InputError(f"{source}: cannot be read ({error}). Check the name.") from None
    if str(source) in bundled:
        return bundled[str(source)] / STUDY_FILE
    raise InputError(
        f"{source}: is not a study file, a folder with a {STUDY_FILE}, or an example. "
        f"{suggestion(str(source), bundled)}"
    )


def study_name(path: Path) -> str:
    return path.resolve().parent.name if path.name == STUDY_FILE else path.stem


def read_study_text(path: Path) -> str:
    return read_text(path, ceilings.STUDY_BYTES)


def parse_study(text: str, label: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        curly = any(quote in text for quote in "“”")
        advice = (
            "Use straight quotes." if curly else "Text needs quotes, and numbers a decimal point."
        )
        raise InputError(f"{label}: is not valid TOML: {error}. {advice}") from None


def require_empty(folder: Path) -> None:
    with writing(folder):
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(f"{folder}: already exists and is not empty. Choose a new folder.")


def copy_example(name: str, folder: Path) -> Path:
    require_known(name, examples(), "example")
    require_empty(folder)
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        for path in examples()[name].iterdir():
            if path.is_file():
                shutil.copyfile(path, folder / path.name)
    return folder / STUDY_FILE


def default_run_folder(path: Path) -> Path:
    """Beside the study; for a bundled example, in the working folder."""
    return (
        Path("seatrial-runs", study_name(path))
        if is_example(path)
        else path.parent / "seatrial-runs" / path.stem
    )
