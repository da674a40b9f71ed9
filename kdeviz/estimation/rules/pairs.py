"""How the distances between pairs of observations are distributed.

Plug-in rules and cross-validation are all sums of a function over pairs. With the distances tabulated once, on a
step tied to the bandwidth and not to the range, each trial bandwidth costs a short dot product.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from kdeviz.estimation.arrays import Floats, Indices, batches, blurred, linear_bins, merged, ranges
from kdeviz.estimation.boundaries import Support
from kdeviz.estimation.samples.masses import Masses
from kdeviz.estimation.samples.sample import Sample


@dataclass(frozen=True)
class PairTable:
    """Shares of Σᵢ Σⱼ wᵢwⱼ/W² at the signed distances 0, step, 2·step, …; the negative side mirrors them."""

    step: float
    all: Floats  # every pair, mirror images included
    own: Floats  # the part of `all` that pairs an observation with itself or its own images


def pair_table(sample: Sample, support: Support, step: float, reach: float) -> PairTable:
    """Distances up to `reach`. With bounds, each observation also pairs with the images of all."""
    masses, squares = sample.masses, sample.squared_weights
    wraps, period = support.method == "wrap", 0
    if support.width < reach:  # the images of images count: periodic ones repeat every width, mirrored ones every two
        steps = math.ceil(support.width / step)
        step, period = support.width / steps, steps if wraps else 2 * steps
    size = math.ceil(reach / step) + 2

    direct = _direct_pairs(masses, step, min(size, int(min((sample.largest - sample.smallest) / step, size)) + 4))
    every = [(np.arange(len(direct)), direct * np.where(np.arange(len(direct)), 2, 1))]
    own = [(np.arange(2), squares.total * np.array([2 / 3, 1 / 3]))]
    if wraps and not period:  # pairs across the seam, in both orders
        low, high = (_from_bound(masses, support, bound, size, step) for bound in support.ends)
        every.append((np.arange(2 * size), 2 * _sums_of_distances(low, high)))
    for bound in [] if wraps else support.ends[: 1 if period else 2]:
        nodes = period // 2 + 2 if period else size
        near = _from_bound(masses, support, bound, nodes, step)
        every.append((np.arange(2 * nodes), _sums_of_distances(near, near)))
        own.append((np.arange(2 * nodes), _from_bound(squares, support, bound, 2 * nodes, step / 2)))
    return PairTable(step, *(_symmetric(parts, size, period) / masses.total**2 for parts in (every, own)))


def _sums_of_distances(first: Floats, second: Floats) -> Floats:
    """The convolution of two counts of the same length."""
    length = fft.next_fast_len(2 * len(first), real=True)
    return fft.irfft(fft.rfft(first, length) * fft.rfft(second, length), length)[: 2 * len(first)]


def _from_bound(masses: Masses, support: Support, bound: float, nodes: int, step: float) -> Floats:
    """Counts at 0, step, 2·step, … inward from a bound."""
    if bound == support.lower:
        return masses.bins(np.array([bound]), np.array([nodes]), 0, step)
    return masses.bins(np.array([bound]), np.array([nodes + 1]), nodes - 1, step)[-2::-1]


def _symmetric(parts: list[tuple[Indices, Floats]], size: int, period: int) -> Floats:
    """Put half of each weight at plus and half at minus its distance, and undo the blur of binning both ends."""
    lags, weights = (np.concatenate(column) for column in zip(*parts, strict=True))
    if period:
        circle = np.bincount(lags % period, weights, period) + np.bincount(-lags % period, weights, period)
        table = circle[np.arange(size) % period] / 2
    else:
        table = np.bincount(lags, weights, size)[:size] / 2
        table[0] *= 2
    return blurred(np.append(table[1], table), -1 / 3)[1:-1]


def _direct_pairs(masses: Masses, step: float, size: int) -> Floats:
    """Σᵢ Σⱼ wᵢwⱼ at each signed lag from 0 on: by FFT where values are crowded, pair by pair where they are not."""
    values, reach = masses.values, (size - 1) * step
    stride = math.ceil(math.sqrt(3 * size))  # balances the cost of the two routes
    half = np.arange(0, len(values) // 2, stride)
    probes = values[np.concatenate((half, len(values) - 1 - half[::-1]))]
    crowded = (np.diff(probes) <= reach) & (len(values) > stride)
    table = np.zeros(size)
    first = stop = np.zeros(0, dtype=np.intp)
    if crowded.any():
        # A margin keeps every value that is left out from having many neighbours.
        lower, upper = merged(probes[:-1][crowded] - 2 * reach, probes[1:][crowded] + 2 * reach)
        first, stop = values.searchsorted(lower + reach), values.searchsorted(upper - reach, "right")
        for part in batches((upper - lower) / step, 1 << 21):
            table += _crowded_pairs(masses, values[first[part]], values[stop[part] - 1], step, size)
    gap_first = np.append(0, stop)
    scattered = ranges(gap_first, np.append(first, len(values)) - gap_first)
    return table + _scattered_pairs(masses, scattered, step, size) if len(scattered) else table


def _crowded_pairs(masses: Masses, lowest: Floats, highest: Floats, step: float, size: int) -> Floats:
    # Each lattice is centred on its stretch, so that x and −x give the same table. It overhangs by up to a step;
    # a neighbour caught there is far too rare to matter.
    sizes = ((highest - lowest) / step + 0.01).astype(np.intp) + 2
    counts = masses.bins(lowest - ((sizes - 1) * step - (highest - lowest)) / 2, sizes, 0, step)
    spaced = np.zeros(fft.next_fast_len(int(sizes.sum()) + size * len(sizes), real=True))
    spaced[ranges(np.cumsum(sizes + size) - sizes - size, sizes)] = counts
    spectrum = fft.rfft(spaced)
    return fft.irfft(spectrum.real**2 + spectrum.imag**2, len(spaced))[:size]


def _scattered_pairs(masses: Masses, scattered: Indices, step: float, size: int) -> Floats:
    """Every pair with a scattered member, blurred as much as the lattice blurs the others."""
    values, reach = masses.values, (size - 1) * step
    first = values.searchsorted(values[scattered] - reach)
    neighbours = values.searchsorted(values[scattered] + reach, "right") - first
    is_scattered = np.zeros(len(values), dtype=bool)
    is_scattered[scattered] = True
    table = np.zeros(size)
    for part in batches(neighbours, 1 << 16):
        i, j = np.repeat(scattered[part], neighbours[part]), ranges(first[part], neighbours[part])
        once = (j > i) | ~is_scattered[j]
        i, j = i[once], j[once]
        lags = np.minimum(np.abs(values[i] - values[j]) / step, size - 1)
        table += linear_bins(lags, masses.weight_at(i) * masses.weight_at(j), size)
    table[0] *= 2
    table = blurred(np.append(table[1], table), 1 / 6)[1:]
    table[:2] += (masses.weight_at(scattered) ** 2).sum() * np.array([2 / 3, 1 / 6])
    return table
