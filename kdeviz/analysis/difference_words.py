"""How groups differ, in words: first by how much, and then how surely."""

from collections.abc import Mapping, Sequence

from kdeviz.analysis.changes import Write
from kdeviz.analysis.differences import LEVEL, Difference
from kdeviz.estimation.arrays import Interval
from kdeviz.wording import in_round_numbers, in_words, some_of

MOST_NAMED = 3  # groups in a sentence
COUNTED_BY = {
    "copies": "the rows repeat as copies do",
    "subject": "a subject's rows are alike",
    "order": "neighbouring rows are alike",
}


def describe_difference(difference: Difference, baseline: str, other: str, write_length: Write, write: Write) -> str:
    """For two groups with these labels. The functions put a positive length, and a value, in the axis's units."""
    sizes = [_medians(difference, baseline, other, write_length)]
    named = [one for one in difference.changes if one.aspect != "middle" and not difference.trifling]
    if parts := [one.written(write_length, write) for one in named]:
        if len(named) < len(difference.changes):
            sizes.append(f"It also differs in {in_words(parts, 'and')}.")
        else:
            sizes.insert(0, f"{other} differs from {baseline} in {in_words(parts, 'and')}.")
    return " ".join([*sizes, _verdict(difference), *_counting([difference])])


def _medians(difference: Difference, baseline: str, other: str, write_length: Write) -> str:
    medians = f"{baseline} and {other} have the same median"
    if shift := difference.shift:
        side = "above" if shift > 0 else "below"
        medians = f"The median of {other} is {write_length(abs(shift))} {side} that of {baseline}"
    if difference.interval is None:
        return f"{medians} (too few {'independent ' * bool(difference.counted_by)}values for an interval)."
    if difference.interval == (shift, shift):  # among ties
        return f"{medians}."
    return f"{medians} ({LEVEL:.0%} interval of the shift: {_between(difference.interval, write_length)})."


def _verdict(difference: Difference) -> str:
    if difference.p_value is None:
        return difference.reason
    p = written_p(difference)
    test = f"{difference.test} test, p {p if p.startswith('<') else f'= {p}'}"
    if difference.trifling:
        return f"The groups are nearly alike: only so many rows could show so small a difference ({test})."
    if difference.is_significant:
        return f"The groups differ by more than chance ({test})."
    if difference.changes:
        return f"On the whole the groups are alike ({test})."
    return f"{_chance([difference])} could explain how they differ ({test})."


def _chance(found: Sequence[Difference]) -> str:
    return "Chance or the rows' order" if any(one.counted_by == "order" for one in found) else "Chance"


def _counting(found: Sequence[Difference]) -> list[str]:
    """A sentence on why the rows count as fewer, if they do."""
    if not (causes := [*dict.fromkeys(COUNTED_BY[one.counted_by] for one in found if one.counted_by)]):
        return []
    worth = f"about {in_round_numbers(found[0].counted_as)}" if len(found) == 1 else "fewer"
    return [f"Since {in_words(causes, 'and')}, they count as {worth}."]


def describe_groups(
    medians: Mapping[str, float],
    found: Mapping[str, Difference],
    baseline: str,
    writers: tuple[Write, Write],
    groups: int,
    differ_together: bool,
) -> str:
    """For more than two of so many `groups`: the highest and the lowest, and which differ from the baseline."""
    (write_length, write), ends = writers, []
    for extreme in (max, min):
        value = extreme(medians.values())
        ends.append(f"{some_of([label for label in medians if medians[label] == value], MOST_NAMED)} ({write(value)})")
    covered = f"the {len(medians)} groups" + (f" that are drawn, of {groups:,}" if groups > len(medians) else "")
    ranking = f"Among {covered}, the median is highest for {ends[0]} and lowest for {ends[1]}."
    if ends[0] == ends[1]:
        ranking = f"In each of {covered}, the median is {write(next(iter(medians.values())))}."
    if any(one.p_value is None for one in found.values()):
        return ranking
    left_out = f" The other {groups - len(medians):,} are not compared." * (groups > len(medians))
    return f"{ranking} {_verdict_on_several(found, baseline, write_length, differ_together)}{left_out}"


def _verdict_on_several(
    found: Mapping[str, Difference], baseline: str, write_length: Write, differ_together: bool
) -> str:
    differing = {label: one for label, one in found.items() if one.is_significant and not one.trifling}
    if len(differing) == len(found):
        return f"Every other one clearly differs from {baseline}."
    if differing:
        by_size = sorted(differing, key=lambda label: -abs(differing[label].shift))
        named = [f"{label} ({_size(differing[label], write_length)})" for label in by_size]
        return f"{some_of(named, MOST_NAMED)} clearly differ{'s' * (len(named) == 1)} from {baseline}."
    if any(one.trifling for one in found.values()):
        return f"All are nearly like {baseline}."
    if differ_together:
        return f"Taken together they differ by more than chance, though no one clearly does from {baseline}."
    return f"{_chance([*found.values()])} could explain how each differs from {baseline}."


def _size(difference: Difference, write_length: Write) -> str:
    if difference.shift and any(one.aspect == "middle" for one in difference.changes):
        return f"{_signed(difference.shift, write_length)} at the median"
    return f"in the {difference.changes[0].aspect}"


def caption(found: Sequence[Difference], baseline: str) -> str:
    """For a table of several groups against the baseline."""
    shifts = f"Shifts are in the median, from that of {baseline}, with {LEVEL:.0%} intervals."
    tests = f"Each p is from a {found[0].test} test, adjusted for the {len(found)} comparisons by Holm's method."
    return " ".join([shifts, found[0].reason or tests, *_counting(found)])


def written_shift(difference: Difference, write: Write) -> str:
    """'+3.2 (−0.4 to +5)', for a table."""
    interval = f" ({_between(difference.interval, write)})" if difference.interval else ""
    return _signed(difference.shift, write) + interval


def written_p(difference: Difference) -> str:
    return "" if (p := difference.p_value) is None else "< 0.001" if p < 0.001 else f"{p:.2g}"


def written_changes(difference: Difference) -> str:
    """'middle, upper tail', for a table."""
    return "a trifle" if difference.trifling else ", ".join(change.aspect for change in difference.changes)


def _signed(length: float, write: Write) -> str:
    return ("+" if length > 0 else "−") + write(abs(length)) if length else "0"


def _between(interval: Interval, write: Write) -> str:
    return f"{_signed(interval.lower, write)} to {_signed(interval.upper, write)}"
