"""Percentiles, their differences and shares, each with an interval. They come from ranks, and so need no curve."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from kdeviz.analysis.chance.dependence import Likeness
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.samples.intervals.censoring import Censoring
from kdeviz.estimation.samples.sample import Sample

LEVEL = 0.95
USUAL_PERCENTILES = (50, 90, 95, 99)
FEWEST_WEIGHED = 50  # values of a tail, by whose weights those that might have fallen there are judged


class Limits(NamedTuple):
    """Figures with their intervals. An end is infinite where too few values lie beyond."""

    value: Floats
    lower: Floats
    upper: Floats

    def at(self, place: int) -> "Figure":
        return Figure(*(float(part[place]) for part in self))


class Figure(NamedTuple):
    value: float
    lower: float
    upper: float

    @property
    def assured(self) -> float:
        """How far the whole interval lies from 0."""
        return max(self.lower, -self.upper, 0.0)


@dataclass(frozen=True, eq=False)
class Ranks:
    """A sample, with how alike its rows are."""

    sample: Sample
    likeness: Likeness = field(default_factory=Likeness)

    def worth(self, levels: Floats) -> Floats:
        """The independent rows of equal weight that would tell the share below each percentile as well.

        The variance of a weighted share is Σw²(I − p)²/W², so what counts is how heavy the rows are on its rarer side.
        """
        sample, rows = self.sample, np.full(np.shape(levels), float(self.sample.n))
        if sample.censoring:
            rows = sample.censoring.worth(levels)
        elif sample.weight_kind != "frequency":
            masses, squares = sample.masses, sample.squared_weights
            at = masses.index_reaching(masses.total * np.asarray(levels))
            stop = np.minimum(np.maximum(at, FEWEST_WEIGHED), len(masses) - 1)
            first = np.maximum(np.minimum(at, len(masses) - FEWEST_WEIGHED), 0)
            below = squares.weight_before(stop + 1) / masses.weight_before(stop + 1)
            above = (squares.total - squares.weight_before(first)) / (masses.total - masses.weight_before(first))
            rows = masses.total / (below * (1 - levels) + above * levels)
        return np.maximum(rows / self.likeness.at(levels), 1)

    def percentiles(self, levels: ArrayLike, level: float = LEVEL) -> Limits:
        """Each lies between the two ranks that the binomial law puts around it. `levels` run from 0 to 1.

        A summary knows each only to within a cell.
        """
        p, sample, outside = np.asarray(levels, dtype=float), self.sample, (1 - level) / 2
        n = self.worth(p)
        first, last = _rank_below(outside, n, p), _rank_below(outside, n, 1 - p)  # the last counts from the top
        if sample.censoring or (
            sample.has_ties and sample.recording.step
        ):  # outward, to values that the data could have
            lower, upper = sample.quantile((np.floor(first) - 0.5) / n), sample.quantile(1 - (np.floor(last) - 0.5) / n)
        else:
            lower, upper = self._interpolated((first - 0.5) / n), self._interpolated(1 - (last - 0.5) / n)
        value = sample.quantile(p)
        found = Limits(
            value,
            np.where(first < 1, -np.inf, np.minimum(lower - sample.resolution, value)),
            np.where(last < 1, np.inf, np.maximum(upper + sample.resolution, value)),
        )
        return _as_known(found, sample.censoring) if sample.censoring else found

    def _interpolated(self, shares: Floats) -> Floats:
        """Between the two nearest values, each of which stands at the middle of its weight (after Hutson 1999)."""
        masses = self.sample.masses
        at = masses.index_reaching(masses.total * shares)
        near = np.unique(np.clip([at - 1, at, at + 1], 0, len(masses) - 1))
        return np.interp(
            masses.total * shares, masses.weight_before(near) + masses.weight_at(near) / 2, masses.values[near]
        )

    def shares(self, start: ArrayLike, end: ArrayLike, level: float = LEVEL) -> Limits:
        """Between two values of the distribution function, with Clopper and Pearson's (1934) interval."""
        start, end = np.broadcast_arrays(np.asarray(start, dtype=float), np.asarray(end, dtype=float))
        at_start, at_end = self.worth(np.where(start > 0, start, end)), self.worth(np.where(end < 1, end, start))
        n, share, outside = np.minimum(at_start, at_end), np.clip(end - start, 0, 1), (1 - level) / 2
        inside, others = n * share, n * (1 - share)
        lower = np.where(share > 0, special.betaincinv(inside, others + 1, outside), 0.0)
        return Limits(share, lower, np.where(share < 1, special.betaincinv(inside + 1, others, 1 - outside), 1.0))


def _as_known(found: Limits, censoring: Censoring) -> Limits:
    """What lies beyond a limit is infinite. Where it lies in a bin is a guess, so an interval takes whole bins."""
    value, lower, upper = map(censoring.unbounded, found)
    if censoring.bins:
        edges = np.concatenate([[-np.inf], censoring.bins.edges, [np.inf]])
        lower, upper = edges[edges.searchsorted(lower, "right") - 1], edges[edges.searchsorted(upper)]
    return Limits(value, np.minimum(lower, censoring.span.upper), np.maximum(upper, censoring.span.lower))


def _rank_below(chance: float, n: Floats, p: Floats) -> Floats:
    """The rank, whole or not, whose value exceeds the p-th quantile with this chance. 0 if even the first's may."""
    return np.where((1 - p) ** n > chance, 0, special.bdtrik(chance, n, p) + 1 + 1e-9)


def difference(baseline: Limits, other: Limits, correlation: Floats | float = 0.0) -> Limits:
    """The other's less the baseline's, by Zou and Donner (2008). Those of paired rows are correlated.

    Where either lies beyond a limit it is NaN, and its interval is as wide as the two allow.
    """

    def reach(one: Floats, another: Floats) -> Floats:
        square = one**2 + another**2 - 2 * correlation * one * another
        return np.where(np.isinf(one + another), np.inf, np.sqrt(np.maximum(square, 0)))

    with np.errstate(invalid="ignore"):
        shift = other.value - baseline.value
        lower = shift - reach(other.value - other.lower, baseline.upper - baseline.value)
        upper = shift + reach(other.upper - other.value, baseline.value - baseline.lower)
    widest = np.full(np.shape(shift), np.nan), other.lower - baseline.upper, other.upper - baseline.lower
    return Limits(*np.where(np.isfinite(shift), (shift, lower, upper), widest))


def writer_of(sample: Sample, write: Callable[[float], str]) -> Callable[[float], str]:
    """For its percentiles: 'over 11,500' for one that the data do not reach."""

    def written(value: float) -> str:
        block = sample.censoring and sample.censoring.block_at(value)
        return f"{block.word} {write(block.limit)}" if block else write(value)

    return written


def ordinal(percentile: float) -> str:
    """'median', '99th', '99.9th', '1st'."""
    digits = f"{percentile:.12g}"
    is_regular = "." in digits or 10 < percentile < 14
    ending = "th" if is_regular else {"1": "st", "2": "nd", "3": "rd"}.get(digits[-1], "th")
    return "median" if percentile == 50 else digits + ending


def percentile_name(percentile: float) -> str:
    return ordinal(percentile) + " percentile" * (percentile != 50)
