"""The peaks that the values themselves bear out, whatever h is."""

from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kdeviz.analysis.bumps.dip import dips
from kdeviz.analysis.bumps.scan import Profile, Stretch, telling_edges, valleys
from kdeviz.analysis.rulers import Ruler
from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.estimation.samples.recording.tally import Tally
from kdeviz.estimation.samples.sample import Sample

CORE = 0.8  # of a peak's values, around their median. A top of the curve further out is a stray value's.
MAJOR_SHARE, MAJOR_DEPTH = 0.05, 0.25  # of the weight in a major peak; and of its height, in the valleys beside it


class Proven(NamedTuple):
    middle: float  # the median of the summit
    summit: Interval  # the stretch that stands out
    core: Interval  # the middle CORE of the basin's weight
    basin: Interval  # from the valley before to the valley after
    is_major: bool  # so large and so well apart that it is worth naming even if a curve hides it


class Proof(NamedTuple):
    peaks: list[Proven]
    span: Interval  # of the cells that were searched. On a circle it starts at the lowest stretch.


def prove_peaks(sample: Sample, atoms: Collection[float], period: float | None, ruler: Ruler) -> Proof:
    """Of the values that are not atoms, which `sample` holds. A flat sample has none."""
    recording, cells = sample.recording, sample.recording.tally
    if len(cells.weights) < 2:
        return Proof([], Interval(sample.smallest, sample.largest))
    if period:
        cells = _cut_open(cells, period)
    fine = _profile(cells, ruler, sample, recording.copies)
    floors = _floors(fine)
    if floors and fine.rows > recording.independent_in_chain:  # a chain lingers by chance, and so makes valleys
        floors = _floors(_profile(cells, ruler, sample, fine.rows / recording.independent_in_chain)) or []
    span = Interval(*cells.edges[[0, -1]].tolist())
    if floors is None:
        return Proof([], span)
    floors = [floor for floor in floors if not _is_left_by_an_atom(cells.edges[list(floor)], atoms, sample.scale)]
    return Proof([_peak(cells, fine, *beside) for beside in pairwise([None, *floors, None])], span)


def _floors(fine: Profile) -> list[Stretch] | None:
    """The lowest stretch of each valley, from left to right. None if the density may be flat."""
    edges = telling_edges(fine)
    coarse = fine.at(edges)
    if (found := valleys(coarse)) is None:
        return None
    tops = [coarse.extreme(basin, 1) for basin in _between(found, len(coarse))]
    lows = (coarse.extreme(Stretch(left.stop, right.first), -1) for left, right in pairwise(tops))
    floors = [Stretch(int(edges[low.first]), int(edges[low.stop])) for low in lows]
    return sorted([*floors, *(dip for basin in _between(floors, len(fine)) for dip in dips(fine, basin))])


def _between(floors: list[Stretch], cells: int) -> list[Stretch]:
    return [
        Stretch(left.stop, right.first) for left, right in pairwise([Stretch(0, 0), *floors, Stretch(cells, cells)])
    ]


def _is_left_by_an_atom(floor: Floats, atoms: Collection[float], scale: float) -> bool:
    """A point mass draws its rows from the values around it, as an answer of 50 does those from 45 to 55."""
    return bool(floor[1] - floor[0] < scale) and any(floor[0] <= atom <= floor[1] for atom in atoms)


def _peak(cells: Tally, fine: Profile, before: Stretch | None, after: Stretch | None) -> Proven:
    first, stop = before.stop if before else 0, after.first if after else len(fine)
    edges = np.unique(np.clip(telling_edges(fine), first, stop))
    top = fine.at(edges).extreme(Stretch(0, len(edges) - 1), 1)
    summit = Stretch(edges[top.first], edges[top.stop])
    lower, middle, upper = _quantiles(cells, fine, summit, [0, 0.5, 1])
    core = Interval(*_quantiles(cells, fine, Stretch(first, stop), [(1 - CORE) / 2, (1 + CORE) / 2]))
    basin = Interval(
        *(cells.edges[list(floor)].mean() if floor else side * np.inf for floor, side in ((before, -1), (after, 1)))
    )
    is_large = fine.weight[stop] - fine.weight[first] >= MAJOR_SHARE * fine.weight[-1]
    is_apart = all(fine.height(floor) <= MAJOR_DEPTH * fine.height(summit) for floor in (before, after) if floor)
    return Proven(middle, Interval(lower, upper), core, basin, bool(is_large and is_apart))


def _profile(cells: Tally, ruler: Ruler, sample: Sample, rows_each: float) -> Profile:
    """`rows_each` rows count as one observation."""
    places = ruler.place(cells.edges)
    if not np.isfinite(places[0]):  # half a step below the smallest value may lie past the end of a logarithmic axis
        places[0] = ruler.place(sample.smallest / 2)
    weight, square = (np.append(0.0, np.cumsum(part)) for part in (cells.weights, rows_each * cells.squares))
    # Measured from the median, so that a far outlier takes no digits from the cells after it.
    return Profile(weight, square, places - places[weight.searchsorted(weight[-1] / 2)], np.arange(len(weight)))


def _cut_open(cells: Tally, period: float) -> Tally:
    """A circle as a line that starts and ends at its lowest stretch. Places after the seam are a period on."""
    # The last cell runs on across the seam, and takes in the first.
    edges = np.append(cells.edges[1:-1], cells.edges[1] + period)
    weights, squares = (np.append(part[1:-1], part[-1] + part[0]) for part in (cells.weights, cells.squares))
    fine = Profile(*(np.append(0.0, np.cumsum(part)) for part in (weights, squares)), edges, np.arange(len(edges)))
    telling = telling_edges(fine)
    lowest = fine.at(telling).extreme(Stretch(0, len(telling) - 1), -1)
    first, stop = telling[lowest.first], telling[lowest.stop]
    cut = int(first + np.diff(edges)[first:stop].argmax())  # the widest cell of that stretch
    turned = (np.roll(part, -cut) for part in (weights, squares, cells.is_tie[1:]))
    return Tally(np.append(edges[cut:], edges[1 : cut + 1] + period), *turned)


def _quantiles(cells: Tally, profile: Profile, within: Stretch, shares: list[float]) -> list[float]:
    """Of the weight within a stretch, taken as spread evenly over each cell."""
    running, edges = (part[within.first : within.stop + 1] for part in (profile.weight, cells.edges))
    return np.interp(running[0] + np.multiply(shares, running[-1] - running[0]), running, edges).tolist()
