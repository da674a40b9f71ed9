"""Summaries made from that of a large array whose rows are counted, so that the array is still sorted only on demand.

Their cells serve curves alone. Nothing has checked them for point masses, so rules get the values themselves.
"""

from abc import abstractmethod
from dataclasses import replace

import numpy as np

from kdeviz.estimation.arrays import Floats, Function
from kdeviz.estimation.caching import cached_property
from kdeviz.estimation.samples import derived
from kdeviz.estimation.samples.observations import BULK, Observations, Rows, tallied
from kdeviz.estimation.samples.summary import SampleSummary, SortedOnDemand, ValuesOnDemand


class _Derived(ValuesOnDemand):
    def __init__(self, source: ValuesOnDemand) -> None:
        self._source = source

    def __reduce__(self) -> tuple[type[SortedOnDemand], tuple[Observations, str]]:
        return SortedOnDemand, (self.observations(), "frequency")

    def observations(self) -> Observations:
        return self._observations

    @cached_property
    def _observations(self) -> Observations:
        return self._derive(self._source.observations())

    @abstractmethod
    def _derive(self, rows: Observations) -> Observations: ...


class _Remaining(_Derived):
    def __init__(self, source: ValuesOnDemand, left_out: Floats) -> None:
        super().__init__(source)
        self._left_out = left_out

    def _derive(self, rows: Observations) -> Observations:
        return derived.without(rows, self._left_out)

    def between(self, lower: float, upper: float) -> Rows:
        rows = self._source.between(lower, upper)
        return rows.take(np.flatnonzero(~np.isin(rows.values, self._left_out)))


class _Mapped(_Derived):
    def __init__(self, source: ValuesOnDemand, function: Function) -> None:
        super().__init__(source)
        self._function = function

    def _derive(self, rows: Observations) -> Observations:
        return derived.mapped(rows, self._function)


def without(summary: SampleSummary, source: ValuesOnDemand, values: Floats) -> SampleSummary:
    """For values that the cells hold exactly. The extremes of the others are exact too."""
    exact = tuple(value for value in summary.rows.exact if value not in values)
    cells = replace(derived.without(summary.rows, values), may_hide_point_masses=True, exact=exact)
    return SampleSummary(cells, "frequency", sequence=summary.sequence, values=_Remaining(source, values))


def mapped(summary: SampleSummary, source: ValuesOnDemand, function: Function) -> SampleSummary | None:
    """The widest image of a cell in the bulk is the new resolution. Wider ones in the tails give way to their values.

    None if a cell in the bulk is next to an end of the function's domain.
    """
    cells = summary.rows
    assert cells.counts is not None
    # Each value lies within the resolution of its cell's centre, which bounds how far apart their images are.
    below, images, above = (function(cells.values + side * cells.resolution) for side in (-1, 0, 1))
    if not np.isfinite(images).all():
        return None
    widths, running = np.maximum(images - below, above - images), np.cumsum(cells.counts)
    first, last = running.searchsorted(np.array(BULK) * running[-1])
    if not 0 < (resolution := float(widths[first : last + 1].max())) < np.inf:
        return None

    wide = np.flatnonzero(widths > resolution)
    start, stop = int(wide[wide < first].max(initial=-1)) + 1, int(wide[wide > last].min(initial=len(widths)))
    parts = [Observations.combined(lambda column: column[start:stop], cells)]
    if start:
        parts.insert(0, _outermost(source.between(cells.values[0], cells.values[start]), running[start - 1], 1))
    if stop < len(widths):
        beyond = running[-1] - running[stop - 1]
        parts.append(_outermost(source.between(cells.values[stop - 1], cells.values[-1]), beyond, -1))
    rows = derived.mapped(Observations.combined(lambda *columns: np.concatenate(columns), *parts), function)
    rows = replace(rows, resolution=resolution, may_hide_point_masses=True)
    return SampleSummary(rows, "frequency", sequence=summary.sequence, values=_Mapped(source, function))


def _outermost(rows: Rows, count: float, inward: int) -> Observations:
    """So many of the smallest if `inward` is 1, and of the largest if −1."""
    entries = tallied(rows, "frequency")
    assert entries.counts is not None
    kept = np.cumsum(entries.counts[::inward])[::inward] <= count
    return Observations.combined(lambda column: column[kept], entries)
