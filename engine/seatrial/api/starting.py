"""Starting a study, from an example or from other tools' files."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from seatrial.errors import InputError
from seatrial.readers.draft import Facts
from seatrial.readers.importing import Imported, read_sources
from seatrial.readers.record import RECORD
from seatrial.reporting.import_report import import_report, refusal
from seatrial.study import loading
from seatrial.study.parameters import validate

__all__ = ["Facts", "copy_example", "import_study", "read_facts"]


def read_facts(given: Mapping[str, Any]) -> Facts:
    return validate(Facts, dict(given))


def copy_example(name: str, folder: Path, facts: Facts) -> list[str]:
    """Returns a warning for each of the `facts`."""
    loading.copy_example(name, folder)
    return [f"{flag} has no effect: an example is copied as it is." for flag in facts.flags()]


def checked_import(sources: Sequence[Path], facts: Facts) -> Imported:
    imported = read_sources(sources, facts)
    for comparison in imported.comparisons:
        if comparison.is_another_stock:
            raise InputError(f"{sources[0]}: {refusal(comparison)}")
    return imported


def import_study(sources: Sequence[Path], folder: Path, facts: Facts) -> str:
    """Nothing is written unless the study is ready to run. Returns the report."""
    if (folder / RECORD).exists():
        raise InputError(
            f"{folder}: already exists and holds a study. Choose a new folder, or add --update."
        )
    loading.require_empty(folder)
    imported = checked_import(sources, facts)
    report = import_report(imported)
    imported.write(folder, report, facts)
    return report
