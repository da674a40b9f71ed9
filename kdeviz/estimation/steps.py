"""A smooth law read as one of whole steps, such as counts: each multiple has the share within half a step of it."""

import numpy as np

from kdeviz.estimation.arrays import Floats, Function, Interval

SLACK = 1e-9  # of a step, by which arithmetic may miss a multiple of it or the middle between two


def cdf_in_steps(smooth: Function, step: float | None, at: Floats) -> Floats:
    return smooth(at if step is None else (np.floor(at / step + SLACK * bool(step % 1)) + 0.5) * step)


def quantile_in_steps(smooth: Function, step: float | None, p: Floats) -> Floats:
    if step is None:
        return smooth(p)
    places = smooth(p) / step - 0.5
    return np.where(p > 0, np.ceil(places - SLACK), np.floor(places) + 1) * step + 0.0


def with_whole_steps(bounds: Interval, step: float | None) -> Interval:
    """A bound that is itself a multiple, as 0 is of counts, leaves it only half a step. So it gives way."""
    lower, upper = (step / 2 if step and bound % step == 0 else 0.0 for bound in bounds)
    return Interval(bounds.lower - lower, bounds.upper + upper)
