"""Formats that store their own types: Parquet, Feather, Stata, SAS and NumPy."""

import io
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.feather
import pyarrow.parquet

from kdeviz.errors import KdevizError
from kdeviz.reading import limits
from kdeviz.reading.overrides import Overrides
from kdeviz.reading.tables.frames import as_frame, with_text_typed
from kdeviz.wording import listed

QUICKLY_READ = 2**20  # bytes of a Parquet column of text, up to which it is read once more to be measured
SAS_TRANSPORT = b"HEADER RECORD*******LIB"
SMALLEST_IBM = 16.0**-65  # what pandas makes of a zero in a transport file
open_parquet = partial(pyarrow.parquet.ParquetFile, coerce_int96_timestamp_unit="us")  # nanoseconds end in 2262


def read_parquet(data: bytes, overrides: Overrides, notes: list[str]) -> pd.DataFrame:
    file = open_parquet(pa.BufferReader(data))
    about = file.metadata
    limits.check_shape(about.num_columns, about.num_rows)
    limits.check_unpacked(sum(about.row_group(index).total_byte_size for index in range(about.num_row_groups)))
    size = 0
    for column in range(about.num_columns):
        limits.check_expansion(size := size + _size_in_memory(data, file, column), len(data))
    return with_text_typed(as_frame(file.read()), overrides, notes)


def _size_in_memory(data: bytes, file: pyarrow.parquet.ParquetFile, column: int) -> int:
    """The bytes of a column once it is read. The file may keep one copy of a text, and the table has one a row."""
    about = file.schema.column(column)
    chunks = [file.metadata.row_group(group).column(column) for group in range(file.num_row_groups)]
    size = sum(chunk.num_values for chunk in chunks) * max(about.length, 8)
    on_disk = sum(chunk.total_compressed_size for chunk in chunks)
    is_text = about.physical_type == "BYTE_ARRAY" and about.path == about.name and not about.max_repetition_level
    if not is_text or on_disk > QUICKLY_READ or size > limits.SMALL_TABLE_MB * limits.MB:
        return size
    coded = pyarrow.parquet.ParquetFile(pa.BufferReader(data), metadata=file.metadata, read_dictionary=[about.path])
    for texts in coded.reader.read_all([column]).column(0).chunks:
        if pa.types.is_dictionary(texts.type):
            size += pc.sum(pc.binary_length(texts.dictionary).take(texts.indices)).as_py() or 0
    return size


def read_feather(data: bytes, overrides: Overrides, notes: list[str]) -> pd.DataFrame:
    if data.startswith(b"FEA1"):  # the first version, which is never compressed
        table = pyarrow.feather.read_table(pa.BufferReader(data))
        limits.check_shape(table.num_columns)
    else:
        table = _read_batches(data)
    return with_text_typed(as_frame(table), overrides, notes)


def _read_batches(data: bytes) -> pa.Table:
    """The shape is checked before anything is unpacked, and the size after each batch."""
    from pyarrow.dataset import IpcFileFormat

    file, batches, size = pa.ipc.open_file(pa.BufferReader(data)), [], 0
    rows = IpcFileFormat().make_fragment(pa.py_buffer(data)).count_rows()
    limits.check_shape(len(file.schema), rows)
    limits.check_expansion(8 * rows * len(file.schema), len(data))
    for index in range(file.num_record_batches):
        batches.append(file.get_batch(index))
        batches[-1].validate(full=True)  # Arrow trusts the offsets in a file, and would read past a damaged one
        limits.check_unpacked(size := size + batches[-1].nbytes)
    return pa.Table.from_batches(batches, file.schema)


def read_sas(data: bytes, overrides: Overrides, notes: list[str]) -> pd.DataFrame:
    transport = data.startswith(SAS_TRANSPORT)
    encoding = overrides.encoding or ("latin-1" if transport else "infer")
    kind = "xport" if transport else "sas7bdat"
    with pd.read_sas(io.BytesIO(data), format=kind, encoding=encoding, iterator=True) as file:
        rows = file.nobs if transport else file.row_count
        limits.check_shape(len(file.columns), rows)
        limits.check_unpacked(rows * (file.record_length if transport else file.row_length))
        frame = file.read()
    if transport:
        numbers = frame.select_dtypes("number")
        frame[numbers.columns] = numbers.mask(numbers == SMALLEST_IBM, 0.0)
    return with_text_typed(as_frame(frame), overrides, notes)


def read_stata(data: bytes, overrides: Overrides, notes: list[str]) -> pd.DataFrame:
    """A variable whose values all have labels becomes its labels. Any other keeps its numbers."""
    frame = pd.read_stata(io.BytesIO(data), convert_categoricals=False)
    limits.check_shape(len(frame.columns))
    try:
        labelled = pd.read_stata(io.BytesIO(data)).select_dtypes("category")
    except ValueError:  # pandas refuses labels that repeat
        notes.append("Some value labels repeat, so every variable was read as its numbers.")
        labelled = pd.DataFrame()
    partly = [name for name in labelled if labelled[name].cat.categories.inferred_type != "string"]
    if partly:
        notes.append(f"Only some values of {listed(partly, 5)} have labels; all were read as their numbers.")
    for name in labelled.columns.difference(partly):
        frame[name] = labelled[name]
    return with_text_typed(as_frame(frame), overrides, notes)


def read_npy(data: bytes, overrides: Overrides, notes: list[str]) -> pd.DataFrame:
    if b"'|O'" in data[: data.find(b"\n", 10)]:
        raise KdevizError("The array holds pickled Python objects, which are never loaded. Save an array of numbers.")
    array = np.load(io.BytesIO(data), allow_pickle=False)
    if array.ndim == 2 and len(array) > 1:
        limits.check_shape(array.shape[1])
    return with_text_typed(as_frame(array), overrides, notes)
