"""The part of a table that one task reads, and how its columns become those of an ordinary frame."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from kdeviz.progress import Interrupted
from kdeviz.reading.cells.strings import TEXT, TIME
from kdeviz.reading.formats.binary import open_parquet
from kdeviz.reading.tables.frames import from_arrow, index_name
from kdeviz.reading.tables.names import unique_names
from kdeviz.wording import quoted

BATCH_CELLS = 1 << 21  # in memory at once, for each task
FEWEST_ROWS, MOST_ROWS = 1 << 12, 1 << 20  # in a batch
BUFFER = 1 << 20  # bytes of a column that are read at once, however large its row group is
SAVED_INDEX = ("__index_level_", "__null_dask_index__")
_PANDAS_TYPES = {pa.large_string(): TEXT, TIME.pyarrow_dtype: TIME, pa.bool_(): pd.BooleanDtype()}


class StoredColumn(NamedTuple):
    field: pa.Field
    copy: int  # how many columns of its name come before it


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


def with_text_coded(schema: pa.Schema) -> pa.Schema:
    """Labels are counted and compared several times faster as the codes that Parquet keeps, than as text."""
    coded = pa.dictionary(pa.int32(), pa.string())
    return pa.schema(field.with_type(coded) if field.type == pa.large_string() else field for field in schema)


def as_frame(table: pa.Table, first_row: int = 0) -> pd.DataFrame:
    frame = from_arrow(table, types_mapper=_PANDAS_TYPES.get, split_blocks=True, use_threads=False)
    frame.index = pd.RangeIndex(first_row, first_row + len(frame))
    return frame


def stored_columns(file: pq.ParquetFile) -> dict[str, StoredColumn]:
    """By the names that they have in memory. The row labels that pandas saved count only if they are dates."""
    fields, seen, columns = list(file.schema_arrow), Counter[str](), []
    names = [field.name for field in fields]
    for field in fields:
        is_index = field.name.startswith(SAVED_INDEX)
        if not is_index or pa.types.is_timestamp(field.type) or pa.types.is_date(field.type):
            columns.append((index_name(names) if is_index else field.name, StoredColumn(field, seen[field.name])))
        seen[field.name] += 1
    return dict(zip(unique_names(name for name, _ in columns), (column for _, column in columns), strict=True))


def _tables(run: RowGroups, schema: pa.Schema, rows: int) -> Iterator[pa.Table]:
    with reading(run.name), open(run.path, "rb") as opened:
        footer = open_parquet(opened)
        every = stored_columns(footer)
        stored = {field.name: every[field.name] for field in schema if field.name in every}
        coded = [
            column.field.name for name, column in stored.items() if pa.types.is_dictionary(schema.field(name).type)
        ]
        file = open_parquet(
            opened, metadata=footer.metadata, read_dictionary=coded, buffer_size=BUFFER, pre_buffer=False
        )
        wanted = list(dict.fromkeys(column.field.name for column in stored.values()))
        for batch in file.iter_batches(rows, run.numbers, wanted, use_threads=False):
            place_of = batch.schema.get_all_field_indices
            own = {name: batch.column(place_of(column.field.name)[column.copy]) for name, column in stored.items()}
            yield pa.table([_column(own, field, run.labels, len(batch)) for field in schema], schema)


def _column(stored: Mapping[str, pa.Array], field: pa.Field, labels: Mapping[str, str | None], rows: int) -> pa.Array:
    """One that the file lacks has its folder's label, or is empty."""
    if field.name not in stored:
        return pa.array([labels.get(field.name)], pa.string()).cast(field.type).take(np.zeros(rows, np.int8))
    column = stored[field.name]
    # A decimal's own cast can miss by one float, and a filter for 12.37 would then find nothing.
    if pa.types.is_decimal(column.type) or (pa.types.is_dictionary(field.type) and not hasattr(column, "dictionary")):
        column = column.cast(pa.string())
    return column.cast(field.type, safe=False)
