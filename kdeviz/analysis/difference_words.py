"""How groups differ, in words: first by how much, and then how surely."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kdeviz.analysis.changes import Write
from kdeviz.analysis.compared import Compared, Shift
from kdeviz.analysis.differences import NOTABLE_INFLATION, Difference
from kdeviz.analysis.pairs import Paired
from kdeviz.analysis.percentiles import LEVEL, Figure, percentile_name, writer_of
from kdeviz.data.datasets import Dataset, LabelledSample
from kdeviz.wording import counted, in_round_numbers, in_words, percent, some_of

MOST_NAMED = 3  # groups in a sentence
OF_ONE_VALUE = ("share", "point mass")  # changes that say more of tied values than a percentile can
COUNTED_BY = {
    "copies": "the rows repeat as copies do",
    "subject": "a subject's rows are alike",
    "order": "neighbouring rows are alike",
}
IN_ORDER = "The rows are sorted, or drift slowly. The percentiles' intervals take them for independent draws."
AS_COUNTS = "The weights are whole numbers. If they count rows, set weight_kind to frequency, for surer intervals."
NO_PAIRS_OF_INTERVALS = "Some values are known only within an interval, so the rows are not compared as pairs."
NOT_PAIRED = "A summary keeps no rows, so the tests and intervals take all for independent, and none for pairs."


@dataclass(frozen=True)
class Words:
    dataset: Dataset
    found: Compared
    write: Write  # a value, in the units of the axis
    write_length: Write  # a positive difference of two

    def sentence(self) -> str:
        """Empty if nothing is compared."""
        if len(self.found.differences) == 1:
            return self._of_two(*next(iter(self.found.differences.items())))
        return self._of_several() if self.found.differences else ""

    def of_the_far_end(self) -> list[str]:
        """Of two series, the change in the highest percentile, unless `sentence` tells it."""
        found, highest = self.found, max(self.found.percentiles, default=50)
        if len(found.differences) != 1 or highest <= 50 or (found.lead and found.lead.percentile == highest):
            return []
        ((other, difference),) = found.differences.items()
        shift = found.shift(other, highest)
        return [self._shift(shift, difference)] if math.isfinite(shift.change.value) else []

    def of_percentiles(self) -> str:
        """Of the baseline alone."""
        found, baseline = self.found, self.found.baseline
        figures = (self.value(baseline, at) for at in range(len(found.percentiles)))
        told = [
            f"the {percentile_name(one)} is {figure}" for one, figure in zip(found.percentiles, figures, strict=True)
        ]
        subject = self._name(baseline) if self.dataset.request.group else self.dataset.request.phrase(baseline.label)
        return f"Of {subject}, with {LEVEL:.0%} intervals, {in_words(told, 'and')}."

    def caption(self) -> list[str]:
        """Sentences on how the figures came about."""
        found, request, notes = list(self.found.differences.values()), self.dataset.request, []
        if len(found) > 1:
            tests = in_words([*dict.fromkeys(one.test for one in found)], "or")
            notes.append(f"Each p is from the {tests} test, adjusted for {len(found)} comparisons by Holm's method.")
        alike = [ranks.likeness for ranks in self.found.ranks.values()]
        causes = [one.cause for one in alike if one.at(0.5) >= NOTABLE_INFLATION] + [one.counted_by for one in found]
        if reasons := [COUNTED_BY[cause] for cause in dict.fromkeys(causes) if cause]:
            notes.append(f"The intervals are wider, since {in_words(reasons, 'and')}.")
        weights = None if self.dataset.is_binned else self.found.baseline.weights
        are_whole = weights is not None and not (weights % 1).any()
        notes += [AS_COUNTS] * (request.weight_kind == "sampling" and are_whole)
        has_pairs = bool(request.subject or (found and request.group is None))
        notes += [NO_PAIRS_OF_INTERVALS] * (self.dataset.has_intervals and has_pairs)
        notes += [IN_ORDER] * any(one.drifts for one in alike)
        return notes + [NOT_PAIRED] * (self.dataset.table is None and has_pairs)

    def value(self, series: LabelledSample, place: int) -> str:
        """Of the percentile at this place, for a table."""
        return with_interval(self.found.values[series].at(place), writer_of(series.sample, self.write))

    def change(self, figure: Figure) -> str:
        """'+3.2 (−0.4 to +5)', for a table."""
        if math.isnan(figure.value):
            return "unknown" + _in_brackets(figure, self._signed)
        return with_interval(figure, self._signed)

    @property
    def _noun(self) -> str:
        return "columns" if self.dataset.request.group is None else "groups"

    def _name(self, series: LabelledSample) -> str:
        """A bare number would be taken for one of the figures."""
        group = self.dataset.request.group
        is_number = group and not self.dataset.period and re.fullmatch(r"-?[\d.]+", series.label)
        return f"{group} {series.label}" if is_number else series.label

    def _signed(self, length: float) -> str:
        return ("+" if length > 0 else "−") + self.write_length(abs(length)) if length else "0"

    def _of_two(self, other: LabelledSample, found: Difference) -> str:
        """The largest change comes first, and the middle is always told."""
        median, lead = self.found.shift(other, 50), self.found.lead
        named = [one for one in found.changes if one.aspect != "middle" and not found.trifling]
        is_of_one_value = any(one.aspect in OF_ONE_VALUE for one in named)
        lead = lead if lead and lead.percentile != 50 and not is_of_one_value else None
        sizes = [self._within(found.paired, median) if found.paired else self._shift(median, found, lead is None)]
        if lead:
            sizes.insert(bool(found.paired and found.is_significant), self._shift(lead, found))
            named = [one for one in named if one.aspect != ("upper tail" if lead.percentile > 50 else "lower tail")]
        if named:
            parts = in_words([one.written(self.write_length, self.write) for one in named], "and")
            if is_of_one_value or (not lead and len(named) == len(found.changes)):
                sizes.insert(0, f"{self._name(other)} differs from {self._name(self.found.baseline)} in {parts}.")
            else:
                sizes.append(f"It also differs in {parts}.")
        worth = f"Since {COUNTED_BY.get(found.counted_by)}, they count as about {in_round_numbers(found.counted_as)}."
        return " ".join([*sizes, _verdict(found, self._noun), *[worth] * bool(found.counted_by)])

    def _shift(self, shift: Shift, found: Difference, in_full: bool = True) -> str:
        """As in: The median of b is 2 above that of a (95% interval: +1.4 to +2.6): 52 against 50, or +4%."""
        (change, lower, upper), what = shift.change, percentile_name(shift.percentile)
        baseline, other = self._name(self.found.baseline), self._name(shift.series)
        if math.isnan(change):
            own, base = (self._percentile(one, shift.percentile) for one in (shift.series, self.found.baseline))
            return f"The {what} is {own} for {other}, and {base} for {baseline}."
        interval = _in_brackets(shift.change, self._signed, f"{LEVEL:.0%} interval: " * (in_full or not change))
        if math.isinf(lower) and math.isinf(upper):
            interval = f" (too few {'independent ' * bool(found.counted_by)}values for an interval)"
        if not change:
            return f"{baseline} and {other} have the same {what}{interval}: {self.write(shift.baseline)}."
        size = f"{self.write_length(abs(change))} {'above' if change > 0 else 'below'}"
        words = f"The {what} of {other} is {size} that of {baseline}" if in_full else f"Its {what} is {size}"
        figures = f"{self.write(shift.baseline + change)} against {self.write(shift.baseline)}"
        return f"{words}{interval}: {figures}{_relative(change, shift)}."

    def _percentile(self, series: LabelledSample, percentile: float) -> str:
        return writer_of(series.sample, self.write)(float(series.sample.quantile(percentile / 100)))

    def _within(self, paired: Paired, median: Shift) -> str:
        baseline, other, change = self._name(self.found.baseline), self._name(median.series), paired.change
        ends = paired.interval or (-math.inf, math.inf)
        size = self._signed(change) + _in_brackets(Figure(change, *ends), self._signed, f"{LEVEL:.0%} interval: ")
        higher, lower = (percent(share) if share else "none" for share in (paired.higher, paired.lower))
        alone = f" Left out: {counted(paired.unpaired, paired.unit)} with only one of the two." * bool(paired.unpaired)
        return (
            f"From {baseline} to {other}, the median change within {counted(paired.pairs, paired.unit)} is "
            f"{size}{_relative(change, median)}: {higher} rise and {lower} fall.{alone}"
        )

    def _of_several(self) -> str:
        """The largest change, the highest and the lowest, and which differ from the baseline."""
        medians, ends = {self._name(one): float(one.sample.quantile(0.5)) for one in self.found.ranks}, []
        for value in (max(medians.values()), min(medians.values())):
            ends.append(
                f"{some_of([one for one in medians if medians[one] == value], MOST_NAMED)} ({self.write(value)})"
            )
        groups, noun = self.dataset.groups, self._noun
        covered = f"the {len(medians)} {noun}" + (f" that are drawn, of {groups:,}" if groups > len(medians) else "")
        ranking = f"Among {covered}, the median is highest for {ends[0]} and lowest for {ends[1]}."
        if ends[0] == ends[1]:
            ranking = f"In each of {covered}, the median is {self.write(next(iter(medians.values())))}."
        if any(
            one.sample.censoring and one.sample.censoring.block_at(medians[self._name(one)]) for one in self.found.ranks
        ):
            told = [f"{self._percentile(one, 50)} for {self._name(one)}" for one in self.found.ranks]
            ranking = f"The median is {some_of(told, 2 * MOST_NAMED)}."
        lead = [self._shift(shift, self.found.differences[shift.series])] if (shift := self.found.lead) else []
        left_out = [f"The other {groups - len(medians):,} are not compared."] * (groups > len(medians))
        return " ".join([*lead, ranking, self._verdict_on_several(), *left_out])

    def _verdict_on_several(self) -> str:
        found, baseline = self.found.differences, self._name(self.found.baseline)
        differing = [series for series, one in found.items() if one.is_significant and not one.trifling]
        if len(differing) == len(found):
            return f"Every other one clearly differs from {baseline}."
        if differing:
            named = [*map(self._name, sorted(differing, key=lambda series: -abs(np.nan_to_num(found[series].shift))))]
            return f"{some_of(named, MOST_NAMED)} clearly differ{'s' * (len(named) == 1)} from {baseline}."
        if self.found.lead or any(one.trifling for one in found.values()):
            return f"On the whole, all are nearly like {baseline}."
        if self.found.differ_together:
            return f"Taken together they clearly differ, though no single one does from {baseline}."
        return f"{_chance([*found.values()])} could explain how each differs from {baseline}."


def _relative(change: float, shift: Shift) -> str:
    sign = "+" if change > 0 else "−"
    return f", or {sign}{percent(abs(change) / shift.baseline)}" if change and shift.is_ratio else ""


def _in_brackets(figure: Figure, write: Write, opening: str = "") -> str:
    """Nothing among ties, where the interval is the figure itself, nor where it has no end at all."""
    _, lower, upper = figure
    if lower == upper or (math.isinf(lower) and math.isinf(upper)):
        return ""
    if math.isinf(lower) or math.isinf(upper):
        return f" ({opening}{write(upper)} or less)" if math.isinf(lower) else f" ({opening}{write(lower)} or more)"
    return f" ({opening}{write(lower)} to {write(upper)})"


def _verdict(difference: Difference, noun: str) -> str:
    p = written_p(difference)
    test = f"{difference.test} test, p {p if p.startswith('<') else f'= {p}'}"
    if difference.trifling:
        return f"The {noun} are nearly alike: only so many rows could show so small a difference ({test})."
    if difference.is_significant:
        return f"The {noun} differ clearly ({test})."
    if difference.changes:
        return f"Apart from that, the {noun} are alike ({test})."
    return f"{_chance([difference])} could explain how they differ ({test})."


def _chance(found: Sequence[Difference]) -> str:
    return "Chance or the rows' order" if any(one.counted_by == "order" for one in found) else "Chance"


def with_interval(figure: Figure, write: Write) -> str:
    """'489 (465 to 512)'."""
    is_open = math.isinf(figure.lower) and math.isinf(figure.upper)
    if math.isinf(figure.value):  # beyond a limit, which `write` names
        return write(figure.value)
    return write(figure.value) + (" (too few to tell)" if is_open else _in_brackets(figure, write))


def written_p(difference: Difference) -> str:
    return "< 0.001" if (p := difference.p_value) < 0.001 else f"{p:.2g}"


def written_changes(difference: Difference) -> str:
    """'middle, upper tail', for a table."""
    return "next to nothing" if difference.trifling else ", ".join(change.aspect for change in difference.changes)
