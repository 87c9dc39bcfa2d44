"""Bringing newer files into a study."""

import itertools
from collections.abc import Sequence
from pathlib import Path

from seatrial.api import changing, requests
from seatrial.api.starting import checked_import, read_facts
from seatrial.errors import InputError
from seatrial.readers.draft import Facts
from seatrial.readers.importing import REPORT, Imported
from seatrial.readers.record import RECORD, Record
from seatrial.readers.updating import checked, follow_tables, joined
from seatrial.reporting.import_report import import_notes, import_report
from seatrial.reporting.update_report import update_report
from seatrial.study.document import Document, inline_toml
from seatrial.study.files import write_text
from seatrial.study.study import Study


def _with_earlier(
    sources: Sequence[Path], facts: Facts, record: Record | None
) -> tuple[Imported, Facts]:
    """The last import's facts stand, but for those that the new files have no use for."""
    given = facts.model_dump(exclude_none=True)
    earlier = {
        key: value for key, value in (record.facts if record else {}).items() if key not in given
    }
    while True:
        facts = read_facts(earlier | given)
        try:
            return checked_import(sources, facts), facts
        except InputError as error:
            named = (
                key for key in earlier if f"--{key.replace('_', '-')} has no effect" in str(error)
            )
            if (idle := next(named, None)) is None:
                raise
            del earlier[idle]


def _notes(record: Record | None, now: Record, old: Study) -> list[str]:
    assert old.folder
    notes = [
        f"You had edited {name}; the new tables do not have those edits."
        for name in (record.edited_tables(old.folder) if record else [])
    ]
    if not record:
        notes.append(
            f"There is no {RECORD} to tell your edits from the old files' values, so the new "
            "files replace both."
        )
    limit = now.values["statistics"]["limit"]
    if limit != old.values.get("statistics", {}).get("limit"):
        notes.append(f"Your limit is kept. A new import would have {inline_toml(limit)}.")
    return notes


def update_study(sources: Sequence[Path], place: Path, facts: Facts) -> str:
    """The new tables get a folder of their own, and the study as it was is kept beside it."""
    path, old = requests.load(place)
    document, folder = Document(path), path.parent
    document.require_writable()
    record = Record.read(folder)
    flags = list(facts.model_dump(exclude_none=True))
    imported, facts = _with_earlier(sources, facts, record)
    inner = next(
        name
        for name in (f"update-{number}" for number in itertools.count(1))
        if not any((folder / one).exists() for one in (name, f"{path.stem}-before-{name}.toml"))
    )
    now, earlier = imported.record(facts, inner), f"{path.stem}-before-{inner}.toml"
    update = joined(record.values if record else None, old.values, now.values, flags)
    follow_tables(update, record.tables if record else old.data.tables, imported.draft, inner)
    new = checked(update, old, imported.draft, inner)
    notes = _notes(record, now, old)
    notes.append(
        f"The study as it was is kept as {earlier}. {inner}/{REPORT} lists what was assumed."
    )
    checks = [
        note
        for note in import_notes(imported)
        if note.startswith(("CHECK", "Not used, of")) or "SIMULATED" in note
    ]
    report = update_report(old, new, update, [*notes, *checks])
    text = changing.rewritten(document.text, update.values, str(path))
    imported.write_tables(folder / inner, f"{import_report(imported)}\n{report}")
    write_text(folder / earlier, document.text)
    document.save(text)
    now.write(folder)
    return report
