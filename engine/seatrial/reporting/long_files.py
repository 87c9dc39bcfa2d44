"""Writing a long table as CSV or Parquet, a batch at a time."""

import csv
import importlib.util
import io
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import BinaryIO

from seatrial.errors import InputError, require_known
from seatrial.readers.csv_text import csv_cell
from seatrial.reporting import replicates
from seatrial.reporting.replicates import LongTable
from seatrial.reporting.sheet import BYTE_ORDER_MARK
from seatrial.study.files import replacing


def _write_csv(table: LongTable, stream: BinaryIO) -> None:
    if not all(label.isascii() for label in table.labels):
        stream.write(BYTE_ORDER_MARK.encode())
    stream.write(f"{','.join(table.columns)}\n".encode())
    repeated_cell = lru_cache(maxsize=None, typed=True)(csv_cell)
    for *keys, values in table.batches():
        cells = [map(repeated_cell, column.tolist()) for column in keys]
        text = io.StringIO()
        rows = zip(*cells, map(csv_cell, values.tolist()), strict=True)
        csv.writer(text, lineterminator="\n").writerows(rows)
        stream.write(text.getvalue().encode())


def _write_parquet(table: LongTable, stream: BinaryIO) -> None:
    import pyarrow
    import pyarrow.parquet

    types = {str: pyarrow.string(), int: pyarrow.int64(), float: pyarrow.float64()}
    schema = pyarrow.schema({name: types[kind] for name, kind in table.columns.items()})
    with pyarrow.parquet.ParquetWriter(stream, schema) as writer:
        waiting, rows = [], 0
        for batch in table.batches():
            arrays = [
                pyarrow.array(column, kind, from_pandas=True)  # NaN becomes null
                for column, kind in zip(batch, schema.types, strict=True)
            ]
            waiting.append(pyarrow.record_batch(arrays, schema=schema))
            rows += len(batch[0])
            if rows >= replicates.BATCH_ROWS:  # many small row groups would be slow to read
                writer.write_table(pyarrow.Table.from_batches(waiting))
                waiting, rows = [], 0
        if rows:
            writer.write_table(pyarrow.Table.from_batches(waiting))


_WRITERS: dict[str, Callable[[LongTable, BinaryIO], None]] = {
    "csv": _write_csv,
    "parquet": _write_parquet,
}


def require_format(name: str) -> None:
    require_known(name, _WRITERS, "format")
    if name == "parquet" and importlib.util.find_spec("pyarrow") is None:
        raise InputError("Parquet needs pyarrow. Install it (pip install pyarrow), or choose csv.")


def write_long_table(table: LongTable, path: Path) -> None:
    """In the format that the path's suffix names."""
    with replacing(path) as stream:
        _WRITERS[path.suffix.removeprefix(".")](table, stream)
