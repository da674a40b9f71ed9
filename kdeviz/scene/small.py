"""A column at a glance: its automatic picture, with nothing but its curves and stems."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kdeviz.analysis.automatic.for_datasets import choose_for
from kdeviz.analysis.comparison import compare
from kdeviz.data.datasets import Dataset
from kdeviz.estimation.arrays import Interval
from kdeviz.scene.layers import scene_of
from kdeviz.scene.options import ChartOptions
from kdeviz.scene.placed import PlacedFit, place_all, widened
from kdeviz.scene.scene import Scene

EDGE_ROOM = 0.02  # of the view, so that a stem at its edge is drawn whole


class SmallPicture(NamedTuple):
    scene: Scene
    ends: tuple[str, str]  # the smallest and the largest value in view, as written


def small_picture(dataset: Dataset) -> SmallPicture:
    """Its only labels are its outermost values, at its edges. So its view ends at those, and not past them."""
    automatic = choose_for(dataset, {})
    placed, view = place_all(compare(dataset, automatic.settings), ChartOptions(log_x=automatic.log_x))
    first, ends = placed[0], np.concatenate([_outermost(own) for own in placed])
    lowest, highest = float(ends.min()), float(ends.max())
    start, end = widened(Interval(*first.axis.place([lowest, highest]).tolist()), EDGE_ROOM)
    view = Interval(max(view.lower, start), min(view.upper, end)) if start < end else view
    scene = scene_of(dataset, [replace(own, view=view) for own in placed], view, bare=True)
    if dataset.quantity.kind == "date":  # there is no room for a time beside a date
        within = (highest - lowest) / 4
        return SmallPicture(scene, (dataset.quantity.write(lowest, within), dataset.quantity.write(highest, within)))
    return SmallPicture(scene, (first.write(lowest), first.write(highest)))


def _outermost(placed: PlacedFit) -> np.ndarray:
    """The smallest and the largest value in view, if there are any."""
    values, (lower, upper) = placed.sample.masses.values, placed.axis.value(placed.view)
    slack = 1e-9 * (upper - lower)
    inside = values[values.searchsorted(lower - slack) : values.searchsorted(upper + slack, "right")]
    return np.append(inside[:1], inside[-1:])
