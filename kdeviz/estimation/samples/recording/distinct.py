"""The distinct values of a sample, with how often each comes. Of a large sample only some thousands are read."""

from typing import NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.samples.masses import Masses

PROBES = 2048  # evenly spaced in weight. A value that they all miss is too light to matter.
RULER = 256  # probes evenly spaced in value, which find a small cluster between large ones
TAIL_PROBES = 64  # in each tail, ever closer towards the end


class Neighbours(NamedTuple):
    """For each value, another one below or above it: NaN, with no rows, where there is none."""

    values: Floats
    rows: Floats


class Distinct:
    """Ascending `values`, each with its number of `rows`, its `share` of the weight and the share `below` it."""

    def __init__(self, masses: Masses, counts: Floats | None) -> None:
        """`counts` holds the rows behind each entry of the masses, or is None if each row is an entry."""
        self._masses, self._counts = masses, counts
        self.values = _probes(masses)
        self.rows = self._rows(self.values)
        first, stop = masses.values.searchsorted(self.values), masses.values.searchsorted(self.values, "right")
        self.below = masses.weight_before(first) / masses.total
        self.shares = masses.weight_before(stop) / masses.total - self.below

    def next_to(self, at: Floats, side: int) -> Neighbours:
        """The sample's next value below (−1) or above (1) each of these, whether or not it was probed."""
        entries = self._masses.values
        index = entries.searchsorted(at) - 1 if side < 0 else entries.searchsorted(at, "right")
        found = (index >= 0) & (index < len(entries)) & ~np.isnan(at)
        values = np.where(found, entries.take(index, mode="clip"), np.nan)
        return Neighbours(values, np.where(found, self._rows(values), 0.0))

    def shares_within(self, reach: float) -> Floats:
        """Of the weight that is so near each value, with its own."""
        masses = self._masses
        first, stop = masses.values.searchsorted(self.values - reach), masses.values.searchsorted(self.values + reach)
        return (masses.weight_before(stop) - masses.weight_before(first)) / masses.total

    def _rows(self, at: Floats) -> Floats:
        first = self._masses.values.searchsorted(at)
        if self._counts is not None:
            return self._counts.take(first, mode="clip")
        return (self._masses.values.searchsorted(at, "right") - first).astype(float)


def _probes(masses: Masses) -> Floats:
    """All values if they are few. Otherwise even ranks, the neighbours of heavy values, the tails and sides of gaps."""
    entries = masses.values
    if len(entries) <= 2 * PROBES:
        return np.unique(entries)
    ranked, hits = np.unique(entries[masses.index_reaching(np.linspace(0, masses.total, PROBES))], return_counts=True)
    heavy, tails = ranked[hits > 1], len(ranked) // 50
    rulers = np.linspace(entries[0], entries[-1], RULER), np.linspace(ranked[tails], ranked[-1 - tails], RULER)
    marks = np.append(entries.searchsorted(np.concatenate((*rulers, heavy))), entries.searchsorted(heavy, "right"))
    tail = np.geomspace(1, len(entries) / TAIL_PROBES, TAIL_PROBES).astype(np.intp) - 1
    return np.union1d(
        ranked, entries.take(np.concatenate((tail, len(entries) - 1 - tail, marks - 1, marks)), mode="clip")
    )
