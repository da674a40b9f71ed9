"""Whether groups differ from their baseline: the shift in median with its interval, a test, and what changed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from kdeviz.analysis import censored_tests, two_samples
from kdeviz.analysis.chance.dependence import Inflation, Likeness
from kdeviz.analysis.chance.tables import association, holm
from kdeviz.analysis.changes import EXPLAINING, UNPROMPTED, Change, Side, changes
from kdeviz.analysis.pairs import SIGNED_RANK, Paired, Pairs
from kdeviz.analysis.percentiles import LEVEL, Limits, Ranks, difference
from kdeviz.data.datasets import Dataset, LabelledSample
from kdeviz.data.values import folded, label_of
from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.estimation.samples.sample import Sample
from kdeviz.wording import listed, quoted

BASELINE_WORD = re.compile(r"(?<![^\W_])(?:before|old|control|baseline|placebo|ctrl|pre)(?![^\W\d_])", re.IGNORECASE)
# A difference is a trifle if the shares below any value differ by less than the first, as with a shift of 0.05 sd,
# and no share that is named grows by the second factor.
TRIFLING_GAP, TRIFLING_RATIO = 0.02, 1.1
NOTABLE_INFLATION = 1.2


@dataclass(frozen=True)
class Difference:
    """Of one sample from the baseline."""

    shift: float  # its median less the baseline's
    interval: Interval | None  # at LEVEL; None if either sample is worth too few rows
    test: str
    p_value: float  # adjusted for the number of samples that were compared with the baseline
    unadjusted_p_value: float
    changes: tuple[Change, ...] = ()
    trifling: bool = False  # whether it is too small to matter, however sure it is
    counted_as: float = 0.0  # the independent rows of equal weight that the two samples are worth
    counted_by: str = ""  # why that is notably fewer than their rows: copies, subject or order
    paired: Paired | None = None

    @property
    def is_significant(self) -> bool:
        return self.p_value < 1 - LEVEL


class Match(NamedTuple):
    """A sample beside the baseline, with what ties their rows together."""

    baseline: Ranks
    other: Ranks
    inflation: Inflation = Inflation()  # on whether they differ, which is not how well each is known
    pairs: Pairs | None = None
    likeness: Likeness = Likeness()  # of the pairs' changes

    def shifts(self, levels: Floats, level: float = LEVEL) -> Limits:
        """The other's percentiles less the baseline's."""
        own, others = (self._for_a_difference(side).percentiles(levels, level) for side in (self.baseline, self.other))
        return difference(own, others, 0.0 if self.pairs is None else self.pairs.correlation(levels))

    def _for_a_difference(self, side: Ranks) -> Ranks:
        """A likeness that both samples share, as when they take turns through a day, leaves their difference alone."""
        if self.pairs is not None:
            return side
        own = side.likeness.factors if _cause(self.inflation) == side.likeness.cause else Likeness().factors
        return Ranks(side.sample, Likeness(np.maximum(own, min(self.inflation.factor, side.sample.n))))

    @property
    def sides(self) -> tuple[Side, Side]:
        return _side(self.baseline.sample, self.inflation), _side(self.other.sample, self.inflation)


def automatic_baseline(dataset: Dataset) -> str | None:
    """The label of the one that is called before, old or control; of two, the first; and else that of the largest.

    None stands for the first that is drawn, where they have an order of their own.
    """
    groups = [series for series in dataset.series if not series.unlabelled]
    if len(dataset.series) < 2 or dataset.period:
        return None
    if named := named_baseline([series.label for series in groups]):
        return named
    if len(groups) == len(dataset.series) == 2:
        return dataset.first_in_the_table().label
    if dataset.request.group is None or dataset.in_natural_order:
        return None
    return max(groups, key=lambda series: series.sample.n).label


def named_baseline(labels: Sequence[str]) -> str | None:
    named = [label for label in labels if BASELINE_WORD.search(label)]
    return named[0] if len(named) == 1 else None


def find_baseline(groups: Sequence[LabelledSample], baseline: object) -> LabelledSample:
    """The group with this label, or else with it in another case, or as a file's stem. None stands for the first."""
    if baseline is None:
        return groups[0]
    wanted = label_of(baseline)
    exact = [group for group in groups if group.label == wanted]
    like = [group for group in groups if folded(wanted) in (folded(group.label), folded(PurePath(group.label).stem))]
    if len(found := exact or like) != 1:
        labels = listed([group.label for group in groups])
        raise KdevizError(f"The baseline {quoted(wanted)} is not one of the groups that are drawn: {labels}.")
    return found[0]


def differences(matches: Sequence[Match]) -> list[Difference]:
    """For each match. They have one baseline."""
    samples = [matches[0].baseline.sample, *(match.other.sample for match in matches)]
    if any(sample.censoring for sample in samples):
        return _with_censoring(matches)
    test = two_samples.name_of_test([_side(sample, Inflation()) for sample in samples])
    if test == two_samples.KOLMOGOROV_SMIRNOV and any(_cause(one.inflation) in ("order", "subject") for one in matches):
        test = two_samples.TABLE  # it is by ranks that the rows are counted, and so few need the keener test
    found = [_tested(match, test) for match in matches]
    adjusted = holm([one.p_value for one in found])
    return [
        _with_changes(replace(one, p_value=p), *match.sides)
        for one, match, p in zip(found, matches, adjusted, strict=True)
    ]


def _with_censoring(matches: Sequence[Match]) -> list[Difference]:
    """Spreads and tails may lie where nothing is known, so only the middle or a share is named."""
    tests, found = [censored_tests.tested(match.baseline, match.other) for match in matches], []
    for match, (test, p, gap), adjusted in zip(matches, tests, holm([one.p_value for one in tests]), strict=True):
        shift, sides = match.shifts(np.array([0.5])).at(0), (match.baseline.sample, match.other.sample)
        interval = Interval(shift.lower, shift.upper) if np.isfinite(shift[1:]).all() else None
        change = Change("middle", *(float(one.quantile(0.5)) for one in sides)) if shift.assured else gap
        changes = (change,) if change and adjusted < 1 - LEVEL else ()
        found.append(
            Difference(shift.value, interval, test, adjusted, p, changes, counted_as=sum(one.n for one in sides))
        )
    return found


def differ_together(matches: Sequence[Match]) -> bool:
    """By one test of all, which can see what no comparison with a small baseline does."""
    if any(side.sample.censoring for match in matches for side in (match.baseline, match.other)):
        return False
    worst = max((match.inflation for match in matches), key=lambda inflation: inflation.factor)
    samples = [matches[0].baseline.sample, *(match.other.sample for match in matches)]
    return association(two_samples.cell_counts([_side(sample, worst) for sample in samples])).p < 1 - LEVEL


def _side(sample: Sample, inflation: Inflation) -> Side:
    """Unequal weights make it worth Kish's number of rows. However they are tied together, it is worth one."""
    n = sample.n if sample.weight_kind == "frequency" else sample.masses.total**2 / sample.squared_weights.total
    return Side(sample, max(n / inflation.factor, 1))


def _cause(inflation: Inflation) -> str:
    return inflation.cause if inflation.factor >= NOTABLE_INFLATION else ""


def _tested(match: Match, test: str) -> Difference:
    shift, *ends = match.shifts(np.array([0.5])).at(0)
    interval, (baseline, other) = Interval(*ends) if np.isfinite(ends).all() else None, match.sides
    if match.pairs is None:
        p = two_samples.p_value(test, baseline, other)
        return Difference(shift, interval, test, p, p, (), False, baseline.n + other.n, _cause(match.inflation))
    paired, factor = match.pairs.described(match.likeness), float(match.likeness.at(0.5))
    p, cause = match.pairs.p_value(factor), match.likeness.cause * (factor >= NOTABLE_INFLATION)
    return Difference(shift, interval, SIGNED_RANK, p, p, (), False, paired.pairs / factor, cause, paired)


def _with_changes(tested: Difference, baseline: Side, other: Side) -> Difference:
    """The test is weak in the tails, so a change that is beyond doubt is named even where it found none."""
    if not tested.is_significant:
        return replace(tested, changes=tuple(changes(baseline, other, UNPROMPTED, shifted=False)))
    shifted = bool(tested.paired or (tested.interval and not tested.interval.lower <= 0 <= tested.interval.upper))
    gap = two_samples.largest_gap(baseline.sample, other.sample)
    found = changes(baseline, other, EXPLAINING, shifted) or [change_of_shape(baseline, other, gap)]
    return replace(tested, changes=tuple(found), trifling=gap.size < TRIFLING_GAP and all(map(_is_slight, found)))


def change_of_shape(baseline: Side, other: Side, gap: two_samples.Gap) -> Change:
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
