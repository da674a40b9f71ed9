"""Folders and globs of Parquet files, which may not fit in memory, as Dask columns."""

import glob
import os
from collections.abc import Sequence
from functools import partial
from itertools import takewhile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from kdeviz.data.conditions import make_checks
from kdeviz.data.datasets import Dataset, LabelledSample, Request
from kdeviz.data.request import clock_notes
from kdeviz.data.roles import default_column
from kdeviz.data.transforms import TRANSFORMS
from kdeviz.data.values import GLANCE, find_column, floats, quantity_of
from kdeviz.errors import KdevizError
from kdeviz.estimation.samples.sample import Sample
from kdeviz.quantities import NUMBER
from kdeviz.reading.cells.missing_codes import is_code
from kdeviz.reading.tables.frames import as_frame
from kdeviz.wording import counted, listed, quoted

SUFFIXES = (".parquet", ".parq", ".pq")
UNFINISHED = ("_", ".")  # how Spark, Hive and Delta begin the names of what is not data, such as _temporary


def are_partitions(paths: Sequence[str], request: Request) -> bool:
    """Whether the paths are parts of one Parquet table: a folder, a glob, or files that need not be told apart."""
    if any(os.path.isdir(path) or (not os.path.exists(path) and _is_pattern(path)) for path in paths):
        return True
    return len(paths) > 1 and request.group is None and not request.order_matters and all(map(_is_parquet, paths))


def _is_parquet(path: str) -> bool:
    if not os.path.isfile(path) or os.path.basename(path).startswith(UNFINISHED):  # such as Spark's _SUCCESS
        return path.lower().endswith(SUFFIXES) or os.path.isfile(path)
    with open(path, "rb") as file:
        return file.read(4) == b"PAR1"


def prepare_partitioned(paths: list[str], request: Request) -> Dataset:
    """One column of all the files, summarised by whichever scheduler Dask is set to use."""
    transform = TRANSFORMS[request.transform]
    if transform.ordered or request.last is not None:
        raise KdevizError(
            f"{transform.label if transform.ordered else 'The last values'} depend on the order of the rows, which "
            "partitions do not keep. Compute that column first, or estimate from one file."
        )
    if request.group is not None or request.compare:
        raise KdevizError("Several Parquet files give one curve. Pick one column, and one group by a condition.")
    files, notes = _parquet_files(paths)
    try:
        head = _head(files)
        name = default_column(head) if request.column is None else find_column(head, request.column)
        quantity = quantity_of(head, name, request.timezone)
        notes += clock_notes(head, name, request, make_checks(head, request.where))
        if transform.needs_positive and head[name].dtype.kind == "M":
            raise KdevizError(f"{quoted(name)} holds dates, which have no logarithm. Choose another column.")
        sample = _summarise(files, head, name, request)
    except KdevizError:
        raise
    except (OSError, ValueError, KeyError, pa.ArrowException) as error:
        raise KdevizError(f"The files cannot be read as one Parquet table: {quoted(error, 200)}.") from error
    series = (LabelledSample(name, sample, name),)
    quantity = NUMBER if transform.needs_positive else quantity
    return Dataset(transform.phrase.format(name), series, notes, request=request, quantity=quantity)


def _head(files: list[str]) -> pd.DataFrame:
    """The first rows, even if the first files have none, under the names that the files use."""
    import pyarrow.dataset

    table = pyarrow.dataset.dataset(files, partitioning="hive").head(GLANCE, fragment_readahead=1, batch_readahead=1)
    named = [name for name in table.column_names if not name.startswith(("__index_level_", "__null_dask_index__"))]
    return _plain(table.select(named).to_pandas(ignore_metadata=True))


def _summarise(files: list[str], head: pd.DataFrame, name: str, request: Request) -> Sample:
    import dask
    import dask.dataframe as dd

    weights = None if request.weights is None else find_column(head, request.weights)
    numbers = list(dict.fromkeys([name, weights or name]))
    for column in numbers:
        floats(head, column)  # refuses text while it can still name the other columns
    needed = list(dict.fromkeys([*numbers, *(check.column for check in make_checks(head, request.where))]))
    with dask.config.set({"dataframe.convert-string": False}):  # or decimals would become text
        frame = dd.read_parquet(files, needed, index=False, split_row_groups="adaptive", parquet_file_extension=None)
        chosen = partial(_chosen_rows, name=name, weights=weights, request=request)
        rows = frame.map_partitions(chosen, meta={"values": float, "weights": float})
        try:
            return Sample(rows["values"], None if weights is None else rows["weights"], request.weight_kind)
        except KdevizError as error:
            if not request.where:
                raise
            raise KdevizError(f"{error} Only the rows that meet {listed(request.where, 6)} were taken.") from None


def _chosen_rows(partition: pd.DataFrame, name: str, weights: str | None, request: Request) -> pd.DataFrame:
    """The values and weights of the rows of one partition that meet the conditions."""
    rows = _plain(partition)
    for check in make_checks(rows, request.where, request.timezone) if len(rows) else ():
        rows = rows[check.passes(rows)]
    values = floats(rows, name)
    for code in request.missing:
        values = np.where(is_code(values, code), np.nan, values)
    if TRANSFORMS[request.transform].needs_positive:
        if (values <= 0).any():
            raise KdevizError(f"Cannot take the logarithm of {quoted(name)}: it holds {np.nanmin(values):g}.")
        values = np.log(values)
    return pd.DataFrame({"values": values, "weights": 1.0 if weights is None else floats(rows, weights)}, copy=False)


def _plain(frame: pd.DataFrame) -> pd.DataFrame:
    """With decimals as floats, and the numbers in folders' names, such as year=2024, as numbers."""
    coded = {name: column.cat.categories.dtype for name, column in frame.items() if column.dtype == "category"}
    frame = frame.astype({name: float for name, dtype in coded.items() if dtype.kind in "iuf"})
    return as_frame(frame.reset_index(drop=True)).set_axis(frame.columns, axis=1)


def _parquet_files(paths: Sequence[str]) -> tuple[list[str], tuple[str, ...]]:
    """Each file once, and a note on those that a writer has not finished."""
    found = sorted({Path(os.path.abspath(file)) for path in paths for file in _files_at(path)})
    levels = zip(*(Path(os.path.abspath(Path(*_fixed_parts(path)))).parts for path in paths), strict=False)
    depth = len(list(takewhile(lambda names: len(set(names)) == 1, levels)))  # so far, the caller chose the names

    def is_data(file: Path) -> bool:
        return not any(part.startswith(UNFINISHED) and "=" not in part for part in file.parts[depth:])

    files = [str(file) for file in found if is_data(file)]
    skipped = [file for file in found if not is_data(file) and file.name.lower().endswith(SUFFIXES)]
    notes = tuple(
        f"Skipped {counted(len(skipped), 'file')} under a name that begins with _ or a dot, as unfinished ones do "
        f"(first: {quoted(Path(*first.parts[depth:]), 100)})."
        for first in skipped[:1]
    )
    if not files:
        raise KdevizError(" ".join([f"There are no Parquet files at {quoted(paths[0], 200)}. Check the path.", *notes]))
    return files, notes


def _files_at(path: str) -> list[Path]:
    """A file under any name, and those in a folder that are named as Parquet."""
    matches = [path] if os.path.exists(path) else glob.glob(path, recursive=True)
    if not matches:
        raise KdevizError(f"There are no Parquet files at {quoted(path, 200)}. Check the path.")
    inside = (Path(file) for match in matches for file in glob.glob(f"{glob.escape(match)}/**", recursive=True))
    named = [file for file in inside if file.name.lower().endswith(SUFFIXES)]
    return [file for file in (*map(Path, matches), *named) if file.is_file()]


def _fixed_parts(path: str) -> list[str]:
    """Up to the first wildcard."""
    return list(takewhile(lambda part: os.path.exists(path) or not _is_pattern(part), Path(path).parts))


def _is_pattern(text: str) -> bool:
    return any(mark in text for mark in "*?[")
