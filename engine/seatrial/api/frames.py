"""Tables as pandas DataFrames. pandas is imported only here, and only when one is asked for."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from seatrial.reporting.replicates import LongTable
from seatrial.reporting.sheet import Sheet

if TYPE_CHECKING:
    from pandas import DataFrame


def frame_of(sheet: Sheet, types: Mapping[str, str] | None = None) -> "DataFrame":
    """`types` is for columns whose values may all be missing, and so cannot tell it."""
    import pandas

    return pandas.DataFrame(sheet.rows, columns=sheet.header).astype(dict(types or {}))


def long_frame(table: LongTable) -> "DataFrame":
    import pandas

    batches, columns = list(table.batches()), {}
    for at, (name, kind) in enumerate(table.columns.items()):
        parts = [batch[at] for batch in batches] or [np.empty(0, object if kind is str else kind)]
        columns[name] = np.concatenate(parts)
    return pandas.DataFrame(columns, copy=False)
