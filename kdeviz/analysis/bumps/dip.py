"""Broad, shallow valleys, found by their excess mass (Müller and Sawitzki 1991), which is twice Hartigan's dip.

Above any level, a density with one peak has all its excess weight in one stretch. What a second stretch adds to that
is the evidence for a second peak. The scan must allow for valleys of every width, and so is weaker for these.
"""

from typing import NamedTuple

import numpy as np

from kdeviz.analysis.bumps.scan import SHALLOWEST, Profile, Stretch

LEVELS = 32  # that are tried: the densities of as many stretches of equal weight
MOST_CELLS = 384  # that are searched. A valley that needs finer ones is the scan's to find.
FEWEST_ROWS = 3.25  # that a valley must gain, however small the sample


class Limit(NamedTuple):
    """A valley in a sample of n must gain slope·√n − offset rows."""

    slope: float
    offset: float


# The dip test's 5% point, which only a level density reaches so often, is about 1.09·√n − 1.6. A sample that is not
# level can afford less. One that may be level needs as much, and more as n grows and the scan adds false finds too.
LIMIT, LIMIT_IF_FLAT = Limit(1.02, 1.6), Limit(1.18, 2.05)


def dips(profile: Profile, within: Stretch, limit: Limit = LIMIT) -> list[Stretch]:
    """The valleys in a stretch, from left to right. After each find, the two sides are searched again."""
    valley = _deepest(profile, within, limit) if within.stop - within.first > 2 else None
    if valley is None:
        return []
    left, right = Stretch(within.first, valley.first), Stretch(valley.stop, within.stop)
    return [*dips(profile, left), valley, *dips(profile, right)]


def _deepest(profile: Profile, within: Stretch, limit: Limit) -> Stretch | None:
    edges = np.append(np.arange(within.first, within.stop, 1 + len(profile) // MOST_CELLS), within.stop)
    weight, width = profile.weight[edges] - profile.weight[within.first], profile.width[edges]
    levels = _levels(weight, width)
    running = weight - levels[:, None] * width  # so a stretch's excess is the difference between its two ends
    # The greatest excess of a stretch that ends at each edge, and of one that starts there.
    ending = running - np.minimum.accumulate(running, axis=1)
    starting = np.maximum.accumulate(running[:, ::-1], axis=1)[:, ::-1] - running
    two = np.maximum.accumulate(ending, axis=1) + starting
    gains = two.max(axis=1) - ending.max(axis=1)
    level = int(gains.argmax())
    needed = max(limit.slope * np.sqrt(profile.rows) - limit.offset, FEWEST_ROWS)
    if gains[level] / profile.weight[-1] * profile.rows <= needed:
        return None
    stop = int(two[level].argmax())
    valley = Stretch(*edges[[ending[level, : stop + 1].argmax(), stop]].tolist())
    # The level lies about halfway up the valley, so its floor is some three times as far below the tops.
    return (
        valley
        if valley.first < valley.stop and profile.height(valley) < SHALLOWEST ** (1 / 3) * levels[level]
        else None
    )


def _levels(weight: np.ndarray, width: np.ndarray) -> np.ndarray:
    """Evenly spaced quantiles of the density, taken over stretches of a tenth of the weight."""
    widths = np.interp(np.linspace(0, weight[-1], 201), weight, width)
    densities = weight[-1] / 10 / np.maximum(widths[20:] - widths[:-20], np.finfo(float).tiny ** 0.5)
    return np.sort(densities)[np.linspace(0, len(densities) - 1, LEVELS).astype(np.intp)]
