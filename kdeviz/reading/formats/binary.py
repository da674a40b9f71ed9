"""Formats that store their own types: Parquet, Stata and NumPy."""

import io

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet

from kdeviz.errors import KdevizError
from kdeviz.reading import limits
from kdeviz.reading.cells.conventions import Habits, to_frame, type_columns
from kdeviz.reading.overrides import Overrides
from kdeviz.reading.tables.frames import as_frame
from kdeviz.wording import listed


def read_parquet(data: bytes, overrides: Overrides, notes: list[str]) -> pd.DataFrame:
    file = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
    about = file.metadata
    limits.check_shape(about.num_columns, about.num_rows)
    limits.check_unpacked(sum(about.row_group(index).total_byte_size for index in range(about.num_row_groups)))
    return _with_text_typed(as_frame(file.read().to_pandas()), overrides, notes)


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
    return _with_text_typed(as_frame(frame), overrides, notes)


def read_npy(data: bytes, overrides: Overrides, notes: list[str]) -> pd.DataFrame:
    if b"'|O'" in data[: data.find(b"\n", 10)]:
        raise KdevizError("The array holds pickled Python objects, which are never loaded. Save an array of numbers.")
    array = np.load(io.BytesIO(data), allow_pickle=False)
    if array.ndim == 2 and len(array) > 1:
        limits.check_shape(array.shape[1])
    return _with_text_typed(as_frame(array), overrides, notes)


def _with_text_typed(frame: pd.DataFrame, overrides: Overrides, notes: list[str]) -> pd.DataFrame:
    """Read the numbers and dates that were stored as strings."""
    texts = [name for name, dtype in frame.dtypes.items() if isinstance(dtype, pd.StringDtype)]
    table = {name: pa.table({name: frame[name]})[name].cast(pa.string()) for name in texts}
    typed = type_columns(table, overrides, Habits())
    for name, column in to_frame({name: table[name] for name in typed.values}, typed, notes).items():
        frame[name] = column
    return frame
