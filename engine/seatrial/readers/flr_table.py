"""An FLStock in FLR's long form: one number in each row."""

import itertools
from dataclasses import replace

import numpy as np

from seatrial.errors import InputError
from seatrial.readers.age_tables import AgeTables
from seatrial.readers.flr_stock import SLOTS, Quant, stock_tables
from seatrial.readers.mean_f import ReportedF
from seatrial.study.tables.panel import read_panel
from seatrial.study.tables.table import Table

_F_AGES = ("minfbar", "maxfbar")
_TOTALS = ("catch", "fbar")


def read_flr_table(table: Table, name: str) -> AgeTables:
    quants = table.subset([at for at, row in enumerate(table.rows) if not _in_range(row)])
    seasons, units, areas = (
        quants.cells(column) if column in table.columns else [""] * len(quants.rows)
        for column in ("season", "unit", "area")
    )
    rows: dict[str, dict[tuple[str, tuple[str, str]], list[int]]] = {}
    for at, slot in enumerate(quants.cells("slot")):
        rows.setdefault(slot.lower(), {}).setdefault(
            (seasons[at], (units[at], areas[at])), []
        ).append(at)
    read = {
        slot: _quant(quants, slot, own) for slot, own in rows.items() if slot in (*SLOTS, *_TOTALS)
    }
    tables = stock_tables(name, read)
    if ages := _f_ages(table):
        tables.reported_f.append(ReportedF(table.name, ages))
    elif "fbar" in read:
        tables.reported_f.append(ReportedF(table.name, values=read["fbar"].totals()))
    if unknown := [slot for slot in rows if slot not in (*read, "landings", "discards", "stock")]:
        tables.notes.append(f"Not used: the slots {', '.join(unknown)}.")
    return tables


def _quant(table: Table, slot: str, rows: dict[tuple[str, tuple[str, str]], list[int]]) -> Quant:
    seasons, parts = (
        sorted({key[axis] for key in rows}, key=lambda one: str(one).zfill(40)) for axis in (0, 1)
    )
    header = [
        "" if column == "age" and slot in _TOTALS else label
        for column, label in zip(table.columns, table.header, strict=True)
    ]
    named = replace(table, name=f"{table.name} ({slot})", header=header, panels={})
    layers = {
        (seasons.index(season), parts.index(part)): read_panel(named.subset(own), "data")
        for (season, part), own in rows.items()
    }
    every = named.subset(list(itertools.chain(*rows.values())))
    return Quant(layers, every.cells("units")[0] if "units" in table.columns else "")


def _in_range(row: list[str], names: tuple[str, ...] = (*_F_AGES, "range")) -> bool:
    return any(cell.lower() in names for cell in row)


def _f_ages(table: Table) -> tuple[int, int] | None:
    """FLR's own long form loses the stock's `range`; it may be added as columns or as rows."""
    ends = []
    for name in _F_AGES:
        if name in table.columns:
            values = table.numbers(name)
        else:
            rows = [at for at, row in enumerate(table.rows) if _in_range(row, (name,))]
            values = table.subset(rows).numbers("data")
        ends.append(set(values[~np.isnan(values)].tolist()))
    if not any(ends):
        return None
    if any(len(end) != 1 or not min(end).is_integer() for end in ends):
        raise InputError(f"{table.name}: minfbar and maxfbar should be one age each. Correct them.")
    return int(min(ends[0])), int(min(ends[1]))
