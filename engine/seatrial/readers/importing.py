"""From other tools' files to a study that is ready to run, and writing it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from seatrial.conditioning.summary import Summary, summarise
from seatrial.errors import InputError, located
from seatrial.readers.comparison import Comparison
from seatrial.readers.defaults import complete
from seatrial.readers.draft import LABEL, Draft, Facts, Stated
from seatrial.readers.recognise import read_draft
from seatrial.readers.record import Record, fingerprint
from seatrial.readers.updating import moved
from seatrial.runs.manifest import plan_manifest
from seatrial.study.document import study_text
from seatrial.study.files import write_text
from seatrial.study.loading import STUDY_FILE

REPORT = "import-report.txt"


@dataclass(frozen=True)
class Imported:
    draft: Draft
    summaries: dict[str, Summary]  # of the reference set

    @cached_property
    def comparisons(self) -> list[Comparison]:
        """Of the best estimate, without its draws."""
        stated = self.draft.stated or {next(iter(self.summaries)): Stated()}
        study = self.draft.best_study()
        best = {one.name: one for one in study.scenarios}
        return [Comparison(name, summarise(study, best[name]), one) for name, one in stated.items()]

    def write_tables(self, folder: Path, report: str) -> None:
        for name, text in self.draft.tables.items():
            write_text(folder / name, text)
        write_text(folder / REPORT, report)

    def record(self, facts: Facts, inner: str = "") -> Record:
        """`inner` is the folder of its tables, within the study's."""
        values = moved(self.draft.values, inner) if inner else self.draft.values
        tables = {
            str(Path(inner, name)): fingerprint(text.encode())
            for name, text in self.draft.tables.items()
        }
        return Record(values, tables, facts.model_dump(exclude_none=True))

    def write(self, folder: Path, report: str, facts: Facts) -> None:
        self.write_tables(folder, report)
        self.record(facts).write(folder)
        comment = f"Imported. {REPORT} lists what was assumed."
        write_text(folder / STUDY_FILE, study_text({"format": 1, **self.draft.values}, comment))


def read_sources(sources: Sequence[Path], facts: Facts) -> Imported:
    """Drafts, checks and conditions the study, and writes nothing."""
    try:
        draft = read_draft(sources, facts)
        with located(str(sources[0])):
            complete(draft, facts.unit)
            study = draft.study()
            plan_manifest(study)
            reference = [one for one in study.scenarios if not one.test]
            return Imported(draft, {one.name: summarise(study, one) for one in reference})
    except InputError as error:
        _, label, fault = str(error).partition(f"{LABEL}: ")
        if not label:
            raise
        raise InputError(
            f"{sources[0]}: gives a study that cannot be used: {fault} Correct the source or "
            "the flag that this comes from."
        ) from None
