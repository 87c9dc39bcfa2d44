"""Which tests reach a line. A test that is overlooked can only make a mutant count as missed."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from tools.mutation.mutants import Mutant
from tools.mutation.workshop import PACKAGE, ROOT

_TEST_FILES = ("tests/engine/*/test_*.py", "tests/laws/test_*.py", "tests/test_reproductions.py")
# These ask only that some number moves, or are slow and about other things.
_LEFT_OUT = ("test_every_", "test_no_setting", "test_readers", "test_runs", "test_screening")
_TWIN, _BEFORE_THE_TWIN = "tests/laws/test_twin.py", 0.1  # s: it catches most, for its time

Trace = dict[str, tuple[float, list[str]]]  # by test: seconds, and lines as "file text"


def digest(paths: Iterable[Path]) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(paths))).hexdigest()[:16]


class Reach:
    """Traces are kept in `folder`; a file of tests is traced again when it changes."""

    def __init__(self, folder: Path, trace_all: Callable[[list[str]], Iterable[Trace]]) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        kept = {
            path.relative_to(ROOT).as_posix(): folder / f"{path.stem}-{digest([path])}.json"
            for pattern in _TEST_FILES
            for path in sorted(ROOT.glob(pattern))
            if not path.name.startswith(_LEFT_OUT)
        }
        new = [file for file, path in kept.items() if not path.exists()]
        for file, trace in zip(new, trace_all(new), strict=True):
            kept[file].write_text(json.dumps(trace))
        self.seconds: dict[str, float] = {}
        self._tests: dict[str, set[str]] = defaultdict(set)  # by line, and by file
        for path in kept.values():
            traces: dict[str, Any] = json.loads(path.read_text())
            for test, (self.seconds[test], lines) in traces.items():
                for key in {*lines, *(line.partition(" ")[0] for line in lines)}:
                    self._tests[key].add(test)

    def tests_of(self, mutant: Mutant) -> list[str]:
        """Quickest first. Compiled lines cannot be traced: those of their callers stand in."""
        lines = (ROOT / PACKAGE / mutant.file).read_text().splitlines()
        keys = [
            f"{mutant.file} {line.strip()}" for line in lines[mutant.span[0] - 1 : mutant.span[2]]
        ]
        if not any(self._tests[key] for key in keys):
            keys = [mutant.file, *(_callers(mutant.file) if "_kernel" in mutant.file else ())]
        return sorted(
            set().union(*(self._tests[key] for key in keys)),
            key=lambda test: (_BEFORE_THE_TWIN if _TWIN in test else self.seconds[test], test),
        )


def _callers(file: str) -> list[str]:
    return [
        path.relative_to(ROOT / PACKAGE).as_posix()
        for path in (ROOT / PACKAGE).rglob("*.py")
        if Path(file).stem in path.read_text()
    ]
