"""The table under the chart: a row for each curve, in the units of the axis."""

import re
from typing import NamedTuple

from kdeviz.analysis import difference_words as words
from kdeviz.analysis.associations.rows import inflations_between
from kdeviz.analysis.bumps.sentence import is_too_small_for_peaks
from kdeviz.analysis.differences import Difference, differ_together, differences
from kdeviz.analysis.laws import fitted_law
from kdeviz.data.datasets import LabelledSample
from kdeviz.pipeline.drawing import Drawing, Table
from kdeviz.scene.placed import PlacedFit
from kdeviz.wording import rounded, some_of

Differences = dict[LabelledSample, Difference]

PERCENTILES = {"5th": 0.05, "95th": 0.95, "99th percentile": 0.99}
MOST_PEAKS = 6
SHAPE_MOMENTS = ("skewness", "excess kurtosis")
DETAILS_OF_GROUPS = ("mean", *SHAPE_MOMENTS, *PERCENTILES)


def summary_table(drawing: Drawing, peaks: list[list[float]], found: Differences, asked: dict[str, list[str]]) -> Table:
    """`asked` holds further columns, which stand first since the visitor is looking for them."""
    placed = drawing.placed
    described = [_described(own, its_peaks) for own, its_peaks in zip(placed, peaks, strict=True)]
    columns = {"": [own.fit.series.label for own in placed]} if len(drawing.dataset.series) > 1 else {}
    columns |= {"n": [f"{own.sample.n:,}" for own in placed]} | asked | _difference_columns(drawing, found)
    columns |= {name: [row[name] for row in described] for name in described[0]}
    for name in drawing.look.references:
        if law := fitted_law(placed[0].fit.series, name, drawing.look.fit, placed[0].estimate.atoms):
            columns[f"KS from {law.law.label}"] = [f"{law.ks:.3f}", *[""] * (len(placed) - 1)]
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return Table(
        list(columns), rows, _caption(drawing, found), SHAPE_MOMENTS if len(placed) == 1 else DETAILS_OF_GROUPS
    )


def difference_sentence(drawing: Drawing, found: Differences) -> str:
    if not found:
        return ""
    writers = drawing.scene.axis.write_length, drawing.write

    def name(series: LabelledSample) -> str:
        """A bare number would be taken for one of the figures."""
        is_number = re.fullmatch(r"-?[\d.]+", series.label) and not drawing.dataset.period
        return f"{drawing.dataset.request.group} {series.label}" if is_number else series.label

    if len(found) > 1:
        medians = {name(own.fit.series): own.percentile(0.5) for own in drawing.placed}
        by_label = {name(series): difference for series, difference in found.items()}
        together = _tested(drawing, list(found)).differ_together
        return words.describe_groups(
            medians, by_label, name(drawing.baseline), writers, drawing.dataset.groups, together
        )
    ((other, difference),) = found.items()
    return words.describe_difference(difference, name(drawing.baseline), name(other), *writers)


def _difference_columns(drawing: Drawing, found: Differences) -> dict[str, list[str]]:
    if len(found) < 2:
        return {}
    rows, write = [found.get(fit.series) for fit in drawing.comparison.fits], drawing.scene.axis.write_length
    columns = {
        "shift in median": [words.written_shift(one, write) if one else "baseline" for one in rows],
        "p": [words.written_p(one) if one else "" for one in rows],
        "differs in": [words.written_changes(one) if one else "" for one in rows],
    }
    return {name: cells for name, cells in columns.items() if any(cells)}


def against_the_baseline(drawing: Drawing) -> Differences:
    """None on a circle, which has no median, nor in standardized units, which take the shifts away.

    Columns of one table are not compared either: they share their rows, and the tests assume independence.
    """
    baseline = drawing.baseline
    others = [fit.series for fit in drawing.comparison.fits if fit.series is not baseline]
    on_a_line = drawing.density.support.method != "wrap" and not drawing.look.standardized
    if not (others and on_a_line and drawing.dataset.request.group):
        return {}
    return dict(zip(others, _tested(drawing, others).differences, strict=True))


class _Tested(NamedTuple):
    differences: list[Difference]
    differ_together: bool


def _tested(drawing: Drawing, others: list[LabelledSample]) -> _Tested:
    """It is kept with the baseline, since no h changes it."""
    baseline, samples = drawing.baseline, [other.sample for other in others]
    if (key := (Difference, *(other.label for other in others))) not in baseline.derived:
        inflations = inflations_between(drawing.dataset, baseline, others)
        found = differences(baseline.sample, samples, inflations)
        is_open = len(others) > 1 and all(one.test and not one.is_significant for one in found)
        baseline.derived[key] = _Tested(found, is_open and differ_together([baseline.sample, *samples], inflations))
    return baseline.derived[key]


def _described(placed: PlacedFit, peaks: list[float]) -> dict[str, str]:
    sample, write = placed.on_a_line, placed.write
    return {
        "mean": write(placed.within_period(sample.moments.mean)),
        "median": write(placed.percentile(0.5)),
        "sd": placed.axis.write_length(sample.moments.sd if placed.look.standardized else sample.sd),
        "skewness": f"{sample.moments.skewness:.2f}",
        "excess kurtosis": f"{sample.moments.kurtosis:.2f}",
        "peaks": some_of([*map(placed.write_place, peaks)], MOST_PEAKS) or _without_peaks(placed),
        **{name: write(placed.percentile(level)) for name, level in PERCENTILES.items()},
    }


def _without_peaks(placed: PlacedFit) -> str:
    if not is_too_small_for_peaks(placed.estimate):
        return "none"
    humps = placed.peaks.unproven
    return f"{placed.write_place(humps[0])} (unproven)" if len(humps) == 1 else "too few values"


def _caption(drawing: Drawing, found: Differences) -> str:
    if len(found) > 1:
        return words.caption(list(found.values()), drawing.baseline.label)
    if not drawing.look.standardized:
        return ""
    if len(drawing.placed) > 1:
        return "Standardized, like the axis: each curve by its own mean and sd."
    axis = drawing.scene.axis
    return (
        f"Standardized, like the axis. In the data's units the mean is {rounded(axis.origin, 4)} "
        f"and the sd is {rounded(axis.unit, 4)}."
    )
