"""The best scale and bounds for a digest, among those that the caller's settings leave open."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from kdeviz.estimation.arrays import Interval
from kdeviz.estimation.automatic.candidates import PricedBound, PricedScale, bound_at
from kdeviz.estimation.automatic.digest import Digest, End
from kdeviz.estimation.automatic.scoring import Smoothing, Trial, try_out

OPEN = Interval(-math.inf, math.inf)
SUSPECT_SPILL = 1.3  # observations' worth of curve past an extreme. A tail that thins out has about one.
SECOND_BOUND = 0.25  # of its price: values that stop abruptly at one end often do at the other
VISIBLE_SPILL = 1e-3  # the share of the curve that may lie past a natural limit


class Question(NamedTuple):
    digest: Digest
    scales: list[PricedScale]
    bounds: Interval | None  # None if they are to be chosen
    limits: Interval  # the natural ones
    smoothing: Smoothing


def best_trial(question: Question) -> Trial:
    trials = (priced for scale in question.scales for priced in _priced_trials(question, scale))
    best, _ = max(trials, key=lambda priced: priced[1])
    return _kept_within(best, question.limits) if question.bounds is None else best


def _priced_trials(question: Question, priced: PricedScale) -> Iterator[tuple[Trial, float]]:
    """Each with its score less its price."""
    digest, scale = question.digest, priced.scale
    first = try_out(digest, scale, question.bounds or OPEN, question.smoothing)
    yield first, first.score - priced.price
    if question.bounds or not priced.may_be_bounded:
        return

    lowers = _bounds_to_try(first, digest, digest.lower, question.limits.lower)
    uppers = _bounds_to_try(first, digest, digest.upper, question.limits.upper)
    for lower, upper in list(product(lowers, uppers))[1:]:
        trial = try_out(digest, scale, Interval(lower.position, upper.position), question.smoothing)
        cheaper, dearer = sorted((lower.price, upper.price))
        yield trial, trial.score - priced.price - dearer - SECOND_BOUND * cheaper


def _bounds_to_try(unbounded: Trial, digest: Digest, end: End, limit: float) -> list[PricedBound]:
    """None at all, and then one if the open curve spills over this end."""
    none, bound, domain = PricedBound(end.outward * math.inf, 0.0), bound_at(end, limit), unbounded.scale.domain
    spill = digest.n * unbounded.share_past(digest.points[0 if end.outward < 0 else -1], end.outward)
    return [none, bound] if bound and spill > SUSPECT_SPILL and domain.lower < bound.position < domain.upper else [none]


def _kept_within(trial: Trial, limits: Interval) -> Trial:
    """A percentage above 100 or a length below 0 is wrong, however little the score minds."""
    bounds = [
        limit if math.isinf(bound) and trial.share_past(limit, outward) > VISIBLE_SPILL else bound
        for bound, limit, outward in zip(trial.bounds, limits, (-1, 1), strict=True)
    ]
    return replace(trial, bounds=Interval(*bounds))
