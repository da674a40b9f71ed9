"""A look at the regions that a kernel gives, and a wider kernel if they are confetti.

Leaving out one row at a time is fooled by its copies, by other rows of the same subject or series, and by favourite
numbers. Each predicts the row from next door, so the best kernel draws an outline round every clump.
"""

import numpy as np

from kdeviz.estimation.arrays import Floats
from kdeviz.joint.margins import Margin, Margins
from kdeviz.joint.regions import Regions
from kdeviz.joint.rows import PairedRows
from kdeviz.joint.sums import Kernel
from kdeviz.joint.surface import Surface

SHARES = (0.5, 0.8)  # of the regions whose outlines are counted
MOST_OUTLINES, MOST_ONCE_FOOLED = 5, 3  # of one region, unless they are all clusters
LEAST_CLUSTER = 0.02  # of the rows
PERSISTENCE = 1.5  # times the kernel's width, at which real clusters are still the same in number
ADDED = 2.0 ** np.arange(-6, 4)  # shares of the usual kernel's variance that are added in turn


def in_one_piece(rows: PairedRows, kernel: Kernel, usual: Floats, margins: Margins, debias: bool) -> Kernel:
    """The kernel itself, or it with the least share of the `usual` matrix added that mends the picture.

    That widens it most where it is thinnest, which is across the stripes that tied values make.
    """
    supports = margins[0].support, margins[1].support
    x, y = (Margin({}, np.zeros(0), support=support, limits=support) for support in supports)

    def regions(kernel: Kernel) -> tuple[Regions, Regions]:
        """In the scales, as a logarithmic axis shows them, and in the data's units."""
        surface = Surface(rows, kernel, supports, debias, rough=True)
        return Regions(surface, (x, y)), Regions(surface, margins)

    def is_whole(kernel: Kernel, most: int) -> bool:
        drawn = regions(kernel)
        if max(own.outlines(share) for own in drawn for share in SHARES) <= most:
            return True
        count = drawn[0].outlines(SHARES[-1])
        are_clusters = count > most and count == drawn[0].clusters(SHARES[-1], LEAST_CLUSTER)
        return are_clusters and count == regions(kernel.widened(PERSISTENCE))[0].clusters(SHARES[0], LEAST_CLUSTER)

    if is_whole(kernel, MOST_OUTLINES):
        return kernel
    wider = [Kernel.of(kernel.matrix + share * usual, kernel.centre) for share in ADDED]
    return next((candidate for candidate in wider if is_whole(candidate, MOST_ONCE_FOOLED)), wider[-1])
