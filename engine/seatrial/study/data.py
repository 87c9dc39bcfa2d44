"""A study's tables, and the past years that they cover."""

from dataclasses import dataclass, replace

from seatrial import ceilings
from seatrial.errors import InputError
from seatrial.study.schema.conditioning import Numbers
from seatrial.study.schema.operating_model import OperatingModel
from seatrial.study.schema.values import File
from seatrial.tables.panel import Panel, read_panel
from seatrial.tables.table import Table


def table_key(file: str, sheet: str | None) -> str:
    return file if sheet is None else f"{file}[{sheet}]"


@dataclass(frozen=True)
class Data:
    tables: dict[str, Table]

    def panel(self, source: File) -> Panel:
        """The values as the file has them, before `source.scale`, which may vary by lane."""
        whole = table = self.tables[table_key(source.file, source.sheet)]
        key = (source.column, tuple(source.where.items()), source.decimal)
        if key not in whole.memo:
            for column, wanted in source.where.items():
                table = table.where(column, wanted)
            whole.memo[key] = read_panel(table, source.column, source.decimal)
        panel: Panel = whole.memo[key]
        return panel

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

    def past_years(self, model: OperatingModel) -> range:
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
