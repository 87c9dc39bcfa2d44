"""Starting a run: in this process, or in a worker that outlives it (this module as a script)."""

import json
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from seatrial.analysis.screening import screen
from seatrial.api import recent
from seatrial.errors import InputError
from seatrial.runs.disk import require_room
from seatrial.runs.execution import Execution, StoppedError
from seatrial.runs.folder import LOG, Status, claim, read_manifest, write_status
from seatrial.runs.manifest import Manifest, engine_digest, load_manifest
from seatrial.study.files import writing


def holds_foreign_run(folder: Path) -> bool:
    with suppress(InputError):
        return bool(read_manifest(folder).get("engine") != engine_digest())
    return False


def _begin(manifest: Manifest, folder: Path) -> None:
    write_status(folder, Status("starting", "Starting the worker"))
    manifest.save(folder)
    recent.remember(recent.RUNS, folder)


def _work(execution: Execution) -> None:
    def end(state: str, message: str) -> None:
        with suppress(InputError):  # on a full disk the freed lock still shows that it has ended
            write_status(
                execution.folder,
                replace(execution.status, state=state, message=message, seconds_left=None),
            )

    try:
        execution.condition()
        if execution.manifest.study.file.simulation.screen:
            screen(execution)
        execution.compute()
        execution.announce(Status("finished", "", 1.0))
    except (StoppedError, KeyboardInterrupt):
        end("stopped", "Stopped. Run again to resume.")
        raise
    except Exception as error:
        end("failed", str(error) if isinstance(error, InputError) else f"Internal error: {error!r}")
        raise


def run_here(
    manifest: Manifest,
    folder: Path,
    jobs: int | None = None,
    scheduler: str | None = None,
    watcher: Callable[[Status], None] | None = None,
) -> None:
    require_room(manifest, folder)
    with claim(folder):
        _begin(manifest, folder)
        _work(Execution(manifest, folder, jobs, scheduler, watcher))


def run_detached(
    manifest: Manifest, folder: Path, jobs: int | None = None, scheduler: str | None = None
) -> subprocess.Popen[bytes]:
    """The worker inherits the lock, so the folder is never free in between."""
    require_room(manifest, folder)
    with claim(folder) as lock, writing(folder), (folder / LOG).open("wb") as log:
        _begin(manifest, folder)
        # -P: a file such as numpy.py in the user's folder must not stand in for the real one.
        command = [
            sys.executable,
            "-P",
            "-m",
            "seatrial.api.launch",
            json.dumps([str(folder.resolve()), jobs, scheduler]),
        ]
        return subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            pass_fds=[lock.fileno()],
            start_new_session=True,
        )


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    place, job_count, address = json.loads(sys.argv[1])
    try:
        _work(Execution(load_manifest(Path(place)), Path(place), job_count, address))
    except (InputError, StoppedError, KeyboardInterrupt) as problem:
        sys.exit(str(problem) or "Stopped.")
