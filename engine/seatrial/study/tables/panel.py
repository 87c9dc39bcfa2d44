"""Values by replicate, year and age, taken from a table and checked."""

from dataclasses import dataclass

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Flags, Floats, Integers
from seatrial.study import ceilings
from seatrial.study.tables.numbers import parse_age
from seatrial.study.tables.table import Table

MISSING_CODES = (-1, -9, -99, -999, -9999)


@dataclass(frozen=True)
class Panel:
    """An axis that the table lacks has length one, and no labels."""

    name: str
    years: list[int]
    ages: list[int]
    values: Floats  # [year, age, replicate]; NaN where missing
    rows: Integers  # [year, age, replicate]: where each value stood

    def refuse(self, bad: Flags, problem: str) -> None:
        """Raise for the first bad value, if any; `problem` may hold {value}."""
        if bad.any():
            year, age, replicate = np.argwhere(np.broadcast_to(bad, self.values.shape))[0]
            row, value = self.rows[year, age, replicate], self.values[year, age, replicate]
            place = [self.name] + ([f"row {row}"] if row else [])
            place += [f"year {self.years[year]}"] if self.years else []
            place += [f"age {self.ages[age]}"] if self.ages else []
            raise InputError(f"{', '.join(place)}: {problem.format(value=f'{value:g}')}")

    def during(self, years: range) -> "Panel":
        """The rows of `years`, each of which must be there, and complete."""
        position = {year: at for at, year in enumerate(self.years)}
        for year in years:
            if year not in position:
                later = [at for at, other in enumerate(self.years) if other > year]
                near = self.rows[later[0] if later else -1].max()
                raise InputError(
                    f"{self.name}, near row {near}: year {year} is missing. "
                    f"Give every year from {years[0]} to {years[-1]}."
                )
        kept = [position[year] for year in years]
        panel = Panel(self.name, list(years), self.ages, self.values[kept], self.rows[kept])
        panel.refuse(np.isnan(panel.values), "the value is missing. Give it, or 0 for none.")
        return panel

    def pooled_at(self, plus_group: int) -> "Panel":
        """Of numbers of fish: with all that are older counted in the plus group."""
        if plus_group not in self.ages[:-1]:
            return self
        at = self.ages.index(plus_group)
        values, oldest = self.values[:, : at + 1].copy(), self.values[:, at:]
        values[:, at] = np.where(np.isnan(oldest).all(axis=1), np.nan, np.nansum(oldest, axis=1))
        return Panel(self.name, self.years, self.ages[: at + 1], values, self.rows[:, : at + 1])

    def at_ages(self, ages: range) -> "Panel":
        absent = [age for age in ages if age not in self.ages]
        if absent:
            raise InputError(
                f"{self.name}: age {absent[0]} is missing. "
                f"Give every age from {ages[0]} to {ages[-1]}."
            )
        kept = [self.ages.index(age) for age in ages]
        return Panel(self.name, self.years, list(ages), self.values[:, kept], self.rows[:, kept])


def read_panel(table: Table, column: str | None, decimal: str | None = None) -> Panel:
    """From a named column, or else from the columns that are headed by ages."""
    count = len(table.rows)
    labels = {
        axis: table.whole_numbers(axis) if axis in table.columns else []
        for axis in ("year", "age", "replicate")
    }
    if column is not None:
        values, rows = table.numbers(column, decimal), list(range(count))
    else:
        by_age = {name: age for name in table.header if (age := parse_age(name)) is not None}
        if not by_age or labels["age"]:
            raise InputError(f'{table.name}: say which column to use, with column = "...".')
        values = np.concatenate([table.numbers(name, decimal) for name in by_age])
        rows = list(range(count)) * len(by_age)
        labels = {axis: found * len(by_age) for axis, found in labels.items()}
        labels["age"] = [age for age in by_age.values() for _ in range(count)]

    axes = [sorted(set(found)) for found in labels.values()]
    shape = [len(axis) or 1 for axis in axes]
    span = axes[0][-1] - axes[0][0] + 1 if axes[0] else 0
    ceilings.require_within(span, ceilings.HISTORY_YEARS, f"years in {table.name}")
    ceilings.require_within(shape[1], ceilings.AGES, f"ages in {table.name}")
    ceilings.require_within(float(np.prod(shape)), ceilings.TABLE_CELLS, f"values in {table.name}")
    positions = [
        np.searchsorted(axis, found) if axis else np.zeros(len(rows), dtype=int)
        for axis, found in zip(axes, labels.values(), strict=True)
    ]
    cells = np.ravel_multi_index(positions, shape)
    _refuse_repeats(table, cells, rows, labels)
    name = f"{table.name}, column {column}" if column else table.name
    panel = Panel(name, axes[0], axes[1], np.full(shape, np.nan), np.zeros(shape, dtype=np.int64))
    panel.values.flat[cells] = np.where(np.isin(values, MISSING_CODES), np.nan, values)
    panel.rows.flat[cells] = np.array(table.row_numbers)[rows]
    panel.refuse(panel.values < 0, "{value} is negative. Correct it, or write NA if it is missing.")
    return panel


def _refuse_repeats(
    table: Table, cells: Integers, rows: list[int], labels: dict[str, list[int]]
) -> None:
    seen: dict[int, int] = {}
    for at, cell in enumerate(cells.tolist()):
        if seen.setdefault(cell, at) != at:
            what = ", ".join(f"{axis} {found[at]}" for axis, found in labels.items() if found)
            earlier = table.row_numbers[rows[seen[cell]]]
            raise InputError(
                f"{table.place(rows[at])}: {what} is repeated from row {earlier}. Keep one of them."
            )
