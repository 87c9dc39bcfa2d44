"""A study that is open for editing: its file, its run folder, and the results that belong to it."""

import os
import shutil
import subprocess
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from seatrial.api import recent
from seatrial.api.findings import Findings
from seatrial.api.folders import COPIES
from seatrial.api.matching import StoredResults
from seatrial.api.plans import Plan
from seatrial.api.studies import Study
from seatrial.observation.kinds import SCHEMA
from seatrial.procedures.candidates import study_candidates
from seatrial.runs import folder as folders
from seatrial.runs.manifest import load_manifest
from seatrial.statistics.measures import objective_measures
from seatrial.study import loading
from seatrial.study.document import Document, Edits, edited, free_name, with_objectives_swapped
from seatrial.study.study import Study as Definition
from seatrial.study.study import assemble


class Workspace:
    def __init__(self, path: Path, run: Path | None = None) -> None:
        self.document, self.run_folder = Document(path), run or loading.default_run_folder(path)
        self.study = self._checked(self.document.text, fresh=True)
        self._worker: subprocess.Popen[bytes] | None = None
        self._stored = StoredResults()
        if not self.is_example:
            recent.remember(recent.STUDIES, path)

    @property
    def path(self) -> Path:
        return self.document.path

    @property
    def definition(self) -> Definition:
        return self.study.definition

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
        at_hand = () if fresh else (self.definition.data.tables, self.definition.code)
        label = self.path.name
        definition = assemble(
            SCHEMA, loading.parse_study(text, label), label, self.path.parent, *at_hand
        )
        study_candidates(definition)
        objective_measures(definition)
        return Study(self.path, text, definition)

    def trial(self, edits: Edits) -> Study:
        """The study as it would be; raises if that is not valid."""
        return self._checked(edited(self.document.text, edits))

    def edit(self, edits: Edits) -> str:
        """Save the edits, if they are valid. Returns news for the user, if any."""
        return self._save(edited(self.document.text, edits))

    def swap_objectives(self, first: int, second: int) -> str:
        return self._save(with_objectives_swapped(self.document.text, first, second))

    def _save(self, text: str) -> str:
        study, news = self._checked(text), ""
        if self.is_example and text != self.document.text:
            news = f"Examples never change. You now work on a copy: {self._copy()}"
        self.document.save(text)
        self.study = Study(self.path, text, study.definition)  # the path may now be the copy's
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
        same_files = study.definition.stored() == self.definition.stored()
        changed = document.text != self.document.text or not same_files
        if changed:
            self.document = self.document if document.text == self.document.text else document
            self.study = study
        return changed

    def file_times(self) -> list[int]:
        """A cheap sign that `reload` is due."""
        names = [
            self.path.name,
            *self.definition.code,
            *(key.partition("[")[0] for key in self.definition.data.tables),
        ]
        return [
            path.stat().st_mtime_ns if (path := self.path.parent / name).exists() else 0
            for name in names
        ]

    def untrusted_code(self) -> list[str]:
        return [name for name, code in self.definition.code.items() if not recent.is_trusted(code)]

    def trust_code(self) -> None:
        for code in self.definition.code.values():
            recent.trust(code)

    def plan(self) -> Plan:
        return self.study.plan(self.run_folder)

    def status(self) -> folders.Status | None:
        if self._worker:
            self._worker.poll()  # or it would linger as a zombie
        return (
            folders.read_status(self.run_folder)
            if (self.run_folder / folders.MANIFEST).exists()
            else None
        )

    def run_is_current(self) -> bool:
        return load_manifest(self.run_folder).asks_the_same(self.plan().manifest)

    def start_run(self) -> None:
        self._worker = self.plan().detach()

    def stop_run(self) -> bool:
        return folders.stop(self.run_folder)

    def findings(self) -> Findings | None:
        """Of the run folder as it is now. Call it from one thread only."""
        return self._stored.findings(self.definition, self.run_folder)


def _link_or_copy(source: str, target: str) -> None:
    with suppress(OSError):
        if source.endswith(".npz"):
            return os.link(source, target)
    shutil.copyfile(source, target)
