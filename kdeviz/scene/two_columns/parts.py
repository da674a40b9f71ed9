"""The parts of a picture of two columns. Places are positions along the axes, and `series` numbers the groups."""

from typing import NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.estimate import Estimate
from kdeviz.joint.estimate import JointEstimate
from kdeviz.joint.regions import Polygon, Regions
from kdeviz.scene.two_columns.study import Side
from kdeviz.wording import percent

Sides = tuple[Side, Side]

CURVE_POINTS = 400
HOVER_CELLS = 120  # along each axis
RIBBON, WIDEST_RIBBON = 0.02, 0.1  # half the width of a line, as a share of the view: beside regions, and alone
FAINT = 1e-3  # of its top, below which a line's ribbon ends


class Region(NamedTuple):
    series: int
    share: float
    polygons: list[Polygon]


class Points(NamedTuple):
    series: int
    x: Floats
    y: Floats


class Ribbon(NamedTuple):
    """A line of rows with one value in one column, as wide as they are dense along it."""

    series: int
    axis: int
    value: float  # in the data's units
    share: float
    outline: Floats  # of shape (k, 2)


class Dot(NamedTuple):
    """The rows with one value in each column."""

    series: int
    x: float
    y: float
    share: float


class MarginCurve(NamedTuple):
    """One column's own density, and its point masses. Heights are shares of the margin's room."""

    series: int
    axis: int
    positions: Floats
    heights: Floats
    stems: dict[float, float]  # the share at each position


class Label(NamedTuple):
    x: float
    y: float
    text: str


def region(series: int, regions: Regions, share: float, sides: Sides) -> Region:
    def placed(ring: Floats) -> Floats:
        # A surface may reach below 0, where a logarithmic axis has no place.
        columns = [
            np.nan_to_num(side.axis.place(values), neginf=2 * side.view.lower - side.view.upper)
            for side, values in zip(sides, ring.T, strict=True)
        ]
        return np.column_stack(columns)

    return Region(series, share, [list(map(placed, polygon)) for polygon in regions.polygons(share)])


def points_outside(series: int, candidates: Floats, regions: Regions, share: float, most: int, sides: Sides) -> Points:
    x, y = candidates[:, np.flatnonzero(regions.height(*candidates) < regions.level(share))[:most]]
    return Points(series, sides[0].axis.place(x), sides[1].axis.place(y))


def shares_above(regions: Regions, sides: Sides) -> Floats:
    """For each cell of the view, the share of the smallest region that holds it: a row for each y."""
    x, y = np.meshgrid(*(side.axis.value(side.cells(HOVER_CELLS)[1]) for side in sides))
    return regions.share_above(regions.height(x.ravel(), y.ravel())).reshape(x.shape)


def ribbons(series: int, estimate: JointEstimate, sides: Sides) -> list[Ribbon]:
    lines = [line for line in estimate.lines if line.along.curve_share]
    profiles = [_profile(line.along, sides[1 - line.axis]) for line in lines]
    top = max((line.share * heights.max() for line, (_, heights) in zip(lines, profiles, strict=True)), default=0.0)
    found = []
    for line, (along, heights) in zip(lines, profiles, strict=True):
        if heights.any():
            first, last = np.flatnonzero(heights > FAINT * heights.max())[[0, -1]]
            along, heights, side = along[first : last + 1], heights[first : last + 1], sides[line.axis]
            half = half_width(estimate, line.axis, side) * line.share * heights / top
            outline = [side.axis.place(line.value) + np.append(half, -half[::-1]), np.append(along, along[::-1])]
            found.append(
                Ribbon(series, line.axis, line.value, line.share, np.column_stack(outline[:: 1 - 2 * line.axis]))
            )
    return found


def half_width(estimate: JointEstimate, axis: int, side: Side) -> float:
    """The room on either side of this column's lines."""
    span, positions = side.view.upper - side.view.lower, side.axis.place(estimate.fit.margins[axis].atoms)
    return min(span * (RIBBON if estimate.surface else WIDEST_RIBBON), 0.45 * np.diff(positions).min(initial=np.inf))


def dots(series: int, estimate: JointEstimate, sides: Sides) -> list[Dot]:
    found = []
    for line in estimate.lines:
        for value, part in line.along.atoms.items():
            x, y = (line.value, value) if line.axis == 0 else (value, line.value)
            found.append(Dot(series, float(sides[0].axis.place(x)), float(sides[1].axis.place(y)), line.share * part))
    return found


def line_labels(estimate: JointEstimate, sides: Sides) -> list[Label]:
    """Each line's share, at its far end. They hang down and to the left of their places."""
    labels = []
    for axis, side in enumerate(sides):
        for value, share in estimate.atom_shares(axis).items():
            at = side.axis.place(value)
            place = float(at), sides[1 - axis].view.upper
            if side.shows(at):
                labels.append(Label(*(place if axis == 0 else place[::-1]), text=percent(share)))
    return labels


def margin_curves(curves: list[Estimate], axis: int, side: Side) -> list[MarginCurve]:
    """Of each series, on one scale. A stem is as tall as its share, beside the tallest."""
    profiles = [_profile(curve, side) for curve in curves]
    top = max(heights.max() for _, heights in profiles) or 1.0
    found = []
    for series, (curve, (positions, heights)) in enumerate(zip(curves, profiles, strict=True)):
        stems = {float(at): share for value, share in curve.atoms.items() if side.shows(at := side.axis.place(value))}
        found.append(MarginCurve(series, axis, positions, heights / top, stems))
    return found


def _profile(curve: Estimate, side: Side) -> tuple[Floats, Floats]:
    """The mean density in each of many cells of the axis, so that a pole or a needle keeps its area."""
    edges, middles = side.cells(CURVE_POINTS)
    values = side.axis.value(edges)
    smooth = curve.distribution.cdf(values) - sum(
        (share * (values >= atom) for atom, share in curve.atoms.items()), 0.0
    )
    return middles, np.maximum(np.diff(smooth), 0) / np.diff(edges) * bool(curve.curve_share)
