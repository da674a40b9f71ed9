"""The peaks that the values themselves bear out, whatever h is."""

from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kdeviz.analysis.bumps.dip import LIMIT_IF_FLAT, dips
from kdeviz.analysis.bumps.scan import Profile, Stretch, valleys
from kdeviz.analysis.rulers import Ruler
from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.estimation.samples.recording.tally import Tally
from kdeviz.estimation.samples.sample import Sample

CLUMPING = 1.3  # copied rows clump more often than their variance alone would have it
CORE = 0.8  # of a peak's values, around their median. A top of the curve further out is a stray value's.


class Proven(NamedTuple):
    middle: float  # the median of the summit
    summit: Interval  # the stretch that stands out
    core: Interval  # the middle CORE of the basin's weight
    basin: Interval  # from the valley before to the valley after
    share: float  # of the weight, which it holds above the level of its valleys
    depth: float  # of the shallower valley beside it, as a share of its height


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
    fine = _profile(cells, ruler, sample, 1 + CLUMPING * (recording.copies - 1))
    floors = _floors(fine)
    if floors and fine.rows > recording.independent_in_chain:  # a chain lingers by chance, and so makes valleys
        floors = _floors(_profile(cells, ruler, sample, fine.rows / recording.independent_in_chain)) or []
    span = Interval(*cells.edges[[0, -1]].tolist())
    if floors is None:
        return Proof([], span)
    peaks = _peaks(cells, fine, floors)
    holes = [_is_a_hole(left, right, atoms, sample.scale) for left, right in pairwise(peaks)]
    floors = [floor for floor, is_hole in zip(floors, holes, strict=True) if not is_hole]
    return Proof(_peaks(cells, fine, floors) if any(holes) else peaks, span)


def _floors(fine: Profile) -> list[Stretch] | None:
    """The lowest stretch of each valley, from left to right. None if the density may be flat."""
    edges = fine.telling_edges
    coarse = fine.at(edges)
    if (found := valleys(coarse)) is None:
        return dips(fine, Stretch(0, len(fine)), LIMIT_IF_FLAT) or None
    tops = [coarse.extreme(basin, 1) for basin in _between(found, len(coarse)) if found]
    lows = (coarse.extreme(Stretch(left.stop, right.first), -1) for left, right in pairwise(tops))
    floors = [Stretch(int(edges[low.first]), int(edges[low.stop])) for low in lows]
    return sorted([*floors, *(dip for basin in _between(floors, len(fine)) for dip in dips(fine, basin))])


def _between(floors: list[Stretch], cells: int) -> list[Stretch]:
    return [
        Stretch(left.stop, right.first) for left, right in pairwise([Stretch(0, 0), *floors, Stretch(cells, cells)])
    ]


def _is_a_hole(left: Proven, right: Proven, atoms: Collection[float], scale: float) -> bool:
    """A point mass draws its rows from the values around it, as an answer of 50 does those from 45 to 55."""
    start, end = left.summit.upper, right.summit.lower
    return end - start < scale and any(start <= atom <= end for atom in atoms)


def _peaks(cells: Tally, fine: Profile, floors: list[Stretch]) -> list[Proven]:
    """A floor or a summit may be a few cells that chance made extreme, so sizes are judged from the cores."""
    basins = _between(floors, len(fine))
    cores = np.array([_quantiles(cells, fine, basin, [(1 - CORE) / 2, (1 + CORE) / 2]) for basin in basins])
    weights, widths = (np.diff(np.interp(cores.ravel(), cells.edges, sums)) for sums in (fine.weight, fine.width))
    heights = np.divide(weights, widths, out=np.full(len(widths), np.finfo(float).max), where=widths > 0)
    between = np.pad(heights[1::2], 1)  # from each core to the next
    peaks = []
    for number, (first, stop) in enumerate(basins):
        edges = np.unique(np.clip(fine.telling_edges, first, stop))
        top = fine.at(edges).extreme(Stretch(0, len(edges) - 1), 1)
        lower, middle, upper = _quantiles(cells, fine, Stretch(edges[top.first], edges[top.stop]), [0, 0.5, 1])
        basin = Interval(cells.edges[first] if number else -np.inf, cells.edges[stop] if stop < len(fine) else np.inf)
        level = between[number : number + 2].max()
        with np.errstate(all="ignore"):
            excess = fine.weight[first : stop + 1] - level * fine.width[first : stop + 1]
            share, depth = (
                (excess - np.minimum.accumulate(excess)).max() / fine.weight[-1],
                1 - level / heights[2 * number],
            )
        peaks.append(Proven(middle, Interval(lower, upper), Interval(*cores[number]), basin, share, depth))
    return peaks


def _profile(cells: Tally, ruler: Ruler, sample: Sample, rows_each: float) -> Profile:
    """`rows_each` rows count as one observation."""
    places = ruler.place(cells.edges)
    if not np.isfinite(places[0]):  # half a step below the smallest value may lie past the end of a logarithmic axis
        places[0] = ruler.place(sample.smallest / 2)
    weight, square = _running(cells.weights), rows_each * _running(cells.squares)
    # Measured from the median, so that a far outlier takes no digits from the cells after it.
    return Profile(weight, square, places - places[weight.searchsorted(weight[-1] / 2)], np.arange(len(weight)))


def _running(parts: Floats) -> Floats:
    return np.append(0.0, np.cumsum(parts))


def _cut_open(cells: Tally, period: float) -> Tally:
    """A circle as a line that starts and ends at its lowest stretch. Places after the seam are a period on."""
    # The last cell runs on across the seam, and takes in the first.
    edges = np.append(cells.edges[1:-1], cells.edges[1] + period)
    weights, squares = (np.append(part[1:-1], part[-1] + part[0]) for part in (cells.weights, cells.squares))
    fine = Profile(_running(weights), _running(squares), edges, np.arange(len(edges)))
    telling = fine.telling_edges
    lowest = fine.at(telling).extreme(Stretch(0, len(telling) - 1), -1)
    first, stop = telling[lowest.first], telling[lowest.stop]
    cut = int(first + np.diff(edges)[first:stop].argmax())  # the widest cell of that stretch
    turned = (np.roll(part, -cut) for part in (weights, squares, cells.is_tie[1:]))
    return Tally(np.append(edges[cut:], edges[1 : cut + 1] + period), *turned)


def _quantiles(cells: Tally, profile: Profile, within: Stretch, shares: list[float]) -> list[float]:
    """Of the weight within a stretch, taken as spread evenly over each cell."""
    running, edges = (part[within.first : within.stop + 1] for part in (profile.weight, cells.edges))
    return np.interp(running[0] + np.multiply(shares, running[-1] - running[0]), running, edges).tolist()
