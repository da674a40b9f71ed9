"""Whether groups differ from their baseline: the shift in median with its interval, a test, and what changed."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from kdeviz.analysis.changes import EXPLAINING, UNPROMPTED, Change, Write, changes
from kdeviz.data.datasets import Dataset, LabelledSample
from kdeviz.data.values import folded, label_of
from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.estimation.samples.sample import Sample
from kdeviz.wording import listed, quoted, some_of

MOST_NAMED = 3  # groups in a sentence
LEVEL = 0.95
FEWEST = 6  # with fewer values, even a sample's extremes hold its median less often than LEVEL
MOST_DIRECT = 2000  # values in both samples. Above it SciPy would sort again what is sorted, and p is asymptotic
KOLMOGOROV_SMIRNOV = "Kolmogorov–Smirnov"


@dataclass(frozen=True)
class Difference:
    """Of one sample from the baseline."""

    shift: float  # its median less the baseline's
    interval: Interval | None  # at LEVEL; None if either sample is too small
    test: str | None = None
    p_value: float | None = None  # adjusted for the number of samples that were compared with the baseline
    reason: str = ""  # why there is no test
    unadjusted_p_value: float | None = None
    changes: tuple[Change, ...] = ()

    def written_shift(self, write: Write) -> str:
        """'+3.2 (−0.4 to +5)', for a table."""
        return _signed(self.shift, write) + (f" ({_between(self.interval, write)})" if self.interval else "")

    @property
    def written_p(self) -> str:
        return "" if self.p_value is None else "< 0.001" if self.p_value < 0.001 else f"{self.p_value:.2g}"

    @property
    def written_changes(self) -> str:
        """'middle, upper tail', for a table."""
        return ", ".join(change.aspect for change in self.changes)

    @property
    def is_significant(self) -> bool:
        return self.p_value is not None and self.p_value < 1 - LEVEL


class _Counted(NamedTuple):
    values: Floats  # distinct and ascending
    counts: Floats


class _Gap(NamedTuple):
    size: float
    at: float


def automatic_baseline(dataset: Dataset) -> str | None:
    """The label of the largest group. None, which stands for the first, where the groups have an order of their own."""
    if dataset.request.group is None or dataset.in_natural_order:
        return None
    return max(dataset.series, key=lambda series: (not series.unlabelled, series.sample.n)).label


def find_baseline(groups: Sequence[LabelledSample], baseline: object) -> LabelledSample:
    """The group with this label, or else with this label in another case. None stands for the first."""
    if baseline is None:
        return groups[0]
    wanted = label_of(baseline)
    exact = [group for group in groups if group.label == wanted]
    if len(found := exact or [group for group in groups if folded(group.label) == folded(wanted)]) != 1:
        labels = listed([group.label for group in groups])
        raise KdevizError(f"The baseline {quoted(wanted)} is not one of the groups that are drawn: {labels}.")
    return found[0]


def differences(baseline: Sample, others: Sequence[Sample]) -> list[Difference]:
    """Each of the others against the baseline.

    Kolmogorov and Smirnov's test sees a change of any kind. Ties make its p too large, and never too small.
    """
    found = [
        Difference(float(other.quantile(0.5) - baseline.quantile(0.5)), _shift_interval(baseline, other))
        for other in others
    ]
    if reason := _why_no_test([baseline, *others]):
        return [replace(one, reason=reason) for one in found]
    p_values = [_p_value(baseline, other) for other in others]
    tested = (
        replace(one, test=KOLMOGOROV_SMIRNOV, p_value=adjusted, unadjusted_p_value=p)
        for one, p, adjusted in zip(found, p_values, holm(p_values), strict=True)
    )
    return [replace(one, changes=_changes(one, baseline, other)) for one, other in zip(tested, others, strict=True)]


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's (1979) adjustment: the k-th smallest of m is multiplied by m − k + 1, and their order is kept."""
    order, adjusted = np.argsort(p_values), np.empty(len(p_values))
    adjusted[order] = np.maximum.accumulate(np.take(p_values, order) * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1).tolist()


def describe_difference(difference: Difference, baseline: str, other: str, write_length: Write, write: Write) -> str:
    """For two groups with these labels. The functions put a positive length, and a value, in the axis's units."""
    shift, interval = difference.shift, difference.interval
    if shift:
        side = "above" if shift > 0 else "below"
        medians = f"The median of {other} is {write_length(abs(shift))} {side} that of {baseline}"
    else:
        medians = f"{baseline} and {other} have the same median"
    if interval:
        medians += f" ({LEVEL:.0%} interval of the shift: {_between(interval, write_length)})."
    else:
        medians += " (too few values for an interval)."
    if difference.p_value is None:
        return f"{medians} {difference.reason}"
    p = difference.written_p if difference.written_p.startswith("<") else f"= {difference.written_p}"
    test, parts = f"{difference.test} test, p {p}", [one.written(write_length, write) for one in difference.changes]
    if not parts:
        return f"Chance could explain how they differ ({test}). {medians}"
    what = f"{other} differs from {baseline} in {', '.join(parts[:-1])}{' and ' * (len(parts) > 1)}{parts[-1]}"
    if difference.is_significant:
        return f"The groups differ ({test}): {what}. {medians}"
    return f"On the whole the groups are alike ({test}), but {what}. {medians}"


def describe_groups(medians: Mapping[str, float], found: Mapping[str, Difference], baseline: str, write: Write) -> str:
    """For more than two groups: the highest and the lowest, and which of those in `found` differ from the baseline."""
    ends = []
    for extreme in (max, min):
        value = extreme(medians.values())
        ends.append(f"{some_of([label for label in medians if medians[label] == value], MOST_NAMED)} ({write(value)})")
    ranking = f"The median is highest for {ends[0]} and lowest for {ends[1]}."
    if ends[0] == ends[1]:
        ranking = f"All groups have the median {write(next(iter(medians.values())))}."
    if any(one.p_value is None for one in found.values()):
        return ranking
    differing = [label for label, one in found.items() if one.is_significant]
    if not differing:
        return f"{ranking} Chance could explain how each differs from {baseline}."
    if len(differing) == len(found):
        return f"{ranking} Every other group differs from {baseline} by more than chance."
    return f"{ranking} More than chance sets {baseline} apart from {some_of(differing, 2 * MOST_NAMED)}."


def caption(found: Sequence[Difference], baseline: str) -> str:
    """For a table of several groups against the baseline."""
    shifts = f"Shifts are in the median, from that of {baseline}, with {LEVEL:.0%} intervals."
    tests = f"Each p is from a {found[0].test} test, adjusted for the {len(found)} comparisons by Holm's method."
    return f"{shifts} {found[0].reason or tests}"


def _signed(length: float, write: Write) -> str:
    return ("+" if length > 0 else "−") + write(abs(length)) if length else "0"


def _between(interval: Interval, write: Write) -> str:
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
    """The quantiles at ½ ± z standard errors of a share (Woodruff 1952), with the median between them.

    A summary knows each only to within a cell.
    """
    reach = NormalDist().inv_cdf((1 + LEVEL) / 2) / (2 * math.sqrt(sample.effective_n))
    return (sample.quantile([0.5 - reach, 0.5, 0.5 + reach]) + np.array([-1, 0, 1]) * sample.resolution).tolist()


def _why_no_test(samples: Sequence[Sample]) -> str:
    if any(sample.weight_kind != "frequency" for sample in samples):
        return "Weights rule out a two-sample test, unless they are frequency weights."
    if any(sample.resolution for sample in samples):
        return "A two-sample test needs the values themselves, and these are a summary."
    return ""


def _p_value(first: Sample, other: Sample) -> float:
    from scipy import stats

    if first.n + other.n <= MOST_DIRECT:
        rows = (np.repeat(values, counts.astype(np.intp)) for values, counts in map(_counted, (first, other)))
        return float(stats.ks_2samp(*rows).pvalue)
    return float(stats.kstwo.sf(_largest_gap(first, other).size, round(first.n * other.n / (first.n + other.n))))


def _changes(tested: Difference, baseline: Sample, other: Sample) -> tuple[Change, ...]:
    """The test is weak in the tails, so a change that is beyond doubt is named even where it found none."""
    if not tested.is_significant:
        return tuple(changes(baseline, other, UNPROMPTED, shifted=False))
    shifted = tested.interval is not None and not tested.interval.lower <= 0 <= tested.interval.upper
    if found := changes(baseline, other, EXPLAINING, shifted):
        return tuple(found)
    at = np.array([_largest_gap(baseline, other).at])
    return (Change("shape", baseline.ecdf(at).item(), other.ecdf(at).item(), at.item()),)


def _counted(sample: Sample) -> _Counted:
    values = sample.masses.values
    cuts = np.flatnonzero(np.concatenate(([True], values[1:] != values[:-1], [True])))
    return _Counted(values[cuts[:-1]], np.diff(sample.masses.weight_before(cuts)))


def _largest_gap(first: Sample, other: Sample) -> _Gap:
    """Between the two empirical distribution functions. It lies at, or just before, a step of the smaller sample."""
    fewer, more = sorted((first, other), key=lambda sample: len(sample.masses))
    values, counts = _counted(fewer)
    reached, smaller = np.cumsum(counts) / fewer.n, more.masses.values.searchsorted(values)
    ahead = reached - more.ecdf(values)
    behind = more.masses.weight_before(smaller) / more.n - reached + counts / fewer.n
    if ahead.max() >= behind.max():
        return _Gap(float(ahead.max()), float(values[ahead.argmax()]))
    return _Gap(float(behind.max()), float(more.masses.values[smaller[behind.argmax()] - 1]))
