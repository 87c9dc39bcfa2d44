"""A run folder's layout, lock and status. Light to import: the app's first screen uses it."""

import fcntl
import json
import os
import re
import signal
import socket
import time
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, BinaryIO

from seatrial.errors import InputError
from seatrial.study.files import is_partial, write_text, writing

FORMAT = 1
MANIFEST = "manifest.json"
STATUS = "status.json"
LOCK = "lock"
STOP = "stop"
LOG = "worker.log"
CHUNKS, SCENARIOS, ERRORS = "chunks", "scenarios", "errors"
CHUNK_NAME, _ERROR_NAME = r"\d+-\d+-[0-9a-f]{24}\.npz", r"[0-9a-f]{24}\.txt"
ACTIVE = ("starting", "conditioning", "running")


def read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / MANIFEST
    try:
        content: dict[str, Any] = json.loads(path.read_bytes())
        version = int(content["format"])
    except OSError:
        raise InputError(
            f"{folder}: is not a run folder, or cannot be read. `seatrial runs` lists them."
        ) from None
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"{path}: is damaged. Run the study again; finished work is kept."
        ) from None
    if version > FORMAT:
        raise InputError(
            f"{folder}: its format, {version}, is newer than this Seatrial reads ({FORMAT}). "
            "Upgrade Seatrial."
        )
    return content


def _holds_keys(path: Path, *names: str) -> bool:
    with suppress(OSError, ValueError, TypeError):
        return set(names) <= set(json.loads(path.read_bytes()))
    return False


def _is_free_or_a_run(folder: Path) -> bool:
    """By what its files hold: a user's own may have the same names."""
    unwritten = (LOCK, LOG, STOP)  # a run that was cut off at once leaves these empty
    return (
        _holds_keys(folder / MANIFEST, "format", "study", "scenarios", "candidates")
        or _holds_keys(folder / STATUS, "state", "fraction", "seconds_left")
        or any(re.fullmatch(CHUNK_NAME, path.name) for path in folder.glob(f"{CHUNKS}/*/*"))
        or all(
            is_partial(path) or (path.name in unwritten and not path.stat().st_size)
            for path in folder.iterdir()
        )
    )


def clear_errors(folder: Path) -> None:
    for path in (folder / ERRORS).glob("*.txt"):
        if re.fullmatch(_ERROR_NAME, path.name):
            path.unlink(missing_ok=True)


def claim(folder: Path) -> BinaryIO:
    """Make `folder` a run folder if need be, and lock it for as long as the result stays open."""
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        if not _is_free_or_a_run(folder):
            raise InputError(
                f"{folder}: holds other files and is not a run folder. Choose another."
            )
        with suppress(
            OSError, ValueError, KeyError, TypeError
        ):  # a damaged manifest is written anew
            if json.loads((folder / MANIFEST).read_bytes())["format"] > FORMAT:
                read_manifest(folder)
        lock = (folder / LOCK).open("ab")
        for _ in range(20):  # a reader of the status holds the lock for an instant
            with suppress(BlockingIOError):
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                for leftover in (folder / STOP, *filter(is_partial, folder.rglob(".*"))):
                    leftover.unlink(missing_ok=True)
                return lock
            time.sleep(0.05)
    lock.close()
    raise InputError(
        f"{folder}: a run is already going on here. Wait for it, or use `seatrial stop`."
    )


def is_locked(folder: Path) -> bool:
    try:
        with (folder / LOCK).open("rb") as lock:
            fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


@dataclass(frozen=True)
class Status:
    state: str  # one of ACTIVE, or finished, stopped, failed, dead
    message: str = ""
    fraction: float = 0.0
    seconds_left: float | None = None
    process: int = 0
    host: str = ""

    @property
    def active(self) -> bool:
        return self.state in ACTIVE


def write_status(folder: Path, status: Status) -> None:
    content = {**asdict(status), "process": os.getpid(), "host": socket.gethostname()}
    write_text(folder / STATUS, json.dumps(content), durable=False)


def read_status(folder: Path) -> Status:
    """The lock, which the system frees when a process dies, tells a live worker from a dead one."""
    locked = is_locked(folder)
    try:
        status = Status(**json.loads((folder / STATUS).read_bytes()))
    except (OSError, ValueError, TypeError):
        status = Status("starting")
    if status.active and not locked and not is_locked(folder):
        return Status(
            "dead", "The worker ended without finishing. Run again to resume.", status.fraction
        )
    return status


def stop(folder: Path, patience: float = 5.0) -> bool:
    """Ask the run to stop, and wait for it. False if none was going on."""
    if not is_locked(folder):
        return False
    with writing(folder):
        (folder / STOP).touch()
    for waited in range(int(patience * 40)):
        if not is_locked(folder):
            return True
        status = read_status(folder)
        # A worker that is stuck, as in a user's endless loop, never sees the request.
        if (
            waited == patience * 20
            and status.host == socket.gethostname()
            and status.state in ACTIVE[1:]
        ):
            with suppress(OSError):
                os.kill(status.process, signal.SIGTERM)
        time.sleep(0.05)
    raise InputError(
        f"{folder}: the run has not stopped yet. It will at the end of its present block."
    )
