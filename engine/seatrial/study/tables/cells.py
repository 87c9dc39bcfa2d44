"""From delimited text or a workbook to rows of trimmed cells."""

import csv
import io
import re
import zipfile
from dataclasses import dataclass
from pathlib import Path

from seatrial.errors import InputError, require_known
from seatrial.study import ceilings
from seatrial.study.tables.text import decode, read_bytes

WORKBOOK, SPACES = "workbook", " "


@dataclass(frozen=True)
class Sheet:
    name: str
    separator: str
    rows: dict[int, list[str]]  # by row number from 1; empty rows are left out


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheet(path: Path, sheet: str | None = None) -> Sheet:
    content = read_bytes(path)
    if not is_workbook(content):
        return split_text(decode(content, str(path)), path.name)
    sheets = {name: found for name, found in read_workbook(path).items() if found.rows}
    if sheet is None and len(sheets) == 1:
        return next(iter(sheets.values()))
    if sheet is None:
        raise InputError(
            f"{path.name}: has {len(sheets)} sheets with data ({', '.join(sheets)}). "
            'Name one with sheet = "...", or save it alone.'
        )
    require_known(sheet.lower(), sheets, f"sheet in {path.name} named")
    return sheets[sheet.lower()]


def read_workbook(path: Path) -> dict[str, Sheet]:
    """Every sheet, by its name in lower case."""
    from python_calamine import CalamineWorkbook

    content, sheets = read_bytes(path), {}
    try:
        if content.startswith(b"PK"):
            _check_size(content, path)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for name in workbook.sheet_names:
            values = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            rows = _tidy(dict(enumerate(([_text(cell) for cell in row] for row in values), 1)))
            sheets[name.strip().lower()] = Sheet(f"{path.name}, sheet {name}", WORKBOOK, rows)
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the Rust reader is no Exception
        raise InputError(f"{path}: the workbook cannot be read ({error}). Save it again.") from None
    return sheets


def _check_size(content: bytes, path: Path) -> None:
    """A sheet is held as a full rectangle, so one stray far cell would take gigabytes."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        ceilings.require_within(unpacked, ceilings.FILE_BYTES, f"bytes in {path}, unpacked,")
        for member in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", member):
                rows = columns = 0
                for letters, row in re.findall(rb' r="([A-Z]+)(\d+)"[^>/]*>', archive.read(member)):
                    column = sum(
                        (code - 64) * 26**power for power, code in enumerate(letters[::-1])
                    )
                    rows, columns = max(rows, int(row)), max(columns, column)
                ceilings.require_within(rows * columns, ceilings.TABLE_CELLS, f"cells in {path}")


def _text(cell: object) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def split_text(text: str, name: str) -> Sheet:
    declared = re.match(r'"?sep=(.)"?.*', text)
    text = text[declared.end() :] if declared else text
    separator = declared[1] if declared else _separator(text)
    size = text.count(separator) + text.count("\n")
    ceilings.require_within(size, ceilings.TABLE_CELLS, f"cells in {name}")
    if separator == SPACES:
        text = "\n".join(line.strip() for line in text.replace("\t", " ").split("\n"))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = {reader.line_num: row for row in reader}  # noqa: B035 (reading moves it)
    except csv.Error as error:
        raise InputError(f"{name}, row {reader.line_num}: {error}. Check its quotes.") from None
    return Sheet(name, separator, _tidy(rows))


def _separator(text: str) -> str:
    """Tabs and semicolons come before commas, which may be decimal marks."""
    lines = [re.sub(r'"[^"]*"', "0", line).strip(" ") for line in text.split("\n")[:500]]
    lines = [line for line in lines if line.strip()]
    lines = [line for line in lines if re.match(r"[\s'\d]", line)] or lines
    for separator in "\t;|,":
        if sum(separator in line for line in lines) > len(lines) / 2:
            return separator
    return SPACES


def _tidy(rows: dict[int, list[str]]) -> dict[int, list[str]]:
    tidy = {}
    for number, row in rows.items():
        cells = [cell.replace("\u200b", "").replace("\ufeff", "").strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            tidy[number] = cells
    return tidy
