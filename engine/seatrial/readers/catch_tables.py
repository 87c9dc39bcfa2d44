"""Catches and indices from plain tables: one, or JABBA's three."""

import re

from seatrial.errors import InputError, suggestion
from seatrial.readers import columns
from seatrial.readers.catch_index import CatchIndex, index_values, summed_catch
from seatrial.readers.draft import Facts, key_name
from seatrial.study.tables.numbers import is_number
from seatrial.study.tables.panel import read_panel
from seatrial.study.tables.table import Table

_OF_ERRORS = r"(?i)(se|cv)(?-i:[A-Z_.\-]|$)"
_OF_INDICES = r"(?i)cpue|index|indices|survey"
_MOST_SERIES = 100
_OF_CATCHES = r"(?i)catch|landings"


def _own_name(table: Table) -> str:
    """Without the workbook or the R list that it lies in."""
    return re.split(r"\$|, sheet |/", table.name)[-1].strip("'")


def _series(table: Table) -> list[str]:
    """The labels of the columns that hold numbers."""
    return [
        label
        for at, label in enumerate(table.header)
        if label and table.columns[at] != "year" and any(is_number(row[at]) for row in table.rows)
    ]


def _wide(table: Table) -> Table:
    """A table with a row for each year and fleet gets a column for each fleet."""
    years = table.cells("year")
    for key in filter(columns.is_key, table.header) if len(set(years)) < len(years) else ():
        owners = table.cells(key)
        rows = {
            (year, owner): at for at, (year, owner) in enumerate(zip(years, owners, strict=True))
        }
        if len(rows) == len(years) and len(set(owners)) <= _MOST_SERIES:
            labels = {
                label: table.cells(label) for label in _series(table) if not columns.is_key(label)
            }
            pairs = [(label, owner) for label in labels for owner in dict.fromkeys(owners)]
            numbers = dict(zip(years, table.row_numbers, strict=True))
            cells = [
                [
                    year,
                    *(
                        labels[label][rows[year, owner]] if (year, owner) in rows else ""
                        for label, owner in pairs
                    ),
                ]
                for year in numbers
            ]
            header = ["year", *(f"{label}_{owner}" for label, owner in pairs)]
            return Table(table.name, table.separator, header, cells, list(numbers.values()))
    return table


def _named(tables: list[Table], names: list[str], flag: str) -> list[tuple[Table, str]]:
    held = [(table, label) for table in tables for label in _series(table)]
    found = []
    for name in dict.fromkeys(name.lower() for name in names):
        own = [(table, label) for table, label in held if label.lower() == name]
        if len(own) != 1:
            advice = suggestion(name, [label for _, label in held])
            problem = "several tables have a" if own else "no table has a"
            raise InputError(
                f"{flag}: {problem} column of numbers named '{name}'. "
                f"{'Give one of them.' if own else advice}"
            )
        found += own
    return found


def _catches(table: Table, facts: Facts) -> list[str]:
    taken = {name.lower() for name in facts.index or []}
    series = [label for label in _series(table) if label.lower() not in taken]
    if named := [label for label in series if columns.family_of(label)]:
        return columns.catch_columns(table.name, {label: table.numbers(label) for label in named})
    if not re.match(_OF_CATCHES, _own_name(table)):
        return []
    series = [one for one in series if not columns.is_other(one) and not columns.is_index(one)]
    series = [label for label in series if columns.is_whole(label)] or series
    return series if len(series) == 1 else []


def from_tables(name: str, tables: list[Table], facts: Facts) -> CatchIndex:
    errors = [one for one in tables if len(tables) > 1 and re.match(_OF_ERRORS, _own_name(one))]
    notes = [
        f"{one.name} was not used: each index's error is taken from its residuals."
        for one in errors
    ]
    tables = [table for table in tables if table not in errors]
    for table in tables:
        if "year" not in table.columns or "age" in table.columns:
            notes.append(f"{table.name} is not by year alone, and was not used.")
    tables = [_wide(one) for one in tables if "year" in one.columns and "age" not in one.columns]
    if facts.catch:
        choices = [_named(tables, facts.catch, "--catch")]
    else:
        choices = [
            [(one, label) for label in own] for one in tables if (own := _catches(one, facts))
        ]
    if not choices:
        held = ", ".join(dict.fromkeys(label for one in tables for label in _series(one)))
        raise InputError(
            f"{tables[0].name if len(tables) == 1 else name}: needs a column 'year' and a "
            "column 'catch'"
            f"{held and f', but has {held:.200}'}. Name the columns of the catch with --catch, "
            "or give the folder that holds the catches."
        )
    catch, *others = (
        summed_catch([read_panel(*part) for part in parts], [] if at else notes)
        for at, parts in enumerate(choices)
    )
    if any(other != catch for other in others):
        places = ", ".join(parts[0][0].name for parts in choices)
        raise InputError(
            f"{name}: holds several catch histories that differ ({places}). "
            "Give one file, or name the columns to add up with --catch."
        )
    found, used = CatchIndex(name, catch, {}, notes), [part for parts in choices for part in parts]
    labels = [label for _, label in choices[0]]
    if labels != ["catch"]:
        notes.append(
            f"{'CHECK: the' if len(labels) > 1 and not facts.catch else 'The'} catch is "
            f"{' + '.join(labels)}, as one fleet."
        )
    for table, _ in choices[0]:
        _add_unit(found, table)
    if unit := next(filter(None, map(columns.unit_of, labels)), None):
        if unit == "numbers":
            raise InputError(
                f"{choices[0][0][0].name}: {labels[0]} is in numbers of fish. Give the catch "
                "by weight."
            )
        found.facts["unit"] = unit
    _add_indices(found, tables, facts, used)
    return found


def _add_unit(found: CatchIndex, table: Table) -> None:
    for label in {"unit", "units"}.intersection(table.columns):
        cells = [cell.lower() for cell in table.cells(label)]
        units = [(row, cell) for row, cell in enumerate(cells) if cell]
        if other := next((one for one in units if one[1] != units[0][1]), None):
            raise InputError(
                f"{table.place(other[0])}: the unit is '{other[1]}', but earlier "
                f"'{units[0][1]}'. Use one unit."
            )
        if units:
            found.facts["unit"] = units[0][1]


def _add_indices(
    found: CatchIndex, tables: list[Table], facts: Facts, used: list[tuple[Table, str]]
) -> None:
    def is_index(table: Table, label: str) -> bool:
        is_unnamed = not (
            columns.is_other(label) or columns.is_key(label) or columns.family_of(label)
        )
        is_unnamed &= len(set(table.cells(label))) > 1
        is_of_indices = bool(re.search(_OF_INDICES, _own_name(table))) and all(
            table is not one for one, _ in used
        )
        stems = (one.partition("_")[0] for one in table.header)
        is_of_indices &= not any(stem.lower() in ("index", "cpue") for stem in stems)
        if columns.may_be_standardised(label):
            return not any(map(columns.is_index, table.header))
        return columns.is_index(label) or bool(is_unnamed and is_of_indices)

    named = [(one, label) for one in tables for label in _series(one) if is_index(one, label)]
    chosen = (
        _named(tables, facts.index, "--index")
        if facts.index
        else [one for one in named if one not in used]
    )
    taken = []
    for table, label in chosen:
        if (table, label) in used:
            raise InputError(
                f"{table.name}: {label} cannot be both the catch and an index. Name another."
            )
        values = index_values(read_panel(table, label), found.notes)
        if values not in found.indices.values():
            found.indices[key_name(label, ["catch", *found.indices])] = values
            taken.append(label)
        else:
            found.notes.append(f"{label} of {table.name} repeats another index: left out.")
    if chosen:
        found.notes.append(f"Taken as indices of abundance: {', '.join(taken)}.")
    for table in tables:
        unused = [
            label
            for label, column in zip(table.header, table.columns, strict=True)
            if label and column != "year" and (table, label) not in used + chosen
        ]
        if unused:
            found.notes.append(
                f"Not used, of {table.name}: {', '.join(unused)}. Name an index with --index, "
                "and a catch with --catch."
            )
