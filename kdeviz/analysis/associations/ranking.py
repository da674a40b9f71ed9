"""The other columns of a table, in the order of how much they differ between the parts of its rows."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from kdeviz.analysis.associations.information import association
from kdeviz.analysis.associations.levels import Levels
from kdeviz.analysis.associations.rows import Division
from kdeviz.analysis.differences import holm

SIGNIFICANCE = 0.01  # for the whole table, after Holm's adjustment
WEAKEST = 0.001  # strength. Among a million rows, any trifle is significant


class Ranked(NamedTuple):
    levels: Levels  # the way to cut the column that tells most
    table: np.ndarray  # of those levels against the parts
    strength: float
    p: float  # adjusted for the ways and the columns that were tried

    @property
    def column(self) -> str:
        return self.levels.column

    @property
    def differs(self) -> bool:
        return self.p <= SIGNIFICANCE and self.strength >= WEAKEST


def rank_columns(division: Division, without: Collection[str | None] = ()) -> list[Ranked]:
    """Those that differ beyond chance come first, each kind by its strength. Identifiers are left out."""
    scope = division.scope
    names = [name for name in scope.table.columns if name not in without and not scope.is_identifier(name)]
    tested = [_best_cut(division, name) for name in names]
    adjusted = holm([one.p for one in tested])
    ranked = [one._replace(p=p) for one, p in zip(tested, adjusted, strict=True)]
    return sorted(ranked, key=lambda one: (not one.differs, -one.strength))


def _best_cut(division: Division, name: str) -> Ranked:
    ways, tested = division.scope.levels(name), []
    for levels in ways:
        table, squares = division.crosstab(levels)
        strength, p = association(table, squares)
        tested.append(Ranked(levels, table, strength, min(p * len(ways), 1.0)))
    # Many levels may be strong by luck, so a way that would stand among all the columns goes before one that would not.
    sure = SIGNIFICANCE / len(division.scope.table.columns)
    return max(tested, key=lambda one: (-max(one.p, sure), one.strength))
