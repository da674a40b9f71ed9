"""Ties that floating point hides: a move of one cent is 0.010000000000005 at one price, 0.009999999999991 at another.

Only data that show every sign of it are touched: values repeat, they fall in narrow and well separated groups of a
few, at least two groups are split, and the values in those have more digits than anyone would write.
"""

import math

import numpy as np

from kdeviz.estimation.arrays import Floats, Indices

MOST_DISTINCT = 1 << 15  # with more, the steps are too fine to matter to any bandwidth
SLIGHT = 1e-7  # of a value: the noise of subtracting numbers up to 10⁸ times its size
APART = 64  # the least distance between groups, in widths of the widest
MOST_IN_GROUP = 32
WRITTEN_DIGITS = 13
SINGLE_STEP = 2.0**-24  # of a value: the most by which single precision rounds it
SINGLE_DIGITS, SINGLE_NOISE = 6, 4 * SINGLE_STEP  # the digits that it keeps, and its error after a little arithmetic
MOST_JUDGED = 2000  # values, by which a column's noise is judged


def relative_noise(values: Floats) -> float:
    """The share of itself by which a value may miss what was meant, as 3.0999999 does 3.1. For most columns it is 0.

    Such a column has been through single precision, and may since have been written out or scaled.
    """
    some = np.unique(values[:: 1 + len(values) // MOST_JUDGED])
    if not len(some := some[np.isfinite(some) & (some != 0)]) or not (some % 1).any():
        return 0.0
    with np.errstate(all="ignore"):
        units = 10.0 ** (np.floor(np.log10(np.abs(some))) + 1 - SINGLE_DIGITS)
        short, is_single = np.round(some / units) * units, (some.astype(np.float32) == some).all()
    miss = np.abs(short / some - 1).max()
    if 1e-12 < miss <= SINGLE_NOISE and 2 * len(np.unique(short)) > len(some):
        return SINGLE_NOISE
    return SINGLE_STEP if is_single and miss > 1e-12 else 0.0


def as_meant(value: float, noise: float) -> float:
    """The number with the fewest digits within that `relative_noise`."""
    shorter = (float(f"{value:.{digits}g}") for digits in range(1, 10) if noise)
    return next((number for number in shorter if abs(number - value) <= noise * abs(value)), value)


def without_noise(values: Floats, starts: Indices) -> Floats:
    """Ascending values, whose ties begin at `starts`, with each group made one value. The same array if none is."""
    distinct = values[starts]
    with np.errstate(over="ignore"):  # a range too wide for floating point is refused later
        gaps, sizes = np.diff(distinct), np.abs(distinct[1:])
    # From float32 or from timestamps the noise is larger, but is one step of that format: a power of two.
    slight = (gaps <= SLIGHT * sizes) | ((np.frexp(gaps)[0] == 0.5) & (gaps <= sizes / APART))
    noise = gaps[slight].max(initial=0.0)
    firsts = np.flatnonzero(np.append(True, gaps > noise))
    members = np.diff(firsts, append=len(distinct))
    lowest, highest = distinct[firsts], distinct[firsts + members - 1]
    if np.count_nonzero(members > 1) < 2 or members.max() > MOST_IN_GROUP:
        return values
    width = (highest - lowest).max()
    if (lowest[1:] - highest[:-1]).min() < APART * width or _as_written(distinct[np.repeat(members > 1, members)]):
        return values
    return np.repeat(_meant(lowest, highest, width), np.diff(starts[firsts], append=len(values)))


def _as_written(values: Floats) -> bool:
    return all(value % 1 == 0 or float(f"{value:.{WRITTEN_DIGITS}g}") == value for value in values.tolist())


def _meant(lowest: Floats, highest: Floats, width: float) -> Floats:
    """For each group, the round number within its noise, or else its middle."""
    middles = lowest + (highest - lowest) / 2
    with np.errstate(all="ignore"):
        round_ones = np.round(middles, -math.ceil(math.log10(4 * width))) + 0.0  # which turns −0 into 0
    return np.where(np.abs(round_ones - middles) <= width, round_ones, middles)
