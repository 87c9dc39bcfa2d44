"""Computing tasks on a Dask cluster. Workers need Seatrial, but no shared files."""

import json
import logging
from functools import lru_cache
from pathlib import Path
from typing import Any

from seatrial.errors import InputError
from seatrial.observation.kinds import SCHEMA
from seatrial.runs.local import Outcomes, attempt, keep
from seatrial.runs.manifest import engine_digest
from seatrial.runs.tasks import Task
from seatrial.study.study import Study, restore


@lru_cache(maxsize=4)
def _restored(stored: str) -> Study:
    return restore(SCHEMA, json.loads(stored))


def _work(stored: str, engine: str, task: Task) -> bytes | str:
    if engine != engine_digest():
        raise InputError(
            "a worker has another version of Seatrial. Install this one on all of them."
        )
    return attempt(_restored(stored), task)


def run_on_cluster(study: Study, tasks: list[Task], folder: Path, address: str) -> Outcomes:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install Seatrial with its extra: seatrial[cluster]"
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler: cannot reach {address} ({error}). Check the address."
        ) from None
    with client, client.as_current():
        # A task, not scattered data, so that the scheduler can make it again if a worker dies.
        stored = client.submit(json.dumps, study.stored(), default=str)
        waiting, running = list(reversed(tasks)), dict[Any, Task]()
        try:
            while waiting or running:
                room = 4 * max(sum(client.nthreads().values()), 1)
                while waiting and len(running) < room:
                    task = waiting.pop()
                    running[client.submit(_work, stored, engine_digest(), task, pure=False)] = task
                try:
                    finished = distributed.wait(list(running), 0.2, "FIRST_COMPLETED").done
                except TimeoutError:
                    finished = []
                for future in finished:
                    task = running.pop(future)
                    yield task, keep(folder, task, future.result())
                yield None
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"--scheduler: the cluster at {address} failed ({error!r:.200}). "
                "Run again to resume."
            ) from None
