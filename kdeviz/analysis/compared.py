"""The percentiles of a dataset's series, and how each differs from the baseline. No curve plays a part."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kdeviz.analysis.associations.rows import inflations_between
from kdeviz.analysis.associations.series import likeness_of, pairs_of
from kdeviz.analysis.chance.dependence import Inflation
from kdeviz.analysis.differences import Difference, Match, differ_together, differences
from kdeviz.analysis.percentiles import Figure, Limits, Ranks
from kdeviz.data.datasets import Dataset, LabelledSample
from kdeviz.estimation.boundaries import Support
from kdeviz.estimation.caching import cached_property, remembered
from kdeviz.estimation.rules.circle import cut_open

FAR_LARGER = 1.2  # times the median's change, which another percentile's must surely be to come first
MOST_KEPT = 4  # comparisons of one dataset


class Shift(NamedTuple):
    """Of one percentile of one series."""

    series: LabelledSample
    percentile: float
    baseline: float  # the baseline's percentile
    change: Figure
    is_ratio: bool  # whether the change can be told in percent

    def size(self, length: float) -> tuple[bool, float]:
        """Relative where that has a meaning, so that no tail wins by its scale alone."""
        return self.is_ratio, length / self.baseline if self.is_ratio else length


@dataclass(frozen=True, eq=False)
class Compared:
    percentiles: tuple[float, ...]  # from 0 to 100
    ranks: dict[LabelledSample, Ranks]  # of every series
    baseline: LabelledSample
    matches: dict[LabelledSample, Match]  # of the others; empty if they are not compared
    has_a_zero: bool
    circle: Support | None  # on which the values lie, if they do

    @cached_property
    def values(self) -> dict[LabelledSample, Limits]:
        """A circle is cut open opposite the mean direction."""
        levels, circle = np.divide(self.percentiles, 100), self.circle

        def of(ranks: Ranks) -> Limits:
            if circle is None:
                return ranks.percentiles(levels)
            found = Ranks(cut_open(ranks.sample, circle)[0], ranks.likeness).percentiles(levels)
            return Limits(*(np.where(part < circle.lower, part + circle.width, part) for part in found))

        return {series: of(ranks) for series, ranks in self.ranks.items()}

    @cached_property
    def shifts(self) -> dict[LabelledSample, Limits]:
        return {series: match.shifts(np.divide(self.percentiles, 100)) for series, match in self.matches.items()}

    @cached_property
    def differences(self) -> dict[LabelledSample, Difference]:
        return dict(zip(self.matches, differences([*self.matches.values()]), strict=True)) if self.matches else {}

    @cached_property
    def differ_together(self) -> bool:
        """Asked only where no one of several clearly differs."""
        return differ_together([*self.matches.values()])

    def shift(self, series: LabelledSample, percentile: float) -> Shift:
        levels = np.array([percentile / 100])
        base = self.baseline.sample.quantile(levels).item()
        is_ratio = self.has_a_zero and base > 0 and min(self.baseline.sample.smallest, series.sample.smallest) >= 0
        return Shift(series, percentile, base, self.matches[series].shifts(levels).at(0), is_ratio)

    @cached_property
    def lead(self) -> Shift | None:
        """The largest change that is sure, in a series that differs. The median's, unless another is far larger."""
        changed = [series for series, found in self.differences.items() if found.changes and not found.trifling]
        shifts = [self.shift(series, one) for series in changed for one in dict.fromkeys([50, *self.percentiles])]
        if not (sure := [shift for shift in shifts if shift.change.assured and np.isfinite(shift.change.value)]):
            return None
        largest = max(sure, key=lambda shift: shift.size(shift.change.assured))
        median = self.shift(largest.series, 50)
        is_larger = not np.nan_to_num(median.change.value) or largest.size(largest.change.assured) > median.size(
            FAR_LARGER * abs(median.change.value)
        )
        return largest if is_larger else median


def ranks_of(dataset: Dataset, series: LabelledSample) -> Ranks:
    if Ranks not in series.derived:
        series.derived[Ranks] = Ranks(series.sample, likeness_of(dataset, series))
    return series.derived[Ranks]


def compared(
    dataset: Dataset,
    series: Sequence[LabelledSample],
    baseline: LabelledSample | None,
    percentiles: Sequence[float],
    circle: Support | None = None,
) -> Compared:
    """With no baseline, or on a circle, each series only gets its own percentiles."""

    def match(baseline: LabelledSample, other: LabelledSample, inflation: Inflation) -> Match:
        pairs = pairs_of(dataset, baseline, other) or ()
        return Match(ranks_of(dataset, baseline), ranks_of(dataset, other), inflation, *pairs)

    def compute() -> Compared:
        matches = {}
        if baseline and not circle and (others := [one for one in series if one is not baseline]):
            inflations = zip(others, inflations_between(dataset, baseline, others), strict=True)
            matches = {other: match(baseline, other, inflation) for other, inflation in inflations}
        ranks = {one: ranks_of(dataset, one) for one in series}
        has_a_zero = dataset.quantity.has_a_zero and dataset.request.transform != "log"
        return Compared(tuple(percentiles), ranks, baseline or series[0], matches, has_a_zero, circle)

    return remembered(dataset, "compared", (tuple(series), baseline, tuple(percentiles), circle), compute, MOST_KEPT)
