"""Σ wᵢ g((x − Xᵢ)/h) at any points, for a function g of finite reach.

The lattice step is tied to h, not to the range of the data, and a lattice covers only stretches that are asked for
and hold many values. Everywhere else the sum is taken directly.
"""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy import fft

from kdeviz.estimation.arrays import Floats, Indices, batches, blurred, cubic, in_order, ranges
from kdeviz.estimation.kernels import Profile
from kdeviz.estimation.samples.masses import Masses

NODE_COST = 5  # a lattice node takes about as long as this many terms of a direct sum
FEW_TERMS = 20_000  # a direct sum this short is done before a lattice could be set up
NODES_PER_POINT = 16  # one lattice over all the points is worth having if it is no denser than this
MOST_NODES = 1 << 21  # in memory at once
# Across a kink, linear binning errs by up to 1/4 of weight × jump in slope × step, and the interpolation adds the rest.
KINK_ERROR = 0.45
KINK_TOLERANCE = 4e-4  # of the peak, which leaves room for the other errors under the promise of 1e-3
MOST_HALF_TAPS = 4096  # where refining stops
NOISE = 1e-13  # of the heaviest bin: the FFT's rounding error, which shows where there are no data
LOW = 1 / 90  # of the heaviest window: under this, 16 times the binning error is still within 1e-4 of the peak


def smooth(masses: Masses, profile: Profile, h: float, at: Floats) -> Floats:
    """Σ wᵢ g((x − Xᵢ)/h) at each finite x of `at`."""

    def ascending(points: Floats) -> Floats:
        reach = profile.reach * h
        near = slice(
            points.searchsorted(masses.values[0] - reach), points.searchsorted(masses.values[-1] + reach, "right")
        )
        sums = np.zeros(len(points))
        if near.stop > near.start:
            sums[near] = _refined(masses, profile, h, points[near])
        return sums

    return in_order(ascending, at)


def box_sums(masses: Masses, h: float, at: Floats, order: int = 0) -> Floats:
    """Σ wᵢ zᵢ^order over |zᵢ| < 1, for order 0 or 1: exact, from the running sums."""
    values = masses.values
    slack = h * (1 + 1e-12)
    first, stop = values.searchsorted(at - slack), values.searchsorted(at + slack, "right")
    lowest, highest = values[np.minimum(first, len(values) - 1)], values[np.maximum(stop - 1, 0)]
    first = np.where((at - lowest) / h >= 1, values.searchsorted(lowest, "right"), first)
    stop = np.where((highest - at) / h >= 1, values.searchsorted(highest), stop)
    held = stop > first
    sums = np.zeros(len(at))
    if order == 0:
        sums[held] = masses.weight_before(stop[held]) - masses.weight_before(first[held])
    else:
        centres, weights = masses.centroids(first[held], stop[held])
        sums[held] = weights * (at[held] - centres) / h
    return sums


def _refined(masses: Masses, profile: Profile, h: float, at: Floats) -> Floats:
    """Binning a heavy value across a kink costs a first-order error, so refine until that is small."""
    while True:
        sums, heaviest = _cheapest(masses, profile, h, at)
        error = KINK_ERROR * profile.kink * heaviest / profile.resolution
        if (
            not error
            or error <= KINK_TOLERANCE * np.abs(sums).max()
            or profile.resolution * profile.reach > MOST_HALF_TAPS
        ):
            return sums
        profile = replace(profile, resolution=4 * profile.resolution)


def _cheapest(masses: Masses, profile: Profile, h: float, at: Floats) -> tuple[Floats, float]:
    """The sums, each by the cheaper route, and the heaviest bin that went into them."""
    step, reach = h / profile.resolution, profile.reach * h
    if len(masses) * len(at) > FEW_TERMS and at[-1] - at[0] < min(NODES_PER_POINT * len(at), MOST_NODES) * step:
        return _on_lattices(masses, profile, h, at)

    first, stop = masses.search(at - reach), masses.search(np.nextafter(at + reach, np.inf))
    tiers = [(profile, np.arange(len(at)))]
    if profile.coarse:
        within = masses.weight_before(stop) - masses.weight_before(first)
        low = within < LOW * within.max()
        tiers = [(profile, np.flatnonzero(~low)), (profile.coarse, np.flatnonzero(low))]

    sums, heaviest = np.empty(len(at)), 0.0
    for tier, points in tiers:
        terms = stop[points] - first[points]
        nodes = _nodes(tier, h, at[points])
        crowded = (terms > NODE_COST * np.minimum(nodes, np.append(nodes[1:], nodes[:1]))) & (terms.sum() > FEW_TERMS)
        direct, binned = points[~crowded], points[crowded]
        sums[direct] = _direct(masses, profile, h, at[direct], first[direct], terms[~crowded])
        for part in batches(_nodes(tier, h, at[binned]), MOST_NODES):
            sums[binned[part]], heavy = _on_lattices(masses, tier, h, at[binned[part]])
            heaviest = max(heaviest, heavy)
    return sums, heaviest


def _nodes(profile: Profile, h: float, at: Floats) -> Floats:
    """How many nodes each point adds to the lattices of those before it."""
    return np.minimum((at - np.append(-np.inf, at[:-1])) / h, 2 * profile.reach) * profile.resolution


def _direct(masses: Masses, profile: Profile, h: float, at: Floats, first: Indices, terms: Indices) -> Floats:
    sums = np.zeros(len(at))
    busy = np.flatnonzero(terms)
    for part in batches(terms[busy], 1 << 15):
        points, sizes = busy[part], terms[busy[part]]
        index = ranges(first[points], sizes)
        values = profile.function((np.repeat(at[points], sizes) - masses.values[index]) / h)
        sums[points] = np.add.reduceat(values * masses.weight_at(index), np.cumsum(sizes) - sizes)
    return sums


def _on_lattices(masses: Masses, profile: Profile, h: float, at: Floats) -> tuple[Floats, float]:
    """Bin around each cluster of points, convolve all the lattices at once, and interpolate (Jann 2007, eq. 18)."""
    step, lead = h / profile.resolution, _half_length(profile) + 2
    firsts = np.flatnonzero(np.concatenate(([True], at[1:] - at[:-1] > 2 * (lead + 2) * step)))
    members = np.append(firsts[1:], len(at)) - firsts
    anchors = at[firsts]
    sizes = ((at[firsts + members - 1] - anchors) / step).astype(np.intp) + 2 * lead + 2
    counts = masses.bins(anchors, sizes, lead, step)
    positions = (at - np.repeat(anchors, members)) / step + np.repeat(np.cumsum(sizes) - sizes + 2, members)
    sums = cubic(_convolved(counts, profile), positions)
    heaviest = float(np.abs(counts).max())
    sums[np.abs(sums) < NOISE * heaviest] = 0.0
    return sums, heaviest


def _half_length(profile: Profile) -> int:
    return math.ceil(profile.reach * profile.resolution) + 1


@lru_cache(maxsize=64)
def _spectrum(profile: Profile) -> np.ndarray:
    half = _half_length(profile)
    # Linear binning spreads a value with variance 1/6 on average. Taking that back cancels the leading error.
    taps = blurred(profile.function(np.arange(-half, half + 1) / profile.resolution), -1 / 6)
    return fft.rfft(taps, 1 << (6 * half).bit_length())  # blocks of three profiles or more waste little on overlap


def _convolved(counts: Floats, profile: Profile) -> Floats:
    """The part of the convolution that the whole profile overlaps, by overlap-save, so nothing wraps around."""
    spectrum, overlap = _spectrum(profile), 2 * _half_length(profile)
    block = 2 * (len(spectrum) - 1)
    hop = block - overlap
    rows = -((overlap - len(counts)) // hop)
    padded = np.zeros(rows * hop + overlap)
    padded[: len(counts)] = counts
    blocks = np.ndarray((rows, block), float, padded, strides=(8 * hop, 8))
    return fft.irfft(fft.rfft(blocks) * spectrum, block)[:, overlap:].ravel()
