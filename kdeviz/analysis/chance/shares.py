"""The design effect on a share of one sample, such as that below a percentile, of rows that are alike."""

import math

import numpy as np
from scipy import fft

from kdeviz.analysis.chance.fits import NOTHING, centred_ranks, for_fitted_levels
from kdeviz.reading.cells.dates import in_order

LEVELS = np.array([0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99])  # at which it is worked out
SURE = 2.5  # standard errors, from which neighbours count as alike
FAR, NEAREST_FAR = 20, 8  # a likeness halves within that part of the rows, or so many, unless they drift
USED_UP = 4  # independent rows. Their own mean takes up a part of each autocorrelation
FEWEST_BEYOND = 10  # rows, by which a share near 0 or 1 is judged


def marks(values: np.ndarray) -> np.ndarray:
    """For each of LEVELS, a row that is 1 for the values up to that percentile, less its mean."""
    reach = min(FEWEST_BEYOND / len(values), 0.5)
    below = values <= np.quantile(values, np.clip(LEVELS, reach, 1 - reach))[:, None]
    return below - below.mean(axis=1, keepdims=True)


def effect_of_subjects(values: np.ndarray, subjects: np.ndarray, scale: float) -> np.ndarray:
    """The variance of the subjects' sums over that of the rows. These stand for `scale` times as many."""
    subjects, scores = np.unique(subjects, return_inverse=True)[1], marks(values)
    count = subjects.max() + 1
    if count < 2:
        return np.ones(len(LEVELS))
    of_sums = np.array([np.sum(np.bincount(subjects, score) ** 2) for score in scores]) * count / (count - 1)
    return 1 + scale * np.maximum(of_sums / np.maximum(np.sum(scores**2, axis=1), NOTHING) - 1, 0)


def effect_of_neighbours(values: np.ndarray) -> np.ndarray | None:
    """One more than twice the sum of the autocorrelations, for as long as they are positive (after Geyer 1992).

    None for rows that were sorted or that drift, whose order cannot tell.
    """
    ranks = centred_ranks(values)
    total, far = max(float(ranks @ ranks), NOTHING), max(len(ranks) // FAR, min(len(ranks) // 4, NEAREST_FAR), 1)
    if (near := ranks[1:] @ ranks[:-1] / total) * math.sqrt(len(ranks)) < SURE:
        return np.ones(len(LEVELS))
    if ranks[far:] @ ranks[:-far] / total > near / 2 or in_order(values):
        return None
    size = fft.next_fast_len(2 * len(values))
    sums = fft.irfft(np.abs(fft.rfft(marks(values), size)) ** 2, size)[:, : 2 * (len(values) // 2)]
    pairs = sums[:, ::2] + sums[:, 1::2]
    kept = np.minimum.accumulate(np.maximum(pairs, 0), axis=1)
    effects = np.maximum(2 * kept.sum(axis=1) / np.maximum(sums[:, 0], NOTHING) - 1, 1)
    return np.minimum([for_fitted_levels(effect, USED_UP / len(values)) for effect in effects], len(values))
