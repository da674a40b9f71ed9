"""What repeated values stand for: a step of rounding, a heap of round numbers, or copies of one row."""

from typing import NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.samples.sample import Sample

MOST_HEAPS = 2048  # found between the probes; each is compared with every tie
SEARCHES = 12  # for a heap, from one probe to the next
UNEVEN_STEPS = 2.0  # a tie reaches at most this many times as far on one side as on the other; the rest is a gap
WIDEST_HEAPING = 1.0  # in units of the sample's scale: popular values further apart are not a habit of rounding
HEAP_EXCESS = 1.2  # times the count of both neighbours
HEAP_ERRORS = 2.2  # standard errors above the more popular neighbour
HABIT = 2  # after so many clear heaps, half a standard error makes another
HABIT_SHARE = 0.02  # of the ties, which the clear heaps must also be: chance makes a tenth as many
STRAY = 0.25  # of a value's count: a neighbour this rare was rounded more finely
JITTER = 1.6  # the ratio of gaps where rounded values were converted and rounded again: 0.3, 0.5, 0.8, 1.0
CLUMPING = 1.5  # copied rows clump more often than their variance alone would have it
EVEN_GAPS = 0.5  # the median ratio of two adjacent gaps is 1 in rounded data, and 1/3 in others
SLACK = 1e-6  # of a gap: a difference this small is the floats' own rounding


class Ties(NamedTuple):
    """Repeated values, each standing for whatever was rounded to it from `lower` to `upper`."""

    values: Floats
    counts: Floats
    lower: Floats
    upper: Floats


def find_ties(sample: Sample, probes: Floats, atoms: Floats) -> Ties:
    """Those of the probes that are repeated or are atoms, each with its reach."""
    stored = sample.masses.values
    first, stop = stored.searchsorted(probes), stored.searchsorted(probes, "right")
    rows = stop - first if sample.rows.counts is None else sample.rows.counts[first]
    values = probes[(rows > 1) | np.isin(probes, atoms)]
    counts = _counts(sample, values)
    below, above = _neighbours(sample, values, -1), _neighbours(sample, values, 1)
    lower, upper = _halfway(values, below, above)
    # With a number of significant digits the step grows tenfold at 100. A gap that the next one repeats is a step.
    lower = np.where(_repeats(sample, values, below, -1), values + (below - values) / 2, lower)
    upper = np.where(_repeats(sample, values, above, 1), values + (above - values) / 2, upper)

    alone, beside_stray = _heaps(sample, counts, below, above)
    heaps = (alone | beside_stray) & ~np.isin(values, atoms)
    # A heap reaches halfway to the next value like it: a heap half as popular, or any value as popular.
    halves_do = alone | beside_stray | beside_stray[heaps, None]
    alike = np.where(halves_do, 2 * counts, counts) >= counts[heaps, None]
    below, above = _nearest(values, values[heaps], alike, WIDEST_HEAPING * sample.scale)
    wide_lower, wide_upper = (_between_steps(sample, ends) for ends in _halfway(values[heaps], below, above))
    lower[heaps], upper[heaps] = np.fmin(lower[heaps], wide_lower), np.fmax(upper[heaps], wide_upper)
    return Ties(values, counts, lower, upper)


def heaps_between(sample: Sample, probes: Floats) -> Floats:
    """In a thin tail even a light heap is much of a cell, so each is searched at a few even ranks."""
    masses = sample.masses
    reached = masses.weight_before(masses.values.searchsorted(probes, "right"))
    found = np.unique(masses.values[masses.index_reaching(np.linspace(reached[:-1], reached[1:], SEARCHES).ravel())])
    heaps = STRAY * _counts(sample, found) >= np.maximum(_counts(sample, _neighbours(sample, found, 1)), 0.5)
    return found[heaps][-MOST_HEAPS:]


def evening_factors(sample: Sample, edges: Floats, ties: Ties) -> Floats:
    """For a cell of one tie among nearly even steps, the mean of the six nearest steps over its own width."""
    around = [ties.values]
    for _ in range(3):
        around = [_neighbours(sample, around[0], -1), *around, _neighbours(sample, around[-1], 1)]
    steps, factors = np.diff(around, axis=0), np.ones(len(edges) - 1)
    cell = np.minimum(edges.searchsorted(ties.values, "right"), len(factors)) - 1
    widths = np.diff(edges)[cell]
    nearly_even = np.maximum(steps.max(axis=0), widths) <= JITTER * steps.min(axis=0)
    factors[cell[nearly_even]] = (steps.mean(axis=0) / widths)[nearly_even]
    return factors


def copying_factor(sample: Sample, probes: Floats) -> float:
    """The factor on every variance, where ties come from copying (a join, a resample) and not from rounding."""
    values = _neighbours(sample, probes, 1)  # the probes themselves favour popular values
    down, up = values - probes, _neighbours(sample, values, 1) - values
    inner = ~np.isnan(up)
    if not inner.any() or np.median((np.minimum(down, up) / np.maximum(down, up))[inner]) >= EVEN_GAPS:
        return 1.0
    counts = _counts(sample, values[inner])
    counts = np.minimum(counts, np.quantile(counts, 0.95, method="lower"))  # a few heaps say nothing of the rest
    return 1.0 if sample.rows.resolution else 1 + CLUMPING * max(float(counts @ counts / counts.sum()) - 1, 0.0)


def lone_spikes(sample: Sample, places: Floats) -> np.ndarray:
    """Whether the value nearest to each place is several times as common as both of its neighbours."""
    above = _neighbours(sample, np.nextafter(places, -np.inf), 1)
    below = _neighbours(sample, places, -1)
    values = np.where(np.isnan(above) | (places - below < above - places), below, above)
    beside = np.maximum(*(_counts(sample, _neighbours(sample, values, side)) for side in (-1, 1)))
    return beside <= STRAY * _counts(sample, values)


def _counts(sample: Sample, at: Floats) -> Floats:
    """How many rows of equal weight each value is worth; 0 for NaN."""
    first, stop = sample.masses.values.searchsorted(at), sample.masses.values.searchsorted(at, "right")
    weights, squares = (m.weight_before(stop) - m.weight_before(first) for m in (sample.masses, sample.squared_weights))
    return np.divide(weights**2, squares, out=np.zeros(len(at)), where=squares > 0)


def _neighbours(sample: Sample, at: Floats, side: int) -> Floats:
    """The next distinct value below (−1) or above (1) each, or NaN."""
    values = sample.masses.values
    index = values.searchsorted(at) - 1 if side < 0 else values.searchsorted(at, "right")
    return np.where((index >= 0) & (index < len(values)) & ~np.isnan(at), values.take(index, mode="clip"), np.nan)


def _halfway(values: Floats, below: Floats, above: Floats) -> tuple[Floats, Floats]:
    """The points halfway to the neighbours, but not far into a gap. A missing neighbour mirrors the other."""
    down, up = values - below, above - values
    down, up = np.where(np.isnan(down), up, down), np.where(np.isnan(up), down, up)
    longest = UNEVEN_STEPS * (1 + SLACK) * np.minimum(down, up)
    down, up = np.where(down > longest, up, down), np.where(up > longest, down, up)
    return values - down / 2, values + up / 2


def _repeats(sample: Sample, values: Floats, neighbours: Floats, side: int) -> np.ndarray:
    """Whether the gap to the neighbour on this side is as long as the one beyond it."""
    return np.isclose(_neighbours(sample, neighbours, side) - neighbours, neighbours - values, rtol=SLACK, atol=0)


def _between_steps(sample: Sample, ends: Floats) -> Floats:
    """An end within the step of a rounded value moves to that step's nearer end, and from its middle upward."""
    above = _neighbours(sample, ends, 1)
    below = np.where(np.isnan(above), np.nan, _neighbours(sample, above, -1))
    gap, next_above = above - below, _neighbours(sample, above, 1)
    on_above = above - ends < SLACK * gap  # a rounding error short of it
    below, above = np.where(on_above, (above, next_above), (below, above))
    middle = below + (above - below) / 2
    step = np.fmin(below - _neighbours(sample, below, -1), _neighbours(sample, above, 1) - above)
    return np.where(above - below <= UNEVEN_STEPS * (1 + SLACK) * step, middle, ends)


def _heaps(sample: Sample, counts: Floats, below: Floats, above: Floats) -> tuple[np.ndarray, np.ndarray]:
    """Which values stand alone above both neighbours, and which lie between a like value and a stray."""
    beside = _counts(sample, below), _counts(sample, above)
    near = np.maximum(*beside)  # the larger count one step away; `far` is that two steps away
    far = np.maximum(_counts(sample, _neighbours(sample, below, -1)), _counts(sample, _neighbours(sample, above, 1)))
    excess, noise = counts - near, np.sqrt(counts + near)
    clear = (excess > HEAP_ERRORS * noise) | (near <= STRAY * counts)
    sheer = (excess > 2 * (near - far)) & (counts > HEAP_EXCESS * near)  # beside a narrow peak, counts go on falling
    if np.count_nonzero(sheer & (excess > HEAP_ERRORS * noise)) >= max(HABIT, HABIT_SHARE * len(counts)):
        clear |= excess >= noise / 2
    return clear & sheer, (np.minimum(*beside) < STRAY * counts) & (2 * near >= counts)


def _nearest(values: Floats, at: Floats, allowed: np.ndarray, furthest: float) -> tuple[Floats, Floats]:
    """The nearest of the values below and above each place, or NaN. `allowed` has a row for each place."""
    distances = values - at[:, None]
    allowed = allowed & (np.abs(distances) <= furthest)
    below, above = (np.where(allowed & (side * distances > 0), values, np.nan) for side in (-1, 1))
    return np.fmax.reduce(below, axis=1, initial=np.nan), np.fmin.reduce(above, axis=1, initial=np.nan)
