"""Whether groups differ from their baseline: the shift in median with its interval, a test, and what changed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from kdeviz.analysis import two_samples
from kdeviz.analysis.chance.dependence import Inflation
from kdeviz.analysis.chance.tables import association, holm
from kdeviz.analysis.changes import EXPLAINING, UNPROMPTED, Change, Side, changes
from kdeviz.data.datasets import Dataset, LabelledSample
from kdeviz.data.values import folded, label_of
from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Interval
from kdeviz.estimation.samples.sample import Sample
from kdeviz.wording import listed, quoted

LEVEL = 0.95
FEWEST = 6  # with fewer values, even a sample's extremes hold its median less often than LEVEL
# A difference is a trifle if the shares below any value differ by less than the first, as with a shift of 0.05 sd,
# and no share that is named grows by the second factor.
TRIFLING_GAP, TRIFLING_RATIO = 0.02, 1.1
NOTABLE_INFLATION = 1.2
NO_TEST = "A two-sample test needs the values themselves, and these are a summary."


@dataclass(frozen=True)
class Difference:
    """Of one sample from the baseline."""

    shift: float  # its median less the baseline's
    interval: Interval | None  # at LEVEL; None if either sample is worth too few rows
    test: str | None = None
    p_value: float | None = None  # adjusted for the number of samples that were compared with the baseline
    reason: str = ""  # why there is no test
    unadjusted_p_value: float | None = None
    changes: tuple[Change, ...] = ()
    trifling: bool = False  # whether it is too small to matter, however sure it is
    counted_as: float = 0.0  # the independent rows of equal weight that the two samples are worth
    counted_by: str = ""  # why that is notably fewer than their rows: copies, subject or order

    @property
    def is_significant(self) -> bool:
        return self.p_value is not None and self.p_value < 1 - LEVEL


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


def differences(baseline: Sample, others: Sequence[Sample], inflations: Sequence[Inflation] = ()) -> list[Difference]:
    """Each of the others against the baseline. Without `inflations`, one for each, the rows count as independent."""
    inflations = inflations or [Inflation()] * len(others)
    pairs = [(_side(baseline, one), _side(other, one)) for other, one in zip(others, inflations, strict=True)]
    found = [_untested(*pair, inflation) for pair, inflation in zip(pairs, inflations, strict=True)]
    if any(sample.resolution for sample in (baseline, *others)):
        return [replace(one, reason=NO_TEST) for one in found]
    test = two_samples.name_of_test([_side(sample, Inflation()) for sample in (baseline, *others)])
    if test == two_samples.KOLMOGOROV_SMIRNOV and any(one.counted_by in ("order", "subject") for one in found):
        test = two_samples.TABLE  # it is by ranks that the rows are counted, and so few need the keener test
    p_values = [two_samples.p_value(test, *pair) for pair in pairs]
    return [
        _with_changes(replace(one, test=test, p_value=adjusted, unadjusted_p_value=p), *pair)
        for one, pair, p, adjusted in zip(found, pairs, p_values, holm(p_values), strict=True)
    ]


def differ_together(samples: Sequence[Sample], inflations: Sequence[Inflation]) -> bool:
    """By one test of all, which can see what no comparison with a small baseline does."""
    worst = max(inflations, key=lambda inflation: inflation.factor)
    return association(two_samples.cell_counts([_side(sample, worst) for sample in samples])).p < 1 - LEVEL


def _side(sample: Sample, inflation: Inflation) -> Side:
    """Unequal weights make it worth Kish's number of rows. However they are tied together, it is worth one."""
    n = sample.n if sample.weight_kind == "frequency" else sample.masses.total**2 / sample.squared_weights.total
    return Side(sample, max(n / inflation.factor, 1))


def _untested(baseline: Side, other: Side, inflation: Inflation) -> Difference:
    shift = float(other.sample.quantile(0.5) - baseline.sample.quantile(0.5))
    cause = inflation.cause if inflation.factor >= NOTABLE_INFLATION else ""
    return Difference(shift, _shift_interval(baseline, other), counted_as=baseline.n + other.n, counted_by=cause)


def _shift_interval(first: Side, other: Side) -> Interval | None:
    """Each median's own interval, from its ranks, combined side by side as Newcombe (1998) combines two shares'."""
    if min(first.n, other.n) < FEWEST:
        return None
    (low, median, high), (other_low, other_median, other_high) = _median_limits(first), _median_limits(other)
    shift = other_median - median
    return Interval(
        shift - math.hypot(other_median - other_low, high - median),
        shift + math.hypot(other_high - other_median, median - low),
    )


def _median_limits(side: Side) -> list[float]:
    """The quantiles at ½ ± z standard errors of a share (Woodruff 1952), with the median between them.

    A summary knows each only to within a cell.
    """
    reach, sample = NormalDist().inv_cdf((1 + LEVEL) / 2) / (2 * math.sqrt(side.n)), side.sample
    return (sample.quantile([0.5 - reach, 0.5, 0.5 + reach]) + np.array([-1, 0, 1]) * sample.resolution).tolist()


def _with_changes(tested: Difference, baseline: Side, other: Side) -> Difference:
    """The test is weak in the tails, so a change that is beyond doubt is named even where it found none."""
    if not tested.is_significant:
        return replace(tested, changes=tuple(changes(baseline, other, UNPROMPTED, shifted=False)))
    shifted = tested.interval is not None and not tested.interval.lower <= 0 <= tested.interval.upper
    gap = two_samples.largest_gap(baseline.sample, other.sample)
    found = changes(baseline, other, EXPLAINING, shifted) or [_change_of_shape(baseline, other, gap)]
    return replace(tested, changes=tuple(found), trifling=gap.size < TRIFLING_GAP and all(map(_is_slight, found)))


def _change_of_shape(baseline: Side, other: Side, gap: two_samples.Gap) -> Change:
    """The share of one value, if that is much of the gap; of two alike, the rarer.

    Else the middle, if every decile moved the same way, and failing that the share up to the gap.
    """
    values, pooled = two_samples.common_values([baseline, other])
    own, others = baseline.sample.shares(values), other.sample.shares(values)
    most = int((np.abs(others - own) / np.sqrt(pooled)).argmax())
    if abs(others[most] - own[most]) >= gap.size / 2:
        return Change("share", float(own[most]), float(others[most]), float(values[most]))
    deciles = [side.sample.quantile(np.arange(1, 10) / 10) for side in (baseline, other)]
    if (deciles[1] > deciles[0]).all() or (deciles[1] < deciles[0]).all():
        return Change("middle", float(deciles[0][4]), float(deciles[1][4]))
    at = np.array([gap.at])
    return Change("shape", baseline.sample.ecdf(at).item(), other.sample.ecdf(at).item(), gap.at)


def _is_slight(change: Change) -> bool:
    """A spread or a tail is named only if it has changed by a margin."""
    if change.aspect not in ("point mass", "share"):
        return change.aspect in ("middle", "shape")
    smaller, larger = sorted(min(share, 1 - share) for share in (change.baseline, change.other))
    return larger < TRIFLING_RATIO * smaller
