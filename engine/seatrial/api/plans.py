"""A run that is planned: what it asks for and where it goes, before it is started."""

import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from seatrial.analysis.results import Results
from seatrial.api import launch, notices
from seatrial.api.findings import Findings
from seatrial.api.progress import ProgressLine
from seatrial.errors import InputError
from seatrial.reporting.wording import counted
from seatrial.runs.execution import StoppedError
from seatrial.runs.folder import Status
from seatrial.runs.local import allowed_cores
from seatrial.runs.manifest import Manifest
from seatrial.runs.tasks import plan_tasks

__all__ = ["Plan", "Progress", "StoppedError", "WorkLeft", "allowed_cores"]

Progress = bool | Callable[[Status], object]  # True for the usual line on standard error
_START_UP = 2.0  # seconds


@dataclass(frozen=True)
class WorkLeft:
    share: float  # of the whole run
    core_seconds: float

    def seconds(self, cores: int) -> float:
        return _START_UP + self.core_seconds / cores


@dataclass(frozen=True)
class Plan:
    manifest: Manifest
    folder: Path
    jobs: int | None = None
    scheduler: str | None = None

    @property
    def size(self) -> str:
        manifest = self.manifest
        return (
            f"{counted(len(manifest.candidates), 'candidate')} x "
            f"{counted(len(manifest.scenarios), 'scenario')} (with tests) x "
            f"{counted(manifest.replicates, 'replicate')} x "
            f"{counted(manifest.study.file.simulation.years, 'year')}."
        )

    def work_left(self) -> WorkLeft | None:
        """None if the folder already holds it all."""
        tasks, whole = plan_tasks(self.manifest, self.folder, repair=False)
        left = sum(task.seconds for task in tasks)
        return WorkLeft(left / whole, left) if tasks else None

    def idle_options(self) -> list[str]:
        return notices.idle_run_options(self.manifest, self.jobs, self.scheduler)

    def announcements(self) -> list[str]:
        """What a command says before it starts."""
        said = self.idle_options()
        if code := self.manifest.study.code:
            said.append(f"This runs the study's Python code: {', '.join(code)}")
        if launch.holds_foreign_run(self.folder):
            said.append(
                f"{self.folder} holds another engine's run. "
                "None of it is used: all is computed anew."
            )
        return said

    def warnings(self) -> list[str]:
        """Of the study's settings."""
        return list(self.manifest.warnings)

    def run(self, progress: Progress = False) -> None:
        """Run or resume in this process."""
        if not isinstance(progress, bool) and not callable(progress):
            raise InputError("progress: give True, False, or a function of the run's status.")
        line = ProgressLine()

        def watch(status: Status) -> None:
            if callable(progress):
                progress(status)
            elif progress:
                line(status)

        try:
            launch.run_here(self.manifest, self.folder, self.jobs, self.scheduler, watch)
        finally:
            if progress is True:
                line.clear()

    def detach(self) -> subprocess.Popen[bytes]:
        """Run or resume in a worker that outlives this process."""
        return launch.run_detached(self.manifest, self.folder, self.jobs, self.scheduler)

    def findings(self) -> Findings:
        """Of what has been run; it spares reading and checking the study again."""
        return Findings.of(Results(self.folder, self.manifest))
