"""Telling which format a file or folder holds."""

import re
from collections.abc import Sequence
from pathlib import Path

from seatrial.errors import InputError
from seatrial.readers import catch_index, taf
from seatrial.readers.age_tables import to_assessment
from seatrial.readers.assessment_draft import assessment_draft
from seatrial.readers.draft import Draft, Facts
from seatrial.readers.flr import read_flr
from seatrial.readers.life_history import life_history_draft
from seatrial.readers.lowestoft import read_lowestoft
from seatrial.readers.lowestoft_files import kind_of
from seatrial.readers.openmse import is_operating_model, openmse_draft
from seatrial.readers.slots import Slots
from seatrial.readers.ss3 import read_ss3
from seatrial.readers.ss3_report import Report, is_report
from seatrial.study.tables.cells import Sheet, is_workbook, read_workbook, split_text
from seatrial.study.tables.table import Table, find_table
from seatrial.study.tables.text import decode, find_file, read_bytes, read_text

_FORMATS = (
    "a Stock Synthesis Report.sso, a Lowestoft, SAM or TAF folder, an FLR long CSV, an openMSE "
    "file, or a table of year, catch and indices"
)
_DATA_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".vpa", ".tun", ".idx", "")


def _files_in(folder: Path) -> list[Path]:
    return [
        path
        for path in sorted(folder.iterdir())
        if path.is_file() and path.suffix.lower() in _DATA_SUFFIXES and path.name[0] not in ".~"
    ]


def _reports(path: Path) -> list[Path]:
    if path.is_dir():
        found = (one for pattern in ("*", "*/*") for one in sorted(path.glob(pattern)))
        return [one for one in found if re.fullmatch(r"report.*\.sso(\.gz)?", one.name.lower())]
    content = read_bytes(path)
    return [path] if not is_workbook(content) and is_report(decode(content, str(path))) else []


def read_draft(sources: Sequence[Path], facts: Facts) -> Draft:
    paths = [find_file(source.parent, source.name) if source.name else source for source in sources]
    try:
        return _read(paths, facts)
    except OSError as error:
        raise InputError(
            f"{error.filename or paths[0]}: cannot be read ({error.strerror}). "
            "Check its permissions."
        ) from None


def _read(paths: list[Path], facts: Facts) -> Draft:
    reports = [_reports(path) for path in paths]
    if all(reports):
        facts.set_aside(
            "natural_mortality max_age", "the report gives the ages and their mortality"
        )
        files = [one for found in reports for one in found]
        names = [
            one.resolve().parent.name
            if one.name.lower().startswith("report.")
            else one.name.partition(".sso")[0]
            for one in files
        ]
        return assessment_draft(
            [
                read_ss3(Report(read_text(one), str(one)), name)
                for one, name in zip(files, names, strict=True)
            ],
            facts,
        )
    if any(reports):
        raise InputError(
            "Stock Synthesis reports cannot be joined with other formats. Import them apart."
        )
    first, sheets, texts = paths[0], [], {}
    folder = first if first.is_dir() else first.parent
    for path in (
        one for given in paths for one in (_files_in(given) if given.is_dir() else [given])
    ):
        if is_workbook(content := read_bytes(path)):
            sheets += [sheet for sheet in read_workbook(path).values() if sheet.rows]
        else:
            texts[path] = decode(content, str(path))
    neighbours = {one.name.lower() for one in folder.iterdir()}
    is_index = any(
        sum(line.strip().lower() in neighbours for line in text.split("\n", 20)[:20]) >= 3
        for text in texts.values()
    )
    if is_index or any(map(kind_of, texts.values())):
        texts |= {
            path: read_text(path)
            for path in _files_in(folder)
            if path not in texts and path.suffix.lower() not in (".xlsx", ".xls")
        }
        return assessment_draft([to_assessment(read_lowestoft(folder, texts), facts)], facts)
    if first.is_dir() and taf.is_taf(first):
        return assessment_draft([to_assessment(taf.read_taf(first), facts)], facts)
    sheets += [split_text(text, path.name) for path, text in texts.items()]
    return _from_sheets(sheets, first, facts)


def _from_sheets(sheets: list[Sheet], path: Path, facts: Facts) -> Draft:
    name = path.resolve().name if path.is_dir() else path.stem
    if parts := [sheet for sheet in sheets if is_operating_model(Slots([sheet]))]:
        for label, part in (("maxage", "Stock"), ("nyears", "Fleet")):
            if sum(label in Slots([sheet]) for sheet in parts) != 1:
                raise InputError(
                    f"{path}: an openMSE model needs exactly one {part} part. "
                    "Give the folder, or each part with its own --from."
                )
        biology = " ".join(name for name in Facts.model_fields if name != "unit")
        facts.set_aside(biology, "an openMSE model describes the whole stock")
        return openmse_draft(Slots(sorted(parts, key=lambda sheet: "maxage" not in Slots([sheet]))))
    found = [
        catch_index.from_data_file(slots)
        for sheet in sheets
        if catch_index.is_data_file(slots := Slots([sheet]))
    ]
    tables = []
    for sheet in [] if found else sheets:
        try:
            tables.append(_table(sheet))
        except InputError:
            if len(sheets) == 1 or _looks_like_data(sheet):
                raise
    if flr := [table for table in tables if {"slot", "data"} <= set(table.columns)]:
        if len(flr) > 1:
            raise InputError(f"{path}: holds several FLR files. Name one of them.")
        return assessment_draft([to_assessment(read_flr(flr[0], name), facts)], facts)
    errors = [
        table
        for table in tables
        if len(tables) > 1 and re.match(r"(?i)(se|cv)(?-i:[A-Z_.\-])", table.name)
    ]
    catches = [
        table for table in tables if catch_index.catch_columns(table) and table not in errors
    ] or tables[:1]
    found += [
        catch_index.from_tables(
            name, table, [other for other in tables if other not in catches + errors]
        )
        for table in catches
    ]
    if not found:
        raise InputError(f"{path}: the format was not recognised. Give {_FORMATS}.")
    if any(
        (other.catch, list(other.indices.values()))
        != (found[0].catch, list(found[0].indices.values()))
        for other in found
    ):
        raise InputError(f"{path}: holds several catch histories that differ. Name one file.")
    found[0].notes += [
        f"{table.name} was not used: each index's error is taken from its residuals."
        for table in errors
    ]
    return life_history_draft(found[0], facts)


def _looks_like_data(sheet: Sheet) -> bool:
    return sum(bool(re.fullmatch(r"\d{4}", row[0])) for row in sheet.rows.values()) > 2


def _table(sheet: Sheet) -> Table:
    try:
        return find_table(sheet)
    except InputError as error:
        formats = f" Seatrial reads {_FORMATS}." if "no header" in str(error) else ""
        raise InputError(f"{error}{formats}") from None
