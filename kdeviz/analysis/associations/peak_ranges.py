"""The range that a click on a peak selects."""

from collections.abc import Sequence

import numpy as np

from kdeviz.analysis.associations.rows import Between
from kdeviz.analysis.rulers import LINEAR_RULER, Ruler
from kdeviz.data.ranges import round_value
from kdeviz.estimation.estimate import Estimate

STEPS = 200  # at which the curve is read between two peaks
SLACK = 4  # of those steps: so far may an end move to reach a round number


def peak_range(estimate: Estimate, peaks: Sequence[float], clicked: float, ruler: Ruler = LINEAR_RULER) -> Between:
    """From the valley before the peak that is nearest to `clicked` to the valley after; open beyond an outer peak.

    A lone peak has no valley, and gives the stretch where the curve is above half its height. On a circle, the start
    may be above the end. `peaks` are those of the density on the axis of `ruler`, in the data's units.
    """
    support, places = estimate.support, np.sort(ruler.place(peaks))
    period = support.width if support.method == "wrap" else 0.0
    at = int(np.abs(places - ruler.place(clicked)).argmin())
    if period:
        beyond = places[-1] - period, places[0] + period
    else:
        on_axis = ruler.place(estimate.x)
        beyond = on_axis[np.isfinite(on_axis)].min(), on_axis[-1]
    stops = [beyond[0], *places, beyond[1]]

    def end_toward(neighbour: int) -> float | None:
        if len(places) > 1 and not period and neighbour in (0, len(stops) - 1):
            return None
        x = ruler.value(np.linspace(places[at], stops[neighbour], STEPS))
        heights = estimate.pdf(within_period(x)) * ruler.stretch(x)
        if len(places) > 1:  # where the curve is 0 for a stretch, the middle of it
            step = int(np.median(np.flatnonzero(heights == heights.min())))
        elif (low := heights < heights[0] / 2).any():
            step = int(low.argmax())
        else:
            return None
        near = np.sort(x[np.clip([step - SLACK, step + SLACK], 0, STEPS - 1)])
        return float(within_period(np.array(round_value(near[0], near[1], estimate.data.quantity))))

    def within_period(x: np.ndarray) -> np.ndarray:
        return support.lower + (x - support.lower) % period if period else x

    return end_toward(at), end_toward(at + 2)
