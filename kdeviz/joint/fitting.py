"""From pairs and what was asked for to the parts of a joint estimate."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kdeviz.analysis.automatic.chooser import choose
from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.caching import cached_property
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.samples.sample import Sample
from kdeviz.estimation.scales import LINEAR
from kdeviz.estimation.settings import FrozenSettings
from kdeviz.joint import bandwidth
from kdeviz.joint.margins import Margin, Margins, make_margin
from kdeviz.joint.pairs import Pairs, moments
from kdeviz.joint.rows import Cells, PairedRows, joined, merged
from kdeviz.joint.settings import Asked
from kdeviz.joint.sums import Kernel

PLASTIC = 1.324717957244746  # multiples of its first two negative powers fill the unit square evenly
FEWEST_SPREAD, MOST_SPREAD = 1 << 13, 1 << 18  # points that rounded rows are split into, if they are fewer
FINE_CELL, COARSE_CELL = 1 / 8, 1 / 5  # in kernel widths. The coarse one is for the wider kernel of the correction.
LIVE_CELL, FEWEST_MERGED = 0.4, 10_000  # for a change of smoothing: the cell, and the rows that are worth merging
ON_A_LINE = "The rows lie on a straight line, which has no area, so it is given a little width."


class Line(NamedTuple):
    """The rows in which one column has exactly one value."""

    axis: int  # of that column
    value: float
    share: float
    along: Estimate  # of the other column. Where two lines cross, the rows are atoms of the line with axis 0.


@dataclass(frozen=True)
class Fit:
    """All that takes a pass over the rows. The smoothing can be changed without another."""

    pairs: Pairs
    asked: Asked
    margins: Margins
    lines: tuple[Line, ...]
    share: float  # of the weight that is on no line
    cells: Cells | None  # those rows, in the scales
    kernel: Kernel | None  # before `adjust`
    notes: tuple[str, ...]

    @cached_property
    def live_cells(self) -> Cells | None:
        """Fewer, and a few times less exact."""
        if self.cells is None or self.kernel is None or self.cells.rows.size < FEWEST_MERGED:
            return self.cells
        return merged([self.cells], self.kernel, self.asked.adjust * LIVE_CELL)


class _Reduced(NamedTuple):
    cells: Cells
    weights: Floats  # by the atom of x and the atom of y, where the last of each stands for none


@dataclass(frozen=True)
class _SecondPass:
    """The second pass: it weighs the lines, and carries the other rows into the scales."""

    margins: Margins
    points_per_weight: float  # into which rounded rows are split
    kernel: Kernel | None
    cell: float  # 0 to keep every row

    def __call__(self, rows: PairedRows) -> _Reduced:
        x, y = self.margins
        shape = len(x.atoms) + 1, len(y.atoms) + 1
        kinds = x.atom_numbers(rows.points[0]) * shape[1] + y.atom_numbers(rows.points[1])
        weights = np.bincount(kinds, rows.masses, shape[0] * shape[1]).reshape(shape).astype(float)
        placed = _in_scales(_off_the_lines(rows, self.margins), self.margins, self.points_per_weight)
        return self.merge([_Reduced(Cells(placed), weights)])

    def merge(self, parts: Sequence[_Reduced]) -> _Reduced:
        cells, weights = [part.cells for part in parts], np.sum([part.weights for part in parts], axis=0)
        if self.cell and self.kernel and any(each.rows.size for each in cells):
            return _Reduced(merged(cells, self.kernel, self.cell), weights)
        return _Reduced(Cells(joined([each.rows for each in cells])), weights)


def fit(pairs: Pairs, asked: Asked, names: tuple[str, str] = ("x", "y")) -> Fit:
    """`names` are for errors."""
    margins = _margin(pairs, 0, asked, names[0]), _margin(pairs, 1, asked, names[1])
    kernel, notes = _kernel(pairs, margins, asked)
    is_plain = not asked.debias and all(_leaves_values_alone(margin) for margin in margins)
    if is_plain and pairs.rows is not None and not pairs.is_all_sketched:
        cells, weights = Cells(pairs.rows), np.ones((1, 1))
    else:
        cell = 0.0 if pairs.is_all_sketched else asked.adjust * (COARSE_CELL if asked.debias else FINE_CELL)
        spread = float(np.clip(pairs.n, FEWEST_SPREAD, MOST_SPREAD))
        second_pass = _SecondPass(margins, spread / pairs.tally.weight, kernel, cell)
        cells, weights = pairs.reduce(second_pass, second_pass.merge)
    shares = weights / weights.sum()
    lines = _lines(pairs, margins, shares)
    notes = (*pairs.notes, *margins[0].notes, *margins[1].notes, *notes)
    return Fit(pairs, asked, margins, lines, float(shares[-1, -1]), cells if kernel else None, kernel, notes)


def _margin(pairs: Pairs, axis: int, asked: Asked, name: str) -> Margin:
    """A kernel that was given is in the data's units, unless a scale was given too."""
    given = asked.columns[axis] if asked.matrix is None else {"scale": LINEAR.name} | asked.columns[axis]
    try:
        return make_margin(pairs.column(axis), given, asked.auto, asked.unround)
    except KdevizError as error:
        among = "" if pairs.is_all_sketched else f", among {pairs.sketch.size:,} of its rows"
        raise KdevizError(f"In {name}{among}: {error}") from None


def _leaves_values_alone(margin: Margin) -> bool:
    return margin.scale == LINEAR and margin.rounding is None and not len(margin.atoms)


def _kernel(pairs: Pairs, margins: Margins, asked: Asked) -> tuple[Kernel | None, tuple[str, ...]]:
    """None if every row is on a line."""
    recorded = _off_the_lines(pairs.sketch, margins)
    if not recorded.size:
        return None, ()
    n = max(pairs.effective_n * recorded.total / pairs.sketch.total, 1.0)
    rows = _in_scales(recorded, margins)
    centre = np.median(rows.points, axis=1)
    if asked.matrix is not None:
        return Kernel.of(asked.matrix, centre), ()
    spreads = np.array([_spread(margin, values) for margin, values in zip(margins, pairs.sketch.points, strict=True)])
    is_whole = all(map(_leaves_values_alone, margins))
    scatter, weight = (pairs.tally.scatter, pairs.tally.weight) if is_whole else (moments(rows)[1], rows.total)
    if asked.uses_scott:
        matrix = bandwidth.with_width(bandwidth.scott(scatter, weight, n), spreads)
    else:
        if all(margin.is_copied for margin in margins):  # a copy would predict its original perfectly
            rows = _in_scales(recorded.distinct(), margins)
            n *= rows.effective_n / recorded.effective_n
        matrix = bandwidth.cross_validated(rows, n, margins, asked.debias, spreads)
    return Kernel.of(matrix, centre), (ON_A_LINE,) * bandwidth.lies_on_a_line(scatter)


def _spread(margin: Margin, values: Floats) -> float:
    """A width for a column whose values off the lines are all equal: a small part of its whole range."""
    return bandwidth.LINE_WIDTH * float(np.ptp(margin.forward(values[~np.isin(values, margin.atoms)]))) or 1.0


def _off_the_lines(rows: PairedRows, margins: Margins) -> PairedRows:
    on_a_line = np.isin(rows.points[0], margins[0].atoms) | np.isin(rows.points[1], margins[1].atoms)
    return rows.take(~on_a_line) if on_a_line.any() else rows


def _in_scales(rows: PairedRows, margins: Margins, points_per_weight: float = 0.0) -> PairedRows:
    """Rounded values are spread evenly over their steps. Split into several points, a row adds no noise."""
    if points_per_weight and any(margin.rounding for margin in margins):
        copies = np.ceil(rows.masses * points_per_weight).astype(np.intp)
        rows = PairedRows(np.repeat(rows.points, copies, axis=1), np.repeat(rows.masses / copies, copies))
    columns = []
    for power, (margin, values) in enumerate(zip(margins, rows.points, strict=True), 1):
        if margin.rounding:
            values = margin.rounding.undone(values, np.modf(0.5 + np.arange(rows.size) / PLASTIC**power)[0])
        columns.append(margin.forward(values))
    return PairedRows(np.array(columns), rows.weights)


def _lines(pairs: Pairs, margins: Margins, shares: Floats) -> tuple[Line, ...]:
    """Their shares are exact, and their curves are those of the sketch."""
    lines, sketch = [], pairs.sketch
    on_an_x_line = np.isin(sketch.points[0], margins[0].atoms)
    for axis, totals in enumerate((shares[:-1].sum(axis=1), shares[-1, :-1])):
        for value, share in zip(margins[axis].atoms.tolist(), totals.tolist(), strict=True):
            rows = sketch.take((sketch.points[axis] == value) & (on_an_x_line if axis == 0 else ~on_an_x_line))
            if rows.size:
                sample = pairs.sample_of(1 - axis, rows.points[1 - axis], rows.weights)
                lines.append(Line(axis, value, share, curve_of(sample, margins[1 - axis])))
    return tuple(lines)


def curve_of(sample: Sample, margin: Margin) -> Estimate:
    """The one-column estimate of some of a column's rows, in that column's scale and bounds, at their own best h."""
    given = margin.settings | {"step": margin.step}
    if given["boundary"] != "wrap":
        del given["boundary"]
    if sample.smallest == sample.largest:
        given["atoms"] = (sample.smallest,)
    return Estimate(sample, FrozenSettings.given(given | choose(sample, given).settings), warn=False)
