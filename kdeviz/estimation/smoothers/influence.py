"""The kernel of each cell of the sample at each point, as a sparse matrix. Adaptive estimates and bands rest on it."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from kdeviz.estimation.arrays import Floats, Function, batches, ranges
from kdeviz.estimation.boundaries import Support
from kdeviz.estimation.kernels import Kernel

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def influence(
    centres: Floats, widths: Floats, kernel: Kernel, support: Support, at: Floats, shape: Function | None = None
) -> Iterator["csr_array"]:
    """Blocks of rows of the matrix K((x − X)/width)/width, boundary correction included, for ascending `at`.

    `shape` stands in for the kernel's values and keeps its reach.
    """
    from scipy import sparse

    widths = np.minimum(widths, support.widest(kernel))
    positions, owners = support.images(centres, kernel.reach * widths)
    reach = kernel.reach * widths[owners] * (1 + 1e-12)
    first, stop = at.searchsorted(positions - reach), at.searchsorted(positions + reach, "right")
    terms = np.cumsum(np.bincount(first, minlength=len(at) + 1) - np.bincount(stop, minlength=len(at) + 1))[:-1]
    for block in batches(terms, 1 << 19):
        active = np.flatnonzero((first < block.stop) & (stop > block.start))
        starts = np.maximum(first[active], block.start)
        sizes = np.minimum(stop[active], block.stop) - starts
        rows, columns = ranges(starts, sizes), np.repeat(owners[active], sizes)
        x, width = at[rows], widths[columns]
        z = (x - np.repeat(positions[active], sizes)) / width
        values = (shape or kernel)(z) / width
        if (edge := support.corrects(x, kernel.reach * width if np.isfinite(kernel.variance) else np.inf)).any():
            if widths.min() == widths.max():
                a, b = (part[rows[edge] - block.start] for part in support.correction(kernel, at[block], widths[0]))
            else:
                a, b = support.correction(kernel, x[edge], width[edge])
            values[edge] *= a + b * z[edge]
        yield sparse.csr_array((values, (rows - block.start, columns)), shape=(block.stop - block.start, len(centres)))


def stacked(blocks: Iterable["csr_array"]) -> "csr_array":
    from scipy import sparse

    return sparse.vstack(list(blocks), format="csr")


def cell_width(kernel: Kernel, h: float, support: Support, grain: float) -> float:
    """How far apart values may lie and still be merged. A boundary kernel varies as fast as the interval is short."""
    if support.method in ("renormalize", "linear"):
        return grain * min(h, support.width / (4 * kernel.extent)) / 2
    return grain * h
