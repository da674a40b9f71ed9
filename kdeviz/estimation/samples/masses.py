"""Sorted point masses with running sums, so that binning them never reads them all again."""

from typing import NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Floats, Indices, batches, linear_bins, ranges, side_by_side
from kdeviz.estimation.caching import cached_property

EPSILON = float(np.finfo(float).eps)
STRIDE = 64  # values between the signposts that a search consults first
LONG_ARRAY, MANY_KEYS = 1 << 19, 1024  # from both of these, signposts repay their cost
BATCH = 1 << 20  # values binned at once, which bounds the memory
MOST_PARTS = 32  # into which one round of `cuts` divides a run
# How far rounding may seem to move a value before running sums give way to the values themselves.
NODE_ROUNDING = 1e-2  # of a lattice's step, in the place of a node
BIN_BLUR = 2e-4  # of a lattice's step, in the sums
CENTROID_BLUR = 1e-3  # of the run's width
CHUNK = 1 << 15  # values in one pass through the processor's cache


class Cells(NamedTuple):
    """Runs of neighbouring masses, each taken as one. Run i is values[cuts[i]:cuts[i + 1]]."""

    cuts: Indices
    centres: Floats
    weights: Floats


class Masses:
    """Ascending values with their weights (None for all ones)."""

    def __init__(self, values: Floats, weights: Floats | None = None) -> None:
        self.values = values
        self.weights = weights
        self.centre = float(values[len(values) // 2])
        self._running_weight = None if weights is None else np.concatenate(([0.0], np.cumsum(weights)))
        self.total = float(len(values) if self._running_weight is None else self._running_weight[-1])

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def _running_moment(self) -> Floats:
        """Running sums of w·(x − centre), outward from the centre: an outlier spoils only the sums beyond it."""
        middle = len(self) // 2
        sums = np.empty(len(self) + 1)
        sums[middle] = 0.0

        def accumulate(side: slice, out: Floats, sign: int) -> None:
            values = self.values[side]
            for start in range(0, len(values), CHUNK):
                part = slice(start, start + CHUNK)
                terms = values[part] - self.centre if sign > 0 else self.centre - values[part]
                if self.weights is not None:
                    terms *= self.weights[side][part]
                terms[0] += out[start]
                np.cumsum(terms, out=out[start + 1 : start + 1 + CHUNK])

        side_by_side(
            lambda: accumulate(slice(middle, None), sums[middle:], 1),
            lambda: accumulate(slice(middle - 1, None, -1) if middle else slice(0), sums[middle::-1], -1),
            len(self),
        )
        return sums

    @cached_property
    def _signposts(self) -> Floats:
        return self.values[::STRIDE].copy()

    def search(self, keys: Floats) -> Indices:
        """`values.searchsorted(keys)`. In a long array the last steps miss the cache, so keys take them together."""
        if len(self) < LONG_ARRAY or len(keys) < MANY_KEYS:
            return self.values.searchsorted(keys)
        index, step = np.maximum(self._signposts.searchsorted(keys) - 1, 0) * STRIDE, STRIDE // 2
        while step:
            index += (self.values.take(index + step, mode="clip") < keys) * step
            step //= 2
        return np.minimum(index + (self.values.take(index, mode="clip") < keys), len(self))

    def weight_at(self, index: Indices) -> Floats:
        return np.ones(len(index)) if self.weights is None else self.weights[index]

    def weight_before(self, index: Indices) -> Floats:
        return index.astype(float) if self._running_weight is None else self._running_weight[index]

    def moment_before(self, index: Indices) -> Floats:
        return self._running_moment[index]

    def index_reaching(self, weight: Floats) -> Indices:
        """The first value at which the running weight reaches the given one."""
        if self._running_weight is None:
            index = np.ceil(weight).astype(np.intp)
        else:
            index = self._running_weight.searchsorted(weight)
        return np.minimum(np.maximum(index - 1, 0), len(self) - 1)  # several times as fast as clip, for a few

    def _blur(self, moments: Floats) -> Floats:
        """How far the rounding of running sums this large can seem to move a value."""
        return EPSILON * np.abs(moments) * len(self) / abs(self.total or 1.0)

    def bins(self, anchors: Floats, sizes: Indices, lead: int, step: float) -> Floats:
        """Linear binning onto lattices laid end to end. Each has `size` nodes, `lead` of them before its anchor."""
        offsets = np.stack((np.full(len(sizes), -lead), sizes - 1 - lead)) * step
        first, stop = self.values.searchsorted(anchors + offsets[0]), self.values.searchsorted(anchors + offsets[1])
        if (
            (stop - first).sum() > 2 * sizes.sum()
            and EPSILON * max(-anchors[0], anchors[-1]) < NODE_ROUNDING * step
            and self._blur(self.moment_before(np.array([first[0], stop[-1]]))).max() < BIN_BLUR * step
        ):
            return self._bins_from_sums(anchors, sizes, lead, step)
        return self._bins_from_values(anchors, sizes, lead, step, first, stop - first)

    def _bins_from_sums(self, anchors: Floats, sizes: Indices, lead: int, step: float) -> Floats:
        offsets = ranges(np.full(len(sizes), -float(lead)), sizes) * step
        origins = np.repeat(anchors, sizes)
        index = self.search(origins + offsets)
        weight, moment = np.diff(self.weight_before(index)), np.diff(self.moment_before(index))
        passed_on = (moment - weight * (origins - self.centre + offsets)[:-1]) / step
        seams = np.cumsum(sizes[:-1]) - 1
        weight[seams] = passed_on[seams] = 0.0
        counts = np.append(weight - passed_on, 0.0)
        counts[1:] += passed_on
        return counts

    def _bins_from_values(
        self, anchors: Floats, sizes: Indices, lead: int, step: float, first: Indices, held: Indices
    ) -> Floats:
        """The same counts from the values themselves: for few values, or where the sums have too few digits left."""
        starts = np.cumsum(sizes) - sizes
        counts = np.zeros(sizes.sum())
        for part in batches(held, BATCH):
            index = ranges(first[part], held[part])
            local = (self.values[index] - np.repeat(anchors[part], held[part])) / step + lead
            local = np.minimum(np.maximum(local, 0.0), np.repeat(sizes[part] - 1.0, held[part]))
            counts += linear_bins(local + np.repeat(starts[part], held[part]), self.weight_at(index), len(counts))
        return counts

    def centroids(self, first: Indices, stop: Indices) -> tuple[Floats, Floats]:
        """The centre of mass and the weight of each non-empty values[first:stop]."""
        lowest, highest = self.values[first], self.values[stop - 1]
        weights = np.maximum(self.weight_before(stop) - self.weight_before(first), self.weight_at(first))
        start, end = self.moment_before(first), self.moment_before(stop)
        centres = np.clip(self.centre + (end - start) / weights, lowest, highest)
        inexact = (highest > lowest) & (self._blur(np.maximum(start, end)) > CENTROID_BLUR * (highest - lowest))
        if inexact.any():
            centres[inexact] = self._centres_from_values(first[inexact], (stop - first)[inexact])
        return centres, weights

    def _centres_from_values(self, first: Indices, sizes: Indices) -> Floats:
        """Measured from each run's first value, for where the running sums have too few digits left."""
        centres = self.values[first]
        for part in batches(sizes, BATCH):
            index, starts = ranges(first[part], sizes[part]), np.cumsum(sizes[part]) - sizes[part]
            weights, offsets = self.weight_at(index), self.values[index] - np.repeat(centres[part], sizes[part])
            centres[part] += np.add.reduceat(weights * offsets, starts) / np.add.reduceat(weights, starts)
        return centres

    def cuts(self, width: float) -> Indices:
        """Indices that part the values into runs no wider than `width`, at a cost that follows their number."""
        first, stop = np.array([0]), np.array([len(self)])
        found = [stop]
        while len(first):
            needed = np.minimum((self.values[stop - 1] - self.values[first]) / width, MOST_PARTS)
            found.append(first[needed <= 1])
            first, stop, needed = first[needed > 1], stop[needed > 1], needed[needed > 1]
            parts = np.minimum(np.ceil(needed).astype(np.intp), stop - first)
            nth = ranges(np.zeros_like(parts), parts)
            origin, length, parts = np.repeat(first, parts), np.repeat(stop - first, parts), np.repeat(parts, parts)
            first, stop = origin + length * nth // parts, origin + length * (nth + 1) // parts
        return np.sort(np.concatenate(found))

    def cells(self, width: float) -> Cells:
        cuts = self.cuts(width)
        return Cells(cuts, *self.centroids(cuts[:-1], cuts[1:]))


class LightenedEnds(Masses):
    """A view of other masses with some weight taken off the first and the last."""

    def __init__(self, masses: Masses, first: float, last: float) -> None:
        self.values, self.weights, self.centre = masses.values, masses.weights, masses.centre
        self._running_weight = masses._running_weight
        self.total = masses.total - first - last
        self._masses, self._first, self._last = masses, first, last

    def search(self, keys: Floats) -> Indices:
        return self._masses.search(keys)

    def weight_at(self, index: Indices) -> Floats:
        return self._masses.weight_at(index) - self._first * (index == 0) - self._last * (index == len(self) - 1)

    def weight_before(self, index: Indices) -> Floats:
        return self._masses.weight_before(index) - self._first * (index > 0) - self._last * (index == len(self))

    def moment_before(self, index: Indices) -> Floats:
        first, last = self._first * (self.values[0] - self.centre), self._last * (self.values[-1] - self.centre)
        return self._masses.moment_before(index) + first * (index == 0) - last * (index == len(self))
