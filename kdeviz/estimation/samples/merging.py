"""Data that come in partitions: each is reduced to cells, and those merge into ordinary observations.

A first pass sketches the partitions, which places the lattice. In the second, each is counted into its cells. A cell's
key is the number of edges between it and the centre. Where that makes too many cells, keys keep only their leading
bits, which coarsens the far tails first. Coarser cells nest the finer ones, so the order of merging does not matter.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Floats, Indices
from kdeviz.estimation.samples.cells import QUANTILES, Spacing, cell_width, in_cells
from kdeviz.estimation.samples.observations import BULK, Observations, Rows, run_starts, tallied, weight_unit

SKETCHED = 512  # values from each partition, for the quantiles
MOST_SKETCHED = 1 << 14  # from all of them together
KEY_BITS = 53  # all that a float has
OCTAVE_BITS = 8  # there are at least 2⁸ cells from any x to 2x, so that a logarithmic scale is resolved too
NEAR_ZERO = 2.0**-10  # of the least size in the sketch: under this, the cells get no narrower
SEARCHED_FOR_TIES = 1 << 14  # values from each partition: enough to meet twice one that holds 1/2,000 of it
MOST_TIES = 256  # that one partition names
MOST_EXACT = 1 << 12  # ties in all. With more, only the commonest keep a cell to themselves.
MOST_CELLS = 1 << 18


class Sketch(NamedTuple):
    """What the first pass learns."""

    values: Floats  # a few
    rows: Floats  # how many each of them stands for
    ties: Floats  # the commonest
    tied_rows: Floats  # about how many each of those has
    extremes: Floats  # the smallest and the largest value, if there are any
    heaviest: float  # of the weights


class Lattice(NamedTuple):
    """The cells, which are the same for all partitions."""

    centre: float
    width: float
    least_size: float  # of the values whose octaves are divided
    exact: Floats  # values that have a cell to themselves, so that extremes and point masses stay what they are
    weight_kind: str  # "frequency" also for rows that have no weights
    weight_unit: float  # by which the weights are divided
    most_cells: int

    @property
    def spacing(self) -> Spacing:
        """Near 0, an octave's cells are narrower than the usual ones."""
        return Spacing(self.centre, self.width, self.exact, least_merged=self.width * 2**OCTAVE_BITS)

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
        """The leading bits of a float are its exponent and then its fraction: a logarithm, at no cost.

        Farther from 0 they would cut the usual cells, and part the partitions' shares of one by their centres.
        """
        sizes = np.maximum(np.minimum(np.abs(values), self.spacing.least_merged), self.least_size).view(np.int64)
        sizes -= np.float64(self.least_size).view(np.int64)
        return np.copysign(sizes >> (KEY_BITS - 1 - OCTAVE_BITS), values)


class Summary(NamedTuple):
    """What the second pass gives."""

    centres: Floats  # ascending
    totals: Floats  # a row each for the weights, the rows and the squared weights; one, where the three are the same
    bits: int  # that the keys have kept
    skipped: int
    weightless: int
    is_exact: bool  # whether each cell holds one value only, as those of counts and most rounded values do


def sketch(rows: Rows) -> Sketch:
    values = rows.values
    if not len(values):
        return Sketch(values, values, values, values, values, 0.0)
    # Drawn at random, since every k-th row could miss a value that comes at regular intervals.
    drawn = np.random.default_rng(0).choice(values, min(SEARCHED_FOR_TIES, len(values)), replace=False)
    distinct, repeats = np.unique(drawn, return_counts=True)
    commonest = np.argsort(repeats)[-MOST_TIES:]
    commonest, chosen = commonest[repeats[commonest] > 1], drawn[:SKETCHED].copy()
    return Sketch(
        values=chosen,
        rows=np.full(len(chosen), len(values) / len(chosen)),
        ties=distinct[commonest],
        tied_rows=repeats[commonest].astype(float) * len(values) / len(drawn),
        extremes=np.array([values.min(), values.max()]),
        heaviest=rows.heaviest,
    )


def merge_sketches(sketches: Sequence[Sketch]) -> Sketch:
    """No larger than a fixed size, however many there are."""
    values, rows, ties, tied_rows, extremes = (np.concatenate(field) for field in list(zip(*sketches, strict=True))[:5])
    if len(values) > MOST_SKETCHED:
        values = _quantiles(values, rows, MOST_SKETCHED)
        rows = np.full(MOST_SKETCHED, rows.sum() / MOST_SKETCHED)
    ties, position = np.unique(ties, return_inverse=True)
    tied_rows = np.bincount(position, tied_rows, len(ties)).astype(float)
    commonest = np.argsort(tied_rows)[-MOST_EXACT:]
    extremes = np.array([extremes.min(), extremes.max()]) if len(extremes) else extremes
    return Sketch(values, rows, ties[commonest], tied_rows[commonest], extremes, max(s.heaviest for s in sketches))


def _quantiles(values: Floats, rows: Floats, count: int) -> Floats:
    return np.quantile(values, np.linspace(0, 1, count), weights=rows, method="inverted_cdf")


def lattice_for(whole: Sketch, weight_kind: str, most_cells: int | None = None) -> Lattice:
    """Around the median."""
    exact, most_cells = np.union1d(whole.ties, whole.extremes), most_cells or MOST_CELLS
    unit = weight_unit(whole.heaviest, weight_kind)
    if not (values := np.append(whole.values, whole.extremes)).any():
        return Lattice(0.0, 1.0, 1.0, exact, weight_kind, unit, most_cells)
    quantiles = _quantiles(values, np.append(whole.rows, [whole.rows.mean()] * 2), QUANTILES + 1)
    centre, least_size = float(quantiles[QUANTILES // 2]), NEAR_ZERO * np.abs(values[values != 0]).min()
    return Lattice(centre, cell_width(quantiles), least_size, exact, weight_kind, unit, most_cells)


def summary(rows: Rows, lattice: Lattice) -> Summary:
    """Of one partition. Its arrays may be reordered."""
    kind, rows = lattice.weight_kind, rows.in_unit(lattice.weight_unit)
    found = in_cells(rows, kind, lattice.spacing) or tallied(rows, kind)
    weights = np.ones(len(found.values)) if found.weights is None else found.weights
    totals = np.array([weights] if kind == "frequency" else [weights, found.counts, found.squares])
    own = Summary(found.values, totals, KEY_BITS, rows.skipped, rows.weightless, not found.resolution)
    return merge_summaries([own], lattice)


def merge_summaries(summaries: Sequence[Summary], lattice: Lattice) -> Summary:
    centres, totals, bits, skipped, weightless, are_exact = zip(*summaries, strict=True)
    order = np.argsort(np.concatenate(centres), kind="stable")
    centre, total = (np.concatenate(column, axis=-1)[..., order] for column in (centres, totals))
    fraction, exponent = np.frexp(lattice.keys(centre))
    for kept in range(min(bits), 0, -1):
        starts = lattice.starts(np.ldexp(np.trunc(np.ldexp(fraction, kept)), exponent - kept), centre)
        if len(starts) <= lattice.most_cells:
            break
    merged = np.add.reduceat(total, starts, axis=1)
    is_exact = all(are_exact) and len(starts) == len(run_starts(centre))
    centroids = _centroids(centre, total[0], starts, merged[0])
    return Summary(centroids, merged, kept, sum(skipped), sum(weightless), is_exact)


def as_observations(whole: Summary, lattice: Lattice) -> Observations:
    masses, width = whole.totals[0], 0.0 if whole.is_exact else lattice.width
    if len(masses):
        bulk = lattice.keys(whole.centres[np.cumsum(masses).searchsorted(np.array(BULK) * masses.sum())])
        _, bits_needed = math.frexp(np.abs(bulk).max())
        width *= 2.0 ** max(bits_needed - whole.bits, 0)
    counts, squares = whole.totals[1:] if len(whole.totals) > 1 else (masses, masses)
    return Observations(whole.centres, masses, counts, squares, whole.skipped, whole.weightless, width)


def _centroids(values: Floats, masses: Floats, starts: Indices, totals: Floats) -> Floats:
    """Measured from each run's first value, so that tied values stay exactly what they were."""
    offsets = values - np.repeat(values[starts], np.diff(starts, append=len(values)))
    moments = np.add.reduceat(offsets * masses, starts)
    return values[starts] + np.divide(moments, totals, out=np.zeros(len(starts)), where=totals > 0)
