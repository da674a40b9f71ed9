"""Two samples of the same subjects, or of the same rows, compared within each."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from kdeviz.analysis.chance import shares
from kdeviz.analysis.chance.dependence import Likeness
from kdeviz.analysis.chance.fits import NOTHING, centred_ranks
from kdeviz.analysis.percentiles import Ranks
from kdeviz.estimation.arrays import Floats, Indices, Interval
from kdeviz.estimation.caching import cached_property
from kdeviz.estimation.samples.sample import MaybeConstant

SIGNED_RANK = "Wilcoxon signed-rank"
LEAST_PAIRED = 0.5  # of the units of the larger side. With fewer, too much would be left out
MOST_EXACT = 50  # pairs, up to which p is exact
MOST_CORRELATED = 1 << 15  # units that are looked at for the correlation
DOUBT = 3  # pairs in a tail, at which only half of the correlation that they show is relied on
DIGITS = 1e-12  # of the largest value: two changes that are closer differ only by rounding


class Side(NamedTuple):
    """A sample's rows."""

    values: Floats
    units: Indices  # whose each is: a subject's number, or the row's own
    weights: Floats | None


class Paired(NamedTuple):
    """What the pairs show, in plain numbers."""

    unit: str  # "subject" or "row"
    pairs: int
    unpaired: int  # units that only one side has
    higher: float  # the share in which the other is above the baseline
    lower: float
    change: float  # the median of the changes
    interval: Interval | None


@dataclass(frozen=True, eq=False)
class Pairs:
    baseline: Side
    other: Side
    unit: str
    size: int  # one more than the largest number of a unit
    frequencies: bool  # whether weights count repeats

    @cached_property
    def _totals(self) -> list[Floats]:
        return [np.bincount(side.units, side.weights, self.size).astype(float) for side in (self.baseline, self.other)]

    @cached_property
    def complete(self) -> np.ndarray:
        """A mask of the units that both sides have."""
        return (self._totals[0] > 0) & (self._totals[1] > 0)

    @property
    def are_enough(self) -> bool:
        return bool(self.complete.sum() >= max(LEAST_PAIRED * max(map(np.count_nonzero, self._totals)), 2))

    @cached_property
    def changes(self) -> Floats:
        """For each unit, or NaN. A subject with several rows on a side counts by their mean."""
        sides, means = (self.baseline, self.other), []
        for side, totals in zip(sides, self._totals, strict=True):
            weighted = side.values if side.weights is None else side.values * side.weights
            means.append(np.bincount(side.units, weighted, self.size) / np.where(self.complete, totals, np.nan))
        step = 10.0 ** math.floor(math.log10(DIGITS * max(np.abs(side.values).max() for side in sides) or 1))
        return np.round((means[1] - means[0]) / step) * step

    @cached_property
    def _weights(self) -> Floats | None:
        """Of the complete units: the mean weight of their rows. Repeats of a subject's row are no more subjects."""
        if self.baseline.weights is None or (self.frequencies and self.unit == "subject"):
            return None
        rows = np.bincount(np.append(self.baseline.units, self.other.units), minlength=self.size)
        return (self._totals[0] + self._totals[1])[self.complete] / rows[self.complete]

    def described(self, likeness: Likeness) -> Paired:
        changes, kind = self.changes[self.complete], "frequency" if self.frequencies else "sampling"
        sample = MaybeConstant(changes, self._weights, kind)
        change, *ends = Ranks(sample, likeness).percentiles([0.5]).at(0)
        higher, lower = (float(np.average(side, weights=self._weights)) for side in (changes > 0, changes < 0))
        unpaired = int(np.count_nonzero(self._totals[0] + self._totals[1])) - len(changes)
        interval = Interval(*ends) if np.isfinite(ends).all() else None
        return Paired(self.unit, sample.n, unpaired, higher, lower, change, interval)

    def p_value(self, inflation: float) -> float:
        """Wilcoxon's (1945). Weighted or alike pairs get its normal form, with the variance of their own sum."""
        changes = self.changes[self.complete]
        weights = None if self._weights is None else self._weights[changes != 0]
        if not len(changes := changes[changes != 0]):
            return 1.0
        if weights is None and inflation == 1 and len(changes) <= MOST_EXACT:
            return _exact_p(changes)
        scores = np.sign(changes) * (centred_ranks(np.abs(changes), weights) + 0.5)
        weights = np.ones(len(scores)) if weights is None else weights
        variance = inflation * (weights if self.frequencies else weights**2) @ scores**2
        return float(2 * special.ndtr(-abs(weights @ scores) / math.sqrt(variance)))

    def correlation(self, levels: Floats) -> Floats:
        """Between the two sides' shares below each percentile."""
        return np.interp(levels, shares.LEVELS, self._correlations)

    @cached_property
    def _correlations(self) -> Floats:
        stride, sums = 1 + self.size // MOST_CORRELATED, []
        for values, units, weights in (self.baseline, self.other):
            if not (seen := units % stride == 0).any():
                return np.zeros(len(shares.LEVELS))
            scores = shares.marks(values[seen]) * (
                1 if weights is None else weights[seen] ** (0.5 if self.frequencies else 1)
            )
            sums.append(np.array([np.bincount(units[seen] // stride, one, self.size // stride + 1) for one in scores]))
        sizes = np.sqrt(np.sum(sums[0] ** 2, axis=1) * np.sum(sums[1] ** 2, axis=1))
        in_the_tail = self.complete.sum() * np.minimum(shares.LEVELS, 1 - shares.LEVELS)
        return np.sum(sums[0] * sums[1], axis=1) / np.maximum(sizes, NOTHING) * in_the_tail / (in_the_tail + DOUBT)


def _exact_p(changes: Floats) -> float:
    """Over all the ways to give the ranks their signs. Unlike SciPy's table, this holds with ties too."""
    ranks = np.rint(2 * len(changes) * (centred_ranks(np.abs(changes)) + 0.5) + 1).astype(np.intp)  # doubled
    ways = np.ones(1)
    for rank in ranks:
        ways = np.pad(ways, (0, rank)) + np.pad(ways, (rank, 0))
    lesser = min(ranks[changes > 0].sum(), ranks[changes < 0].sum())
    return min(2 * float(ways[: lesser + 1].sum() / ways.sum()), 1.0)
