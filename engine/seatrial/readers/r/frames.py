"""R's data frames as sheets, so that they are read as a CSV file of them would be."""

from seatrial.readers.r.values import RObject
from seatrial.study.tables.cells import WORKBOOK, Sheet


def is_frame(one: RObject) -> bool:
    return "data.frame" in one.classes and bool(one.items)


def as_sheet(frame: RObject) -> Sheet:
    columns = {name: column.labels() for name, column in frame.members()}
    count = max(map(len, columns.values()), default=0)
    columns = {name: cells for name, cells in columns.items() if len(cells) == count}
    rows = [list(columns), *map(list, zip(*columns.values(), strict=True))]
    return Sheet(frame.place, WORKBOOK, dict(enumerate(rows)) if columns else {})
