"""The other columns of a table, in the order of how much they differ between the parts of its rows."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from kdeviz.analysis.associations.identifiers import CALENDAR_NAME
from kdeviz.analysis.associations.levels import Levels
from kdeviz.analysis.associations.rows import Division
from kdeviz.analysis.chance.fits import Variable, centred_ranks
from kdeviz.analysis.chance.tables import Trend, association, holm, p_of_mean_ranks, trend_of
from kdeviz.data.values import floats

SIGNIFICANCE = 0.01  # for the whole table, after Holm's adjustment
WEAKEST = 0.001  # strength. Among a million rows, any trifle is significant


class Ranked(NamedTuple):
    levels: Levels  # the way to cut the column that tells most
    table: np.ndarray  # of those levels against the parts
    strength: float
    p: float  # adjusted for the ways and the columns that were tried
    firm: bool  # False if the rows' order could explain it
    trend: Trend | None

    @property
    def column(self) -> str:
        return self.levels.column

    @property
    def differs(self) -> bool:
        return self.p <= SIGNIFICANCE and self.strength >= WEAKEST


def rank_columns(division: Division, without: Collection[str | None] = ()) -> list[Ranked]:
    """Those that differ firmly come first, then the others that differ, each kind by its strength.

    Identifiers are left out.
    """
    scope = division.scope
    names = [name for name in scope.table.columns if name not in without and not scope.is_identifier(name)]
    ranking = _Ranking(division, len(names))
    tested = [ranking.best_cut(name) for name in names]
    ranked = [one._replace(p=p) for one, p in zip(tested, holm([one.p for one in tested]), strict=True)]
    return sorted(ranked, key=lambda one: (not one.differs, one.differs and not one.firm, -one.strength))


class _Ranking:
    def __init__(self, division: Division, columns: int) -> None:
        self._division, self._dependence = division, division.dependence
        self._sure = SIGNIFICANCE / max(columns, 1)  # a p that would stand among all the columns
        self._rows = self._dependence.looked_at[division.uses(self._dependence.looked_at)]
        self._share = len(self._rows) / max(int(division.sizes.sum()), 1)
        values, self._weights = (
            division.variable.values,
            None if division.weights is None else division.weights[self._rows],
        )
        self._ranks = None if values is None else centred_ranks(values[self._rows], self._weights)

    def best_cut(self, name: str) -> Ranked:
        """Many levels may be strong by luck, and a slow drift by the rows' order, so a surer way goes first."""
        ways = self._division.scope.levels(name)
        trend = self._trend(name) if ways[0].kind == "ranges" else None
        tested = [self._test(levels, len(ways), trend if levels.kind == "ranges" else None) for levels in ways]
        best = max(tested, key=lambda one: (-max(one.p, self._sure), one.firm, one.strength))
        return best._replace(trend=trend)

    def _test(self, levels: Levels, ways: int, trend: Trend | None) -> Ranked:
        division = self._division
        table, squares = division.crosstab(levels)
        strength, p = association(table, squares, trend, self._dependence.copies)
        if p * ways > SIGNIFICANCE:  # it can only get less sure
            return Ranked(levels, table, strength, min(p * ways, 1.0), True, trend)
        values = floats(division.scope.table, levels.column) if levels.kind == "ranges" else None
        asked, other = division.variable, Variable(levels.codes, values)
        if not division.ranges:  # between groups, it is this column whose distribution is asked about
            asked, other = other, Variable(division.codes)
        inflation = self._dependence.between(asked, other, division.uses)
        if inflation.subject > inflation.copies:
            strength, p = association(table, squares, trend, inflation.subject)
        firm = inflation.cause != "order" or association(table, squares, trend, inflation.order).p * ways <= self._sure
        is_calendar = levels.kind == "periods" or CALENDAR_NAME.fullmatch(levels.column.strip())
        if not firm and is_calendar and division.values is not None:  # few seasons fill no table, but show in its means
            n = table.sum() if squares is None else table.sum() ** 2 / squares.sum()
            firm = p_of_mean_ranks(table, n / inflation.order) * ways <= self._sure
        return Ranked(levels, table, strength, min(p * ways, 1.0), firm, trend)

    def _trend(self, name: str) -> Trend | None:
        if self._ranks is None:
            return None
        ranks = centred_ranks(floats(self._division.scope.table[name].iloc[self._rows].to_frame(), name), self._weights)
        return trend_of(self._ranks, ranks, self._weights, self._share)
