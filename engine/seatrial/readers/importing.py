"""From other tools' files to a study that is ready to run, and writing it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from seatrial.conditioning.summary import Summary, summarise
from seatrial.errors import located
from seatrial.readers.comparison import Comparison
from seatrial.readers.defaults import complete
from seatrial.readers.draft import Draft, Facts, Stated
from seatrial.readers.recognise import read_draft
from seatrial.runs.manifest import plan_manifest
from seatrial.study.document import study_text
from seatrial.study.files import write_text
from seatrial.study.loading import STUDY_FILE

REPORT = "import-report.txt"
_ORDER = [
    "unit",
    "stock",
    "fishing",
    "fleets",
    "indices",
    "surveys_at_age",
    "catch_at_age",
    "mean_length",
    "catch_reports",
    "implementation",
    "history",
    "conditioning",
    "reference",
    "scenarios",
    "robustness",
    "procedures",
    "management",
    "simulation",
    "statistics",
    "objectives",
]


@dataclass(frozen=True)
class Imported:
    draft: Draft
    summaries: dict[str, Summary]  # of the reference set

    @property
    def comparisons(self) -> list[Comparison]:
        stated = self.draft.stated or {next(iter(self.summaries)): Stated()}
        return [Comparison(name, self.summaries[name], one) for name, one in stated.items()]

    def write(self, folder: Path, report: str) -> None:
        for name, text in self.draft.tables.items():
            write_text(folder / name, text)
        write_text(folder / REPORT, report)
        comment = f"Imported. {REPORT} lists what was assumed."
        write_text(folder / STUDY_FILE, study_text({"format": 1, **self.draft.values}, comment))


def read_sources(sources: Sequence[Path], facts: Facts) -> Imported:
    """Drafts, checks and conditions the study, and writes nothing."""
    draft = read_draft(sources, facts)
    draft.notes[:0] = facts.unused
    with located(str(sources[0])):
        complete(draft)
        draft.values["unit"] = facts.unit or draft.values.get("unit", "t")
        draft.values = {"title": draft.title} | {
            key: draft.values[key]
            for key in dict.fromkeys([*_ORDER, *draft.values])
            if draft.values.get(key)
        }
        study = draft.study()
        plan_manifest(study)
        reference = [one for one in study.scenarios if not one.test]
        return Imported(draft, {one.name: summarise(study, one) for one in reference})
