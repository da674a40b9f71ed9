"""Feather (Arrow's own files) and SAS."""

import io

import pandas as pd
import pyarrow as pa
import pyarrow.feather

from kdeviz.reading import limits
from kdeviz.reading.overrides import Overrides
from kdeviz.reading.tables.frames import as_frame, with_text_typed

SAS_TRANSPORT = b"HEADER RECORD*******LIB"
SMALLEST_IBM = 16.0**-65  # what pandas makes of a zero in a transport file


def read_feather(data: bytes, overrides: Overrides, notes: list[str]) -> pd.DataFrame:
    if data.startswith(b"FEA1"):  # the first version, which is never compressed
        table = pyarrow.feather.read_table(pa.BufferReader(data))
        limits.check_shape(table.num_columns)
    else:
        table = _read_batches(data)
    return with_text_typed(as_frame(table.to_pandas()), overrides, notes)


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
