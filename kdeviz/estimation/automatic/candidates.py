"""The scales and bounds worth trying on a sample, each with the gain in score that it must bring.

A constant that was fitted to the sample flatters its score, most of all one that sits just past an extreme. So the
more a candidate takes from the data, the higher its price.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Interval
from kdeviz.estimation.automatic.digest import Digest, End
from kdeviz.estimation.scales import LINEAR, NATURAL_ENDS, Asinh, Log, Logit, Scale

ASINH_PRICES = {3.0: 1.0, 1.0: 1.5}  # by the width, in widths of the densest quarter of the data
LOG_PRICES = {1.5: 1.0, 0.3: 2.0}  # by the origin's distance from the extreme, in the extreme's from the median
CLOSE_LOG_PRICE = 3.0  # with the origin one gap past the extreme
NATURAL_LOG_PRICE, NATURAL_LOGIT_PRICE = 0.5, 1.0
LOGIT_CLEARANCE, LOGIT_PRICE = 0.03, 5.0  # with the ends this share of the range past the extremes
CLOSE_LOGIT_PRICE = 8.0  # with the ends one gap past them
NATURAL_BOUND_PRICE, FITTED_BOUND_PRICE = 0.5, 4.0
DEGREES = (0.0, 360.0)
NEAR_GAPS = 6  # data that run up to a limit stop further from it than this many gaps in 4% of samples
NEAR_ZERO = 0.5  # of the median. Data that stay further from 0 than this have no more use for log x than for any log.
NEAR_END = 0.25  # of the range of proportions or percentages
LEAST_IQR = 1e-6  # in a scale. With less, a far extreme has set its constants and it leaves the bulk as it was.
SOFT_MINIMUM = 30  # the power of the density by which quarters are weighted: one 2% wider counts about half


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


def bound_at(end: End, limit: float) -> PricedBound | None:
    """The natural limit if the data run up to it, and otherwise their own edge, if they may have one."""
    if abs(limit - end.extreme) <= (end.gap / 2 if end.is_tied else NEAR_GAPS * end.gap):
        return PricedBound(limit, NATURAL_BOUND_PRICE)
    return None if end.thins_out else PricedBound(end.edge, FITTED_BOUND_PRICE)


def scales(digest: Digest) -> list[PricedScale]:
    """Those whose constants floating point can tell from the data."""
    found = [PricedScale(LINEAR, 0.0), *_logs(digest), *_asinhs(digest), *_logits(digest)]
    return [each for each in found if holds(each.scale, digest)]


def holds(scale: Scale, digest: Digest) -> bool:
    """Whether it has room for the data, and keeps their bulk apart."""
    extremes = [digest.lower.extreme, digest.upper.extreme]
    lower, upper = scale.forward(digest.quartiles).tolist()
    has_room = np.isfinite(scale.forward(extremes)).all() and scale.slope(extremes).all()
    return scale == LINEAR or bool(has_room and upper - lower > LEAST_IQR)


def _logs(digest: Digest) -> Iterator[PricedScale]:
    """For one long tail: the origin lies past the other, short one."""
    low, median, high = digest.quantile(np.array([0.05, 0.5, 0.95])).tolist()
    end, far = (digest.lower, digest.upper) if high - median > median - low else (digest.upper, digest.lower)
    if abs(end.extreme - median) > abs(far.extreme - median):
        return
    if end.outward * end.extreme < 0 and abs(end.extreme) < NEAR_ZERO * abs(median):
        yield PricedScale(Log(0.0, -end.outward), NATURAL_LOG_PRICE, may_be_bounded=False)
    for distance, price in LOG_PRICES.items():
        yield PricedScale(Log(end.extreme + distance * (end.extreme - median), -end.outward), price)
    yield PricedScale(Log(end.next_value, -end.outward), CLOSE_LOG_PRICE, may_be_bounded=False)


def _asinhs(digest: Digest) -> Iterator[PricedScale]:
    """For a peak that is sharp beside its tails, wherever it lies."""
    starts = np.linspace(0, 0.75, 31)
    widths = digest.quantile(starts + 0.25) - digest.quantile(starts)
    if (narrowest := float(widths.min())) > 0:
        # A soft minimum: on rounded data several quarters are equally dense, and float noise must not pick one.
        centre = float(digest.quantile(np.average(starts + 0.125, weights=(narrowest / widths) ** SOFT_MINIMUM)))
        for width, price in ASINH_PRICES.items():
            yield PricedScale(Asinh(centre, width * narrowest), price)


def _logits(digest: Digest) -> Iterator[PricedScale]:
    """For values that thin out or pile up towards two ends."""
    smallest, largest = digest.lower.extreme, digest.upper.extreme
    for lower, upper in NATURAL_ENDS:
        if max(smallest - lower, upper - largest) < NEAR_END * (upper - lower):
            yield PricedScale(Logit(lower, upper), NATURAL_LOGIT_PRICE, may_be_bounded=False)
    clearance = LOGIT_CLEARANCE * (largest - smallest)
    yield PricedScale(Logit(smallest - clearance, largest + clearance), LOGIT_PRICE, may_be_bounded=False)
    close = Logit(digest.lower.next_value, digest.upper.next_value)
    yield PricedScale(close, CLOSE_LOGIT_PRICE, may_be_bounded=False)
