"""An FLStock in FLR's long form: one number in each row."""

from dataclasses import replace

import numpy as np

from seatrial.errors import InputError
from seatrial.readers.age_tables import AgeTables, by_year
from seatrial.readers.mean_f import ReportedF
from seatrial.study.tables.panel import read_panel
from seatrial.study.tables.table import Table

_SLOTS = {
    "stock.n": "numbers",
    "harvest": "f",
    "catch.n": "catch",
    "catch.wt": "catch_weight",
    "stock.wt": "weight",
    "mat": "maturity",
    "m": "natural_mortality",
    "harvest.spwn": "fishing_before_spawning",
    "m.spwn": "mortality_before_spawning",
}
_F_AGES = ("minfbar", "maxfbar")


def read_flr(table: Table, name: str) -> AgeTables:
    quants = table.subset([at for at, row in enumerate(table.rows) if not _in_range(row)])
    for column in ("unit", "season", "area"):
        if column in table.columns and len(levels := set(quants.cells(column))) > 1:
            raise InputError(
                f"{table.name}: has {len(levels)} {column}s, which cannot be represented. "
                "Collapse them with FLCore's simplify()."
            )
    tables, slots = AgeTables(name), {slot.lower() for slot in table.cells("slot")}
    for slot in (slot for slot in _SLOTS if slot in slots):
        rows = replace(table.where("slot", slot), name=f"{table.name} ({slot})")
        if slot == "harvest":
            units = (
                {unit.lower() for unit in rows.cells("units")} - {"na", ""}
                if "units" in rows.columns
                else set()
            )
            if units - {"f"}:
                raise InputError(
                    f"{rows.name}: is in '{units.pop()}', and only F can be represented. "
                    "Convert it to F."
                )
            if not units:
                tables.notes.append("The units of `harvest` are not given: taken as F.")
        tables.panels[_SLOTS[slot]] = read_panel(rows, "data")
    if "catch" in slots:
        tables.stated.catch = _yearly(table, "catch")
    if ages := _f_ages(table):
        tables.reported_f.append(ReportedF(table.name, ages))
    elif "fbar" in slots:
        tables.reported_f.append(ReportedF(table.name, values=_yearly(table, "fbar")))
    if (count := max((panel.values.shape[2] for panel in tables.panels.values()), default=1)) > 1:
        tables.notes.append(
            f"Its {count} iterations become replicates, in turn. "
            "Our medians are compared with its first."
        )
    return tables


def _yearly(table: Table, slot: str) -> dict[int, float]:
    totals = table.where("slot", slot)
    header = [
        "" if column == "age" else label
        for column, label in zip(totals.columns, totals.header, strict=True)
    ]
    return by_year(read_panel(replace(totals, header=header), "data"))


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
