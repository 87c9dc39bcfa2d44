"""Telling which format a file or folder holds. Results come before inputs."""

import re
from collections.abc import Sequence
from pathlib import Path

from seatrial.errors import InputError
from seatrial.readers import asap, iscam, taf
from seatrial.readers.age_tables import AgeTables, to_assessment
from seatrial.readers.assessment_draft import assessment_draft
from seatrial.readers.draft import Draft, Facts
from seatrial.readers.lowestoft import read_lowestoft
from seatrial.readers.lowestoft_files import kind_of
from seatrial.readers.r.frames import as_sheet
from seatrial.readers.sheets import ONE_STOCK, sheets_draft
from seatrial.readers.sources import Sources, lying_with, stem
from seatrial.readers.ss3 import runs as ss3
from seatrial.readers.workspace import chosen, frames_of_one_stock, objects_in, workspace_draft
from seatrial.study.tables.cells import split_text
from seatrial.study.tables.text import find_file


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
    if assessments := ss3.read_runs(paths, facts):
        return assessment_draft(assessments, facts)
    sources = Sources.read(paths, passed_over=iscam.COMPANIONS)
    objects = objects_in(sources)
    if draft := workspace_draft(sources, objects, facts):
        return draft
    if tables := _iscam(sources, facts) or _by_age(sources, facts):
        return assessment_draft([to_assessment(tables, facts)], facts)
    for error in sources.unreadable.values():
        raise error
    for path, text in sources.texts.items():
        if asap.is_asap_input(text):
            raise InputError(
                f"{path}: is ASAP's input, which has no numbers or F. Give the run's .rdat file."
            )
        if ss3.is_other_file(path, text):
            raise InputError(
                f"{path}: is a file of Stock Synthesis, but not its report. Give the run's "
                "Report.sso."
            )
    sheets = [sheet for held in sources.workbooks.values() for sheet in held]
    sheets += [split_text(text, path.name) for path, text in sources.texts.items()]
    frames, facts = frames_of_one_stock(objects, facts, paths[0])
    sheets += map(as_sheet, frames)
    if objects and not sheets:
        kinds = dict.fromkeys(name for one in objects for name in one.held.classes[:1])
        raise InputError(
            f"{paths[0]}: holds no stock{', but ' * bool(kinds)}{', '.join(kinds):.200}. Save an "
            "FLStock, a fit of SAM, WHAM or JABBA, an openMSE OM or Data, or a data frame of "
            "catches."
        )
    return sheets_draft(sheets, sources, facts)


def _iscam(sources: Sources, facts: Facts) -> AgeTables | None:
    reports = {path: text for path, text in sources.texts.items() if iscam.is_iscam(text)}
    if not reports:
        return None
    # A run leaves its report under the program's name as well as its own.
    distinct = list({text: path for path, text in reversed(reports.items())}.values())
    path = distinct[chosen([one.name for one in distinct], facts.stock, sources.given[0])]
    named = [one for one in sources.given if re.fullmatch(iscam.COMPANIONS, one.name)]
    companions = named + lying_with(path, iscam.COMPANIONS)
    name = path.resolve().parent.name if stem(path).lower() == "iscam" else stem(path)
    tables = iscam.read_iscam(name, reports[path], path, companions)
    tables.notes += sources.not_used([*reports, *companions])
    return tables


def _by_age(sources: Sources, facts: Facts) -> AgeTables | None:
    """Lowestoft's files, or TAF's tables. Any one file of the former stands for its folder."""
    folder = sources.folder
    neighbours = {one.name.lower() for one in folder.iterdir()}
    is_index = any(
        sum(line.strip().lower() in neighbours for line in text.split("\n", 20)[:20]) >= 3
        for text in sources.texts.values()
    )
    if is_index or any(map(kind_of, sources.texts.values())):
        whole = Sources.read([folder], passed_over=r"(?i).*\.(xlsx?|rda|rdata|rds|rdat)")
        tables = read_lowestoft(folder, sources.texts | whole.texts)
        tables.notes += [f"{error} It was passed over." for error in whole.unreadable.values()]
    elif sources.given[0].is_dir() and taf.is_taf(folder):
        if len(sources.given) > 1:
            raise InputError(f"{sources.given[1]}: is not read beside a TAF folder. Copy it there.")
        tables = taf.read_taf(folder)
    else:
        return None
    facts.refuse("stock", ONE_STOCK)
    return tables
