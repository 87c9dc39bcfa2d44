"""A JABBA fit: its catches and indices, and its posterior of the stock's status."""

import numpy as np

from seatrial.readers.catch_index import CatchIndex, ProductionFit
from seatrial.readers.catch_tables import from_tables
from seatrial.readers.draft import Facts
from seatrial.readers.r.frames import as_sheet
from seatrial.readers.r.values import RObject
from seatrial.readers.uncertainty import representative
from seatrial.study.tables.table import Table


def is_jabba(one: RObject) -> bool:
    return one.has("inputseries", "catch") and one.has("refpts", "msy")


def _table(frame: RObject) -> Table:
    """JABBA takes the first column for the year, whatever its name."""
    sheet = as_sheet(frame)
    if len(sheet.rows) < 2:
        raise frame.fault("is not a table")
    header, *rows = sheet.rows.values()
    return Table(sheet.name, sheet.separator, ["year", *header[1:]], rows, list(sheet.rows)[1:])


def from_jabba(name: str, fit: RObject) -> CatchIndex:
    series, points = fit.get("inputseries"), fit.get("refpts")
    catches, indices = (
        _table(series.get("catch")),
        [_table(series.get("cpue"))] if series.has("cpue") else [],
    )
    if fit.has("catch") and len(fit.get("catch")) == len(catches.rows):  # its own sum of the fleets
        rows = [
            [row[0], total]
            for row, total in zip(catches.rows, fit.get("catch").labels(), strict=True)
        ]
        catches = Table(
            catches.name, catches.separator, ["year", "catch"], rows, catches.row_numbers
        )
    found = from_tables(
        fit.get("assessment").text() or name, [catches, *indices], Facts(catch=catches.header[1:])
    )
    msy, harvest, capacity, at_msy = (
        points.get(key).number() for key in ("msy", "fmsy", "k", "bmsy")
    )
    status = fit.get("kobe", "stock").vector()
    if min(msy, harvest, capacity, at_msy) <= 0 or len(status) < 2 or not (status > 0).all():
        raise points.fault("does not go with a posterior of the stock's status")
    depletion = np.clip(status[representative(status)] * at_msy / capacity, 0.01, 0.95)
    found.fit = ProductionFit("JABBA", msy, harvest, depletion)
    if unit := fit.get("settings", "catch.metric").text().strip("() "):
        found.facts["unit"] = unit
    return found
