"""All that drives Dask: columns cut into the same partitions, and a function of each partition merged in a tree.

Dask is optional, so it is imported only when a graph is built.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

from kdeviz.errors import KdevizError
from kdeviz.estimation.samples.observations import Numbers, is_dask
from kdeviz.wording import counted

Delayed: TypeAlias = Any
Partition: TypeAlias = tuple[Any, ...]  # the same rows of each column, or whatever else a task is called with

FAN_IN = 4  # results that are merged at once


class Reduction(NamedTuple):
    """One pass, not yet computed."""

    pieces: list[Delayed]  # the result for each partition
    whole: Delayed


def reduction(work: Callable[..., Any], partitions: Iterable[Partition], merge: Callable[..., Any]) -> Reduction:
    """`work(*partition)` for each. The results are merged a few at a time, so no process has to hold many."""
    import dask

    results = pieces = [dask.delayed(work)(*partition) for partition in partitions]
    while len(results) > 1:
        results = [dask.delayed(merge)(results[i : i + FAN_IN]) for i in range(0, len(results), FAN_IN)]
    return Reduction(pieces, results[0])


def is_dask_column(data: Numbers) -> bool:
    return is_dask(data) and getattr(data, "ndim", 0) == 1


def aligned(named: Mapping[str, Numbers], *, of_one_table: bool) -> list[Partition]:
    """Dask columns, cut where the first is. Each is named by what one of its entries is called in a message.

    Columns `of_one_table` are never measured: Series are paired by label, and partitions of unknown length are taken
    to match. Others are paired by position, at the cost of a pass unless they are Series in as many partitions.
    """
    columns = [column.data if hasattr(column, "dims") else column for column in named.values()]  # xarray
    are_series = not any(hasattr(column, "chunks") for column in columns)
    if of_one_table and are_series:  # Dask would otherwise read the source once for each column
        first, *others = named
        table = columns[0].to_frame(first).assign(**dict(zip(others, columns[1:], strict=True)))
        return [tuple(part[name] for name in named) for part in table.to_delayed()]
    may_be_cut_alike = of_one_table or len(columns) == 1 or (are_series and _have_as_many_partitions(columns))
    if all(map(_is_measured, columns)) or not may_be_cut_alike:
        columns = _cut_alike(list(named), list(map(_measured, columns)))
    if not _have_as_many_partitions(columns):
        raise KdevizError("The columns are partitioned differently. Take them from one Dask array or DataFrame.")
    return list(zip(*(column.to_delayed(optimize_graph=not of_one_table) for column in columns), strict=True))


def _have_as_many_partitions(columns: list[Numbers]) -> bool:
    return len({column.npartitions for column in columns}) == 1


def _is_measured(column: Numbers) -> bool:
    return hasattr(column, "chunks") and not math.isnan(column.size)


def _measured(column: Numbers) -> Numbers:
    """As an array whose partitions have known lengths. Finding them takes a pass of its own."""
    if not hasattr(column, "chunks"):
        return column.astype(float).to_dask_array(lengths=True)
    return column if _is_measured(column) else column.copy().compute_chunk_sizes()


def _cut_alike(nouns: list[str], arrays: list[Numbers]) -> list[Numbers]:
    for noun, array in zip(nouns, arrays, strict=True):
        if len(array) != len(arrays[0]):
            raise KdevizError(
                f"There are {counted(len(array), noun)} for {counted(len(arrays[0]), nouns[0])}. "
                "Give columns of the same length."
            )
    return [array.rechunk(arrays[0].chunks) for array in arrays]
