"""Data larger than memory: Dask workers reduce partitions to cells, which merge into ordinary observations.

A first pass finds the lattice. In the second, a value's key is the number of cell edges between it and the centre.
Where that makes too many cells, keys keep only their leading bits, which coarsens the far tails first. Coarser cells
nest the finer ones, so the result does not depend on the order of merging.
"""

import math
from typing import NamedTuple

import dask
import numpy as np

from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats, Indices
from kdeviz.estimation.samples.cells import QUANTILES, cell_width
from kdeviz.estimation.samples.labels import labels_of
from kdeviz.estimation.samples.observations import (
    BULK,
    Numbers,
    Observations,
    is_dask,
    require_a_weight_each,
    run_starts,
    usable_rows,
)

SKETCHED = 512  # values from each partition, for the quantiles
KEY_BITS = 53  # all that a float has
OCTAVE_BITS = 8  # there are at least 2⁸ cells from any x to 2x, so that a logarithmic scale is resolved too
NEAR_ZERO = 2.0**-10  # of the least size in the sketch: under this, the cells get no narrower
SEARCHED_FOR_TIES = 1 << 14  # values from each partition: enough to meet twice one that holds 1/2,000 of it
MOST_TIES = 256  # that one partition names
MOST_CELLS = 1 << 18
FAN_IN = 8


class Sketch(NamedTuple):
    """What the first pass learns of a partition."""

    values: Floats  # a few
    rows: Floats  # how many each of them stands for
    notable: Floats  # the extremes and the commonest ties
    heaviest: float  # of the weights
    unpaired: int  # a checksum of the values' labels, less that of the weights'


class Lattice(NamedTuple):
    """The cells, which are the same for all partitions."""

    centre: float
    width: float
    least_size: float  # of the values whose octaves are divided
    exact: Floats  # values that have a cell to themselves, so that extremes and point masses stay what they are

    def keys(self, values: Floats) -> Floats:
        octaves = self._octave_cells(values) - self._octave_cells(np.array([self.centre]))
        return np.floor((values - self.centre) / self.width) + octaves

    def starts(self, keys: Floats, values: Floats) -> Indices:
        """Where each cell begins among ascending values."""
        begins = np.zeros(len(values) + 1, dtype=bool)
        for edges in (run_starts(keys), values.searchsorted(self.exact), values.searchsorted(self.exact, "right")):
            begins[edges] = True
        return np.flatnonzero(begins[:-1])

    def _octave_cells(self, values: Floats) -> Floats:
        """The leading bits of a float are its exponent and then its fraction: a logarithm, at no cost."""
        sizes = np.maximum(np.abs(values), self.least_size).view(np.int64) - np.float64(self.least_size).view(np.int64)
        return np.copysign(sizes >> (KEY_BITS - 1 - OCTAVE_BITS), values)


class Summary(NamedTuple):
    keys: Floats  # ascending
    centres: Floats
    totals: Floats  # three rows: weights, rows, squared weights
    bits: int
    skipped: int
    weightless: int


def summarise(x: Numbers, weights: Numbers, weight_kind: str) -> Observations:
    """Read a Dask array or Series twice, on whichever scheduler Dask is set to use."""
    parts = _partitions(x, weights)
    sketches = dask.compute(*(dask.delayed(_sketch)(*part, weight_kind) for part in parts))
    _require_paired([sketch.unpaired for sketch in sketches])
    lattice, are_counts = _lattice(sketches), weights is None or weight_kind == "frequency"
    unit = 1.0 if are_counts else max(sketch.heaviest for sketch in sketches) or 1.0  # so that squares stay finite

    shared = dask.delayed(lattice, traverse=False)
    summaries = [dask.delayed(_reduce)(*part, weight_kind, unit, shared) for part in parts]
    while len(summaries) > 1:
        summaries = [dask.delayed(_merge)(shared, *summaries[i : i + FAN_IN]) for i in range(0, len(summaries), FAN_IN)]
    summary: Summary = summaries[0].compute()

    (masses, counts, squares), width = summary.totals, lattice.width
    if len(masses):
        bulk = summary.keys[np.cumsum(masses).searchsorted(np.array(BULK) * masses.sum())]
        _, bits_needed = math.frexp(np.abs(bulk).max())
        width *= 2.0 ** max(bits_needed - summary.bits, 0)
    if are_counts:
        counts = squares = masses
    return Observations(summary.centres, masses, counts, squares, summary.skipped, summary.weightless, width)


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


def _sketch(x: Numbers, weights: Numbers, weight_kind: str) -> Sketch:
    rows, unpaired = usable_rows(x, weights, weight_kind), _unpaired(x, weights)
    values = rows.values
    if not len(values):
        return Sketch(values, values, values, 0.0, unpaired)
    extremes = [values.min(), values.max()]
    chosen = np.append(values[:: 1 + len(values) // SKETCHED], extremes)
    # Drawn at random, since every k-th row could miss a value that comes at regular intervals.
    drawn = np.random.default_rng(0).choice(values, min(SEARCHED_FOR_TIES, len(values)), replace=False)
    distinct, repeats = np.unique(drawn, return_counts=True)
    commonest = np.argsort(repeats)[-MOST_TIES:]
    return Sketch(
        values=chosen,
        rows=np.full(len(chosen), len(values) / len(chosen)),
        notable=np.append(distinct[commonest][repeats[commonest] > 1], extremes),
        heaviest=0.0 if rows.weights is None else float(rows.weights.max()),
        unpaired=unpaired,
    )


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


def _lattice(sketches: list[Sketch]) -> Lattice:
    """Around the median."""
    values, rows = np.concatenate([s.values for s in sketches]), np.concatenate([s.rows for s in sketches])
    exact = np.unique(np.concatenate([sketch.notable for sketch in sketches]))
    if len(exact) > MOST_CELLS // 4:  # so many ties are rounding, not point masses
        exact = exact[[0, -1]]
    if not values.any():
        return Lattice(0.0, 1.0, 1.0, exact)
    quantiles = np.quantile(values, np.linspace(0, 1, QUANTILES + 1), weights=rows, method="inverted_cdf")
    least_size = NEAR_ZERO * np.abs(values[values != 0]).min()
    return Lattice(float(quantiles[QUANTILES // 2]), cell_width(quantiles), least_size, exact)


def _reduce(x: Numbers, weights: Numbers, weight_kind: str, unit: float, lattice: Lattice) -> Summary:
    rows = usable_rows(x, weights, weight_kind).ascending()
    values, masses = rows.values, None if rows.weights is None else rows.weights / unit
    keys = lattice.keys(values)
    starts = lattice.starts(keys, values)
    counts = np.diff(starts, append=len(values)).astype(float)
    if masses is None:
        totals = np.array([counts] * 3)
    else:
        totals = np.array([np.add.reduceat(masses, starts), counts, np.add.reduceat(masses**2, starts)])
    centres = _centroids(values, masses, starts, totals[0])
    return _merge(lattice, Summary(keys[starts], centres, totals, KEY_BITS, rows.skipped, rows.weightless))


def _merge(lattice: Lattice, *summaries: Summary) -> Summary:
    keys, centres, totals, bits, skipped, weightless = zip(*summaries, strict=True)
    order = np.argsort(np.concatenate(centres), kind="stable")
    key, centre, total = (np.concatenate(column, axis=-1)[..., order] for column in (keys, centres, totals))
    fraction, exponent = np.frexp(key)
    for kept in range(min(bits), 0, -1):
        key = np.ldexp(np.trunc(np.ldexp(fraction, kept)), exponent - kept)
        if len(starts := lattice.starts(key, centre)) <= MOST_CELLS:
            break
    merged = np.add.reduceat(total, starts, axis=1)
    centre = _centroids(centre, total[0], starts, merged[0])
    return Summary(key[starts], centre, merged, kept, sum(skipped), sum(weightless))


def _centroids(values: Floats, masses: Floats | None, starts: Indices, totals: Floats) -> Floats:
    """Measured from each run's first value, so that tied values stay exactly what they were."""
    offsets = values - np.repeat(values[starts], np.diff(starts, append=len(values)))
    moments = np.add.reduceat(offsets if masses is None else offsets * masses, starts)
    return values[starts] + np.divide(moments, totals, out=np.zeros(len(starts)), where=totals > 0)
