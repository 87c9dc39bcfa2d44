"""Saving a study, with the tables and code that it names."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from seatrial.api.changing import plain, rewritten
from seatrial.errors import InputError
from seatrial.observation.kinds import SCHEMA
from seatrial.readers.record import RECORD
from seatrial.study import keys, loading
from seatrial.study.document import free_name
from seatrial.study.files import replacing, writing
from seatrial.study.study import Study as Definition
from seatrial.study.study import assemble
from seatrial.study.tables.text import find_file


def save(study: Definition, text: str, to: Path, overwrite: bool) -> Path:
    """`text` is the file that it was loaded from. All is checked before anything is written."""
    target = to if to.suffix.lower() == ".toml" else to / loading.STUDY_FILE
    if loading.is_example(target):
        raise InputError(f"{target}: a bundled example is never changed. Save it elsewhere.")
    assert study.folder is not None
    values, contents = plain(study.values), {}
    _require_files_unchanged(study, values)
    with writing(target):
        if target.parent.resolve() != study.folder.resolve():
            values, sources = _gathered(values, study.folder)
            contents = {target.parent / name: path.read_bytes() for name, path in sources.items()}
            if (record := study.folder / RECORD).is_file():  # for a later update
                contents[target.parent / RECORD] = record.read_bytes()
        contents[target] = rewritten(text, values, study.label).encode()
        differing = {
            path: content
            for path, content in contents.items()
            if not path.exists() or path.read_bytes() != content
        }
        if not overwrite and (existing := [path for path in differing if path.exists()]):
            raise InputError(
                f"{existing[-1]}: already exists. Choose another place, or give overwrite=True."
            )
    for path, content in differing.items():  # the study file last, so it never lacks its tables
        with replacing(path) as stream:
            stream.write(content)
    return target


def _require_files_unchanged(study: Definition, values: dict[str, Any]) -> None:
    """Files are copied as they are on disk, which must be what the study holds."""
    fresh = assemble(SCHEMA, values, study.label, study.folder)
    for now, held in ((fresh.table_digests, study.table_digests), (fresh.code, study.code)):
        if changed := [name for name in held if now.get(name) != held[name]]:
            raise InputError(
                f"{changed[0]}: has changed since the study was loaded. Load it again; "
                "settings=study.settings keeps your changes."
            )


def _named_files(values: dict[str, Any]) -> Iterator[tuple[keys.Path, str]]:
    """Also those of scenarios and candidates that are switched off."""
    for path, table in keys.tables(values):
        for key, value in table.items():
            is_file = (key == "file" and path[-1:] != ("where",)) or key.endswith(".file")
            if is_file and isinstance(value, str):
                yield (*path, key), value


def _gathered(values: dict[str, Any], folder: Path) -> tuple[dict[str, Any], dict[str, Path]]:
    """The files to copy, by new name; and the values, with those from outside `folder` renamed."""
    sources: dict[str, Path] = {}
    outside = []
    for place, name in _named_files(values):
        try:
            path = find_file(folder, name)
        except InputError:  # only what is switched off can name a file that is not there
            continue
        written = Path(name.strip().replace("\\", "/"))
        if not written.is_absolute() and ".." not in written.parts:
            sources[path.relative_to(folder).as_posix()] = path
        else:
            outside.append((place, path))
    for place, path in outside:
        known = [name for name, source in sources.items() if source.resolve() == path.resolve()]
        stem, dot, suffixes = path.name.partition(".")
        taken = [name.partition(".")[0] for name in sources]
        name = known[0] if known else f"{free_name(stem, taken)}{dot}{suffixes}"
        sources[name] = path
        values = keys.with_value(values, place, name)
    return values, sources
