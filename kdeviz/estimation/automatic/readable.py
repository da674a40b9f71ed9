"""Chosen numbers with no more digits than matter, since they go into links and code.

Rounding in decimal depends on the data's units, so it may move the curve by no more than the engine's own error.
"""

import math

from kdeviz.estimation.arrays import Interval
from kdeviz.estimation.automatic.digest import Digest
from kdeviz.estimation.automatic.scoring import Trial
from kdeviz.estimation.scales import Asinh, Scale

TOLERANCE = 5e-4  # of the length that a number is measured against


def readable_bandwidth(h: float) -> float:
    return _within(h, TOLERANCE * h)


def readable_constants(scale: Scale, digest: Digest) -> tuple[float, ...] | None:
    """An asinh's are measured against its width, and the end of a scale against its distance from the data."""
    if isinstance(scale, Asinh):
        return tuple(_within(constant, TOLERANCE * scale.width) for constant in scale.constants)
    clearances = (max(digest.lower.extreme - end, end - digest.upper.extreme) for end in scale.constants)
    return tuple(_within(end, TOLERANCE * room) for end, room in zip(scale.constants, clearances, strict=True)) or None


def readable_bounds(trial: Trial, digest: Digest, limits: Interval) -> tuple[float | None, float | None] | None:
    """Each is measured against the kernel's width there, and never moves past the data."""

    def readable(bound: float, extreme: float) -> float | None:
        if math.isinf(bound) or bound in limits:
            return None if math.isinf(bound) else bound
        return _within(bound, min(TOLERANCE * trial.h / float(trial.scale.slope(extreme)), abs(bound - extreme) / 2))

    bounds = readable(trial.bounds.lower, digest.lower.extreme), readable(trial.bounds.upper, digest.upper.extreme)
    return None if bounds == (None, None) else bounds


def _within(value: float, tolerance: float) -> float:
    if tolerance <= 0:
        return float(value)
    return round(float(value), -math.floor(math.log10(2 * tolerance))) + 0.0  # which turns −0 into 0
