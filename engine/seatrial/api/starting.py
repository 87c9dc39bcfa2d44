"""Starting a study, from an example or from other tools' files."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from seatrial.errors import InputError
from seatrial.readers.draft import Facts
from seatrial.readers.importing import read_sources
from seatrial.reporting.import_report import import_report, refusal
from seatrial.study import loading
from seatrial.study.parameters import validate

__all__ = ["Facts", "copy_example", "import_study", "read_facts"]


def read_facts(given: Mapping[str, Any]) -> Facts:
    return validate(Facts, dict(given))


def copy_example(name: str, folder: Path, facts: Facts) -> None:
    """Any `facts` that are given end up in `facts.unused`."""
    facts.set_aside(" ".join(Facts.model_fields), "an example is copied as it is")
    loading.copy_example(name, folder)


def import_study(sources: Sequence[Path], folder: Path, facts: Facts) -> str:
    """Nothing is written unless the study is ready to run. Returns the report."""
    loading.require_empty(folder)
    imported = read_sources(sources, facts)
    for comparison in imported.comparisons:
        if comparison.is_another_stock:
            raise InputError(f"{sources[0]}: {refusal(comparison)}")
    report = import_report(imported)
    imported.write(folder, report)
    return report
