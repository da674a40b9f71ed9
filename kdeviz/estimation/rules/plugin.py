"""Plug-in bandwidths for the Gaussian kernel. All work in units of the sample's scale, so none depends on units."""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from kdeviz.estimation.boundaries import Support
from kdeviz.estimation.kernels import GAUSSIAN
from kdeviz.estimation.rules.pairs import PairTable, pair_table
from kdeviz.estimation.samples.sample import Sample

TABLE_RATIO = 6  # one table of distances serves pilot bandwidths over this range
STEPS_PER_PILOT = 16  # of that table, at its narrowest pilot
REACH = 10  # where even the 14th derivative of the Gaussian has died out
STRIDE, FINE_STRIDE = 1.5, 1.1  # the ratio of one trial h to the next: toward a root, and between two roots
SMALLEST = 1e-7  # a search gives up below this many scales


class NoSolution(Exception):
    """A rule has no answer for this sample."""


class Roughness:
    """R(f⁽ʳ⁾) estimated with a Gaussian pilot, diagonal terms included (Jann 2007, equation 22)."""

    def __init__(self, sample: Sample, support: Support) -> None:
        self._sample, self._support = sample, support
        self._tables: dict[int, PairTable] = {}
        self._base = 0.4 * sample.n ** (-1 / 7)  # so that the usual pilots share one table

    def __call__(self, r: int, pilot: float) -> float:
        level = math.floor(math.log(pilot / self._base, TABLE_RATIO))
        if level not in self._tables:
            finest = self._sample.scale * self._base * TABLE_RATIO**level
            self._tables[level] = pair_table(
                self._sample, self._support, finest / STEPS_PER_PILOT, REACH * TABLE_RATIO * finest
            )
        table = self._tables[level]
        spacing = table.step / (pilot * self._sample.scale)
        shares = table.all[: int(REACH / spacing)]
        z = np.arange(len(shares), dtype=np.float64) * spacing
        terms = shares * special.eval_hermitenorm(2 * r, z) * GAUSSIAN(z)
        value = (-1) ** r * float(2 * terms.sum() - terms[0]) / pilot ** (2 * r + 1)
        return max(value, 1e-12)  # reflection can make a sample exactly flat


def silverman(sample: Sample) -> float:
    """Jann (2007), equation 28. The searches start from it, and fall back on it."""
    return 0.9 * sample.scale * sample.n**-0.2


def sheather_jones(sample: Sample, support: Support, cap: float) -> float:
    """Sheather and Jones (1991), solve-the-equation, at most `cap`."""
    n, roughness = sample.n, Roughness(sample, support)
    ratio = roughness(2, 1.241 * n ** (-1 / 7)) / roughness(3, 1.230 * n ** (-1 / 9))

    def excess(h: float) -> float:
        return math.log(h / _optimal(n, roughness(2, 1.357 * ratio ** (1 / 7) * h ** (5 / 7))))

    largest = cap / sample.scale
    root = _root(excess, sample, min(largest, 1.2 * n**-0.2), largest)  # from just above a normal law's root
    return cap if root is None else sample.scale * root


def direct_plugin(sample: Sample, support: Support) -> float:
    """Wand and Jones (1995), section 3.6.1: two levels, starting from a normal law."""
    n, roughness = sample.n, Roughness(sample, support)
    estimate = 105 / (32 * math.sqrt(math.pi))
    for r in (3, 2):
        estimate = roughness(r, (2 * _derivative_at_zero(r) / (n * estimate)) ** (1 / (2 * r + 3)))
    return sample.scale * _optimal(n, estimate)


def improved_sheather_jones(sample: Sample, support: Support, cap: float) -> float:
    """Botev, Grotowski and Kroese (2010): the smallest fixed point of their seven-stage plug-in, below `cap`.

    On rounded data, one under the rounding step is passed over if there is another.
    """
    n, roughness = sample.n, Roughness(sample, support)

    def excess(h: float) -> float:
        estimate = roughness(7, math.sqrt(2) * h)
        for r in range(6, 1, -1):
            time = (2 / 3 * (1 + 0.5 ** (r + 0.5)) * _derivative_at_zero(r) / (n * estimate)) ** (2 / (2 * r + 3))
            estimate = roughness(r, math.sqrt(2 * time))
        return math.log(h / _optimal(n, estimate))

    step = sample.recording.step / sample.scale
    start = max(n**-0.2 / 6, step / 2)  # well under the root for a normal law, which is about n^(−1/5)
    largest = max(cap / sample.scale, start)
    root = _root(excess, sample, start, largest)
    if root is None:
        raise NoSolution
    if root < step:  # this root may resolve the rounding and not the law, whose own root then lies above it
        trials = root * FINE_STRIDE ** np.arange(1, math.log(largest / root, FINE_STRIDE))
        if too_narrow := next((h for h in trials.tolist() if excess(h) < 0), None):
            root = _root(excess, sample, too_narrow, largest) or root
    if root < step / 2 < silverman(sample) / sample.scale:
        raise NoSolution  # the rounding has swamped the law's root, and this one would draw a ripple at every step
    return sample.scale * root


def _optimal(n: int, curvature: float) -> float:
    """The bandwidth that minimises the asymptotic MISE (Jann 2007, equation 25)."""
    return (GAUSSIAN.roughness / (n * curvature)) ** 0.2


def _derivative_at_zero(r: int) -> float:
    """|φ⁽²ʳ⁾(0)|."""
    return math.prod(range(1, 2 * r, 2)) / math.sqrt(2 * math.pi)


def _root(excess: Callable[[float], float], sample: Sample, start: float, largest: float) -> float | None:
    """Walk from `start` until the excess changes sign, then close in. None if it is still negative at `largest`."""
    from scipy.optimize import brentq

    smallest = sample.recording.step / sample.scale / 4 if sample.recording.is_discrete else SMALLEST
    here, too_wide = start, excess(start) > 0
    while here > smallest if too_wide else here < largest:
        there = here / STRIDE if too_wide else min(here * STRIDE, largest)
        if (excess(there) > 0) != too_wide:
            return float(brentq(excess, here, there, xtol=1e-12 * here, rtol=1e-10))
        here = there
    if too_wide and not sample.recording.is_discrete:
        raise NoSolution
    return here if too_wide else None
