"""Which values are point masses: far more common than their neighbours, which on rounded data are common too."""

from typing import NamedTuple

import numpy as np
from scipy import special

from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.samples.masses import Masses

PROBES = 2048  # evenly spaced in weight, so they meet every value that holds a quarter of the least share
LEAST_SHARE = 1 / 400  # a lighter value hardly moves the curve
NEIGHBOURHOOD = 0.05  # the share of the weight, on each side of a value, that it is compared with
HEAP_NEIGHBOURHOOD = 0.15  # the same for other spikes: whole numbers among decimals lie far apart
FEWEST_NEIGHBOURS = 4  # on each side, however heavy they are
FAR_MORE = 4  # times the rows of its rival. The centre of a coarsely rounded Cauchy sample has 3 times.
CHANCE = 1e-3  # of so many rows, if the value were as common as its rival
TOWERING_SHARE, TOWERING = 0.05, 25  # so heavy, and so many times the usual neighbour, a value needs no contest


class Ties(NamedTuple):
    """Some of the distinct values, ascending."""

    values: Floats
    rows: Floats  # how many observations equal the value
    below: Floats  # the share of the weight below it
    shares: Floats


def point_masses(masses: Masses, counts: Floats | None = None) -> tuple[float, ...]:
    """Ascending. `counts` is the rows behind each distinct value, or None if each row is listed."""
    ties = _probed(masses, counts)
    padded = np.concatenate(([0.0], ties.rows, [0.0]))
    is_spike = ties.rows >= FAR_MORE * np.maximum(np.minimum(padded[:-2], padded[2:]), 1)
    candidates = np.flatnonzero(is_spike & (ties.shares >= LEAST_SHARE)).tolist()
    return tuple(float(ties.values[index]) for index in candidates if _stands_out(ties, index, is_spike))


def _probed(masses: Masses, counts: Floats | None) -> Ties:
    """The values at evenly spaced weights, and those next to the heavy ones."""
    entries = masses.values
    probed, hits = np.unique(
        entries[masses.index_reaching((np.arange(PROBES) + 0.5) / PROBES * masses.total)], return_counts=True
    )
    heavy = probed[hits > 1]
    beside = np.concatenate((entries.searchsorted(heavy) - 1, entries.searchsorted(heavy, "right")))
    values = np.union1d(probed, entries.take(beside, mode="clip"))

    first, stop = entries.searchsorted(values), entries.searchsorted(values, "right")
    rows = (stop - first).astype(float) if counts is None else counts[first]
    below, through = masses.weight_before(first) / masses.total, masses.weight_before(stop) / masses.total
    return Ties(values, rows, below, through - below)


def _stands_out(ties: Ties, index: int, is_spike: np.ndarray) -> bool:
    """The rival is the second commonest neighbour: the first may be a point mass too, but heaps come in rows."""
    between = np.maximum(
        ties.below - ties.below[index] - ties.shares[index], ties.below[index] - ties.below - ties.shares
    )
    is_neighbour = between < np.where(is_spike, HEAP_NEIGHBOURHOOD, NEIGHBOURHOOD)
    is_neighbour[max(index - FEWEST_NEIGHBOURS, 0) : index + FEWEST_NEIGHBOURS + 1] = True
    is_neighbour[index] = False
    neighbours = np.sort(ties.rows[is_neighbour])
    if len(neighbours) < 2:
        return False
    rows, rival, usual = ties.rows[index], neighbours[-2], neighbours[len(neighbours) // 2]
    if ties.shares[index] >= TOWERING_SHARE and rows >= TOWERING * usual:
        return True
    return bool(rows >= FAR_MORE * rival and special.gammainc(rows, rival) < CHANCE)  # a Poisson tail
