"""A periodic sample, cut open where a rule can take it for an ordinary one."""

import numpy as np

from kdeviz.estimation.boundaries import Support
from kdeviz.estimation.caching import remembered
from kdeviz.estimation.samples.sample import Sample

ARCS = 256  # so many cells to a period place the mean direction far better than a rule needs


def cut_open(sample: Sample, support: Support) -> tuple[Sample, Support]:
    """With the seam opposite the mean direction, so that the sample's scale does not depend on where a period starts.

    Times on both sides of midnight would otherwise seem a whole day apart.
    """
    cells = sample.masses.cells(support.width / ARCS)
    mean = np.angle(cells.weights @ np.exp(2j * np.pi * (cells.centres - support.lower) / support.width))
    cut = support.lower + float(mean / (2 * np.pi) + 0.5) * support.width
    if not sample.smallest < cut <= sample.largest:
        return sample, support
    rotated = remembered(sample, "rotations", support, lambda: sample.rotated(cut, support.width), 1)
    return (rotated, Support(cut - support.width, cut, "wrap")) if rotated else (sample, support)
