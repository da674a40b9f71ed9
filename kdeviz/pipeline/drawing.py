"""The second step: from a dataset and the settings to all of the main chart that can follow the slider."""

import re
from dataclasses import dataclass, replace

from kdeviz.analysis.compared import Compared, compared
from kdeviz.analysis.comparison import Comparison, compare
from kdeviz.analysis.differences import Difference, find_baseline
from kdeviz.analysis.laws import LAWS, fitted_law
from kdeviz.data.columns import NOTABLE_GAPS
from kdeviz.data.datasets import Dataset, LabelledSample
from kdeviz.data.roles import looks_like_prices
from kdeviz.errors import KdevizError
from kdeviz.estimation.bands import Band
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.scales import LINEAR
from kdeviz.pipeline.settings import OF_H, Snapshot
from kdeviz.pipeline.sources import Source
from kdeviz.scene.axis import Axis
from kdeviz.scene.layers import count_beyond, scene_of
from kdeviz.scene.options import ChartOptions
from kdeviz.scene.placed import PlacedFit, place_all
from kdeviz.scene.rank_views import shift_scene, tail_scene
from kdeviz.scene.scene import Scene
from kdeviz.wording import counted, quoted

FEWEST_LOST = 10  # lines of a file. Titles and totals are fewer
_DOUBT = re.compile(r" as missing|\. If |not converted")


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[list[str]]
    caption: str = ""
    details: tuple[str, ...] = ()  # the columns that fold away
    key: str = ""  # how to read the cells

    def part(self, folded: bool) -> tuple[list[str], list[list[str]]]:
        """The header and the rows of the columns that fold away, or of the others. Both keep the labels."""
        kept = [place for place, name in enumerate(self.header) if not name or (name in self.details) == folded]
        header, *rows = ([row[place] for place in kept] for row in (self.header, *self.rows))
        return header, rows


@dataclass(frozen=True)
class Findings:
    """What there is to say about a drawing, with every number in the units of its axis."""

    shape: str  # of one curve, or how several differ
    answers: list[str]  # about the selected range and the shaded interval
    summary: Table
    peaks: list[list[float]]  # of each curve, in the data's units
    bands: dict[int, Band]  # by the number of their curve
    differences: dict[LabelledSample, Difference]  # of the other groups from the baseline
    suspected_code: float | None  # a value that seems to stand for a missing one
    likely_subject: str  # a column that seems to pair the groups' rows, if any does


@dataclass(frozen=True, eq=False)
class Drawing:
    source: Source
    values: Snapshot  # the settings it was made with
    comparison: Comparison
    placed: list[PlacedFit]
    scene: Scene
    curves: Scene  # the estimates along x. That is the scene, unless its view is one of ranks
    notes: list[str]
    warnings: list[str]  # those of the notes that change the answer
    findings: Findings | None = None  # once it is finished
    why_chosen: str = ""

    @property
    def dataset(self) -> Dataset:
        return self.comparison.dataset

    @property
    def look(self) -> ChartOptions:
        return self.placed[0].look

    @property
    def axis(self) -> Axis:
        """Of the values, whatever the scene has along x."""
        return self.placed[0].axis

    @property
    def compared(self) -> Compared:
        """Standardized units take the differences away, so there none are given."""
        series, baseline = (
            [fit.series for fit in self.comparison.fits],
            None if self.look.standardized else self.baseline,
        )
        circle = self.density.support if self.wraps else None
        return compared(self.dataset, series, baseline, self.values["percentiles"], circle)

    @property
    def density(self) -> Estimate:
        return self.comparison.fits[0].estimate

    @property
    def baseline(self) -> LabelledSample:
        """The one in use. A filter or another split may have removed the one that was asked for."""
        groups = [fit.series for fit in self.comparison.fits]
        try:
            return find_baseline(groups, self.values["baseline"])
        except KdevizError:
            return find_baseline(groups, None)

    @property
    def peaks(self) -> list[float]:
        """Of the first curve."""
        return self.findings.peaks[0] if self.findings and self.findings.peaks else []

    @property
    def wraps(self) -> bool:
        """Whether the axis is a circle, round which a range may run."""
        return self.density.support.method == "wrap"

    @property
    def h_unit(self) -> float:
        """What h is divided by for display. On another smoothing scale it is not in the axis's units at all."""
        return self.axis.unit if self.density.scale == LINEAR else 1.0

    @property
    def of_prices(self) -> bool:
        table, series = self.dataset.table, self.comparison.fits[0].series
        if table is None or series.column is None or not self.dataset.request.is_plain or self.dataset.has_intervals:
            return False
        if looks_like_prices not in series.derived:
            series.derived[looks_like_prices] = looks_like_prices(table, series.column)
        return series.derived[looks_like_prices]

    @property
    def size(self) -> int:
        """The points of its curves, by which its time and its memory go."""
        return sum(len(curve.data["x"]) for curve in self.scene.curves)

    @property
    def on_values_outside(self) -> str:
        """A sentence, if the chart frames the bulk of the values by itself and that leaves some out."""
        if self.look.view == "shift" or self.look.zoom is not None or self.look.whole:
            return ""
        outside = count_beyond(self.placed, self.curves.home)
        return f"{counted(outside, 'value')} {'lies' if outside == 1 else 'lie'} outside this view." * bool(outside)

    def differs_only_in_h(self, dataset: Dataset, values: Snapshot) -> bool:
        return self.dataset is dataset and self.values.differences(values) <= OF_H

    def write(self, value: float) -> str:
        """A value of the data as the axis gives it."""
        return self.placed[0].write(value)


def fit(dataset: Dataset, values: Snapshot) -> Comparison:
    return compare(dataset, values.estimator, values["shared"], values["narrow_groups"])


def draw(source: Source, dataset: Dataset, values: Snapshot) -> Drawing:
    comparison = fit(dataset, values)
    look = _look(source, comparison, values)
    placed, home = place_all(comparison, look)
    scene = scene_of(dataset, placed, home, bare=look.of_ranks)
    of_the_file, of_the_chart = source.notes(values["missing"]), _chart_notes(comparison, look, values)
    notes = [*of_the_file, *comparison.notes, *of_the_chart]
    warnings = [*_on_these_rows(source, of_the_file, dataset), *comparison.warnings, *of_the_chart]
    drawing = Drawing(source, values, comparison, placed, scene, scene, notes, warnings)
    if look.of_ranks:
        scene = (tail_scene if look.view == "tail" else shift_scene)(scene, placed, drawing.compared)
    return replace(drawing, scene=scene.dressed(values))


def _on_these_rows(source: Source, notes: list[str], dataset: Dataset) -> list[str]:
    """Of the reader's notes, those on many skipped lines, and those that doubt or drop cells of a column in use."""
    used = [quoted(name) for name in {dataset.request.group, *(one.column for one in dataset.series)} if name]
    lost = len(source.attribute("skipped")) >= max(FEWEST_LOST, NOTABLE_GAPS * dataset.rows.total)
    return [
        note
        for note in notes
        if (lost and "Skipped" in note) or (any(name in note for name in used) and _DOUBT.search(note))
    ]


def _chart_notes(comparison: Comparison, look: ChartOptions, values: Snapshot) -> list[str]:
    series, estimate = comparison.fits[0]
    missing = [name for name in look.references if not fitted_law(series, name, look.fit, estimate.atoms)]
    notes = [f"No {LAWS[name].label} distribution can hold these values, so none is drawn." for name in missing]
    if values["log_x"] and not look.log_x:
        kind = comparison.dataset.quantity.kind
        notes.append(f"The axis stays linear: a {kind} has no natural zero, and so no logarithm.")
    if values["view"] != look.view:
        notes.append("The density is drawn, since a shift needs several groups or columns whose values lie on a line.")
    if values["facet"] and look.of_ranks:
        notes.append(f"The {look.view} has no panels, so their curves are drawn together.")
    resolution = max(fit.estimate.data.resolution for fit in comparison.fits)
    if look.zoom and look.zoom[1] - look.zoom[0] < 100 * resolution:
        notes.append(
            f"This zoom nears the resolution of the summary of the data ({resolution:.3g}): finer detail is lost."
        )
    return notes


def _look(source: Source, comparison: Comparison, values: Snapshot) -> ChartOptions:
    dataset, request = comparison.dataset, comparison.dataset.request
    as_made = request.is_plain and not (request.weights or request.last or request.where)
    values = values if dataset.quantity.has_a_zero else values.but(log_x=False)
    if values["view"] == "shift" and (len(comparison.fits) < 2 or comparison.fits[0].estimate.support.method == "wrap"):
        values = values.but(view="density")
    return ChartOptions(source.is_of_the_article, source.truth if as_made else None, **values)
