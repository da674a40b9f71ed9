"""What every band method is given, and what it gives back. Both are in the smoothing scale."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Floats, Function
from kdeviz.estimation.bands.variance import Tally
from kdeviz.estimation.caching import cached_property
from kdeviz.estimation.kernel_estimate import KernelEstimate
from kdeviz.estimation.samples.masses import Cells
from kdeviz.estimation.samples.sample import Sample
from kdeviz.estimation.smoothers.adaptive import Smoother


@dataclass(frozen=True)
class Request:
    whole: Sample  # with the atoms
    inner: KernelEstimate
    smoother: Smoother  # the inner estimate's own, or a narrower one
    at: Floats  # ascending, and inside the support
    level: float
    replicates: int
    rng: np.random.Generator

    @cached_property
    def corrected(self) -> Function:
        """The smoother with any bias correction."""
        return self.inner.signed if self.smoother is self.inner.smoother else self.inner.corrected(self.smoother)

    @cached_property
    def heights(self) -> Floats:
        """The estimate at `at`, with the share that the atoms leave it."""
        return self.corrected(self.at) * (self.inner.data.masses.total / self.whole.masses.total)

    def tally(self, cells: Cells) -> Tally:
        return Tally(self.whole, self.inner.data, cells)


class Limits(NamedTuple):
    lower: Floats
    upper: Floats
    se: Floats
    doubtful: tuple[float, ...] = ()  # points near which the band may not hold
