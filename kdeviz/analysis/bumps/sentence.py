"""The shape of an estimate, in a sentence or three."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from kdeviz.analysis.bumps.peaks import Peaks
from kdeviz.analysis.rulers import LINEAR_RULER, Ruler
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.samples.intervals.censoring import Censoring
from kdeviz.wording import in_round_numbers, in_words, percent

Write = Callable[[float], str]
NUMBERS = ("One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine")
MOST_PEAKS, MOST_ATOMS = 6, 3  # that are named one by one
FEWEST_FLAT = 200  # with fewer values, finding no peak says more about the sample's size than about its shape
COPIED = 4  # copies of a value, from which they are worth a word
LINGERING = "Each row stays near the one before, as prices do, so a hill may only show where the series lingered."
ARCS = 256  # starting points from which the shortest half of a circle is sought


def describe(
    estimate: Estimate,
    peaks: Peaks,
    write: Write,
    possible: Callable[[float], float] = float,
    ruler: Ruler = LINEAR_RULER,
) -> str:
    """The point masses, the peaks and the middle half.

    `write` puts a value in the axis's units, and `possible` moves a place to a value that the data could have.
    The peaks were sought along `ruler`. A log axis is named, since a linear one would have them elsewhere.
    """
    on_axis = "" if ruler.is_linear else " on a log axis"
    if estimate.data.censoring:
        return _of_intervals(estimate, estimate.data.censoring, peaks, write, possible, on_axis)
    if (rest := estimate.rest) is None:
        return _only_atoms(estimate, write)

    def write_place(place: float) -> str:
        return write(possible(place))

    sentences, recording = [_atoms(estimate.atoms, write)] if estimate.atoms else [], rest.recording
    if recording.lingers and len(peaks.real) == 1:
        sentences.append(f"The curve is highest near {write_place(peaks.real[0])}. {LINGERING}")
    elif peaks.real:
        sentences += [_peaks(estimate, peaks.real, write, possible, on_axis), *_doubts(peaks, write_place)]
    elif is_too_small_for_peaks(estimate) and len(peaks.unproven) == 1:
        sentences.append(
            f"One hump{on_axis}, near {write_place(peaks.unproven[0])}, though so few values could be spread evenly."
        )
    elif is_too_small_for_peaks(estimate):
        sentences.append("No peak stands out from the noise in so few values.")
    else:
        sentences.append(
            f"No peak stands out: the {'others' if estimate.atoms else 'values'} are spread evenly{on_axis}."
        )
    if recording.copies >= COPIED and not recording.lingers:
        worth = in_round_numbers(rest.n / recording.copies)
        sentences.append(f"Many values repeat, as copies or favourite numbers do, so they count as about {worth} here.")
    return " ".join([*sentences, _half(estimate, write)])


def _of_intervals(
    estimate: Estimate,
    censoring: Censoring,
    peaks: Peaks,
    write: Write,
    possible: Callable[[float], float],
    on_axis: str,
) -> str:
    """`write` says of a block's place that it is under or over its limit."""
    beyond = [
        f"{percent(one.share)} {'of the values ' * (one is estimate.blocks[0])}are {write(one.place)}"
        for one in estimate.blocks
    ]
    sentences = [f"{in_words(beyond, 'and')}."] if beyond else []
    sentences += [_atoms(estimate.atoms, write)] if estimate.atoms and estimate.rest else []
    if peaks.real and (bins := censoring.bins) and bins.are_as_given:
        ends = [*map(bins.around, peaks.real)]
        where = [f"{write(start)} to {write(end)}" for start, end in ends[:MOST_PEAKS]]
        plural = "s" * (len(ends) > 1)
        sentences.append(
            f"{_spelled(len(ends))} real peak{plural}{on_axis}, in the bin{plural} from {in_words(where, 'and')}."
        )
    elif peaks.real:
        sentences.append(_peaks(estimate, peaks.real, write, possible, on_axis))
    first, median, third = (float(censoring.unbounded(at)) for at in estimate.data.quantile([0.25, 0.5, 0.75]))
    about = "about " * bool(censoring.bins and np.isfinite(median))
    half = f", and half lie between {write(first)} and {write(third)}" * bool(
        np.isfinite(third - first) and first < third
    )
    return " ".join([*sentences, f"The median is {about}{write(median)}{half}."])


def is_too_small_for_peaks(estimate: Estimate) -> bool:
    rest = estimate.rest
    return rest is not None and rest.effective_n / rest.recording.copies < FEWEST_FLAT


def _doubts(peaks: Peaks, write: Write) -> Iterator[str]:
    """Where the curve and the list of peaks differ."""
    if peaks.hidden:
        yield f"This h smooths away the {_near('peak', peaks.hidden, write)}."
    elif peaks.unproven:
        yield f"The {_near('hill', peaks.unproven, write)} could be chance."


def _near(noun: str, places: Sequence[float], write: Write) -> str:
    if len(places) > MOST_ATOMS:
        return f"{_spelled(len(places)).lower()} other {noun}s"
    return f"{noun}{'s' * (len(places) > 1)} near {_listed(places, write, MOST_ATOMS)}"


def _only_atoms(estimate: Estimate, write: Write) -> str:
    atoms = estimate.atoms
    most = max(atoms.values())
    commonest = [value for value, share in atoms.items() if share > most * (1 - 1e-9)]
    if len(atoms) == 1:
        return f"Every value is {write(commonest[0])}."
    opening = f"Only {_spelled(len(atoms)).lower()} distinct values occur"
    if len(commonest) == len(atoms):
        return f"{opening}, all equally often."
    if len(commonest) == 1:
        said = f"{opening}. The most common is {write(commonest[0])} ({percent(most)})."
    else:
        said = f"{opening}. The most common are {_listed(commonest, write, MOST_PEAKS)} ({percent(most)} each)."
    if len(atoms) <= len(NUMBERS) or estimate.frozen.boundary == "wrap":
        return said
    start, end = map(write, estimate.distribution.quantile(np.array([0.25, 0.75])).tolist())
    return said if start == end else f"{said} At least half lie from {start} to {end}."


def _atoms(atoms: Mapping[float, float], write: Write) -> str:
    (largest, share), *others = sorted(atoms.items(), key=lambda atom: -atom[1])
    parts = [f"{percent(share)} of the values are exactly {write(largest)}"]
    if len(atoms) <= MOST_ATOMS:
        parts += [f"{percent(share)} are {write(value)}" for value, share in others]
    else:
        parts.append(f"{percent(sum(share for _, share in others))} lie on {len(others):,} other exact values")
    return f"{in_words(parts, 'and')}."


def _peaks(
    estimate: Estimate, peaks: Sequence[float], write: Write, possible: Callable[[float], float], on_axis: str
) -> str:
    opening = f"{_spelled(len(peaks))} real {'peak' if len(peaks) == 1 else 'peaks'}{on_axis}"
    places, plural = [*map(possible, peaks)], "s" * (len(peaks) > 1)
    if len(peaks) > MOST_PEAKS:
        return f"{opening}, from {write(places[0])} to {write(places[-1])}."
    where = "near"
    if estimate.support.method != "wrap" and all(peak in estimate.support.ends for peak in peaks):
        where = f"at the bound{plural}" if places == list(peaks) else f"at the end{plural} of the values,"
    return f"{opening}, {where} {_listed(places, write, MOST_PEAKS)}."


def _half(estimate: Estimate, write: Write) -> str:
    """The quartiles. A circle has none, so there it is the shortest arc that holds half."""
    assert estimate.inner
    sample, support = estimate.inner.data, estimate.support
    whose = "the rest" if estimate.atoms else "the values"
    if support.method == "wrap":
        shares = (np.arange(ARCS) + 0.5) / ARCS
        starts, ends = sample.quantile(shares), sample.quantile((shares + 0.5) % 1)
        best = np.argmin(ends - starts + support.width * (shares > 0.5))
        lower, upper = starts[best], ends[best]
    else:
        lower, upper = estimate.scale.inverse(sample.quantile([0.25, 0.75]))
    start, end = write(float(lower)), write(float(upper))
    if start == end:
        return f"At least half of {whose} are {'about ' * bool(lower != upper)}{start}."
    if lower > upper:
        return f"Half of {whose} lie from {start} round to {end}."
    return f"Half of {whose} lie between {start} and {end}."


def _spelled(count: int) -> str:
    return NUMBERS[count - 1] if count <= len(NUMBERS) else f"{count:,}"


def _listed(values: Sequence[float], write: Write, most: int) -> str:
    more = [f"{len(values) - most:,} more"] if len(values) > most else []
    return in_words([*map(write, values[:most]), *more], "and")
