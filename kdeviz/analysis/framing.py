"""What a first picture frames, and on which axis: whatever lets the most of the shape be seen.

The measure is the fill, a picture's mean height as a share of its tallest. A normal sample fills 0.35 of its range,
and a needle under 0.08. For the axis and the view it is taken from the values, so that neither moves with h.
"""

from typing import NamedTuple

import numpy as np

from kdeviz.analysis.rulers import LINEAR_RULER, LogRuler, Ruler, knee_for
from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.estimation.caching import remembered
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.samples.sample import Sample
from kdeviz.estimation.scales import LINEAR
from kdeviz.estimation.separation import separate
from kdeviz.estimation.settings import FrozenSettings

WINDOWS = 50  # across the view. The one that holds most stands for the top of the curve.
LEAST_FILL, GOOD_FILL = 0.11, 0.15  # with less than the first the tails are trimmed, to reach the second
TRIMS = (0.001, 0.005, 0.01, 0.02, 0.045)  # the shares of the weight that a view may leave out
MARGIN = 0.15  # of what is left after a trim. Values within it are kept after all.
CLEARLY_BETTER = 1.5  # times the fill: what a logarithmic axis, or a deeper trim, must bring
BARS_ACROSS, MOSTLY = 120, 0.8  # bars that a view has room for, and the share of the weight that must have such room
TAIL_ROOM = 0.1  # of the bulk: the most that a tail stretched by a smoothing scale may add to a view
STEM_ROOM = 0.04  # of the view, for the label of a point mass at its edge
NOTABLE_ATOM = 0.01  # a lighter point mass may lie outside the view
POINTS = 1000  # across the view, at which a curve's heights are judged
POLE_WIDTH = 0.04  # of the view: what is tall only over less than this may be cut off
MOST_POLES = 3  # with more they are not poles, but the teeth of a comb


class _Frame(NamedTuple):
    span: Interval  # in the data's units
    fill: float


def suits_log_axis(sample: Sample, settings: FrozenSettings) -> bool:
    """Whether a linear axis would squeeze the values into a corner, and a logarithmic one would not.

    A curve that was smoothed on the linear scale would show nothing but its kernel at the low end of such an axis.
    """
    has_ratios = sample.quantity.has_a_zero and settings.boundary != "wrap" and sample.smallest < sample.largest
    sample = sample.known
    rest = separate(sample, settings.atoms).rest
    if not has_ratios or (rest and settings.scale == LINEAR.name):
        return False
    rulers = LINEAR_RULER, LogRuler(knee=knee_for([sample]))
    if rest is None:
        linear, logarithmic = (_share_apart(sample, ruler, _bars_range(sample, ruler)) for ruler in rulers)
        return logarithmic > CLEARLY_BETTER * linear
    linear, logarithmic = (_trimmed(rest, ruler, 0.01).fill for ruler in rulers)
    return linear < LEAST_FILL and logarithmic > CLEARLY_BETTER * linear


def bars_stand_apart(sample: Sample) -> bool:
    """Whether a bar for each value could be told from the next, as whole numbers up to a hundred can."""
    return _share_apart(sample, LINEAR_RULER, bulk_range(sample)) >= MOSTLY


def _bars_range(sample: Sample, ruler: Ruler) -> Interval:
    """One tall bar hides no other, so the tails are trimmed only where bars would run together."""
    whole = Interval(sample.smallest, sample.largest)
    return whole if _share_apart(sample, ruler, whole) >= MOSTLY else bulk_range(sample, ruler)


def _share_apart(sample: Sample, ruler: Ruler, span: Interval) -> float:
    """Of the weight, what lies on values whose bars have room of their own in this view."""
    distinct = sample.recording.distinct
    gaps = np.diff(ruler.place(distinct.values), prepend=-np.inf, append=np.inf)
    return float(distinct.shares[np.minimum(gaps[:-1], gaps[1:]) * BARS_ACROSS >= np.ptp(ruler.place(span))].sum())


def first_ruler(estimate: Estimate) -> Ruler:
    """The axis on which this estimate is drawn if nothing else is asked for."""
    return LogRuler(knee=knee_for([estimate.data])) if suits_log_axis(estimate.data, estimate.frozen) else LINEAR_RULER


def bulk_range(sample: Sample, ruler: Ruler = LINEAR_RULER) -> Interval:
    """The data's range, cut back where far outliers or heavy tails would hide the rest."""
    return remembered(sample, "bulk", ruler.bare, lambda: _bulk_range(sample, ruler.bare), 2)


def _bulk_range(sample: Sample, ruler: Ruler) -> Interval:
    whole = Interval(sample.smallest, sample.largest)
    if sample.smallest == sample.largest or (fill := _fill(sample, ruler, whole)) >= LEAST_FILL:
        return whole
    frames = [_Frame(whole, fill), *(_trimmed(sample, ruler, share) for share in TRIMS)]
    enough = min(GOOD_FILL, max(frame.fill for frame in frames) / CLEARLY_BETTER**0.5)
    return next(frame.span for frame in frames if frame.fill >= enough)


def _trimmed(sample: Sample, ruler: Ruler, share: float) -> _Frame:
    """The shortest span that leaves out this share from one tail, the other or both."""
    lowest = share * np.array([0, 0.5, 1])
    starts, ends = ruler.place(sample.quantile(np.array([lowest, lowest + 1 - share])))
    best = np.argmin(ends - starts)
    margin, values = MARGIN * (ends[best] - starts[best]), sample.masses.values
    start, end = ruler.value([starts[best] - margin, ends[best] + margin])
    first, last = values.searchsorted(start), values.searchsorted(end, "right") - 1
    has_width = first < last and values[first] < values[last]
    span = (
        Interval(float(values[first]), float(values[last])) if has_width else Interval(sample.smallest, sample.largest)
    )
    return _Frame(span, _fill(sample, ruler, span))


def _fill(sample: Sample, ruler: Ruler, span: Interval) -> float:
    """With the rounding undone, or each tie would be a needle."""
    cells = sample.recording.tally
    edges = ruler.value(np.linspace(*Interval(*ruler.place(span)), 2 * WINDOWS + 1))
    running = np.interp(edges, cells.edges, np.append(0.0, np.cumsum(cells.weights)))
    return float((running[-1] - running[0]) / WINDOWS / (running[2:] - running[:-2]).max(initial=1e-300))


def view_range(estimate: Estimate, whole: bool = False, ruler: Ruler = LINEAR_RULER) -> Interval:
    """The x range of a first view of the curve and the point masses, or of a view of all of it."""
    ends = list(_curve_view(estimate, estimate.rest, whole, ruler)) if estimate.rest else []
    lower, upper = Interval(*ends) if ends else _bars_range(estimate.data, ruler)
    shown = [at for at, share in estimate.atoms.items() if whole or share >= NOTABLE_ATOM or lower <= at <= upper]
    if shown := shown + [block.limit for block in estimate.blocks]:
        stems = ruler.place(shown)
        room = np.ptp([*ruler.place(ends), *stems]) * (STEM_ROOM if ends else 1 / min(max(2 * len(stems) - 2, 8), 40))
        room = room or max(abs(stems[0]) / 10, 1.0)  # one value alone has no scale of its own
        ends += ruler.value([stems.min() - room, stems.max() + room]).tolist()
    return Interval(min(ends), max(ends))


def _curve_view(estimate: Estimate, rest: Sample, whole: bool, ruler: Ruler) -> Interval:
    """Each side ends three bandwidths past the bulk, or at a bound that is near enough to be worth showing."""
    scale, support, inner = estimate.scale, estimate.support, estimate.inner
    assert inner is not None
    bulk = np.array((rest.smallest, rest.largest) if whole else bulk_range(rest, ruler))
    pad = np.array([-3, 3]) * estimate.h / estimate.kernel.equivalent
    ends = scale.inverse(inner.extent if whole else np.clip(scale.forward(bulk) + pad, *inner.extent))
    edges, bounds = ruler.place(bulk), np.array([support.lower, support.upper])
    length = edges[1] - edges[0]
    if scale != LINEAR or not ruler.is_linear:
        ends = np.clip(ends, *ruler.value(edges + np.array([-TAIL_ROOM, TAIL_ROOM]) * length))
    near = np.abs(ruler.place(bounds) - edges) < np.abs(ruler.place(ends) - edges) + length / 4
    return Interval(*np.where(near, bounds, ends).tolist())


def count_outside(sample: Sample, lower: float, upper: float) -> int:
    values = sample.masses.values
    first, stop = int(values.searchsorted(lower)), int(values.searchsorted(upper, "right"))
    return sample.n - sample.count(first, stop)


def ceiling(x: Floats, y: Floats, view: Interval) -> float:
    """The height up to which a curve is shown: its top or, if a narrow pole would flatten all else, less.

    The cut is the highest that gives a good fill, but goes no lower than the curve is over a twenty-fifth of the view.
    """
    inside = (x >= view.lower) & (x <= view.upper) & np.isfinite(y)
    if not inside.any():
        return 0.0
    top = float(y[inside].max())
    heights = np.sort(np.interp(np.linspace(*view, POINTS), x, y, left=0, right=0))
    if heights.mean() >= 0.85 * LEAST_FILL * top:
        return top
    areas = (np.cumsum(heights) + heights * np.arange(POINTS)[::-1]) / POINTS  # the mean height, if cut at each
    well_filled = heights[areas >= GOOD_FILL * heights].max()
    cut = float(max(well_filled, heights[-round(POLE_WIDTH * POINTS)]))
    poles = np.count_nonzero(np.diff((y[inside] > cut).astype(int), prepend=0) > 0)
    return cut if poles <= MOST_POLES and heights.clip(max=cut).sum() > heights.sum() / WINDOWS else top
