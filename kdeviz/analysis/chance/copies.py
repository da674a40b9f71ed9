"""How many rows of a table one observation has become, by a join, a resample or a file that was stacked on itself."""

import numpy as np
import pandas as pd

from kdeviz.data.values import SAMPLE_ROWS, comparable, floats
from kdeviz.estimation.samples.sample import MaybeConstant

MOST_ROWS = 20_000  # that are compared
FEWEST_DISTINCT = 30  # rows. With fewer, a table is counts written out, and those are often round numbers


def copies_in(table: pd.DataFrame, names: list[str], positions: np.ndarray) -> float:
    """Of these rows, by these columns. It is 1 unless rows repeat in a way that coarse values cannot explain.

    Rows of few and coarse columns are often equal by chance. So either the counts of all rows have a common factor, or
    the finest column has more ties than its rounding gives, and the other columns hardly tell the tied rows apart.
    """
    if not (numbers := [name for name in names if table[name].dtype.kind in "iufMm"]):
        return 1.0
    some = table.iloc[positions[:: 1 + len(positions) // SAMPLE_ROWS]]
    finest = max(numbers, key=lambda name: len(np.unique(floats(some, name))))
    values = floats(table, finest)[positions]
    band = _middle_band(values)
    values, positions = values[band], positions[band]
    ties, distinct = pd.factorize(values)
    others = [table[name] for name in names if name != finest]
    counts = _counts_of_equal_rows(ties, others, positions)
    if not FEWEST_DISTINCT <= len(counts) < len(values):
        return 1.0
    by_chance = _counts_of_equal_rows(np.random.default_rng(0).permutation(ties), others, positions)
    factor = float(np.gcd.reduce(counts))
    if 2 * (len(counts) - len(distinct)) >= len(by_chance) - len(distinct):
        return factor
    return max(factor, min(float(counts @ counts) / len(values), MaybeConstant(values).recording.copies))


def _middle_band(values: np.ndarray) -> np.ndarray:
    """A mask of about MOST_ROWS. Copies have one value, so a range of the values holds all of them or none."""
    present = np.isfinite(values)
    if len(values) <= MOST_ROWS or not present.any():
        return present
    half = MOST_ROWS / len(values) / 2
    lower, upper = np.quantile(values[present][:: 1 + len(values) // MOST_ROWS], [0.5 - half, 0.5 + half])
    return (values >= lower) & (values <= upper)


def _counts_of_equal_rows(kinds: np.ndarray, columns: list[pd.Series], positions: np.ndarray) -> np.ndarray:
    """Each column in turn parts the rows that are of one kind so far, until no two are."""
    for column in columns:
        if kinds.max(initial=-1) + 1 == len(kinds):
            break
        codes, labels = pd.factorize(comparable(column.iloc[positions]), use_na_sentinel=False)
        kinds = pd.factorize(kinds * len(labels) + codes)[0]
    return np.bincount(kinds)
