"""A copy of the project, in which one mutant at a time is tested. The checkout is never touched."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from tools.mutation.mutants import Mutant

ROOT = Path(__file__).parents[2]
PACKAGE = Path("engine/seatrial")
_COPIED = ("engine", "tui", "tests", "tools", "validation", "benchmarks", "scenarios", "docs")
_NO_TESTS = 5  # pytest's exit code


class Workshop:
    """The reference files are out of its reach, so tests that need them catch nothing."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.project = folder, folder / "project"
        shutil.rmtree(self.project, ignore_errors=True)
        for name in _COPIED:
            unwanted = shutil.ignore_patterns("__pycache__")
            shutil.copytree(ROOT / name, self.project / name, ignore=unwanted)
        for name in ("pyproject.toml", "README.md"):
            shutil.copy2(ROOT / name, self.project)
        (folder / "kernels").mkdir(exist_ok=True)

    def trace(self, file: str) -> dict[str, tuple[float, list[str]]]:
        """The seconds and lines of each test in `file`, all of which must pass."""
        traces = self.folder / "traces.json"
        done = self._pytest([file, f"--trace-to={traces}"], self.folder / "kernels")
        if done.returncode not in (0, _NO_TESTS):
            raise SystemExit(f"{done.stdout}\n{file} fails without any mutant. Mend that first.")
        return dict(json.loads(traces.read_text()))

    def try_out(self, mutant: Mutant, tests: dict[str, float]) -> tuple[str, str]:
        """How it is caught ("wrong value", "crash" or "missed"), and by which test.

        Each of the `tests` has the seconds after which it counts as hung.
        """
        if not tests:
            return "missed", ""
        path, kernels = self.project / PACKAGE / mutant.file, self.folder / "kernels"
        source, times = path.read_text(), path.stat()
        if "@kernel" in source:  # keeps what was compiled from the sound code
            shutil.rmtree(self.folder / "mutated-kernels", ignore_errors=True)
            kernels = shutil.copytree(kernels, self.folder / "mutated-kernels")
        order = self.folder / "order.json"
        order.write_text(json.dumps(tests))
        order.with_suffix(".last").write_text(json.dumps(["crash", "on import"]))
        files = sorted({test.partition("::")[0] for test in tests})
        path.write_text(mutant.applied(source))
        try:
            code = self._pytest([*files, f"--in-order={order}"], kernels).returncode
        finally:
            path.write_text(source)
            os.utime(path, ns=(times.st_atime_ns, times.st_mtime_ns))
        how, test = json.loads(order.with_suffix(".last").read_text())
        return ("missed", "") if code in (0, _NO_TESTS) else (how, test)

    def _pytest(self, arguments: list[str], kernels: Path) -> subprocess.CompletedProcess[str]:
        paths = os.pathsep.join(str(self.project / name) for name in ("engine", "tui", "."))
        return subprocess.run(
            [sys.executable, "-m", "pytest", "-qx", "-p", "tools.mutation.plugin", *arguments],
            cwd=self.project,
            env=os.environ | {"PYTHONPATH": paths, "NUMBA_CACHE_DIR": str(kernels)},
            capture_output=True,
            text=True,
            check=False,
        )
