"""Telling what sheets hold: an openMSE model or Data, FLR's long table, or catches and indices."""

import re

from seatrial.errors import InputError
from seatrial.readers import spict
from seatrial.readers.age_tables import to_assessment
from seatrial.readers.assessment import listed
from seatrial.readers.assessment_draft import assessment_draft
from seatrial.readers.catch_tables import from_tables
from seatrial.readers.draft import Draft, Facts
from seatrial.readers.flr_table import read_flr_table
from seatrial.readers.life_history import life_history_draft
from seatrial.readers.openmse.data import from_data_file, is_data_file
from seatrial.readers.openmse.ranges import is_operating_model, joined_parts, openmse_draft
from seatrial.readers.openmse.slots import Slots
from seatrial.readers.sources import Sources
from seatrial.readers.workspace import chosen
from seatrial.study.tables.cells import Sheet
from seatrial.study.tables.numbers import is_number
from seatrial.study.tables.table import Table, find_table

ONE_STOCK = "the files hold one stock"
_FORMATS = (
    "the results of Stock Synthesis, SAM, ASAP, BAM, iSCAM, WHAM or JABBA; FLR's or openMSE's "
    "files; a Lowestoft or TAF folder; or a table of year, catch and indices"
)
_PARTS = r"(?i).*sheet (stock|fleet|obs|imp|om)"


def sheets_draft(sheets: list[Sheet], sources: Sources, facts: Facts) -> Draft:
    draft, used = _read(sheets, sources, facts)
    if unused := [sheet.name for sheet in sheets if sheet.name not in used]:
        draft.notes.append(f"Not used: {'; '.join(unused)}.")
    return draft


def _read(sheets: list[Sheet], sources: Sources, facts: Facts) -> tuple[Draft, list[str]]:
    """With the names of the sheets that it used."""
    path = sources.given[0]
    if parts := [sheet for sheet in sheets if is_operating_model(Slots([sheet]))]:
        facts.refuse("stock", ONE_STOCK)
        parts = [sheet for sheet in parts if re.fullmatch(_PARTS, sheet.name)] or parts
        return openmse_draft(joined_parts(str(path), parts), facts), [one.name for one in parts]
    if whole := [one for one in sheets if is_data_file(Slots([one])) or spict.is_spict_table(one)]:
        facts.refuse("catch index", "the file says which are its catches and indices")
        sheet = whole[chosen([one.name for one in whole], facts.stock, path)]
        is_spict = spict.is_spict_table(sheet)
        found = (
            spict.from_spict_table(sources.name, sheet)
            if is_spict
            else from_data_file(Slots([sheet]))
        )
        return life_history_draft(found, facts), [sheet.name]
    tables = []
    for sheet in sheets:
        try:
            tables.append(_table(sheet))
        except InputError:
            if len(sheets) == 1 or _looks_like_data(sheet):
                raise
    if not tables:
        raise InputError(f"{path}: the format was not recognised. Give {_FORMATS}.")
    if flr := [table for table in tables if {"slot", "data"} <= set(table.columns)]:
        table = flr[chosen([one.name for one in flr], facts.stock, path)]
        return assessment_draft(
            [to_assessment(read_flr_table(table, sources.name), facts)], facts
        ), [table.name]
    facts.refuse("stock", ONE_STOCK)
    found = from_tables(sources.name, tables, facts)
    for sheet, table in ((one, own) for one in sheets for own in tables if own.name == one.name):
        kept = set(table.row_numbers)
        left = [
            at for at, row in sheet.rows.items() if at not in kept and any(map(is_number, row[1:]))
        ]
        if left := [at for at in left if sheet.rows[at] != table.header]:
            found.notes.append(
                f"Row {listed(left)} of {sheet.name} is taken for a total or a remark, and "
                "not used."
            )
    return life_history_draft(found, facts), [one.name for one in tables]


def _looks_like_data(sheet: Sheet) -> bool:
    return sum(bool(re.fullmatch(r"\d{4}", row[0])) for row in sheet.rows.values()) > 2


def _table(sheet: Sheet) -> Table:
    try:
        return find_table(sheet)
    except InputError as error:
        formats = f" Seatrial reads {_FORMATS}." if "no header" in str(error) else ""
        raise InputError(f"{error}{formats}") from None
