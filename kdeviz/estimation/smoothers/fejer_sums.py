"""Sums of Fejér-family kernels, whose tails are too slow to cut off.

Far from its centre such a kernel is a wave times a power of the distance. The wave moves into the weights, and the
power is smooth on ever wider rings, each of which is an ordinary sum of finite reach on a coarser lattice.
"""

import math
from functools import cache, lru_cache

import numpy as np
from scipy import fft

from kdeviz.estimation.arrays import Floats, cubic
from kdeviz.estimation.kernels import FejerType, Profile
from kdeviz.estimation.samples.masses import Masses
from kdeviz.estimation.smoothers.kernel_sums import smooth

NEAR = 128.0  # the kernel itself is summed this far, in units of h
RING_RATIO = 8.0  # of each ring's radius to the last one's
RING_RESOLUTION = 32  # nodes for each radius
WAVE_GRAIN = 1 / 16  # of h: a hundredth of the shortest wave, so values this close are in phase
FARTHEST = 1e6  # past this even the sinc kernel is a millionth of its peak
WIDEST_SERIES = 3e4  # an interval wider than this many h needs only its nearest mirror images
FEWEST_CELLS = 64  # of a series, however wide h is


def fejer_sums(masses: Masses, kernel: FejerType, h: float, at: Floats) -> Floats:
    """Σ wᵢ K((x − Xᵢ)/h) at each finite x of `at`."""
    if not len(at):
        return np.zeros(0)
    span = max(at.max() - masses.values[0], masses.values[-1] - at.min()) / h
    if span <= RING_RATIO * NEAR:  # no farther than the first ring would reach
        return smooth(masses, _whole(kernel, 2.0 ** math.ceil(math.log2(span + 1))), h, at)

    sums = smooth(masses, _near(kernel), h, at)
    cells = masses.cells(h * WAVE_GRAIN)
    for frequency, amplitude, power in _waves(kernel):
        source, target = (frequency * (x - masses.centre) / h for x in (cells.centres, at))
        carrier = amplitude * np.exp(1j * target)
        for part, factor in ((np.cos(source), carrier.real), (np.sin(source), carrier.imag)):
            waved, radius = Masses(cells.centres, cells.weights * part), NEAR
            while part.any() and radius / 4 < min(span, FARTHEST):
                sums += factor * smooth(waved, _ring(power), radius * h, at) / radius**power
                radius *= RING_RATIO
    return sums


def folded_fejer_sums(masses: Masses, kernel: FejerType, h: float, lower: float, upper: float, at: Floats) -> Floats:
    """The same sum over every mirror image in two bounds, which is a finite cosine series."""
    cells, step = _series_lattice(kernel, h, upper - lower)
    counts = masses.bins(np.array([lower]), np.array([cells + 2]), 0, step)[:-1]
    counts[[0, -1]] *= 2  # a node on a bound is its own mirror image
    k = np.arange(cells + 1)
    response = kernel.transform(h * math.pi * k / (upper - lower)) / np.sinc(k / (2 * cells)) ** 2
    curve = fft.idct(fft.dct(counts, 1) * response, 1) * h / step
    return cubic(np.pad(curve, 2, "reflect"), (at - lower) / step + 2)


def periodic_fejer_sums(masses: Masses, kernel: FejerType, h: float, lower: float, upper: float, at: Floats) -> Floats:
    """The same sum over every image a whole number of periods away, which is a finite Fourier series."""
    cells, step = _series_lattice(kernel, h, upper - lower)
    counts = np.bincount(np.arange(cells + 2) % cells, masses.bins(np.array([lower]), np.array([cells + 2]), 0, step))
    k = np.arange(cells // 2 + 1)
    response = kernel.transform(h * 2 * math.pi * k / (upper - lower)) / np.sinc(k / cells) ** 2
    curve = fft.irfft(fft.rfft(counts) * response, cells) * h / step
    return cubic(np.pad(curve, (2, 3), "wrap"), (at - lower) / step + 2)


def _series_lattice(kernel: FejerType, h: float, width: float) -> tuple[int, float]:
    """The number of cells between two bounds, and the width of each."""
    cells = fft.next_fast_len(max(FEWEST_CELLS, math.ceil(kernel.resolution * width / h)), real=True)
    return cells, width / cells


def _waves(kernel: FejerType) -> list[tuple[float, complex, int]]:
    """K(z) as a sum of Re(amplitude · exp(i · frequency · z)) / z^power."""
    if kernel.theta == 1:
        return [(1.0, -1j / math.pi, 1)]
    amplitude = 1 / (math.pi * (1 - kernel.theta))
    return [(kernel.theta, amplitude, 2), (1.0, -amplitude, 2)]


def _window(z: Floats) -> Floats:
    """1 up to |z| = 1/4, then smoothly down to 0 at 1."""
    return np.cos(math.pi / 2 * np.clip((np.abs(z) - 0.25) / 0.75, 0, 1)) ** 2


@lru_cache(maxsize=32)
def _whole(kernel: FejerType, reach: float) -> Profile:
    return Profile(kernel, reach, kernel.resolution)


@lru_cache(maxsize=32)
def _near(kernel: FejerType) -> Profile:
    return Profile(lambda z: kernel(z) * _window(z / NEAR), NEAR, kernel.resolution)


@cache
def _ring(power: int) -> Profile:
    return Profile(
        lambda z: (_window(z / RING_RATIO) - _window(z)) / np.where(z == 0, 1, z) ** power, RING_RATIO, RING_RESOLUTION
    )
