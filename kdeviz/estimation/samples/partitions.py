"""Data larger than memory: Dask workers reduce partitions to cells, which merge into ordinary observations.

A first pass finds a centre and a cell width. In the second, a value's cell is its distance from the centre in widths,
rounded down. Where that makes too many cells, the number keeps only its leading bits, which coarsens the far tails
first. Coarser cells nest the finer ones, so the result does not depend on the order of merging.
"""

import math
from typing import Any, NamedTuple

import dask
import numpy as np

from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.samples.observations import BULK, Observations, as_column, is_dask, run_starts, usable_rows

QUANTILES = 64
CELLS_PER_QUANTILE = 256
MOST_CELLS = 1 << 18
FAN_IN = 8


class Summary(NamedTuple):
    keys: Floats  # ascending
    centres: Floats
    totals: Floats  # three rows: weights, rows, squared weights
    bits: int
    skipped: int
    weightless: int


def summarise(x: Any, weights: Any, weight_kind: str) -> Observations:
    """Read a Dask array or Series twice, on whichever scheduler Dask is set to use."""
    parts = _partitions(x, weights)
    sketches = dask.compute(*(dask.delayed(_sketch)(*part, weight_kind) for part in parts))
    centre, width = _lattice(np.concatenate(sketches, axis=1))

    summaries = [dask.delayed(_reduce)(*part, weight_kind, centre, width) for part in parts]
    while len(summaries) > 1:
        summaries = [dask.delayed(_merge)(*summaries[i : i + FAN_IN]) for i in range(0, len(summaries), FAN_IN)]
    keys, centres, (masses, counts, squares), bits, skipped, weightless = summaries[0].compute()

    if len(keys):
        bulk = keys[np.cumsum(masses).searchsorted(np.array(BULK) * masses.sum())]
        width *= 2.0 ** max(math.frexp(np.abs(bulk).max())[1] - bits, 0)
    if weights is None or weight_kind == "frequency":
        counts = squares = masses
    return Observations(centres, masses, counts, squares, skipped, weightless, width)


def _partitions(x: Any, weights: Any) -> list[tuple[Any, Any]]:
    if getattr(x, "ndim", 0) != 1:
        raise KdevizError("Dask data must be one column: a one-dimensional array or a Series. Pick one.")
    if weights is None:
        return [(part, None) for part in x.to_delayed()]
    if is_dask(weights) and hasattr(x, "chunks") and getattr(weights, "shape", None) == x.shape:
        weights = weights.rechunk(x.chunks)
    if not is_dask(weights) or weights.ndim != 1 or weights.npartitions != x.npartitions:
        raise KdevizError("The weights of Dask data must be Dask data of the same length, partitioned in the same way.")
    return list(zip(x.to_delayed(), weights.to_delayed(), strict=True))


def _rows(x: Any, weights: Any, weight_kind: str) -> tuple[Floats, Floats | None, int, int]:
    values = as_column(x)
    if weights is not None:
        return usable_rows(values, as_column(weights, "weights"), weight_kind)
    finite = np.isfinite(values)
    return values if finite.all() else values[finite], None, int((~finite).sum()), 0


def _sketch(x: Any, weights: Any, weight_kind: str) -> Floats:
    """Two rows: a few values from a partition, and how many rows each stands for."""
    values = _rows(x, weights, weight_kind)[0]
    if not len(values):
        return np.zeros((2, 0))
    chosen = np.append(values[:: 1 + len(values) // 512], [values.min(), values.max()])
    return np.array([chosen, np.full(len(chosen), len(values) / len(chosen))])


def _lattice(sketch: Floats) -> tuple[float, float]:
    """The median, and a width from the usual gap between quantiles, which neither outliers nor far clusters widen."""
    if not sketch.size:
        return 0.0, 1.0
    quantiles = np.quantile(sketch[0], np.linspace(0, 1, QUANTILES + 1), weights=sketch[1], method="inverted_cdf")
    gaps = np.sort(np.diff(np.unique(quantiles)))
    return float(quantiles[QUANTILES // 2]), float(gaps[(len(gaps) - 1) // 2]) / CELLS_PER_QUANTILE if len(
        gaps
    ) else 1.0


def _reduce(x: Any, weights: Any, weight_kind: str, centre: float, width: float) -> Summary:
    values, masses, skipped, weightless = _rows(x, weights, weight_kind)
    if masses is None:
        values.sort()
    else:
        order = np.argsort(values)
        values, masses = values[order], masses[order]
    keys = np.floor((values - centre) / width)
    starts = run_starts(keys)
    counts = np.diff(starts, append=len(values)).astype(float)
    if masses is None:
        totals = np.array([counts] * 3)
    else:
        totals = np.array([np.add.reduceat(masses, starts), counts, np.add.reduceat(masses**2, starts)])
    centres = _centroids(values, masses, starts, totals[0])
    return _merge(Summary(keys[starts], centres, totals, 53, skipped, weightless))


def _merge(*summaries: Summary) -> Summary:
    keys, centres, totals, bits, skipped, weightless = zip(*summaries, strict=True)
    order = np.lexsort((np.concatenate(centres), np.concatenate(keys)))
    key, centre, total = (np.concatenate(column, axis=-1)[..., order] for column in (keys, centres, totals))
    fraction, exponent = np.frexp(key)
    for kept in range(min(bits), 0, -1):
        key = np.ldexp(np.trunc(np.ldexp(fraction, kept)), exponent - kept)
        if len(starts := run_starts(key)) <= MOST_CELLS:
            break
    merged = np.add.reduceat(total, starts, axis=1)
    return Summary(
        key[starts], _centroids(centre, total[0], starts, merged[0]), merged, kept, sum(skipped), sum(weightless)
    )


def _centroids(values: Floats, masses: Floats | None, starts: np.ndarray, totals: Floats) -> Floats:
    """Measured from each run's first value, so that tied values stay exactly what they were."""
    offsets = values - np.repeat(values[starts], np.diff(starts, append=len(values)))
    return values[starts] + np.add.reduceat(offsets if masses is None else offsets * masses, starts) / totals
