"""How much independent information the rows of a table hold on whether two columns go together.

Rows that are alike inflate a test only if they are alike in both columns. The inflation is a design effect (Kish 1965):
1 + Σ (pairs per row) · r · r′, over kinds of pair, where r is the correlation within such pairs of what one column
predicts of the other, and r′ that of the rest. The kinds are the rows of one subject, or rows so far apart in an order.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kdeviz.analysis.chance import shares
from kdeviz.analysis.chance.fits import NOTHING, Column, Fit, Variable, for_fitted_levels
from kdeviz.analysis.chance.order import Gaps, effect_of_order

RUNS, RUN = 128, 256  # of a longer table, so many runs of so many neighbouring rows are looked at
ORDER_COULD_EXPLAIN = "The rows' order could explain it, since neighbouring rows are alike."

Mask = Callable[[np.ndarray], np.ndarray]  # from the positions of some rows to whether each is wanted


class Inflation(NamedTuple):
    """How many rows count as one. Each cause may be another seen again, so the largest holds, and not their product."""

    copies: float = 1.0
    subject: float = 1.0
    order: float = 1.0  # infinite where the rows drift so slowly that they say nothing

    @property
    def known(self) -> float:
        """By rows that are known to belong together. Their order only casts doubt."""
        return max(self.copies, self.subject)

    @property
    def factor(self) -> float:
        return max(self)

    @property
    def cause(self) -> str:
        return self._fields[self.index(self.factor)]


class Likeness(NamedTuple):
    """How many rows of one sample count as one, towards the share below each of `shares.LEVELS`."""

    factors: np.ndarray = np.ones(len(shares.LEVELS))
    cause: str = "copies"  # of the factor at the median, as in `Inflation`
    drifts: bool = False  # whether the rows are sorted or drift, which the factors do not allow for

    def at(self, levels: np.ndarray | float) -> np.ndarray:
        return np.interp(levels, shares.LEVELS, self.factors)


@dataclass(frozen=True, eq=False)
class Dependence:
    """What ties some rows of a table together. It is worked out once, and serves every pair of columns."""

    count: int  # of the rows
    looked_at: np.ndarray  # the positions of all of them or, in a long table, of enough to stand for them
    orders: tuple[np.ndarray, ...] = ()  # likewise, in each order that may matter: as they stand, and by date
    copies: float = 1.0
    subjects: np.ndarray | None = None  # for each row of the table, a number for whose it is

    @classmethod
    def of(
        cls,
        positions: np.ndarray,
        orders: Sequence[np.ndarray] = (),
        copies: float = 1.0,
        subjects: np.ndarray | None = None,
    ) -> "Dependence":
        """Each order holds all the positions."""
        return cls(len(positions), _in_runs(positions), tuple(map(_in_runs, orders)), copies, subjects)

    def between(self, first: Variable, second: Variable, used: Mask) -> Inflation:
        """For a test among the rows that are `used`. The first column is the one whose distribution is asked about."""
        subject, effects = 1.0, [1.0]
        if self.subjects is not None and len(rows := self.looked_at[used(self.looked_at)]):
            fit = Column.of(first, rows).fitted_by(Column.of(second, rows))
            subject = _by_subjects(fit, self.subjects[rows], self.count / len(self.looked_at))
        for order in self.orders:
            if len(rows := order[used(order)]):
                gaps = Gaps(RUN * len(rows) / len(order), self.count / len(order))
                effects.append(effect_of_order(Column.of(first, rows), Column.of(second, rows), gaps))
        return Inflation(self.copies, subject, max(effects))

    def within(self, values_in: Callable[[np.ndarray], np.ndarray]) -> Likeness:
        """Of one sample. `values_in` gives its values in some rows, with NaN for those that are not in it."""
        effects = {"copies": np.full(len(shares.LEVELS), self.copies)}
        if self.subjects is not None and (used := np.isfinite(values := values_in(self.looked_at))).any():
            subjects, scale = self.subjects[self.looked_at[used]], self.count / len(self.looked_at)
            effects["subject"] = shares.effect_of_subjects(values[used], subjects, scale)
        in_order = [values[np.isfinite(values)] for values in map(values_in, self.orders)]
        of_orders = [shares.effect_of_neighbours(values) for values in in_order if len(values)]
        if known := [effect for effect in of_orders if effect is not None]:
            effects["order"] = np.max(known, axis=0)
        cause = max(effects, key=lambda cause: np.median(effects[cause]))
        return Likeness(np.max(list(effects.values()), axis=0), cause, drifts=len(known) < len(of_orders))


def _in_runs(order: np.ndarray) -> np.ndarray:
    if len(order) <= RUNS * RUN:
        return order
    starts = np.linspace(0, len(order) - RUN, RUNS).astype(np.intp)
    return order[np.add.outer(starts, np.arange(RUN)).ravel()]


def _by_subjects(fit: Fit, subjects: np.ndarray, scale: float) -> float:
    """The rows stand for `scale` times as many, so a subject has that many more than are seen."""
    subjects = np.unique(subjects, return_inverse=True)[1]
    sizes = np.bincount(subjects)
    if not (pairs := float(sizes @ (sizes - 1))):
        return 1.0

    def correlation(score: np.ndarray) -> float:
        sums, variance = np.bincount(subjects, score), float(score @ score) / len(score)
        return (float(sums @ sums) - variance * len(score)) / pairs / variance if variance > NOTHING else 1.0

    effect = 1 + scale * pairs / len(subjects) * correlation(fit.predicted) * correlation(fit.rest)
    return for_fitted_levels(max(effect, 1.0), fit.levels / (scale * len(subjects)))
