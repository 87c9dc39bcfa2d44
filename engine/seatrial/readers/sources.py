"""The files that an import is given, sorted by what they hold and never by their endings alone."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from seatrial.errors import InputError
from seatrial.readers.r.serialised import is_serialised, read_serialised, unpacked
from seatrial.readers.r.text import is_r_text, read_r_text
from seatrial.readers.r.values import RObject
from seatrial.study.tables.cells import Sheet, is_workbook, read_workbook
from seatrial.study.tables.text import decode, read_bytes

_DATA = r"(?i)[^.]*|.*\.(csv|tsv|txt|dat|xlsx?|vpa|tun|idx|rda|rdata|rds|rdat|rep)(\.gz)?"


def files_in(folder: Path, pattern: str = _DATA) -> list[Path]:
    return [
        path
        for path in sorted(folder.iterdir())
        if re.fullmatch(pattern, path.name) and path.name[0] not in ".~" and path.is_file()
    ]


def folders_in(folder: Path) -> list[Path]:
    return [path for path in sorted(folder.iterdir()) if path.name[0] != "." and path.is_dir()]


def lying_with(path: Path, pattern: str) -> list[Path]:
    """Beside it, and then in a folder of MCMC results there."""
    inner = [one for one in folders_in(path.parent) if one.name.lower().startswith("mcmc")]
    return [found for folder in (path.parent, *inner) for found in files_in(folder, pattern)]


def stem(path: Path) -> str:
    return Path(path.name.removesuffix(".gz")).stem


@dataclass
class Sources:
    given: list[Path]
    texts: dict[Path, str] = field(default_factory=dict)
    workbooks: dict[Path, list[Sheet]] = field(default_factory=dict)
    objects: dict[Path, dict[str, RObject]] = field(default_factory=dict)  # R's, by name
    unreadable: dict[Path, InputError] = field(default_factory=dict)  # of those that were not named

    @classmethod
    def read(cls, paths: Sequence[Path], passed_over: str) -> "Sources":
        sources = cls(list(paths))
        for given in paths:
            for path in files_in(given) if given.is_dir() else [given]:
                try:
                    if not re.fullmatch(passed_over, path.name):
                        sources.add(path)
                except InputError as error:
                    if path is given:
                        raise
                    sources.unreadable[path] = error
        return sources

    def add(self, path: Path) -> None:
        content, name = unpacked(read_bytes(path), str(path)), str(path)
        if is_workbook(content):
            self.workbooks[path] = [sheet for sheet in read_workbook(path).values() if sheet.rows]
        elif is_serialised(content):
            self.objects[path] = read_serialised(content, name)
        elif is_r_text(text := decode(content, name)):
            self.objects[path] = {"": read_r_text(text, name)}
        else:
            self.texts[path] = text

    @property
    def folder(self) -> Path:
        return self.given[0] if self.given[0].is_dir() else self.given[0].parent

    @property
    def name(self) -> str:
        return self.given[0].resolve().name if self.given[0].is_dir() else stem(self.given[0])

    def not_used(self, used: Sequence[Path]) -> list[str]:
        """A note of the other files, if there are any."""
        every = [*self.texts, *self.workbooks, *self.objects, *self.unreadable]
        names = sorted(path.name for path in every if path not in used)
        return [f"Not used: {', '.join(names)}."] if names else []
