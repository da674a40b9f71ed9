"""The part of a table that one task reads, and how its columns become those of an ordinary frame."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from kdeviz.progress import Interrupted
from kdeviz.reading.cells.strings import TEXT, TIME
from kdeviz.wording import quoted

BATCH_CELLS = 1 << 21  # in memory at once, for each task
FEWEST_ROWS, MOST_ROWS = 1 << 12, 1 << 20  # in a batch
BUFFER = 1 << 20  # bytes of a column that are read at once, however large its row group is
_PANDAS_TYPES = {pa.large_string(): TEXT, TIME.pyarrow_dtype: TIME, pa.bool_(): pd.BooleanDtype()}


class RowGroups(NamedTuple):
    """Some that follow one another in one file."""

    path: str
    name: str  # of the file, as messages give it
    numbers: tuple[int, ...]
    labels: Mapping[str, str | None]  # from the folders that the file is in, such as year=2024


class Piece(NamedTuple):
    runs: tuple[RowGroups, ...]
    first_row: int  # in the whole table

    def frames(self, schema: pa.Schema, rows: int | None = None) -> Iterator[pd.DataFrame]:
        """Only the schema's columns, in batches of about so many rows. The index numbers the table's rows."""
        rows = rows or min(max(BATCH_CELLS // len(schema), FEWEST_ROWS), MOST_ROWS)
        start, held = self.first_row, list[pa.Table]()
        for run in self.runs:
            for table in _tables(run, schema, rows):
                held.append(table)
                if (count := sum(map(len, held))) >= rows / 2:
                    frame, start, held = as_frame(pa.concat_tables(held), start), start + count, []
                    yield frame
        if held:
            yield as_frame(pa.concat_tables(held), start)


@contextmanager
def reading(name: str) -> Iterator[None]:
    """A failure names the file, but not its path on the server."""
    try:
        yield
    except FileNotFoundError:
        raise Interrupted(
            f"The file {quoted(name, 100)} is gone, or a Dask worker cannot see it. Open the folder again, and check "
            "that any workers have it at the same path."
        ) from None
    except (OSError, IndexError, pa.ArrowException) as error:
        cause = error.strerror if isinstance(error, OSError) and error.errno else str(error).rpartition("': ")[2]
        raise Interrupted(f"The file {quoted(name, 100)} cannot be read as Parquet: {quoted(cause, 150)}.") from error


def plain_type(stored: pa.DataType) -> pa.DataType | None:
    """The type that a column is read as. None for one that holds no single values, such as lists."""
    if pa.types.is_dictionary(stored):
        is_ordered = stored.ordered and plain_type(stored.value_type) == pa.large_string()
        return pa.dictionary(pa.int32(), pa.string(), ordered=True) if is_ordered else plain_type(stored.value_type)
    if pa.types.is_string(stored) or pa.types.is_large_string(stored) or pa.types.is_string_view(stored):
        return pa.large_string()
    if pa.types.is_decimal(stored):
        return pa.float64()
    if pa.types.is_date(stored):
        return pa.timestamp("ms")
    if pa.types.is_time(stored):
        return TIME.pyarrow_dtype
    is_single = pa.types.is_primitive(stored) and not pa.types.is_interval(stored)
    return stored if is_single or pa.types.is_null(stored) else None


def with_text_coded(schema: pa.Schema) -> pa.Schema:
    """Labels are counted and compared several times faster as the codes that Parquet keeps, than as text."""
    coded = pa.dictionary(pa.int32(), pa.string())
    return pa.schema(field.with_type(coded) if field.type == pa.large_string() else field for field in schema)


def as_frame(table: pa.Table, first_row: int = 0) -> pd.DataFrame:
    frame = table.to_pandas(types_mapper=_PANDAS_TYPES.get, split_blocks=True, use_threads=False)
    frame.index = pd.RangeIndex(first_row, first_row + len(frame))
    return frame


def _tables(run: RowGroups, schema: pa.Schema, rows: int) -> Iterator[pa.Table]:
    with reading(run.name), open(run.path, "rb") as opened:
        footer = pq.ParquetFile(opened)
        stored = [name for name in schema.names if name in footer.schema_arrow.names]
        coded = [name for name in stored if pa.types.is_dictionary(schema.field(name).type)]
        file = pq.ParquetFile(
            opened, metadata=footer.metadata, read_dictionary=coded, buffer_size=BUFFER, pre_buffer=False
        )
        for batch in file.iter_batches(rows, run.numbers, stored, use_threads=False):
            yield pa.table([_column(batch, field, run.labels) for field in schema], schema)


def _column(batch: pa.RecordBatch, field: pa.Field, labels: Mapping[str, str | None]) -> pa.Array:
    """One that the file lacks has its folder's label, or is empty."""
    if field.name not in batch.schema.names:
        return pa.array([labels.get(field.name)], pa.string()).cast(field.type).take(np.zeros(batch.num_rows, np.int8))
    stored = batch[field.name]
    column = stored.cast(field.type, safe=False)
    if not pa.types.is_decimal(stored.type):
        return column
    # The cast can miss by one float, and a filter for 12.37 would then find nothing.
    unit = 10.0**stored.type.scale
    return pc.divide(pc.round(pc.multiply(column, unit)), unit)
