"""Tell the columns that only say again what the open column says: the same figure in other units, or a total of it."""

import numpy as np
import pandas as pd
from scipy.optimize import nnls
from scipy.stats import rankdata

from kdeviz.analysis.associations.rows import OpenColumn
from kdeviz.data.groups import quantiles_of
from kdeviz.data.roles import QUOTE_NAMES
from kdeviz.data.values import comparable, floats, folded, quantity_of
from kdeviz.estimation.caching import cached_property

SAMPLE = 1_000  # rows that are looked at
FEWEST_ROWS = 10
SAME_ORDER = 0.995  # Spearman's correlation. Rounding to ten or more steps leaves a copy above it
STEPS_BACK = 0.05  # the share of a copy's steps that may go the wrong way, as typing errors do
SAME_QUOTE = 0.95  # the same between columns that are named as a price's open, high, low and close
SUM_TOLERANCE = 0.02  # of the open column's mean distance from its median, to allow for rounding
SOUND_SUMS = 0.95  # the share of the rows that must add up
MOST_TERMS = 60  # the nearest numeric columns in the table, among which the other terms of a total are sought


class Restatements:
    """`name in Restatements(column)` tells whether that column restates it, as it stands or as it is transformed."""

    def __init__(self, column: OpenColumn) -> None:
        picks = np.arange(len(column.values))
        if len(picks) > SAMPLE:
            picks = np.random.default_rng(0).choice(picks, SAMPLE, replace=False)
        self._name, self._rows = column.name, column.scope.table.iloc[column.positions[picks]]
        values, cells = column.values[picks], floats(self._rows, column.name)
        self._forms = [(values, column.quantity)]
        self._forms += [] if np.array_equal(values, cells) else [(cells, quantity_of(self._rows, column.name))]
        self._known: dict[str, bool] = {}

    def __contains__(self, name: str) -> bool:
        if name not in self._known:
            self._known[name] = self._restates(name)
        return self._known[name]

    @cached_property
    def _numbers(self) -> pd.Series:
        """Each numeric column's floats, by its name."""
        rows = self._rows
        return pd.Series({name: floats(rows, name) for name, dtype in rows.dtypes.items() if dtype.kind in "iufm"})

    def _restates(self, name: str) -> bool:
        rows = self._rows
        if not quantiles_of(rows, name):
            return any(_one_to_one(values, comparable(rows[name])) for values, _ in self._forms)
        other, its_quantity = floats(rows, name), quantity_of(rows, name)
        are_quotes = {folded(name), folded(self._name)} <= set(QUOTE_NAMES)
        for values, quantity in self._forms:
            of_sizes = quantity.has_a_zero and its_quantity.has_a_zero
            # What rises steadily with the date has a trend, which is worth telling.
            if (of_sizes or quantity.kind == its_quantity.kind) and _same_order(values, other, are_quotes):
                return True
            if of_sizes and self._is_total(name, values):
                return True
        return False

    def _is_total(self, name: str, values: np.ndarray) -> bool:
        """Whether it is these values plus some other columns, or times them."""
        first = max(min(self._numbers.index.get_loc(name) - MOST_TERMS // 2, len(self._numbers) - MOST_TERMS), 0)
        nearest = self._numbers.iloc[first : first + MOST_TERMS]
        terms = [cells for other, cells in nearest.items() if other not in (name, self._name)]
        if not terms:
            return False
        total, others = self._numbers[name], np.column_stack(terms)
        with np.errstate(divide="ignore", invalid="ignore"):
            return _adds_up(total, values, others) or _adds_up(np.log(total), np.log(values), np.log(others))


def _one_to_one(values: np.ndarray, labels: pd.Series) -> bool:
    """Whether the labels are names for the values, as Good for 3."""
    pairs = pd.DataFrame({"value": values, "label": labels.array}).dropna()
    distinct = pairs.drop_duplicates()
    return 2 <= len(distinct) <= len(pairs) / 2 and distinct["value"].is_unique and distinct["label"].is_unique


def _same_order(x: np.ndarray, y: np.ndarray, are_quotes: bool) -> bool:
    """Among the rows, and among their distinct pairs, so that zeros which the two share do not decide it.

    A copy in other units never steps back, however it is rounded. A cause with noise does so at every other step.
    """
    pairs = np.column_stack((x, y))[np.isfinite(y)]
    if len(pairs) < FEWEST_ROWS or not np.ptp(pairs, axis=0).all():
        return False
    distinct = np.unique(pairs, axis=0)
    correlations = [np.corrcoef(rankdata(some, axis=0).T)[0, 1] for some in (pairs, distinct)]
    if min(map(abs, correlations)) < (SAME_QUOTE if are_quotes else SAME_ORDER):
        return False
    rising = np.unique(distinct * [1, np.sign(correlations[0])], axis=0)
    return are_quotes or bool(np.mean(np.diff(rising[:, 1]) < 0) <= STEPS_BACK)


def _adds_up(total: np.ndarray, values: np.ndarray, others: np.ndarray) -> bool:
    """Least squares proposes which of the others are terms, and the rows must then bear out the plain sum."""
    telling = np.isfinite(total) & np.isfinite(values) & (values != 0)
    if np.count_nonzero(telling) < FEWEST_ROWS:
        return False
    values, others = values[telling], np.nan_to_num(others[telling], posinf=0.0, neginf=0.0)
    remainder, sizes = total[telling] - values, np.maximum(np.abs(others).max(axis=0), np.finfo(float).tiny)
    try:
        coefficients = nnls(others / sizes, remainder)[0] / sizes
    except RuntimeError:  # it did not converge
        return False
    misses = np.abs(remainder - others @ (np.rint(coefficients) == 1))
    return bool(np.mean(misses <= SUM_TOLERANCE * np.abs(values - np.median(values)).mean()) >= SOUND_SUMS)
