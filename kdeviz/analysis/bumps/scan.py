"""Where a density rises and falls beyond doubt, from comparing stretches of every length with their neighbours.

A density with one peak has no stretch that is, on average, lower than one to its left and one to its right. So each
such valley proves one more peak, whatever the bandwidth. Short stretches are many, and must pass a higher limit.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Floats, Indices
from kdeviz.estimation.caching import cached_property

LENGTHS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96)  # of a stretch, in cells
MOST_UNEQUAL = 16  # times: a longer stretch than that says little more about the level beside a short one
EVEN_CELLS, SHARP_EDGES = 128, 24  # that are scanned: of equal weight, and where the density jumps most
BATCH = 6000  # pairs
FEWEST_HIGH = 4.5  # rows in the higher of two stretches: fewer are not a peak
SHALLOWEST = 0.9  # a valley is at most this share of the height beside it, however large the sample
TOLERANCE = 0.03  # by how much two densities may differ and still be level
MARGIN = 2.3  # found by simulation: where a density with one peak is level, under 5% of samples get a second
TAIL = 4  # a stretch among the outer 1/TAIL of the cells competes only with those around it
FEWEST_CELLS = 16  # with fewer, the limits fall no further
KUIPER_LIMIT, NEYMAN_LIMIT = 1.862, 7.38  # the upper 2.5% points of Kuiper's statistic, and of χ² with two degrees
LEAST_UNEVENNESS = 0.02  # of Kuiper's statistic: a density that strays less from a level one is flat to the eye
CAUTION = 2.5  # standard errors by which a stretch is marked down when the highest is sought, or up for the lowest


class Stretch(NamedTuple):
    """The cells from `first` to before `stop`."""

    first: int
    stop: int


class _Pair(NamedTuple):
    """Two stretches, the left one wholly before the right one."""

    left: Stretch
    right: Stretch


class _Pairs(NamedTuple):
    """Many of them, as arrays."""

    left_first: Indices
    left_stop: Indices
    right_first: Indices
    right_stop: Indices


@dataclass(frozen=True, eq=False)
class Profile:
    """Running sums over cells, from 0: of their weights, their squared weights and their widths on the axis."""

    weight: Floats
    square: Floats
    width: Floats
    rank: Indices  # of each edge among all that were looked at, before only the telling ones were kept

    def __len__(self) -> int:
        return len(self.weight) - 1

    @property
    def rows(self) -> float:
        """The number of independent rows of equal weight that the sample is worth."""
        return float(self.weight[-1] ** 2 / self.square[-1])

    @cached_property
    def telling_edges(self) -> Indices:
        return _telling_edges(self)

    def height(self, stretch: Stretch) -> float:
        weight, width = (sums[stretch.stop] - sums[stretch.first] for sums in (self.weight, self.width))
        return float(weight / width) if width else np.inf

    def at(self, edges: Indices) -> "Profile":
        return Profile(self.weight[edges], self.square[edges], self.width[edges], self.rank[edges])

    def contrast(self, pairs: _Pairs) -> Floats:
        """The signed root of the likelihood ratio against a level density on both stretches; positive for a rise.

        It is 0 where the difference is too shallow, or rests on too few rows, to count.
        """
        (left, right), squares, (left_width, right_width) = (
            (sums[pairs.left_stop] - sums[pairs.left_first], sums[pairs.right_stop] - sums[pairs.right_first])
            for sums in (self.weight, self.square, self.width)
        )
        with np.errstate(all="ignore"):
            rises = right / right_width > left / left_width
            high, low = np.where(rises, (right, left), (left, right))
            high_width, low_width = np.where(rises, (right_width, left_width), (left_width, right_width))
            rows_per_weight = (high + low) / sum(squares)
            counts = (high * rows_per_weight >= FEWEST_HIGH) & (low / low_width <= SHALLOWEST * high / high_width)
            high_width *= 1 + TOLERANCE
            pooled = (high + low) / (high_width + low_width)
            fit = high * np.log(high / (high_width * pooled)) + low * np.log(low / (low_width * pooled) + (low == 0))
            root = np.sqrt(2 * rows_per_weight * fit)
            return np.where(counts & np.isfinite(root), np.where(rises, root, -root), 0.0)

    def extreme(self, within: Stretch, sign: int) -> Stretch:
        """The stretch that is most surely high (1) or low (−1), by the score limits of a Poisson count."""
        first, stop = (index + within.first for index in np.triu_indices(within.stop - within.first + 1, 1))
        weight, square, width = (sums[stop] - sums[first] for sums in (self.weight, self.square, self.width))
        row = np.divide(square, weight, out=np.full(len(first), self.square[-1] / self.weight[-1]), where=weight > 0)
        limit = np.maximum(np.sqrt(weight) - sign * CAUTION / 2 * np.sqrt(row), 0) ** 2
        with np.errstate(all="ignore"):
            best = np.argmax(np.where(width > 0, sign * limit / width, -np.inf))
        return Stretch(int(first[best]), int(stop[best]))


def _telling_edges(profile: Profile) -> Indices:
    """Few enough edges for a quick scan: even in weight, closer in the tails, and wherever the density jumps."""
    cells = len(profile)
    if cells <= EVEN_CELLS + 2 * SHARP_EDGES:
        return np.arange(cells + 1)
    even = profile.weight.searchsorted(np.linspace(0, profile.weight[-1], EVEN_CELLS + 1)[1:-1])
    tail = np.geomspace(1, cells / 32, 8).astype(np.intp)
    inner = np.arange(1, cells)
    before, after = np.maximum(inner - 4, 0), np.minimum(inner + 4, cells)
    jumps = np.maximum(
        np.abs(profile.contrast(_Pairs(before, inner, inner, inner + 1))),
        np.abs(profile.contrast(_Pairs(inner - 1, inner, inner, after))),
    )
    sharp = inner[np.argsort(-jumps, kind="stable")[:SHARP_EDGES]]
    return np.unique(np.concatenate(([0, cells], even, tail, cells - tail, sharp)))


def valleys(profile: Profile) -> list[Stretch] | None:
    """The stretches that part the peaks, from left to right. None if the density may be flat."""
    clear = [_clear(profile, batch) for batch in _pairs(len(profile))]
    rises, falls = (_Pairs(*np.concatenate(batches, axis=1)) for batches in zip(*clear, strict=True))
    found = _valleys(profile, falls, rises)
    return found if found or (len(rises.left_first) and len(falls.left_first)) or _is_uneven(profile) else None


def _clear(profile: Profile, pairs: Indices) -> tuple[Indices, Indices]:
    """Of pairs, as the four rows of an array, those that rise and those that fall beyond doubt."""
    contrast = profile.contrast(_Pairs(*pairs))
    likely = np.flatnonzero(contrast**2 > MARGIN + 4 * np.log(np.log(FEWEST_CELLS)))  # the lowest limit
    pairs, contrast = pairs.take(likely, axis=1), contrast[likely]
    clear = contrast**2 > _limits(_Pairs(*pairs), contrast > 0, profile.rank)
    return pairs.compress(clear & (contrast > 0), axis=1), pairs.compress(clear & (contrast < 0), axis=1)


def _limits(pairs: _Pairs, rising: np.ndarray, rank: Indices) -> Floats:
    """What each squared contrast must exceed: twice the log of the number of comparisons like it, as by Bonferroni.

    These are the places for its shorter stretch, times the pairs of lengths, of which there are about log²(cells).
    """
    ranked = _Pairs(*(rank[index] for index in pairs))
    shorter = np.minimum(ranked.left_stop - ranked.left_first, ranked.right_stop - ranked.right_first)
    to_end = np.where(rising, rank[-1] - ranked.left_first, ranked.right_stop)
    places = np.minimum(rank[-1], TAIL * to_end) / shorter
    return MARGIN + 2 * np.log(places * np.log(np.maximum(places, max(len(rank), FEWEST_CELLS))) ** 2)


def _is_uneven(profile: Profile) -> bool:
    """Two tests against a level density, at 5% together.

    Kuiper's, with the correction for a small sample of Stephens (1970), sees any departure. Neyman's (1937) smooth
    test sees a slope or one plain hump in half as many rows.
    """
    width = profile.width - profile.width[0]
    places, below = width / width[-1], profile.weight / profile.weight[-1]
    distance, root = np.ptp(below - places), np.sqrt(profile.rows)
    # The mean of the first two Legendre polynomials over each cell, which is 0 for a level density however it is cut.
    lower, upper = 2 * places[:-1] - 1, 2 * places[1:] - 1
    legendre = np.sqrt(3) * (lower + upper) / 2, np.sqrt(5) * (lower**2 + lower * upper + upper**2 - 1) / 2
    smooth = profile.rows * sum(float(np.diff(below) @ polynomial) ** 2 for polynomial in legendre)
    is_sure = distance > KUIPER_LIMIT / (root + 0.155 + 0.24 / root) or smooth > NEYMAN_LIMIT
    return bool(is_sure and distance > LEAST_UNEVENNESS)


def _valleys(profile: Profile, falls: _Pairs, rises: _Pairs) -> list[Stretch]:
    """Take falls and rises in turn, always the one that ends first, so that the most fit in."""
    found: list[Stretch] = []
    last = _Pair(Stretch(0, 0), Stretch(0, 0))
    while (fall := _next(falls, last)) and (rise := _next(rises, fall)):
        found.append(min(fall.right, rise.left, key=profile.height))
        last = rise
    return found


def _next(pairs: _Pairs, after: _Pair) -> _Pair | None:
    """The first pair to end whose left stretch follows that one's left, and whose right one follows its right."""
    later = np.flatnonzero((pairs.left_first >= after.left.stop) & (pairs.right_first >= after.right.stop))
    if not len(later):
        return None
    chosen = later[np.lexsort((pairs.left_stop[later], pairs.right_stop[later]))[0]]
    left_first, left_stop, right_first, right_stop = (int(index[chosen]) for index in pairs)
    return _Pair(Stretch(left_first, left_stop), Stretch(right_first, right_stop))


@lru_cache(maxsize=32)
def _pairs(cells: int) -> list[Indices]:
    """All pairs to compare, in batches that fit the processor's cache. Long stretches move in long steps."""
    shapes = [
        (left, gap, right)
        for left in LENGTHS
        for right in LENGTHS
        for gap in {0, min(left, right)}
        if max(left, right) <= MOST_UNEQUAL * min(left, right)
    ]
    lefts, gaps, rights = np.array(shapes).T
    spans, shorter = lefts + gaps + rights, np.minimum(lefts, rights)
    starts, last = np.arange(cells), (cells - spans)[:, None]
    shape, first = np.nonzero(
        (starts <= last) & ((starts % np.maximum(shorter // 2, 1)[:, None] == 0) | (starts == last))
    )
    pairs = first + np.array([0 * lefts, lefts, lefts + gaps, spans])[:, shape]
    return [np.ascontiguousarray(batch) for batch in np.array_split(pairs, 1 + len(first) // BATCH, axis=1)]
