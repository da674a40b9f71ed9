"""Which values are point masses: far more common than their neighbours, which on rounded data are common too."""

import numpy as np
from scipy import special

from kdeviz.estimation.samples.recording.distinct import Distinct

LEAST_SHARE = 1 / 400  # a lighter value hardly moves the curve
NEIGHBOURHOOD = 0.05  # the share of the weight, on each side of a value, that it is compared with
HEAP_NEIGHBOURHOOD = 0.15  # the same for other spikes: whole numbers among decimals lie far apart
FEWEST_NEIGHBOURS = 4  # on each side, however heavy they are
FAR_MORE = 4  # times the rows of its rival. The centre of a coarsely rounded Cauchy sample has 3 times.
CHANCE = 1e-3  # of so many rows, if the value were as common as its rival
TOWERING_SHARE, TOWERING = 0.05, 25  # so heavy, and so many times the usual neighbour, a value needs no contest


def point_masses(distinct: Distinct) -> tuple[float, ...]:
    """Ascending."""
    padded = np.pad(distinct.rows, 1)
    is_spike = distinct.rows >= FAR_MORE * np.maximum(np.minimum(padded[:-2], padded[2:]), 1)
    candidates = np.flatnonzero(is_spike & (distinct.shares >= LEAST_SHARE)).tolist()
    return tuple(float(distinct.values[index]) for index in candidates if _stands_out(distinct, index, is_spike))


def _stands_out(distinct: Distinct, index: int, is_spike: np.ndarray) -> bool:
    """The rival is the second commonest neighbour: the first may be a point mass too, but heaps come in rows."""
    below, shares = distinct.below, distinct.shares
    between = np.maximum(below - below[index] - shares[index], below[index] - below - shares)
    is_neighbour = between < np.where(is_spike, HEAP_NEIGHBOURHOOD, NEIGHBOURHOOD)
    is_neighbour[max(index - FEWEST_NEIGHBOURS, 0) : index + FEWEST_NEIGHBOURS + 1] = True
    is_neighbour[index] = False
    neighbours = np.sort(distinct.rows[is_neighbour])
    if len(neighbours) < 2:
        return False
    rows, rival, usual = distinct.rows[index], neighbours[-2], neighbours[len(neighbours) // 2]
    if shares[index] >= TOWERING_SHARE and rows >= TOWERING * usual:
        return True
    return bool(rows >= FAR_MORE * rival and special.gammainc(rows, rival) < CHANCE)  # a Poisson tail
