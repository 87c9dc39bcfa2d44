"""The open study: its file, its run folder, and the results that belong to it."""

import os
import shutil
import subprocess
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from seatrial.analysis.results import Results
from seatrial.api import launch, recent
from seatrial.errors import InputError
from seatrial.observation.kinds import SCHEMA
from seatrial.procedures.candidates import study_candidates
from seatrial.runs import folder as folders
from seatrial.runs.manifest import Manifest, load_manifest, plan_manifest
from seatrial.statistics.measures import objective_measures
from seatrial.study import loading
from seatrial.study.document import Document, Edits, edited, free_name
from seatrial.study.study import Study, assemble
from seatrial_tui.places import COPIES


@dataclass(frozen=True)
class Found:
    results: Results
    stale: bool  # they are of an earlier state of the study


class Workspace:
    def __init__(self, path: Path, run: Path | None = None) -> None:
        self.document, self.run_folder = Document(path), run or loading.default_run_folder(path)
        self.study = self._checked(self.document.text, fresh=True)
        self._worker: subprocess.Popen[bytes] | None = None
        self._stored: tuple[object, Manifest] | None = None  # with the stamp of its file
        self._found: tuple[Study, Found] | None = None
        if not self.is_example:
            recent.remember(recent.STUDIES, path)

    @property
    def path(self) -> Path:
        return self.document.path

    @property
    def is_example(self) -> bool:
        return loading.is_example(self.path)

    @cached_property
    def name(self) -> str:
        return loading.study_name(self.path)

    @property
    def export_folder(self) -> Path:
        return (
            Path("seatrial-exports", self.name)
            if self.is_example
            else self.path.parent / "seatrial-exports"
        )

    def _checked(self, text: str, fresh: bool = False) -> Study:
        """`fresh` reads the tables and code again."""
        at_hand = () if fresh else (self.study.data.tables, self.study.code)
        study = assemble(
            SCHEMA,
            loading.parse_study(text, self.path.name),
            self.path.name,
            self.path.parent,
            *at_hand,
        )
        study_candidates(study)
        objective_measures(study)
        return study

    def trial(self, edits: Edits) -> Study:
        """The study as it would be; raises if that is not valid."""
        return self._checked(edited(self.document.text, edits))

    def save(self, text: str) -> str:
        """Returns news for the user, if any."""
        study, news = self._checked(text), ""
        if self.is_example and text != self.document.text:
            news = f"Examples never change. You now work on a copy: {self._copy()}"
        self.document.save(text)
        self.study = study
        return news

    def _copy(self) -> Path:
        folder = COPIES / free_name(self.name, [path.name for path in COPIES.glob("*")])
        self.document, old = Document(loading.copy_example(self.name, folder)), self.run_folder
        self.run_folder = loading.default_run_folder(self.path)
        recent.remember(recent.STUDIES, self.path)
        with suppress(OSError):  # results only save time; chunks never change, so links will do
            shutil.copytree(old, self.run_folder, copy_function=_link_or_copy)
        return folder

    def step(self, back: bool) -> bool:
        moved = self.document.step(back)
        self.study = self._checked(self.document.text)
        return moved

    def reload(self) -> bool:
        """Take in other programs' changes to the study and its files; say if there were any."""
        document = Document(self.path)
        study = self._checked(document.text, fresh=True)
        changed = document.text != self.document.text or study.stored() != self.study.stored()
        if changed:
            self.document = self.document if document.text == self.document.text else document
            self.study = study
        return changed

    def file_times(self) -> list[int]:
        """A cheap sign that `reload` is due."""
        names = [
            self.path.name,
            *self.study.code,
            *(key.partition("[")[0] for key in self.study.data.tables),
        ]
        return [
            path.stat().st_mtime_ns if (path := self.path.parent / name).exists() else 0
            for name in names
        ]

    def untrusted_code(self) -> list[str]:
        return [name for name, code in self.study.code.items() if not recent.is_trusted(code)]

    def manifest(self) -> Manifest:
        return plan_manifest(self.study, source=str(self.path.resolve()))

    def status(self) -> folders.Status | None:
        if self._worker:
            self._worker.poll()  # or it would linger as a zombie
        return (
            folders.read_status(self.run_folder)
            if (self.run_folder / folders.MANIFEST).exists()
            else None
        )

    def run_is_current(self) -> bool:
        return load_manifest(self.run_folder).asks_the_same(self.manifest())

    def start_run(self) -> None:
        self._worker = launch.run_detached(self.manifest(), self.run_folder)

    def results(self) -> Found | None:
        """Call it from the background only."""
        path, study = self.run_folder / folders.MANIFEST, self.study
        if not path.exists():
            return None
        stamp = path, path.stat().st_mtime_ns
        if self._stored is None or self._stored[0] != stamp:
            self._stored, self._found = (stamp, load_manifest(self.run_folder)), None
        if self._found is None or self._found[0] is not study:
            earlier = self._found[1].results if self._found else None
            self._found = study, self._match(study, self._stored[1], earlier)
        self._found[1].results.refresh()
        return self._found[1]

    def _match(self, study: Study, stored: Manifest, earlier: Results | None) -> Found:
        """Results that still hold are read as the present study's; others as they were."""
        try:
            wanted = plan_manifest(study)
        except InputError:
            return Found(Results(self.run_folder, stored), True)
        pairs = ((wanted.scenarios, stored.scenarios), (wanted.candidates, stored.candidates))
        holds = all(
            (shared := new.keys() & old.keys()) and all(new[name] == old[name] for name in shared)
            for new, old in pairs
        )
        reference = {one.name for one in study.scenarios if not one.test}
        if not (
            holds
            and wanted.replicates <= stored.replicates
            and reference <= stored.scenarios.keys()
        ):
            with suppress(InputError):
                judged = stored.study.changed({"objectives": study.values.get("objectives", [])})
                objective_measures(judged)
                stored = replace(stored, study=judged)
            return Found(Results(self.run_folder, stored), True)
        if study.file.objectives == stored.study.file.objectives and study.file.simulation.screen:
            wanted.dropped = stored.dropped
        if earlier and earlier.manifest.asks_the_same(wanted):
            earlier.study, earlier.manifest = study, wanted  # keeps what it has read
            return Found(earlier, False)
        return Found(Results(self.run_folder, wanted), False)


def _link_or_copy(source: str, target: str) -> None:
    with suppress(OSError):
        if source.endswith(".npz"):
            return os.link(source, target)
    shutil.copyfile(source, target)
