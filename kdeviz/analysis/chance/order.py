"""The design effect of the rows' order: by how much a drift in both of two columns inflates a test between them.

The constants were set on simulated series and on public tables that were given a column of another.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from kdeviz.analysis.chance.fits import NOTHING, Column, Fit, for_fitted_levels

FEWEST_BLOCKS = 6  # whose neighbours can be compared
SURE = 2.0  # standard errors, from which neighbours count as alike
LEAST_SHARE = 0.5  # of the pairs at one distance, that are taken to be alike
ROWS_PER_LEVEL = 8  # the independent rows that fitting one level to a drifting series uses up
UNSEEN_DRIFT = 2.0  # the effect that is allowed for where two numbers drift, and one fits the other's drift away
IN_STEP = 3.5  # standard errors, from which two columns' steps from row to row go together
OVERLAP = 1.5  # neighbouring steps share a row, which raises the variance of their sum by at most this factor
LEAP = 5  # times the usual distance from a level's mean: no drift makes such a step where the level changes
ROWS_AFTER_A_LEAP = 16  # that each level then counts for at least


class Gaps(NamedTuple):
    """Where the rows that are looked at are not neighbours in the table."""

    run: float  # rows from one gap to the next
    scale: float  # rows of the table for each that is looked at


def effect_of_order(one: Column, other: Column, gaps: Gaps) -> float:
    """It is 1 if what is left of either column, once the other is fitted, is free of the order.

    Otherwise labels are judged by that rest. Two numbers are judged by the whole drift, since any two that drift fit
    each other in part.
    """
    if _is_sorted_within(one, other) or _is_sorted_within(other, one) or _move_in_step(one, other):
        return 1.0
    is_measured = other.values is not None and len(np.unique(other.values)) > 2 * len(np.unique(other.codes))
    fit = one.fitted_by(other if is_measured else other._replace(ranks=None))  # a few numbers are as good as labels
    effect = whole = _effect(fit, gaps)
    if is_measured:
        whole = max(effect, _effect(fit._replace(rest=fit.predicted + fit.rest), gaps))
    if effect == 1 or _effect(one.fit(fit.predicted), gaps) == 1:
        return min(whole, UNSEEN_DRIFT) if is_measured else 1.0
    if _leaps(one, other):
        return min(whole, max(gaps.scale * len(fit.rest) / (ROWS_AFTER_A_LEAP * fit.levels), 1.0))
    return whole


def _effect(fit: Fit, gaps: Gaps) -> float:
    """Summed up to one distance beyond the last at which the rest is surely alike."""
    count, predicted = len(fit.rest), [*_likeness(fit.predicted)]
    if not any(one.is_sure for one in predicted):
        return 1.0
    rest = [*_likeness(fit.rest)]
    if fit.of_labels and fit.runs < 2 * fit.levels:
        # Labels that stand together take up any drift, which then shows as a likeness of neighbouring labels.
        beyond = math.ceil(math.log2(count / fit.runs))
        rest[beyond:] = [*_likeness(fit.predicted + fit.rest)][beyond:]
    reach, effect = max((at + 2 for at, one in enumerate(rest) if one.is_sure), default=0), 1.0
    for at, (one, other) in enumerate(zip(predicted[:reach], rest[:reach], strict=False)):
        pairs = 2**at * (gaps.scale if 2**at >= gaps.run else 1)
        # Where only a share of the pairs are alike, both correlations are thinned by it, but it counts only once.
        share = max(one.correlation / max(predicted).correlation, LEAST_SHARE)
        effect += pairs * max(one.correlation * other.correlation, 0) / share
    # Levels that come round again, as the months do, can take up less of a drift.
    return for_fitted_levels(effect, ROWS_PER_LEVEL * fit.levels**2 / fit.runs / (gaps.scale * count))


class _Likeness(NamedTuple):
    correlation: float
    is_sure: bool


def _likeness(score: np.ndarray) -> Iterator[_Likeness]:
    """Between the rows of neighbouring blocks of 1, 2, 4 and so on. Together those are all pairs of rows."""
    variance, means, size = float(score @ score) / len(score), score, 1
    while len(means) >= FEWEST_BLOCKS and variance > NOTHING:
        correlation = float(means[1:] @ means[:-1]) / (len(means) - 1) / variance
        yield _Likeness(correlation, correlation * size * math.sqrt(len(means) - 1) > SURE)
        means, size = (means[:-1:2] + means[1::2]) / 2, 2 * size


def _is_sorted_within(one: Column, other: Column) -> bool:
    """Whether the rows were sorted by the other column and then by this one, which is no order of their own."""

    def turns(steps: np.ndarray) -> bool:
        return bool((steps > 0).any() and (steps < 0).any())

    steps, stays = np.diff(one.keys), np.diff(other.keys) == 0
    if 2 * stays.sum() < len(stays) or not turns(steps) or turns(steps[stays]):
        return False
    return len(np.unique(other.keys)) == 1 + np.count_nonzero(~stays)


def _move_in_step(one: Column, other: Column) -> bool:
    """Whether they go together from each row to the next too, which no drift can make them do."""
    if one.ranks is None or other.ranks is None:
        return False
    steps, others = np.diff(one.ranks), np.diff(other.ranks)
    products = (steps - steps.mean()) * (others - others.mean()) if len(steps) else steps
    return bool(abs(products.sum()) > IN_STEP * math.sqrt(OVERLAP * max(products @ products, NOTHING)))


def _leaps(one: Column, other: Column) -> bool:
    """Whether the values leap where the other's level changes, as from one stock's prices to the next one's."""
    if one.values is None or not (changes := np.diff(other.codes) != 0).any():
        return False
    rest = other._replace(ranks=None).fit(one.values).rest
    return bool(np.median(np.abs(np.diff(one.values))[changes]) > LEAP * np.abs(rest).mean())
