"""The curves at a range of bandwidths, worked out beforehand so that a browser can follow a slider by itself."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from kdeviz.analysis.comparison import Comparison, Fit
from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.scales import LINEAR
from kdeviz.scene.layers import written_h
from kdeviz.scene.options import ChartOptions
from kdeviz.scene.placed import PlacedFit, place_all, refitted
from kdeviz.scene.scene import Scene

PAGE_RUNGS = 37  # in an exported page: a sixth of an octave apart, from an eighth to eight times h

STEPS_PER_OCTAVE = 16  # of the app's slider, whose step 0 is Silverman's h
STEPS = range(-5 * STEPS_PER_OCTAVE, 3 * STEPS_PER_OCTAVE + 1)
STEPS_AT_ONCE = 8  # steps; a ladder is built one such stretch at a time
# A drag may be off by 1% of the peak. Thinning a curve to evenly spaced points takes a part of that, and blending two
# rungs the rest: a rung in the middle at least halves the error that it finds there.
THINNING_ERROR, BLENDING_ERROR = 0.003, 0.012
TRACK_KNOTS = 64
SIZES = (128, 256, 512, 1024, 2048, 4096)
MOST_POINTS = 150_000  # in a whole ladder, at two bytes each
MOST_SECONDS = 1.5  # of one processor


def ladder(scene: Scene, comparison: Comparison, look: ChartOptions) -> list[Scene]:
    """For an exported page, a scene for each rung. The middle one is the scene given; the others hold only curves."""
    placed = place_all(comparison, look)[0]

    def rung(factor: float) -> Scene:
        fits = [Fit(series, fit.refit(bandwidth=(fit.h or 1) * factor, adjust=1.0)) for series, fit in comparison.fits]
        moved = refitted(placed, comparison._replace(fits=fits))
        layers = [layer._replace(data=own.curve) for layer, own in zip(scene.curves, moved, strict=True)]
        return replace(scene, layers=layers).at_h(written_h(moved))

    if not comparison.smoothed or look.of_ranks:
        return [scene]
    factors = np.geomspace(1 / 8, 8, PAGE_RUNGS)
    return [scene if step == PAGE_RUNGS // 2 else rung(factor) for step, factor in enumerate(factors)]


class Trace(NamedTuple):
    """A curve at evenly spaced places along its track, which runs from 0 to 1."""

    start: float
    end: float
    heights: Floats

    @property
    def places(self) -> Floats:
        return np.linspace(self.start, self.end, len(self.heights))


Rung = list[Trace]  # one for each series


class DragLadder(NamedTuple):
    tracks: list[Floats]  # for each series, the positions on the axis at equal steps along its track
    rungs: dict[int, Rung]  # by step of the slider, ascending
    h: dict[int, str]  # for the subtitle, at every step

    def covers(self, step: float) -> bool:
        return bool(self.rungs) and min(self.rungs) <= step <= max(self.rungs)


def h_at(comparison: Comparison, step: float) -> float:
    return comparison.usual_h * 2 ** (step / STEPS_PER_OCTAVE)


def step_of(comparison: Comparison) -> float:
    return float(np.clip(STEPS_PER_OCTAVE * np.log2(comparison.h / comparison.usual_h), STEPS[0], STEPS[-1]))


def drag_ladder(comparison: Comparison, look: ChartOptions, fit_at: Callable[[float], Comparison]) -> DragLadder:
    """Rungs outward from the present h, until they cost too much time or room, or have too much detail to thin."""
    deadline, here = time.thread_time() + MOST_SECONDS, step_of(comparison)
    placed = place_all(fit_at(h_at(comparison, STEPS[-1])), look)[0]  # the widest h has the widest view
    tracks = [_track(own) for own in placed]

    @cache
    def rung(step: int) -> Rung:
        if time.thread_time() > deadline:
            raise _OutOfReach
        moved = refitted(placed, fit_at(h_at(comparison, step)))
        return [_thinned(own.curve["x"], own.curve["y"], track) for own, track in zip(moved, tracks, strict=True)]

    rungs, ended = dict[int, Rung](), set[bool]()
    for first in sorted(STEPS[:-1:STEPS_AT_ONCE], key=lambda first: abs(first + STEPS_AT_ONCE / 2 - here)):
        if (upward := first > here) in ended:
            continue
        try:
            longer = rungs | {step: rung(step) for step in _needed(rung, first, first + STEPS_AT_ONCE)}
        except (KdevizError, _OutOfReach):
            ended |= {upward} if rungs else {True, False}
            continue
        if sum(len(trace.heights) for traces in longer.values() for trace in traces) > MOST_POINTS:
            break
        rungs = longer
    widths = {step: written_h(placed, 2 ** ((step - STEPS[-1]) / STEPS_PER_OCTAVE)) for step in STEPS}
    return DragLadder(tracks, dict(sorted(rungs.items())), widths)


class _OutOfReach(Exception):
    """Time is up, or evenly spaced points cannot show this curve."""


def _needed(rung: Callable[[int], Rung], first: int, last: int) -> set[int]:
    """The steps that need a rung, for a blend of the nearest two to serve at all others."""
    middle = (first + last) // 2
    if last - first > 2 and max(map(_blending_error, rung(first), rung(middle), rung(last))) > BLENDING_ERROR:
        return _needed(rung, first, middle) | _needed(rung, middle, last)
    return {first, middle, last}


def _blending_error(narrow: Trace, middle: Trace, wide: Trace) -> float:
    if not all(trace.heights.any() for trace in (narrow, middle, wide)):
        return 0.0 if not any(trace.heights.any() for trace in (narrow, middle, wide)) else np.inf
    blend = sum(np.interp(middle.places, trace.places, trace.heights) for trace in (narrow, wide)) / 2
    return float(np.abs(blend - middle.heights).max() / np.abs(middle.heights).max())


def _track(placed: PlacedFit) -> Floats:
    """A curve has its detail evenly spread over the scale in which it was smoothed, and must also cover the view."""
    window, estimate = placed.window, placed.estimate
    if estimate.inner is None or (estimate.scale == LINEAR and placed.axis.is_linear):
        return np.array(window)
    data = estimate.inner.data
    knots = placed.axis.place(estimate.scale.inverse(np.linspace(data.smallest, data.largest, TRACK_KNOTS)))
    return np.union1d(np.linspace(*window, TRACK_KNOTS), np.clip(knots, *window))


def _thinned(x: Floats, y: Floats, track: Floats) -> Trace:
    """The part along the track, on the fewest evenly spaced points that keep to it."""
    if len(x) < 2 or x[0] >= track[-1] or x[-1] <= track[0]:
        return Trace(0.0, 1.0, np.zeros(0))
    along, inside = np.linspace(0, 1, len(track)), (x >= track[0]) & (x <= track[-1])
    start, end = np.interp(x[[0, -1]], track, along).tolist()
    for size in SIZES:
        even = np.interp(np.linspace(start, end, size), along, track)
        heights = np.interp(even, x, y)
        if np.abs(np.interp(x[inside], even, heights) - y[inside]).max(initial=0) <= THINNING_ERROR * heights.max():
            return Trace(start, end, heights)
    raise _OutOfReach
