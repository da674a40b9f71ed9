"""Tests of whether samples come from one law: by their distribution functions or, where values are tied, by a table."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kdeviz.analysis.chance.tables import association, trend_of
from kdeviz.analysis.changes import Side
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.samples.sample import Sample

KOLMOGOROV_SMIRNOV, FISHER, TABLE = "Kolmogorov–Smirnov", "Fisher's exact", "χ² and Mann–Whitney"
MOST_DIRECT = 2000  # values in both samples. Above it SciPy would sort again what is sorted, and p is asymptotic
TIED, FEWEST_TIED = 0.1, 5  # a value with this share of all the rows, and so many, blunts Kolmogorov and Smirnov's test
COMMON = 0.02  # of all the rows: a value with this share has its own cell
STRETCH = 64  # values
CELLS = 8  # of equal weight, for the other values


class Gap(NamedTuple):
    size: float
    at: float


def name_of_test(sides: Sequence[Side]) -> str:
    """The one that suits all these samples."""
    values, shares = common_values(sides)
    rows = sum(side.sample.n for side in sides)
    if not (shares >= max(TIED, FEWEST_TIED / rows)).any():
        return KOLMOGOROV_SMIRNOV
    return FISHER if len(values) == 2 and shares.sum() > 1 - 1e-9 else TABLE


def p_value(test: str, first: Side, other: Side) -> float:
    from scipy import stats

    if test == KOLMOGOROV_SMIRNOV:
        are_rows = all(side.sample.weight_kind == "frequency" and side.n == side.sample.n for side in (first, other))
        if are_rows and not (first.sample.resolution or other.sample.resolution) and first.n + other.n <= MOST_DIRECT:
            counted = (_counted(side.sample) for side in (first, other))
            return float(stats.ks_2samp(*(np.repeat(values, rows.astype(np.intp)) for values, rows in counted)).pvalue)
        size = max(round(first.n * other.n / (first.n + other.n)), 1)
        return float(stats.kstwo.sf(largest_gap(first.sample, other.sample).size, size))
    table = cell_counts([first, other])
    if table.shape[1] < 2:
        return 1.0
    if test == FISHER:
        return float(stats.fisher_exact(np.rint(table).astype(np.int64)).pvalue)
    ranks = (table.sum(axis=0).cumsum() - table.sum(axis=0) / 2) / table.sum()
    trend = trend_of(np.tile(ranks, 2), np.repeat([0.0, 1.0], len(ranks)), table.ravel())
    return min(association(table).p, 2 * trend.p(table.sum()) if trend else 1.0)  # the first is doubled already


def common_values(sides: Sequence[Side]) -> tuple[Floats, Floats]:
    """The extremes and the values that may be COMMON, ascending, each with its share of all the rows."""
    levels = np.linspace(0, 1, round(1 / COMMON) + 1)
    every = (side.sample.masses for side in sides)
    values = np.unique([masses.values[masses.index_reaching(levels * masses.total)] for masses in every])
    shares = np.average([side.sample.shares(values) for side in sides], axis=0, weights=[side.n for side in sides])
    return values, shares


def cell_counts(sides: Sequence[Side]) -> Floats:
    """A row for each sample, and a column for each common value and for each stretch of the others."""
    values, shares = common_values(sides)
    below = np.average([side.sample.ecdf(values) for side in sides], axis=0, weights=[side.n for side in sides])
    even = values[np.minimum(below.searchsorted(np.arange(1, CELLS) / CELLS), len(values) - 1)]
    alone = values[shares >= max(COMMON, FEWEST_TIED / sum(side.sample.n for side in sides))]
    ends = np.unique([*even, *alone, *np.nextafter(alone, -np.inf), np.inf])
    table = np.array([np.diff(side.sample.ecdf(ends), prepend=0) * side.n for side in sides])
    return np.maximum(table, 0)[:, table.sum(axis=0) > 1e-9]


def largest_gap(first: Sample, other: Sample) -> Gap:
    """Between the two empirical distribution functions. It lies at, or just before, a step of the smaller sample.

    Of summaries it is the least that it can be, wherever in their cells the values lie.
    """
    fewer, more = sorted((first, other), key=lambda sample: len(sample.masses))
    values, slack = fewer.masses.values, first.resolution + other.resolution

    def below(sample: Sample, at: Floats) -> Floats:
        return sample.masses.weight_before(sample.masses.values.searchsorted(at)) / sample.masses.total

    def gaps(starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
        """The most by which the smaller sample can be ahead, and behind, at any of its values in these stretches."""
        return fewer.ecdf(ends) - more.ecdf(starts + slack), below(more, ends - slack) - below(fewer, starts)

    marks = np.append(values[::STRETCH], values[-1])  # only stretches that could beat the gap at these are searched
    could = np.maximum(*gaps(marks[:-1], marks[1:])) >= np.max(gaps(marks, marks))
    values = values[np.repeat(could, STRETCH)[: len(values)]]
    ahead, behind = gaps(values, values)
    if ahead.max() >= behind.max():
        return Gap(max(float(ahead.max()), 0.0), float(values[ahead.argmax()]))
    before = more.masses.values.searchsorted(values[behind.argmax()] - slack) - 1
    return Gap(max(float(behind.max()), 0.0), float(more.masses.values[before]))


def _counted(sample: Sample) -> tuple[Floats, Floats]:
    """The distinct values, ascending, and the weight of each."""
    values = sample.masses.values
    cuts = np.flatnonzero(np.concatenate(([True], values[1:] != values[:-1], [True])))
    return values[cuts[:-1]], np.diff(sample.masses.weight_before(cuts))
