"""The best scale and bounds for a digest, among the candidates that the caller's settings leave open.

Each has a price: the gain in score that it must bring. A constant that was fitted to the sample flatters its score,
most of all one that sits just past an extreme. So the more a candidate takes from the data, the higher its price.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from kdeviz.analysis.automatic import constants
from kdeviz.analysis.automatic.digest import Digest, End
from kdeviz.analysis.automatic.scoring import Smoothing, Trial, try_out
from kdeviz.estimation.arrays import Interval
from kdeviz.estimation.scales import LINEAR, NATURAL_ENDS, Asinh, Log, Logit, Scale

DEGREES = (0.0, 360.0)
OPEN = Interval(-math.inf, math.inf)


class PricedScale(NamedTuple):
    scale: Scale
    price: float
    may_be_bounded: bool = True  # not where the scale itself ends at the data's edge


class PricedBound(NamedTuple):
    position: float
    price: float


def natural_limits(extremes: Interval, atoms: tuple[float, ...]) -> Interval:
    """The nearest of 0, 1, 100 and 360 that the values do not pass, or a point mass beyond them, as at a cap."""
    tops = [upper for lower, upper in (*NATURAL_ENDS, DEGREES) if extremes.lower >= lower]
    return Interval(
        max((limit for limit in (0.0, *atoms) if limit <= extremes.lower), default=-math.inf),
        min((limit for limit in (0.0, *atoms, *tops) if limit >= extremes.upper), default=math.inf),
    )


def _bound_at(end: End, limit: float) -> PricedBound | None:
    """The natural limit if the data run up to it, and otherwise their own edge, if they may have one."""
    if abs(limit - end.extreme) <= (end.gap / 2 if end.is_tied else constants.NEAR_GAPS * end.gap):
        return PricedBound(limit, constants.NATURAL_BOUND_PRICE)
    return None if end.thins_out else PricedBound(end.edge, constants.FITTED_BOUND_PRICE)


def candidate_scales(digest: Digest) -> list[PricedScale]:
    """Those whose constants floating point can tell from the data."""
    found = [PricedScale(LINEAR, 0.0), *_logs(digest), *_asinhs(digest), *_logits(digest)]
    return [each for each in found if holds(each.scale, digest)]


def holds(scale: Scale, digest: Digest) -> bool:
    """Whether it has room for the data, and keeps their bulk apart."""
    extremes = [digest.lower.extreme, digest.upper.extreme]
    lower, upper = scale.forward(digest.quartiles).tolist()
    has_room = np.isfinite(scale.forward(extremes)).all() and scale.slope(extremes).all()
    return scale == LINEAR or bool(has_room and upper - lower > constants.LEAST_IQR)


def _logs(digest: Digest) -> Iterator[PricedScale]:
    """For one long tail: the origin lies past the other, short one."""
    low, high, median = digest.quantile(np.array([*constants.TAILS, 0.5])).tolist()
    end, far = (digest.lower, digest.upper) if high - median > median - low else (digest.upper, digest.lower)
    if abs(end.extreme - median) > abs(far.extreme - median):
        return
    if end.outward * end.extreme < 0 and abs(end.extreme) < constants.NEAR_ZERO * abs(median):
        yield PricedScale(Log(0.0, -end.outward), constants.NATURAL_LOG_PRICE, may_be_bounded=False)
    for distance, price in constants.LOG_PRICES.items():
        yield PricedScale(Log(end.extreme + distance * (end.extreme - median), -end.outward), price)
    yield PricedScale(Log(end.next_value, -end.outward), constants.CLOSE_LOG_PRICE, may_be_bounded=False)


def _asinhs(digest: Digest) -> Iterator[PricedScale]:
    """For a peak that is sharp beside its tails, wherever it lies."""
    starts = np.linspace(0, 0.75, constants.QUARTERS_TRIED)
    widths = digest.quantile(starts + 0.25) - digest.quantile(starts)
    if (narrowest := float(widths.min())) > 0:
        # A soft minimum: on rounded data several quarters are equally dense, and float noise must not pick one.
        weights = (narrowest / widths) ** constants.SOFT_MINIMUM
        centre = float(digest.quantile(np.average(starts + 0.125, weights=weights)))
        for width, price in constants.ASINH_PRICES.items():
            yield PricedScale(Asinh(centre, width * narrowest), price)


def _logits(digest: Digest) -> Iterator[PricedScale]:
    """For values that thin out or pile up towards two ends."""
    smallest, largest = digest.lower.extreme, digest.upper.extreme
    for lower, upper in NATURAL_ENDS:
        if max(smallest - lower, upper - largest) < constants.NEAR_END * (upper - lower):
            yield PricedScale(Logit(lower, upper), constants.NATURAL_LOGIT_PRICE, may_be_bounded=False)
    clearance = constants.LOGIT_CLEARANCE * (largest - smallest)
    yield PricedScale(Logit(smallest - clearance, largest + clearance), constants.LOGIT_PRICE, may_be_bounded=False)
    close = Logit(digest.lower.next_value, digest.upper.next_value)
    yield PricedScale(close, constants.CLOSE_LOGIT_PRICE, may_be_bounded=False)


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
        yield trial, trial.score - priced.price - dearer - constants.SECOND_BOUND * cheaper


def _bounds_to_try(unbounded: Trial, digest: Digest, end: End, limit: float) -> list[PricedBound]:
    """None at all, and then one if the open curve spills over this end."""
    none, bound, domain = PricedBound(end.outward * math.inf, 0.0), _bound_at(end, limit), unbounded.scale.domain
    spill = digest.n * unbounded.share_past(digest.points[0 if end.outward < 0 else -1], end.outward)
    spills = spill > constants.SUSPECT_SPILL
    return [none, bound] if bound and spills and domain.lower < bound.position < domain.upper else [none]


def _kept_within(trial: Trial, limits: Interval) -> Trial:
    """A percentage above 100 or a length below 0 is wrong, however little the score minds."""
    bounds = [
        limit if math.isinf(bound) and trial.share_past(limit, outward) > constants.VISIBLE_SPILL else bound
        for bound, limit, outward in zip(trial.bounds, limits, (-1, 1), strict=True)
    ]
    return replace(trial, bounds=Interval(*bounds))
