"""An FLStock in FLR's long form: one number in each row."""

from dataclasses import replace

from seatrial.errors import InputError
from seatrial.readers.age_tables import AgeTables, by_year
from seatrial.tables.panel import read_panel
from seatrial.tables.table import Table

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


def read_flr(table: Table, name: str) -> AgeTables:
    for column in ("unit", "season", "area"):
        if column in table.columns and len(levels := set(table.cells(column))) > 1:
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
            tables.notes += ["The units of `harvest` are not given: taken as F."] * (not units)
        tables.panels[_SLOTS[slot]] = read_panel(rows, "data")
    if "catch" in slots:
        totals = table.where("slot", "catch")
        header = [
            "" if column == "age" else label
            for column, label in zip(totals.columns, totals.header, strict=True)
        ]
        tables.stated.catch = by_year(read_panel(replace(totals, header=header), "data"))
    if (count := max((panel.values.shape[2] for panel in tables.panels.values()), default=1)) > 1:
        tables.notes.append(
            f"Its {count} iterations become replicates, in turn. "
            "Our medians are compared with its first."
        )
    return tables
