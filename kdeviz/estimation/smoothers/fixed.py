"""The estimate with one bandwidth for all observations (Jann 2007, equations 1, 12, 16 and 17)."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from kdeviz.estimation.arrays import Floats, batches
from kdeviz.estimation.boundaries import Support
from kdeviz.estimation.kernels import FejerType, Kernel, Profile
from kdeviz.estimation.samples.masses import Masses
from kdeviz.estimation.smoothers.fejer_sums import WIDEST_SERIES, fejer_sums, folded_fejer_sums, periodic_fejer_sums
from kdeviz.estimation.smoothers.kernel_sums import box_sums, smooth

EDGE_GAIN = 8  # about the most that a boundary kernel multiplies a value's term, and so its error, by
EDGE_REFINEMENT = 4


@dataclass(frozen=True)
class FixedSmoother:
    """Call it with points inside the support for the estimate there, not clipped at zero."""

    masses: Masses
    kernel: Kernel
    h: float
    support: Support

    def __call__(self, at: Floats) -> Floats:
        kernel, support = self.kernel, self.support
        if isinstance(kernel, FejerType):
            return self._fejer(kernel, at) / (self.masses.total * self.h)

        h = min(self.h, support.widest(kernel))
        if support.has_images:
            sums = np.empty(len(at))
            for part in batches(np.full(len(at), 1 + kernel.reach * h / support.width), 1 << 20):
                images, owners = support.images(at[part], kernel.reach * h)
                sums[part] = np.bincount(owners, self._sums(h, images))
        else:
            sums = self._sums(h, at)
        if support.method != "none" and (edge := support.corrects(at, kernel.reach * h)).any():
            a, b = support.correction(kernel, at[edge], h)
            sums[edge] = a * self._edge_sums(at[edge], 0)
            if b.any():
                sums[edge] += b * self._edge_sums(at[edge], 1)
        return sums / (self.masses.total * h)

    def factors(self, at: Floats) -> Floats:
        """The local bandwidth at each point, as a multiple of h."""
        return np.ones(len(at))

    def _sums(self, h: float, at: Floats) -> Floats:
        if self.kernel.is_box:
            return box_sums(self.masses, h, at) / 2
        return smooth(self.masses, self.kernel.profile, h, at)

    def _edge_sums(self, at: Floats, order: int) -> Floats:
        if self.kernel.is_box:
            return box_sums(self.masses, self.h, at, order) / 2
        return smooth(self.masses, _edge_profile(self.kernel, order), self.h, at)

    def _fejer(self, kernel: FejerType, at: Floats) -> Floats:
        masses, h, support = self.masses, self.h, self.support
        if support.method == "reflect" and support.width < WIDEST_SERIES * h:
            return folded_fejer_sums(masses, kernel, h, support.lower, support.upper, at)
        if support.method == "wrap" and support.width < WIDEST_SERIES * h:
            return periodic_fejer_sums(masses, kernel, h, support.lower, support.upper, at)
        sums = fejer_sums(masses, kernel, h, at)
        if support.method == "reflect":
            sums += sum(fejer_sums(masses, kernel, h, end + (end - at)) for end in support.ends)
        elif support.method == "wrap":
            sums += sum(fejer_sums(masses, kernel, h, at + shift) for shift in (-support.width, support.width))
        elif support.method == "renormalize":
            sums *= support.correction(kernel, at, h)[0]
        return sums


@lru_cache(maxsize=32)
def _edge_profile(kernel: Kernel, order: int) -> Profile:
    """z^order K(z), binned more finely than usual because a boundary kernel magnifies errors."""
    kink = EDGE_GAIN * kernel.kink * math.pow(kernel.reach, order)
    return Profile(lambda z: z**order * kernel(z), kernel.reach, EDGE_REFINEMENT * kernel.resolution, kink)
