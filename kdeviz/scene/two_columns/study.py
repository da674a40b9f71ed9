"""What pictures of two columns need that no smoothing changes: the fits, the axes, and the rows that may be drawn."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from kdeviz.analysis.associations.rows import inflation_against
from kdeviz.analysis.framing import suits_log_axis, view_range
from kdeviz.data.datasets import Dataset
from kdeviz.data.request import Request
from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.samples.sample import Sample
from kdeviz.joint.association import Association, association
from kdeviz.joint.columns import PairedColumns, pair_columns
from kdeviz.joint.estimate import JointEstimate
from kdeviz.joint.fitting import curve_of, fit
from kdeviz.joint.pairs import Pairs
from kdeviz.joint.regions import Regions
from kdeviz.joint.rows import PairedRows
from kdeviz.joint.settings import OF_EACH_COLUMN, checked
from kdeviz.scene.axis import Axis, log_axis
from kdeviz.wording import counted, quoted

LogAxes = tuple[bool | None, bool | None]  # None leaves an axis to the data

RAREST = 500  # rows, of all groups together, that are always among the points if they lie outside the regions
MOST_CANDIDATES = 20_000  # further rows, drawn at random, from which the points are taken


class Side(NamedTuple):
    """One axis of the picture."""

    name: str
    label: str
    axis: Axis
    view: Interval  # in positions along the axis

    def cells(self, count: int) -> tuple[Floats, Floats]:
        """The edges and the middles of equal cells across the view, as positions."""
        edges = np.linspace(*self.view, count + 1)
        return edges, (edges[:-1] + edges[1:]) / 2

    def shows(self, positions: Floats) -> np.ndarray:
        return (positions >= self.view.lower) & (positions <= self.view.upper)


class Series(NamedTuple):
    """All the rows, or one group."""

    label: str
    estimate: JointEstimate
    curves: tuple[Estimate, Estimate]  # of each column alone
    candidates: Floats  # rows on no line that may be drawn as points, the rarest first
    association: Association


@dataclass(frozen=True, eq=False)
class Study:
    sides: tuple[Side, Side]
    whole: Series
    groups: tuple[Series, ...]
    notes: tuple[str, ...]
    where: tuple[str, ...] = ()  # the conditions that its rows meet
    firm: bool = True  # False if the rows' order could explain how the columns go together

    @property
    def default_pairing(self) -> str:
        return "joint" if self.sides[0].axis.quantity.has_a_zero else "given"


def study_of_dataset(
    dataset: Dataset,
    against: str,
    settings: Mapping[str, Any] | None = None,
    auto: bool = True,
    log_axes: LogAxes = (None, None),
) -> Study:
    """Its column against another of its table. Settings are `kde2d`'s."""
    request, settings = dataset.request, settings or {}
    columns = pair_columns(dataset.table, request, against)
    whole = _estimate(columns, columns.rows, request, settings, auto)
    sides, curves = _sides(whole, columns.names, columns.labels, log_axes)
    shared = {**settings, **{name: whole.settings[name] for name in OF_EACH_COLUMN}}
    groups, notes, most_rare = [], [*columns.notes, *whole.fit.notes], RAREST // max(len(columns.groups), 1)
    inflation = inflation_against(dataset, columns.names[0])
    for label, rows in columns.groups.items():
        try:
            estimate = _estimate(columns, columns.rows.take(rows), request, shared, auto)
            groups.append(_series(label, estimate, _curves(estimate), sides, most_rare, inflation.factor))
        except KdevizError as error:
            notes.append(f"{quoted(label)} is not drawn. {error}")
    together = _series("", whole, curves, sides, RAREST, inflation.known)
    firm = inflation.cause != "order" or _association(whole.fit.pairs, inflation.order).strength > 0
    return Study(sides, together, tuple(groups), (*notes, *_notes(whole, sides)), request.where, firm)


def study_of_estimate(estimate: JointEstimate, names: tuple[str, str], log_axes: LogAxes = (None, None)) -> Study:
    x, y = estimate.fit.pairs.quantities
    sides, curves = _sides(estimate, names, (x.label(names[0]), y.label(names[1])), log_axes)
    return Study(sides, _series("", estimate, curves, sides), (), (*estimate.fit.notes, *_notes(estimate, sides)))


def _estimate(
    columns: PairedColumns, rows: PairedRows, request: Request, settings: Mapping[str, Any], auto: bool
) -> JointEstimate:
    pairs = Pairs(rows.points[0], rows.points[1], rows.weights, request.weight_kind, quantities=columns.quantities)
    return JointEstimate(fit(pairs, checked(settings, auto), (quoted(columns.names[0]), quoted(columns.names[1]))))


def _sample(pairs: Pairs, axis: int) -> Sample:
    return (
        pairs.column(axis) if pairs.rows is None else pairs.sample_of(axis, pairs.rows.points[axis], pairs.rows.weights)
    )


def _curves(estimate: JointEstimate) -> tuple[Estimate, Estimate]:
    pairs, (x, y) = estimate.fit.pairs, estimate.fit.margins
    return curve_of(_sample(pairs, 0), x), curve_of(_sample(pairs, 1), y)


def _sides(
    estimate: JointEstimate, names: tuple[str, str], labels: tuple[str, str], log_axes: LogAxes
) -> tuple[tuple[Side, Side], tuple[Estimate, Estimate]]:
    curves = _curves(estimate)
    x, y = map(_side, names, labels, curves, log_axes)
    return (x, y), curves


def _side(name: str, label: str, curve: Estimate, logarithmic: bool | None) -> Side:
    """As for that column alone. Dates end where the rows do."""
    sample, quantity = curve.data, curve.data.quantity
    is_log = suits_log_axis(sample, curve.frozen) if logarithmic is None else logarithmic and quantity.has_a_zero
    axis = log_axis([sample], quantity) if is_log else Axis(quantity=quantity)
    view = view_range(curve, ruler=axis)
    if quantity.kind == "date" and not curve.atoms:
        view = Interval(max(view.lower, sample.smallest), min(view.upper, sample.largest))
    return Side(name, label, axis, Interval(*axis.place(view).tolist()))


def _series(
    label: str,
    estimate: JointEstimate,
    curves: tuple[Estimate, Estimate],
    sides: tuple[Side, Side],
    most_rare: int = RAREST,
    inflation: float = 1.0,
) -> Series:
    pairs, margins = estimate.fit.pairs, estimate.fit.margins
    points = (pairs.sketch if pairs.rows is None else pairs.rows).points
    is_drawn = np.ones(points.shape[1], dtype=bool)
    for values, margin, side in zip(points, margins, sides, strict=True):
        is_drawn &= ~np.isin(values, margin.atoms) & side.shows(side.axis.place(values))
    points = points.compress(is_drawn, axis=1)
    if estimate.surface and points.shape[1] > most_rare:
        heights = Regions(estimate.surface, margins, (sides[0].axis, sides[1].axis)).height(*points)
        rarest = np.argpartition(heights, most_rare)[:most_rare]
        drawn = np.random.default_rng(0).choice(len(heights), min(MOST_CANDIDATES, len(heights)), replace=False)
        points = points[:, np.append(rarest, drawn[~np.isin(drawn, rarest)])]
    return Series(label, estimate, curves, points, _association(pairs, inflation))


def _association(pairs: Pairs, inflation: float) -> Association:
    """The sketch of a long table has parted most of the rows that are alike."""
    return association(pairs.sketch, max(inflation * pairs.sketch.size / pairs.n, 1.0))


def _notes(estimate: JointEstimate, sides: tuple[Side, Side]) -> list[str]:
    notes, rows = estimate.line_notes((sides[0].name, sides[1].name)), estimate.fit.pairs.rows
    if rows is not None:
        x, y = (side.shows(side.axis.place(values)) for side, values in zip(sides, rows.points, strict=True))
        if outside := int(np.count_nonzero(~(x & y))):
            notes.append(f"The view leaves out {counted(outside, 'row')}.")
    return notes
