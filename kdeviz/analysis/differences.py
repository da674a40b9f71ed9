"""Whether groups differ: the shift in median with its interval, and a two-sample test."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.estimation.samples.sample import Sample

LEVEL = 0.95
FEWEST = 6  # with fewer values, even a sample's extremes hold its median less often than LEVEL
MOST_DIRECT = 2000  # values in both samples. Above it SciPy would sort again what is sorted, and p is asymptotic
KOLMOGOROV_SMIRNOV, MANN_WHITNEY = "Kolmogorov–Smirnov", "Mann–Whitney"

WriteLength = Callable[[float], str]


@dataclass(frozen=True)
class Difference:
    """Of one sample from the first."""

    shift: float  # its median less the first's
    interval: Interval | None  # at LEVEL; None if either sample is too small
    test: str | None
    p_value: float | None
    reason: str  # why there is no test, or why it is not Kolmogorov and Smirnov's; otherwise empty

    def written_shift(self, write: WriteLength) -> str:
        """'+3.2 (−0.4 to +5)', for a table."""
        return _signed(self.shift, write) + (f" ({_between(self.interval, write)})" if self.interval else "")

    @property
    def written_p(self) -> str:
        return "" if self.p_value is None else "< 0.001" if self.p_value < 0.001 else f"{self.p_value:.2g}"


class _Counted(NamedTuple):
    values: Floats  # distinct and ascending
    counts: Floats


def differences(first: Sample, others: Sequence[Sample]) -> list[Difference]:
    """Each of the others against the first. All get the same test, so that their p-values can share a column."""
    test, reason = _test_for([first, *others])
    return [
        Difference(
            float(other.quantile(0.5) - first.quantile(0.5)),
            _shift_interval(first, other),
            test,
            _p_value(test, first, other) if test else None,
            reason,
        )
        for other in others
    ]


def describe_difference(difference: Difference, first: str, other: str, write: WriteLength) -> str:
    """For two groups with these labels. `write` puts a positive length in the axis's units."""
    shift, interval = difference.shift, difference.interval
    if shift:
        opening = f"The median of {other} is {write(abs(shift))} {'above' if shift > 0 else 'below'} that of {first}"
    else:
        opening = f"{first} and {other} have the same median"
    doubt = (
        f"{LEVEL:.0%} interval of the shift: {_between(interval, write)}"
        if interval
        else "too few values for an interval"
    )
    sentences = [f"{opening} ({doubt})."]
    if difference.p_value is not None:
        verdict = "The groups differ" if difference.p_value < 1 - LEVEL else "Chance could explain how they differ"
        p = difference.written_p if difference.written_p.startswith("<") else f"= {difference.written_p}"
        sentences.append(f"{verdict} ({difference.test} test, p {p}).")
    return " ".join([*sentences, difference.reason]).strip()


def caption(found: Sequence[Difference], first: str) -> str:
    """For a table of several groups against the first."""
    test, reason = found[0].test, found[0].reason
    shifts = f"Shifts are in the median, from that of {first}, with {LEVEL:.0%} intervals."
    tests = f" Each p is from a {test} test, with no allowance for their number." if test else ""
    return f"{shifts}{tests} {reason}".strip()


def _signed(length: float, write: WriteLength) -> str:
    return ("+" if length > 0 else "−") + write(abs(length)) if length else "0"


def _between(interval: Interval, write: WriteLength) -> str:
    return f"{_signed(interval.lower, write)} to {_signed(interval.upper, write)}"


def _shift_interval(first: Sample, other: Sample) -> Interval | None:
    """Each median's own interval, from its ranks, combined side by side as Newcombe (1998) combines two shares'."""
    if min(first.effective_n, other.effective_n) < FEWEST:
        return None
    (low, median, high), (other_low, other_median, other_high) = _median_limits(first), _median_limits(other)
    shift = other_median - median
    return Interval(
        shift - math.hypot(other_median - other_low, high - median),
        shift + math.hypot(other_high - other_median, median - low),
    )


def _median_limits(sample: Sample) -> list[float]:
    """The quantiles at ½ ± z standard errors of a share (Woodruff 1952), with the median between them."""
    reach = NormalDist().inv_cdf((1 + LEVEL) / 2) / (2 * math.sqrt(sample.effective_n))
    return sample.quantile([0.5 - reach, 0.5, 0.5 + reach]).tolist()


def _test_for(samples: Sequence[Sample]) -> tuple[str | None, str]:
    if any(sample.weight_kind != "frequency" for sample in samples):
        return None, "Weights rule out a two-sample test, unless they are frequency weights."
    if any(sample.rows.resolution for sample in samples):
        return None, "A two-sample test needs the values themselves, and these are a summary."
    if any(sample.rounding_step for sample in samples):
        return MANN_WHITNEY, f"Ties rule out the {KOLMOGOROV_SMIRNOV} test, which would also see a change of shape."
    return KOLMOGOROV_SMIRNOV, ""


def _p_value(test: str, first: Sample, other: Sample) -> float:
    from scipy import stats

    if first.n + other.n <= MOST_DIRECT:
        rows = (np.repeat(values, counts.astype(np.intp)) for values, counts in map(_counted, (first, other)))
        return float((stats.mannwhitneyu if test == MANN_WHITNEY else stats.ks_2samp)(*rows).pvalue)
    if test == MANN_WHITNEY:
        return float(min(2 * stats.norm.sf(_rank_sum_score(_counted(first), _counted(other))), 1))
    return float(stats.kstwo.sf(_largest_gap(first, other), round(first.n * other.n / (first.n + other.n))))


def _counted(sample: Sample) -> _Counted:
    values = sample.masses.values
    cuts = np.flatnonzero(np.concatenate(([True], values[1:] != values[:-1], [True])))
    return _Counted(values[cuts[:-1]], np.diff(sample.masses.weight_before(cuts)))


def _largest_gap(first: Sample, other: Sample) -> float:
    """Between the two empirical distribution functions. It lies at, or just before, a step of the smaller sample."""
    fewer, more = sorted((first, other), key=lambda sample: len(sample.masses))
    values, counts = _counted(fewer)
    reached = np.cumsum(counts) / fewer.n
    before = more.masses.weight_before(more.masses.values.searchsorted(values)) / more.n
    return float(max((reached - more.ecdf(values)).max(), (before - reached + counts / fewer.n).max()))


def _rank_sum_score(first: _Counted, other: _Counted) -> float:
    """|U − its mean| over its standard deviation, corrected for ties and for continuity as SciPy does."""
    m, n = first.counts.sum(), other.counts.sum()
    running = np.concatenate(([0.0], np.cumsum(other.counts)))
    below, up_to = (running[other.values.searchsorted(first.values, side)] for side in ("left", "right"))
    u, shared = first.counts @ (below + up_to) / 2, up_to - below
    cubes = ((first.counts + shared) ** 3 - shared**3).sum() + (other.counts**3).sum()
    variance = m * n / 12 * (m + n + 1 - (cubes - m - n) / ((m + n) * (m + n - 1)))
    return float((abs(u - m * n / 2) - 0.5) / math.sqrt(variance))
