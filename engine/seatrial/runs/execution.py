"""Bringing a run folder up to date with its manifest."""

import json
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import asdict, dataclass, field
from pathlib import Path

from seatrial.conditioning.summary import summarise
from seatrial.runs.cluster import run_on_cluster
from seatrial.runs.folder import ERRORS, SCENARIOS, STOP, Status, clear_errors, write_status
from seatrial.runs.local import allowed_cores, run_locally
from seatrial.runs.manifest import Manifest
from seatrial.runs.tasks import plan_tasks
from seatrial.study.files import write_text


class StoppedError(Exception):
    """The run was asked to stop. What is done is kept."""


@dataclass
class Execution:
    """The caller holds the folder's lock."""

    manifest: Manifest
    folder: Path
    jobs: int | None = None
    scheduler: str | None = None
    watcher: Callable[[Status], None] | None = None
    status: Status = field(default_factory=lambda: Status("starting"))
    _announced: float = 0.0

    def announce(self, status: Status) -> None:
        changed, self.status = status.state != self.status.state, status
        if changed or time.monotonic() - self._announced > 0.2:
            self._announced = time.monotonic()
            write_status(self.folder, status)
            if self.watcher:
                self.watcher(status)
        if status.active and (self.folder / STOP).exists():
            raise StoppedError

    def condition(self) -> None:
        study = self.manifest.study
        clear_errors(self.folder)
        for scenario in study.scenarios:
            if key := self.manifest.scenarios.get(scenario.name):
                self.announce(
                    Status(
                        "conditioning", f"Conditioning {scenario.name}; a first run also compiles"
                    )
                )
                write_text(
                    self.folder / SCENARIOS / f"{key}.json",
                    json.dumps(asdict(summarise(study, scenario))),
                )

    def compute(
        self, replicates: int | None = None, stage: str = "Simulating", reference_only: bool = False
    ) -> None:
        """The first `replicates`, or all, of every candidate that has not been dropped."""
        study = self.manifest.study
        (tasks, whole) = plan_tasks(self.manifest, self.folder, replicates)
        if reference_only:
            tests = {one.name for one in study.scenarios if one.test}
            tasks = [task for task in tasks if task.scenario not in tests]
        if self.scheduler and tasks:
            outcomes = run_on_cluster(study, tasks, self.folder, self.scheduler)
        else:
            outcomes = run_locally(study, tasks, self.folder, self.jobs or allowed_cores())
        planned = sum(task.seconds for task in tasks)
        done = 0.0
        started = time.monotonic()
        self.announce(Status("running", stage, max(1 - planned / whole, 0.0) if whole else 1.0))
        with closing(outcomes):
            for outcome in outcomes:
                if outcome:
                    task, error = outcome
                    done += task.seconds
                    if error:
                        write_text(self.folder / ERRORS / f"{task.keys[0]}.txt", error)
                # Until some work is done, the guessed costs stand in for a measured pace.
                pace = (time.monotonic() - started + 1 / allowed_cores()) / (done + 1)
                left = max(planned - done, 0.0)
                self.announce(Status("running", stage, max(1 - left / whole, 0.0), left * pace))
