"""ICES TAF tables: a file for each quantity, with a row for each year and a column for each age."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from seatrial.errors import InputError, located
from seatrial.readers import uncertainty
from seatrial.readers.age_tables import AgeTables
from seatrial.readers.agreed_points import points_in_sheet
from seatrial.readers.alignment import by_year, summed_catches
from seatrial.readers.assessment import Survey
from seatrial.readers.collapsing import Layers, collapsed
from seatrial.readers.columns import is_index
from seatrial.readers.draft import key_name
from seatrial.readers.mean_f import ReportedF, ages_in_heading, read_sam_configuration
from seatrial.study.tables.cells import read_sheet
from seatrial.study.tables.numbers import parse_age, parse_number
from seatrial.study.tables.panel import Panel, read_panel
from seatrial.study.tables.table import Table, read_table

_ROLES = {
    "natage": "numbers",
    "fatage": "f",
    "catage": "catch",
    "wcatch": "catch_weight",
    "wstock": "weight",
    "maturity": "maturity",
    "natmort": "natural_mortality",
    "propf": "fishing_before_spawning",
    "propm": "mortality_before_spawning",
}
_PARTS_OF_THE_CATCH = {"latage": "wlandings", "datage": "wdiscards"}
_SUMMARIES = ("summary", "ssb", "fbar", "catch", "landings")
_REFERENCE_POINTS = r"(ref(erence)?[\W_]*p(oin)?ts?|brps?)"
_SEASONS = ("step", "season", "quarter", "half")
_BOUNDS = (
    r"(.*[\W_])?(lo|low|lower|lwr|lci)([\W_].*)?",
    r"(.*[\W_])?(hi|high|upper|upr|uci)([\W_].*)?",
)


def _tables_in(folder: Path) -> dict[str, Path]:
    return {
        path.stem.lower(): path
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in (".csv", ".xlsx", ".txt") and path.is_file()
    }


def _folders(folder: Path) -> list[Path]:
    inner = (path for path in folder.iterdir() if path.is_dir() and not path.name.startswith("."))
    return [folder, *sorted(inner)]


def is_taf(folder: Path) -> bool:
    return any(len(_tables_in(one).keys() & _ROLES.keys()) >= 2 for one in _folders(folder))


def result_folder(folder: Path) -> Path | None:
    found = [one for one in _folders(folder) if {"natage", "fatage"} <= _tables_in(one).keys()]
    return next((one for one in found if one.name.lower() == "output"), next(iter(found), None))


def _layers(path: Path) -> Layers:
    table = read_table(path)
    column = next((name for name in _SEASONS if name in table.columns), None)
    seasons = list(dict.fromkeys(table.cells(column))) if column else []
    seasons.sort(key=lambda label: label.zfill(9))
    parts = [table.where(column, season) for season in seasons] if column else [table]
    return {(season, 0): read_panel(part, None) for season, part in enumerate(parts)}


def add_tables(tables: AgeTables, *folders: Path) -> set[Path]:
    """Gives the files that it used. Of two with one name, the later folder's counts."""
    files = {name: path for folder in folders for name, path in _tables_in(folder).items()}
    used = {name: files[name] for name in _ROLES if name in files}
    layers = {_ROLES[name]: _layers(path) for name, path in used.items()}
    tables.panels |= collapsed(tables.name, layers, tables.notes)
    if "catch" not in tables.panels and "latage" in files:
        parts = {name: weights for name, weights in _PARTS_OF_THE_CATCH.items() if name in files}
        used |= {name: files[name] for pair in parts.items() for name in pair if name in files}
        panels = {name: read_panel(read_table(used[name]), None) for name in used.keys() - _ROLES}
        summed = summed_catches([(panels[name], panels.get(parts[name])) for name in parts])
        tables.panels = summed | tables.panels
        tables.notes.append(f"The catch is {summed['catch'].name}.")
    if "multiplier" in files:
        tables.notes.append(
            "The assessment scaled some years' removals (multiplier.csv): "
            "the history has them, the reported catch does not."
        )
    summaries = {path for folder in folders for path in add_summaries(tables, folder)}
    return {*used.values(), *summaries}


def add_summaries(tables: AgeTables, folder: Path) -> set[Path]:
    """The source's own totals and reference points. The stock does not rest on them."""
    used, files = set(), _tables_in(folder)
    for name, path in sorted(files.items(), key=lambda pair: pair[0] == "summary"):
        try:
            if name in _SUMMARIES and _add_summary(tables, read_table(path)):
                used.add(path)
            elif re.fullmatch(_REFERENCE_POINTS, name) and (
                found := points_in_sheet(read_sheet(path))
            ):
                tables.stated.points = found
                used.add(path)
        except InputError as error:
            tables.notes.append(f"{error} That table was passed over.")
    return used


def _add_summary(tables: AgeTables, table: Table) -> bool:
    def series(at: int) -> dict[int, float]:
        header = [
            label if own == at or table.columns[own] == "year" else ""
            for own, label in enumerate(table.header)
        ]
        return by_year(read_panel(replace(table, header=header, panels={}), table.header[at]))

    columns, is_used = table.columns, False
    if "ssb" in columns:
        at, is_used = columns.index("ssb"), True
        tables.stated.ssb = series(at)
        near = [own for own in (at + 1, at + 2, at - 1) if 0 <= own < len(columns)]
        ends = [
            next((own for own in near if re.fullmatch(end, columns[own])), None) for end in _BOUNDS
        ]
        if ends[0] is not None and ends[1] is not None:
            low, high = series(ends[0]), series(ends[1])
            inside = [
                year
                for year, ssb in tables.stated.ssb.items()
                if 0 < low.get(year, 0) < ssb < high.get(year, 0)
            ]
            errors = {year: float(np.log(high[year] / low[year])) / 3.92 for year in inside}
            tables.uncertainty = uncertainty.from_errors(f"{table.name} (as 95% intervals)", errors)
    for name in ("removals", "catch", "catches", "landings"):
        if name in columns:
            tables.stated.catch, is_used = series(columns.index(name)), True
            break
    for at, label in enumerate(table.header):
        if (ages := ages_in_heading(label)) or columns[at] in ("f", "fbar", "mean_f", "f_bar"):
            tables.reported_f.append(ReportedF(table.name, ages, series(at)))
            is_used = True
    return is_used


def read_taf(folder: Path) -> AgeTables:
    sam = read_sam_configuration(folder)
    tables = AgeTables(folder.resolve().name, reported_f=sam.reported_f, plus_group=sam.plus_group)
    tables.stated.is_of_this_run = False
    inputs = next((one for one in _folders(folder) if one.name.lower() == "data"), folder)
    folders = list(dict.fromkeys([inputs, result_folder(folder) or inputs]))
    used, files = add_tables(tables, *folders), _tables_in(inputs)
    timing = _timing(files["surveytime"]) if "surveytime" in files else {}
    for name, path in files.items():
        if name == "surveytime" or (
            (name in timing or re.match("survey|index", name))
            and _add_survey(tables, path, timing.get(name))
        ):
            used.add(path)
    unused = {path.name for one in folders for path in _tables_in(one).values() if path not in used}
    if unused := unused - {path.name for path in used}:
        tables.notes.append(
            f"Not used: {', '.join(sorted(unused))}. To use one as a survey, begin its name "
            "with survey_."
        )
    return tables


def _add_survey(tables: AgeTables, path: Path, timing: tuple[float, float] | None) -> bool:
    table, name = read_table(path), path.stem.lower().removeprefix("survey_")
    if "year" not in table.columns:
        raise InputError(f"{path.name}: has no column 'year'. Add one.")
    start, end = timing or (0.5, 0.5)
    if any(parse_age(label) is not None for label in table.header):
        tables.surveys.append(Survey(name, _positive(read_panel(table, None)), start, end))
    else:
        labels = [label for label in table.header if is_index(label)]
        for label in labels:
            key = key_name(f"{name} {label}" if len(labels) > 1 else name, list(tables.indices))
            values = by_year(_positive(read_panel(table, label)))
            tables.indices[key] = values, {"timing": (start + end) / 2}
            tables.notes.append(f"{label} in {path.name} is taken as an index of total biomass.")
        if not labels:
            return False
    if not timing:
        tables.notes.append(f"The timing of {path.name} is not given: taken as mid-year.")
    return True


def _positive(panel: Panel) -> Panel:
    return replace(panel, values=np.where(panel.values > 0, panel.values, np.nan))


def _timing(path: Path) -> dict[str, tuple[float, float]]:
    """A column for each survey, with its start and end."""
    header, *rows = list(read_sheet(path).rows.values()) or [[]]
    with located(path.name):
        times = {
            name.lower(): [parse_number(row[at], None) for row in rows if at < len(row)]
            for at, name in enumerate(header)
        }
        if not all(own and 0 <= own[0] <= own[-1] <= 1 for own in times.values()):
            raise InputError("give each survey's start and end as fractions of the year.")
    return {name: (own[0], own[-1]) for name, own in times.items()}
