"""A Dask array or Series as a summary, in the two passes that merging.py describes."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import dask

from kdeviz.errors import KdevizError
from kdeviz.estimation.samples import merging
from kdeviz.estimation.samples.labels import labels_of
from kdeviz.estimation.samples.observations import Numbers, Observations, is_dask, require_a_weight_each, usable_rows

FAN_IN = 4  # results that are merged at once


def summarise(x: Numbers, weights: Numbers, weight_kind: str) -> Observations:
    """Read a Dask array or Series twice, on whichever scheduler Dask is set to use."""
    parts = _partitions(x, weights)
    sketches = [dask.delayed(_sketch)(*part, weight_kind) for part in parts]
    checksums = [dask.delayed(_unpaired)(*part) for part in parts]
    sketch, checksums = dask.compute(merged_in_a_tree(sketches, merging.merge_sketches), checksums)
    _require_paired(checksums)
    lattice = merging.lattice_for(sketch, "frequency" if weights is None else weight_kind)
    summaries = [dask.delayed(partial(_summary, lattice=lattice))(*part) for part in parts]
    whole = merged_in_a_tree(summaries, partial(merging.merge_summaries, lattice=lattice))
    return merging.as_observations(whole.compute(), lattice)


def merged_in_a_tree(results: list[Any], merge: Callable[[list[Any]], Any]) -> Any:
    """Delayed results as one. They are merged a few at a time, so no process has to hold many."""
    while len(results) > 1:
        results = [dask.delayed(merge)(results[i : i + FAN_IN]) for i in range(0, len(results), FAN_IN)]
    return results[0]


def _partitions(x: Numbers, weights: Numbers) -> list[tuple[Numbers, Numbers]]:
    x, weights = (data.data if is_dask(data) and hasattr(data, "dims") else data for data in (x, weights))  # xarray
    if getattr(x, "ndim", 0) != 1:
        raise KdevizError("Dask data must be one column: a one-dimensional array or a Series. Pick one.")
    if weights is None:
        return [(part, None) for part in x.to_delayed()]
    if not is_dask(weights) or getattr(weights, "ndim", 0) != 1:
        raise KdevizError("The weights of Dask data must be Dask data too: one column of the same length.")
    if hasattr(x, "chunks") or hasattr(weights, "chunks") or x.npartitions != weights.npartitions:
        x, weights = _measured(x), _measured(weights)
        require_a_weight_each(len(x), len(weights))
        weights = weights.rechunk(x.chunks)
    return list(zip(x.to_delayed(), weights.to_delayed(), strict=True))


def _measured(data: Numbers) -> Numbers:
    """As an array whose partitions have known lengths. Finding those of a Series takes a pass of its own."""
    if not hasattr(data, "chunks"):
        return data.astype(float).to_dask_array(lengths=True)
    return data.copy().compute_chunk_sizes() if math.isnan(data.size) else data


def _sketch(x: Numbers, weights: Numbers, weight_kind: str) -> merging.Sketch:
    return merging.sketch(usable_rows(x, weights, weight_kind))


def _summary(x: Numbers, weights: Numbers, lattice: merging.Lattice) -> merging.Summary:
    return merging.summary(usable_rows(x, weights, lattice.weight_kind), lattice)


def _unpaired(x: Numbers, weights: Numbers) -> int:
    ours, theirs = labels_of(x), labels_of(weights)
    if ours is None or theirs is None or ours.equals(theirs):
        return 0
    from pandas.util import hash_pandas_object

    return int(hash_pandas_object(ours).to_numpy().sum()) - int(hash_pandas_object(theirs).to_numpy().sum())


def _require_paired(checksums: list[int]) -> None:
    """Labels that differ in some partitions, but not in all together, are the same labels in another order."""
    if any(checksums) and not sum(checksums) % 2**64:
        raise KdevizError(
            "The weights have the data's labels, but in other partitions. Take both from one Dask DataFrame."
        )
