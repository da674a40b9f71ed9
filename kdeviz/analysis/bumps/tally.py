"""A sample as at most a few thousand cells, cut where rounding cannot have moved values from one to the next."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from kdeviz.analysis.bumps.rounding import SLACK, Ties, copying_factor, evening_factors, find_ties, heaps_between
from kdeviz.analysis.framing import bulk_range
from kdeviz.estimation.arrays import Floats, Indices
from kdeviz.estimation.samples.sample import Sample

PROBES = 2048  # a tie that this many even ranks miss is too light to matter
RULER = 256  # probes evenly spaced in value, which find a small cluster between large ones
TAIL_PROBES, TAIL_SHARE = 64, 1 / 64  # in each tail, ever closer towards the end; and the values that a tail holds


class Tally(NamedTuple):
    """Cell i runs from `starts[i]` to `ends[i]`. A value on an edge counts half on either side."""

    starts: Floats
    ends: Floats
    weights: Floats
    squares: Floats  # the variance of each weight: the sum of the rows' squared weights
    evening: Floats  # a factor on each width that undoes the jitter of a second rounding
    tied_ends: tuple[bool, bool]  # whether the smallest and the largest value are ties

    def at(self, cells: Indices) -> "Tally":
        """A copy of these cells of a circle, which has no ends to be tied."""
        parts = self.starts, self.ends, self.weights, self.squares, self.evening
        starts, ends, weights, squares, evening = (part[cells] for part in parts)
        return Tally(starts, ends, weights, squares, evening, tied_ends=(False, False))


def tally(sample: Sample, atoms: Collection[float] = ()) -> Tally:
    """The cells, without those of the atoms. Of a sorted sample only some thousands of values are read."""
    left_out = np.array(sorted(atoms), dtype=float)
    probes = np.union1d(_probes(sample, left_out), left_out)
    ties = find_ties(sample, probes, left_out)
    edges = _edges(np.setdiff1d(probes, ties.values), ties, left_out, sample)
    smallest_tied, largest_tied = sample.smallest in ties.values, sample.largest in ties.values

    below, upto = (sample.masses.values.searchsorted(edges, side) for side in ("left", "right"))
    if smallest_tied:  # a tie at an end counts whole, not half
        upto[0] = 0
    if largest_tied:
        below[-1] = len(sample.masses)
    weights, squares = (
        np.diff(masses.weight_before(below) + masses.weight_before(upto)) / 2
        for masses in (sample.masses, sample.squared_weights)
    )
    squares *= copying_factor(sample, probes)
    kept = np.ones(len(weights), dtype=bool)
    kept[np.minimum(edges.searchsorted(left_out, "right"), len(weights)) - 1] = False
    tied_ends = smallest_tied and bool(kept[0]), largest_tied and bool(kept[-1])
    parts = edges[:-1], edges[1:], weights, squares, evening_factors(sample, edges, ties)
    starts, ends, weights, squares, evening = (part[kept] for part in parts)
    return Tally(starts, ends, weights, squares, evening, tied_ends)


def _probes(sample: Sample, atoms: Floats) -> Floats:
    """Distinct values: all of them if they are few, and otherwise even ranks, both tails and the sides of gaps."""
    masses, values = sample.masses, sample.masses.values
    if len(values) <= 2 * PROBES:
        return np.unique(values)
    # The ranks are even among the other values, so each steps over the atoms before it.
    before, after = (masses.weight_before(values.searchsorted(atoms, side)) for side in ("left", "right"))
    skipped = np.concatenate(([0.0], np.cumsum(after - before)))
    ranks = np.linspace(0, masses.total - skipped[-1], PROBES)
    ranks += skipped[(before - skipped[:-1]).searchsorted(ranks, "right")]
    tail = np.geomspace(1, TAIL_SHARE * len(values), TAIL_PROBES).astype(np.intp) - 1
    rulers = np.linspace(sample.smallest, sample.largest, RULER), np.linspace(*bulk_range(sample), RULER)
    marks = np.append(values.searchsorted(np.concatenate((*rulers, atoms))), values.searchsorted(atoms, "right"))
    index = np.concatenate((masses.index_reaching(ranks), tail, len(values) - 1 - tail, marks - 1, marks))
    probes = np.unique(values.take(index, mode="clip"))
    return np.union1d(probes, heaps_between(sample, probes)) if sample.rounding_step else probes


def _edges(singles: Floats, ties: Ties, atoms: Floats, sample: Sample) -> Floats:
    """Values that occur once, and the ends of each tie's reach, unless a more popular value reaches over them."""
    places = np.concatenate((singles, ties.lower, ties.upper))
    popularity = np.where(np.isin(ties.values, atoms), np.inf, ties.counts)
    ranks = np.concatenate((np.zeros(len(singles)), popularity, popularity))
    order = np.argsort(places)
    places, ranks = places[order], ranks[order]

    slack = SLACK * (ties.upper - ties.lower)
    first, stop = places.searchsorted(ties.lower + slack, "right"), places.searchsorted(ties.upper - slack)
    kept = (places > sample.smallest) & (places < sample.largest)
    for tie in np.flatnonzero(stop > first):
        inside = slice(first[tie], stop[tie])
        kept[inside] &= ranks[inside] > popularity[tie]
    places = np.concatenate(([sample.smallest], places[kept], [sample.largest]))
    # Two ties compute the edge between them apart, and may differ in the last digits.
    distinct = np.diff(places, append=np.inf) > 4 * np.spacing(np.abs(places))
    return np.concatenate(([sample.smallest], places[1:-1][distinct[1:-1]], [sample.largest]))
