"""Folders and globs of Parquet files, which may not fit in memory, as Dask columns."""

import glob
import os
from typing import Any

import numpy as np

from kdeviz.data.columns import find_column
from kdeviz.data.datasets import Dataset, LabelledSample, Request
from kdeviz.data.roles import default_column
from kdeviz.data.transforms import TRANSFORMS
from kdeviz.errors import KdevizError
from kdeviz.estimation.samples.sample import Sample
from kdeviz.wording import quoted


def is_partitioned(path: str) -> bool:
    return os.path.isdir(path) or (not os.path.exists(path) and any(mark in path for mark in "*?["))


def prepare_partitioned(paths: list[str], request: Request) -> Dataset:
    """One column of all the files, summarised by whichever scheduler Dask is set to use."""
    import dask.dataframe as dd

    transform = TRANSFORMS[request.transform]
    if transform.ordered or request.last is not None:
        raise KdevizError(
            f"{transform.label if transform.ordered else 'The last values'} depend on the order of the rows, which "
            "partitions do not keep. Compute that column first, or estimate from one file."
        )
    files = [file for path in paths for file in _parquet_files(path)]
    try:
        frame = dd.read_parquet(paths[0] if len(paths) == 1 and os.path.isdir(paths[0]) else files, **_OPTIONS)
        head = frame.head(10_000, npartitions=1) if request.column is None else frame._meta
        name = default_column(head) if request.column is None else find_column(head, request.column)
        weights = None if request.weights is None else frame[find_column(head, request.weights)]
        values = frame[name].map_partitions(_logarithm, meta=(name, float)) if transform.needs_positive else frame[name]
        sample = Sample(values, weights, request.weight_kind)
    except KdevizError:
        raise
    except (OSError, ValueError, KeyError) as error:
        raise KdevizError(f"The files cannot be read as one Parquet table: {quoted(error, 200)}.") from error
    return Dataset(transform.phrase.format(name), (LabelledSample(name, sample, name),))


_OPTIONS = {"parquet_file_extension": (".parquet", ".parq", ".pq"), "split_row_groups": "adaptive", "index": False}


def _parquet_files(path: str) -> list[str]:
    if os.path.isdir(path):
        found = glob.glob(os.path.join(glob.escape(path), "**", "*.p*q*"), recursive=True)
    else:
        found = [path] if os.path.exists(path) else glob.glob(path, recursive=True)
    if not found:
        raise KdevizError(f"There are no Parquet files at {quoted(path, 200)}. Check the path.")
    return sorted(found)


def _logarithm(values: Any) -> Any:
    if (values <= 0).any():
        raise KdevizError(f"Cannot take the logarithm of {quoted(values.name)}: it holds {values.min():g}.")
    return np.log(values.astype(float))
