"""A study's tables, and the past years that they cover."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats
from seatrial.study import ceilings
from seatrial.study.parameters import Parameters
from seatrial.study.schema.conditioning import Numbers
from seatrial.study.schema.model_settings import ModelSettings
from seatrial.study.schema.values import File
from seatrial.study.tables.panel import Panel, read_panel
from seatrial.study.tables.table import Table


def table_key(file: str, sheet: str | None) -> str:
    return file if sheet is None else f"{file}[{sheet}]"


@dataclass(frozen=True)
class Data:
    tables: dict[str, Table]
    central: bool = False  # a table by replicate then gives the median of its replicates

    def panel(self, source: File) -> Panel:
        """The values as the file has them, before `source.scale`, which may vary by lane."""
        whole = table = self.tables[table_key(source.file, source.sheet)]
        key = (source.column, tuple(source.where.items()), source.decimal)
        if key not in whole.panels:
            for column, wanted in source.where.items():
                table = table.where(column, wanted)
            whole.panels[key] = read_panel(table, source.column, source.decimal)
        panel: Panel = whole.panels[key]
        if self.central and panel.values.shape[-1] > 1:
            medians = np.median(panel.values, axis=-1, keepdims=True)
            return replace(panel, values=medians, rows=panel.rows[..., :1])
        return panel

    def panels(self, model: ModelSettings) -> list[Panel]:
        """Of every table that the model names."""

        def files(value: Any) -> list[File]:
            if isinstance(value, File):
                return [value]
            inner = dict(value).values() if isinstance(value, Parameters | dict) else []
            return [file for one in inner for file in files(one)]

        return [self.panel(file) for file in files(model)]

    def yearly_biology(self, model: ModelSettings) -> list[Panel]:
        """The tables of biology and gear that have a value for each year."""
        parts = [*model.all_stocks.values(), *model.fleets.values()]
        parts += [gear for fleet in model.fleets.values() for gear in fleet.stocks.values()]
        given = [value for part in parts for key, value in part if key not in ("catch", "effort")]
        given += [getattr(source, "selectivity", None) for source in model.sources.values()]
        panels = [self.panel(value) for value in given if isinstance(value, File)]
        return [panel for panel in panels if panel.years]

    def yearly(self, source: File) -> Panel:
        panel = self.panel(source)
        if not panel.years:
            raise InputError(f"{panel.name}: has no column 'year'. Add one.")
        return panel

    def series(self, source: File) -> Panel:
        """One value a year."""
        panel = self.yearly(source)
        if len(panel.ages) > 1:
            raise InputError(
                f'{panel.name}: one value a year is needed. Name it with column = "...".'
            )
        return replace(panel, ages=[])

    def draws(self, source: File) -> Floats:
        """[replicate]: one number for each."""
        panel = self.panel(source)
        if panel.years or panel.ages:
            raise InputError(
                f"{panel.name}: draws are one number for each replicate. Leave out years and ages."
            )
        panel.refuse(np.isnan(panel.values), "the value is missing. Give it.")
        return np.asarray(panel.values[0, 0] * source.scale)

    def years_for_future(self, model: ModelSettings) -> range:
        """Those over which a table by year is averaged, to give the future's value."""
        past = self.past_years(model)
        return past[-model.history.recent_years :] or range(past.stop, past.stop + 1)

    def past_years(self, model: ModelSettings) -> range:
        """Empty for a study without a past; its `stop` is always the first projected year."""
        drivers = [
            fleet.catch if fleet.effort is None else fleet.effort for fleet in model.fleets.values()
        ]
        covered = [self.series(table).years for table in drivers if isinstance(table, File)]
        first, last = model.history.first_year, model.history.last_year
        if first is None:
            first = min((years[0] for years in covered), default=1)
            given = model.conditioning.numbers if isinstance(model.conditioning, Numbers) else None
            if isinstance(given, File) and self.panel(given).years:
                first = max(first, self.panel(given).years[0])
        if last is None:
            last = max((years[-1] for years in covered), default=first - 1)
        if last < first - 1:
            raise InputError(
                f"history: the last year, {last}, is before the first, {first}. Swap them."
            )
        ceilings.require_within(last - first + 1, ceilings.HISTORY_YEARS, "past years")
        return range(first, last + 1)
