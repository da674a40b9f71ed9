"""What differs between two samples: a point mass, the middle, the spread or a tail.

Spreads and tails are lengths between quantiles. One counts as longer where the least that it can plausibly be exceeds
the most that the other can. Those limits come from ranks (Woodruff 1952), so ties only make them cautious.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kdeviz.analysis.percentiles import percentile_name
from kdeviz.estimation.arrays import Interval
from kdeviz.estimation.samples.sample import Sample
from kdeviz.wording import percent

QUARTILES = (0.25, 0.75)
# For each tail, its quartile and the levels at which it is measured, from the inside out.
TAILS = {"lower tail": (0.25, (0.05, 0.01, 0.001)), "upper tail": (0.75, (0.95, 0.99, 0.999))}
LEAST_SPREAD_RATIO, LEAST_TAIL_RATIO = 1.05, 1.2  # a smaller change is not worth a word, however sure it is

Write = Callable[[float], str]


class Side(NamedTuple):
    """One of two samples that are compared."""

    sample: Sample
    n: float  # the independent rows of equal weight that it is worth


class Evidence(NamedTuple):
    """How much it takes to name a change."""

    errors: float  # standard errors of a rank, by which each quantile is moved against the change
    p_value: float  # for a change in a point mass's share, over all of them


EXPLAINING = Evidence(1.6, 0.01)  # where a test has shown that the samples differ
UNPROMPTED = Evidence(2.6, 0.0001)  # where it has not


@dataclass(frozen=True)
class Change:
    """One figure of two samples."""

    aspect: str  # point mass, middle, spread, lower tail or upper tail; or the share of a value, or the shape up to one
    baseline: float
    other: float
    at: float | None = None  # the value that a share is of or up to, or the level of a quantile

    def written(self, write_length: Write, write: Write) -> str:
        """'the spread (interquartile range 27 against 6.8)'. The baseline's figure is the second."""
        if self.aspect == "share" and self.at is not None:
            return f"the share of {write(self.at)} ({percent(self.other, 3)} against {percent(self.baseline, 3)})"
        if self.at is None:
            figures = f"interquartile range {write_length(self.other)} against {write_length(self.baseline)}"
        elif self.aspect in TAILS:
            figures = f"{percentile_name(round(100 * self.at, 6))} {write(self.other)} against {write(self.baseline)}"
        else:
            where = "exactly" if self.aspect == "point mass" else "up to"
            figures = f"{percent(self.other, 3)} are {where} {write(self.at)}, against {percent(self.baseline, 3)}"
        return f"{'a' if self.aspect == 'point mass' else 'the'} {self.aspect} ({figures})"


def changes(baseline: Side, other: Side, evidence: Evidence, shifted: bool) -> list[Change]:
    """Those that the evidence supports. `shifted` says whether the medians are known to differ."""

    def quantiles(level: float) -> tuple[float, float]:
        return float(baseline.sample.quantile(level)), float(other.sample.quantile(level))

    found = _point_mass(baseline, other, evidence)
    if shifted:
        found.append(Change("middle", *quantiles(0.5)))
    spreads = [float(np.ptp(side.sample.quantile(QUARTILES))) for side in (baseline, other)]
    stretch = 1.0
    if _is_longer_in_one(baseline, other, QUARTILES, evidence, LEAST_SPREAD_RATIO):
        found.append(Change("spread", *spreads))
        if not all(spreads):
            return found
        stretch = spreads[1] / spreads[0]
    for tail, (quartile, levels) in TAILS.items():
        for level in levels:
            ends = (min(quartile, level), max(quartile, level))
            if _is_longer_in_one(baseline, other, ends, evidence, LEAST_TAIL_RATIO, stretch):
                found.append(Change(tail, *quantiles(level), level))
                break
    return found


def _point_mass(baseline: Side, other: Side, evidence: Evidence) -> list[Change]:
    """The one whose share changed most, among those for which Fisher's exact test shows a change."""
    from scipy import stats

    masses = [side.sample.recording.point_masses if side.sample.has_ties else () for side in (baseline, other)]
    if not len(values := np.union1d(*masses)):
        return []
    shares, sizes = (baseline.sample.shares(values), other.sample.shares(values)), (round(baseline.n), round(other.n))
    own, others = np.round(shares[0] * sizes[0]), np.round(shares[1] * sizes[1])
    as_many = stats.hypergeom.sf([own - 1, others - 1], sum(sizes), [[sizes[0]], [sizes[1]]], own + others)
    p_values = 2 * as_many.min(axis=0)
    gaps = np.abs(shares[1] - shares[0]) * (p_values * len(values) < evidence.p_value)
    if not gaps.any():
        return []
    most = gaps.argmax()
    return [Change("point mass", float(shares[0][most]), float(shares[1][most]), float(values[most]))]


def _is_longer_in_one(
    baseline: Side,
    other: Side,
    levels: tuple[float, float],
    evidence: Evidence,
    least_ratio: float,
    stretch: float = 1.0,
) -> bool:
    """Of the length between two quantiles: both as it is, and beyond what the other's stretch by a factor explains."""
    own, others = (_length_limits(side, levels, evidence.errors) for side in (baseline, other))
    longer = others.lower > least_ratio * max(stretch, 1) * own.upper
    shorter = least_ratio * others.upper < min(stretch, 1) * own.lower
    return longer or shorter


def _length_limits(side: Side, levels: tuple[float, float], errors: float) -> Interval:
    """There is no upper limit where a quantile may lie beyond the sample's extremes. Rounding allows half a step."""
    ends, sample = np.array(levels), side.sample
    outward = np.array([-1, 1]) * (errors * np.sqrt(ends * (1 - ends) / side.n) + 0.5 / side.n)
    starts, stops = sample.quantile([ends - outward, ends + outward]).T
    shortest, longest = (stops - starts).tolist()
    within = ends[0] + outward[0] > 0 and ends[1] + outward[1] < 1
    step = (sample.has_ties and sample.recording.step) or 0.0
    return Interval(max(shortest - step / 2, 0), longest + step / 2 if within else math.inf)
