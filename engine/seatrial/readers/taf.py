"""ICES TAF tables: a file for each quantity, with a row for each year and a column for each age."""

from contextlib import suppress
from pathlib import Path

from seatrial.errors import InputError, located
from seatrial.readers.age_tables import AgeTables, by_year
from seatrial.readers.assessment import Survey
from seatrial.readers.mean_f import ReportedF, ages_in_heading, read_sam_configuration
from seatrial.study.tables.cells import read_sheet
from seatrial.study.tables.numbers import parse_number
from seatrial.study.tables.panel import read_panel
from seatrial.study.tables.table import read_table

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
_PARTS_OF_THE_CATCH = ("datage", "latage", "landfrac", "wdiscards", "wlandings")
_WITH_MEAN_F = ("summary", "fbar")


def _tables_in(folder: Path) -> dict[str, Path]:
    return {
        path.stem.lower(): path
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in (".csv", ".xlsx", ".txt")
    }


def _folders(folder: Path) -> list[Path]:
    return [
        folder,
        *sorted(
            path for path in folder.iterdir() if path.is_dir() and not path.name.startswith(".")
        ),
    ]


def is_taf(folder: Path) -> bool:
    return any(len(_tables_in(one).keys() & _ROLES.keys()) >= 2 for one in _folders(folder))


def result_folder(folder: Path) -> Path | None:
    found = [one for one in _folders(folder) if {"natage", "fatage"} <= _tables_in(one).keys()]
    return next((one for one in found if one.name.lower() == "output"), next(iter(found), None))


def add_reported_f(tables: AgeTables, folder: Path) -> None:
    for path in (path for name, path in _tables_in(folder).items() if name in _WITH_MEAN_F):
        with suppress(InputError):  # the stock does not rest on it, and the notes tell what F is
            table = read_table(path)
            for label, column in zip(table.header, table.columns, strict=True):
                if (ages := ages_in_heading(label)) or column in ("f", "fbar", "mean_f", "f_bar"):
                    values = by_year(read_panel(table, label))
                    tables.reported_f.append(ReportedF(path.name, ages, values))


def add_tables(tables: AgeTables, folder: Path) -> None:
    files = _tables_in(folder)
    tables.panels |= {
        role: read_panel(read_table(files[name]), None)
        for name, role in _ROLES.items()
        if name in files
    }
    if "summary" in files:
        summary = read_table(files["summary"])
        if "ssb" in summary.columns:
            tables.stated.ssb = by_year(read_panel(summary, "ssb"))
        if column := next(
            (
                name
                for name in ("removals", "catch", "catches", "landings")
                if name in summary.columns
            ),
            None,
        ):
            tables.stated.catch = by_year(read_panel(summary, column))
    add_reported_f(tables, folder)
    if "multiplier" in files:
        tables.notes.append(
            "The assessment scaled some years' removals (multiplier.csv): "
            "the history has them, the reported catch does not."
        )


def read_taf(folder: Path) -> AgeTables:
    sam = read_sam_configuration(folder)
    tables = AgeTables(folder.resolve().name, reported_f=sam.reported_f, plus_group=sam.plus_group)
    inputs = next((one for one in _folders(folder) if one.name.lower() == "data"), folder)
    add_tables(tables, inputs)
    if (results := result_folder(folder)) and results != inputs:
        add_tables(tables, results)
    files = _tables_in(inputs)
    timing = _timing(files["surveytime"]) if "surveytime" in files else {}
    for name, path in files.items():
        if name in timing or name.startswith(("survey_", "index_")):
            panel = read_panel(read_table(path), None)
            if not panel.years:
                raise InputError(f"{path.name}: has no column 'year'. Add one.")
            tables.surveys.append(
                Survey(name.removeprefix("survey_"), panel, *timing.get(name, (0.5, 0.5)))
            )
            if name not in timing:
                tables.notes.append(f"The timing of {path.name} is not given: taken as mid-year.")
        elif name not in (*_ROLES, *_PARTS_OF_THE_CATCH, *_WITH_MEAN_F, "surveytime"):
            tables.notes.append(
                f"{path.name} was not used. To use it as a survey, name it survey_{path.name}."
            )
    return tables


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
