"""One column as a rough fit by another and a rest, from which the likeness of rows is judged."""

from typing import NamedTuple

import numpy as np

NOTHING = 1e-12  # a variance of ranks that is only rounding


class Variable(NamedTuple):
    """A column, with an entry for each row of the table."""

    codes: np.ndarray  # of its levels
    values: np.ndarray | None = None  # None for labels, which have no order


class Fit(NamedTuple):
    """A score of one column in two parts, each with mean 0."""

    predicted: np.ndarray  # by the other column
    rest: np.ndarray
    levels: int  # that were fitted
    runs: int  # of neighbouring rows in one level. Ranges of a number count as one each
    of_labels: bool

    @property
    def explained(self) -> float:
        predicted = float(self.predicted @ self.predicted)
        return predicted / (predicted + float(self.rest @ self.rest) or 1)


class Column(NamedTuple):
    """A variable in the rows that are looked at."""

    codes: np.ndarray
    values: np.ndarray | None
    ranks: np.ndarray | None

    @classmethod
    def of(cls, variable: Variable, rows: np.ndarray) -> "Column":
        values = None if variable.values is None else variable.values[rows].astype(float)
        return cls(variable.codes[rows], values, None if values is None else centred_ranks(values))

    @property
    def keys(self) -> np.ndarray:
        """What it could have been sorted by."""
        return self.codes.astype(float) if self.values is None else self.values

    def fitted_by(self, other: "Column") -> Fit:
        """Its middle or its spread, whichever the other column tells more of. Of labels, being the commonest."""
        if self.ranks is None:
            return other.fit((self.codes == np.bincount(self.codes).argmax()).astype(float))
        return max(other.fit(self.ranks), other.fit(np.abs(self.ranks)), key=lambda fit: fit.explained)

    def fit(self, score: np.ndarray) -> Fit:
        """By the mean of each level and, where the levels are ranges, a straight line within each."""
        sizes = np.bincount(self.codes)

        def means(values: np.ndarray) -> np.ndarray:
            return (np.bincount(self.codes, values) / np.maximum(sizes, 1))[self.codes]

        predicted, levels = means(score := score - score.mean()), int(np.count_nonzero(sizes))
        if self.ranks is None:
            return Fit(predicted, score - predicted, levels, 1 + int(np.count_nonzero(np.diff(self.codes))), True)
        along = self.ranks - means(self.ranks)
        predicted += along * means(along * score) / np.maximum(means(along**2), NOTHING)
        return Fit(predicted, score - predicted, levels, levels, False)


def centred_ranks(values: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
    """From −½ to ½, with 0 for what is missing. Ties get the middle of their ranks."""
    present, ranks = np.isfinite(values), np.zeros(len(values))
    which = np.unique(values[present], return_inverse=True)[1]
    tied = np.bincount(which, None if weights is None else weights[present])
    ranks[present] = ((np.cumsum(tied) - tied / 2) / (tied.sum() or 1) - 0.5)[which]
    return ranks


def for_fitted_levels(effect: float, used_up: float) -> float:
    """Levels take up the slowest part of the rest, which then seems freer than it is. `used_up` is for each row."""
    left = 1 - used_up * (effect - 1)
    return effect / left if left > 0 else np.inf
