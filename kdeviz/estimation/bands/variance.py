"""How much a weighted mean over the sample varies, given its terms for each cell: by formula, and by resampling."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from kdeviz.estimation.arrays import Floats, batches
from kdeviz.estimation.caching import cached_property
from kdeviz.estimation.samples.masses import Cells
from kdeviz.estimation.samples.observations import Observations
from kdeviz.estimation.samples.sample import Sample

if TYPE_CHECKING:
    from scipy.sparse import csr_array

LEAST_WEIGHT = 0.01  # of its mean: the normal law that stands for a resampled cell's weight must not go below 0


@dataclass(frozen=True)
class Tally:
    """The rows of a sample in groups: one for each cell, and a last one for the atoms, whose terms are all 0.

    Each method takes `terms`, a matrix with a column for each cell, and gives a result for each of its rows.
    """

    whole: Sample
    smoothed: Sample  # the part of it that the cells hold
    cells: Cells

    def sums(self, of_entry: Callable[[Observations], Floats | float | None]) -> Floats:
        """For each group, the sum of something that each entry has. None stands for 1."""

        def between(rows: Observations, cuts: np.ndarray) -> Floats:
            each = of_entry(rows)
            if isinstance(each, np.ndarray):
                return np.add.reduceat(each, cuts[:-1])
            return np.diff(cuts) * (1.0 if each is None else each)

        in_cells = between(self.smoothed.rows, self.cells.cuts)
        if self.whole.n == self.smoothed.n:
            return np.append(in_cells, 0.0)
        (in_all,) = between(self.whole.rows, np.array([0, len(self.whole.masses)]))
        return np.append(in_cells, max(in_all - in_cells.sum(), 0.0))

    @cached_property
    def shares(self) -> Floats:
        """Of the weight."""
        smoothed = self.smoothed.masses.total / self.whole.masses.total
        return np.append(self.cells.weights * (smoothed / self.cells.weights.sum()), max(1 - smoothed, 0.0))

    def mean(self, terms: "csr_array") -> Floats:
        return terms @ self.shares[:-1]

    def deviations(self, terms: "csr_array", factors: Floats) -> Floats:
        """Σ factor·(term − mean) over the groups."""
        return terms @ factors[:-1] - self.mean(terms) * factors.sum()

    def squared_deviations(self, terms: "csr_array", factors: Floats) -> Floats:
        """Σ factor·(term − mean)² over the groups."""
        mean = self.mean(terms)
        return terms.power(2) @ factors[:-1] - 2 * mean * (terms @ factors[:-1]) + mean**2 * factors.sum()

    def variance(self, terms: "csr_array") -> Floats:
        """Of the mean: Jann (2007), equations 8 to 10."""
        return np.maximum(self.squared_deviations(terms, self._variance_factors), 0)

    @cached_property
    def _variance_factors(self) -> Floats:
        if self.whole.weight_kind == "sampling":
            return self.sums(lambda rows: rows.squares) / self.whole.masses.total**2
        return self.shares / self.whole.n

    def resampled_errors(self, terms: "csr_array", replicates: int, rng: np.random.Generator) -> Iterator[Floats]:
        """The means of resamples less the sample's own, a column for each, in batches. Only counts are drawn."""
        counts = self.sums(lambda rows: rows.counts)
        groups = slice(None) if counts[-1] else slice(-1)
        counts, n = counts[groups], self.whole.n
        means, spreads = self.shares[groups] * self.whole.masses.total / counts, None
        if self.whole.weight_kind != "frequency":  # the rows of one cell differ in weight
            weights, squares = self.sums(lambda rows: rows.weights), self.sums(lambda rows: rows.squares)
            spreads = np.sqrt(np.maximum(squares[groups] / counts - (weights[groups] / counts) ** 2, 0))

        own = self.mean(terms)[:, None]
        for part in batches(np.full(replicates, max(terms.shape)), 1 << 21):
            drawn = rng.multinomial(n, counts / n, part.stop - part.start)
            weights = drawn * means
            if spreads is not None:
                noise = np.sqrt(drawn) * spreads * rng.standard_normal(drawn.shape)
                weights = np.maximum(weights + noise, LEAST_WEIGHT * weights)
            shares = weights[:, : terms.shape[1]] / weights.sum(axis=1, keepdims=True)
            yield terms @ np.ascontiguousarray(shares.T) - own


def variance_of_mean(terms: "csr_array", sample: Sample, cells: Cells) -> Floats:
    """For each row of `terms`, which has a column for each cell, the variance of its weighted mean over the sample."""
    return Tally(sample, sample, cells).variance(terms)
