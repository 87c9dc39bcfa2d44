"""`python -m benchmarks [PART...]`. Running all parts rewrites docs/performance.md's table."""

import contextlib
import importlib
import os
import platform
import re
import sys
import tempfile
from pathlib import Path

_PARTS = ["loop", "runs", "interaction", "screening", "importing", "peers"]
_PAGE = Path(__file__).resolve().parents[1] / "docs" / "performance.md"


def _machine() -> str:
    from seatrial.runs.local import allowed_cores

    processor = platform.machine()
    with contextlib.suppress(OSError, IndexError):
        processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    versions = [
        f"{name} {importlib.import_module(name).__version__}" for name in ("numpy", "numba")
    ]
    return (
        f"{allowed_cores()} cores of an {processor}; "
        f"Python {platform.python_version()}, {', '.join(versions)}."
    )


def main(parts: list[str]) -> None:
    if set(parts) - set(_PARTS):
        sys.exit(f"The parts are: {' '.join(_PARTS)}")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # before NumPy loads: its figures are per core
    modules = [importlib.import_module(f"benchmarks.{part}") for part in parts or _PARTS]
    lines = [_machine(), "", "| Work | Measured | Target | |", "|---|---|---|---|"]
    print(*lines, sep="\n")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.environ["XDG_STATE_HOME"] = folder  # keeps these runs out of the user's recent ones
        for figure in (figure for module in modules for figure in module.figures()):
            verdict = {True: "met", False: "**missed**", None: ""}[
                figure.met if figure.met is None else bool(figure.met)
            ]
            lines.append(f"| {figure.work} | {figure.measured} | {figure.target} | {verdict} |")
            print(lines[-1], flush=True)
    if not parts:
        before, _, after = re.split(r"<!-- (?:figures|end) -->", _PAGE.read_text())
        _PAGE.write_text("\n".join([f"{before}<!-- figures -->", *lines, f"<!-- end -->{after}"]))


if __name__ == "__main__":
    main(sys.argv[1:])
