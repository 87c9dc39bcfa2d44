"""Computing tasks on this machine's cores."""

import math
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from types import ModuleType
from typing import Any

from seatrial.errors import InputError
from seatrial.observation.kinds import SCHEMA
from seatrial.procedures.rules.python import ProcedureError
from seatrial.runs.tasks import Task, compute
from seatrial.study.files import replacing
from seatrial.study.study import Study, restore

# A finished task with its candidate's error, if any; or None, to let the caller look around.
Outcomes = Generator[tuple[Task, str] | None, None, None]

_study: Study  # of a worker process


def allowed_cores() -> int:
    """By the process's affinity and its container's quota, not the host's count."""
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            quota, period = map(
                int, " ".join(Path("/sys/fs/cgroup", name).read_text() for name in names).split()
            )
            cores = min(cores, math.ceil(quota / period)) if quota > 0 else cores
    return cores


def attempt(study: Study, task: Task) -> bytes | str:
    """The chunk's content, or what went wrong in the user's own procedure."""
    try:
        return compute(study, task)
    except ProcedureError as error:
        return str(error)


def keep(folder: Path, task: Task, content: bytes | str) -> str:
    if isinstance(content, str):
        return content
    # No fsync: a chunk that a power cut damages fails its checksum, and is computed again.
    with replacing(task.path(folder), durable=False) as stream:
        stream.write(content)
    return ""


def run_locally(study: Study, tasks: list[Task], folder: Path, jobs: int) -> Outcomes:
    if min(jobs, len(tasks)) <= 1:
        for task in tasks:
            yield task, keep(folder, task, attempt(study, task))
        return
    # A fork inherits the conditioned scenarios and compiled code. It is only safe on Linux.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    forking = context.get_start_method() == "fork"
    cancelled = context.RawValue("b", 0)
    arguments = (study if forking else study.stored(), cancelled, os.getpid())
    pool = ProcessPoolExecutor(min(jobs, len(tasks)), context, _start_worker, arguments)
    waiting = list(reversed(tasks))
    running: dict[Future[str], Task] = {}
    try:
        while waiting or running:
            while waiting and len(running) < 3 * jobs:
                task = waiting.pop()
                with nullcontext() if forking else _script_hidden():
                    running[pool.submit(_work, task, folder)] = task
            for future in wait(running, 0.2, FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
            yield None
    except BrokenExecutor:
        raise InputError(
            f"{folder}: a worker process died, perhaps for lack of memory. "
            "Run again to resume, with fewer --jobs."
        ) from None
    finally:
        cancelled.value = bool(running)
        pool.shutdown()


@contextmanager
def _script_hidden() -> Iterator[None]:
    """A spawned worker would run the user's script again, though it needs nothing from it."""
    script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script


def _start_worker(study: Study | dict[str, Any], cancelled: Any, parent: int) -> None:
    global _study
    _study = study if isinstance(study, Study) else restore(SCHEMA, study)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)

    def watch() -> None:
        while not cancelled.value and os.getppid() == parent:
            time.sleep(0.1)
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()


def _work(task: Task, folder: Path) -> str:
    return keep(folder, task, attempt(_study, task))
