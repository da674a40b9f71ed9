"""What a picture of two columns shows, in words."""

import numpy as np

from kdeviz.analysis.chance.dependence import ORDER_COULD_EXPLAIN
from kdeviz.joint.association import Association
from kdeviz.scene.two_columns.given import Percentiles
from kdeviz.scene.two_columns.parts import Sides
from kdeviz.scene.two_columns.study import Study
from kdeviz.wording import listed

STRONG, WEAK, SLIGHT = 0.7, 0.3, 0.1  # of a correlation
CURVED = 0.2  # by which the dependence exceeds the correlation where one direction is not the story
TURNING = 0.1  # the curvature from which the middle both rises and falls
NOTABLE_SHIFT, NOTABLE_WIDENING = (
    0.15,
    1.4,
)  # of the median, in ranges from the 5th to the 95th percentile; of that range
NUMBERS = ("No", "One", "Two", "Three", "Four", "Five", "Six")


def how_they_go(study: Study) -> str:
    """All the rows together, and the groups in which it is the other way round."""
    (x, y), whole = (side.name for side in study.sides), study.whole.association
    for name, curve in zip((x, y), study.whole.curves, strict=True):
        if curve.data.smallest == curve.data.largest:
            return f"There is only one value of {name}, so nothing goes with it."
    if any(margin.support.method == "wrap" for margin in study.whole.estimate.fit.margins):  # a circle has no "higher"
        sentence = f"There is {'a' if whole.strength >= SLIGHT else 'no clear'} pattern in {y} along {x}."
        return sentence + _doubt(study)
    sentence = _together(x, y, whole, is_time=not study.sides[0].axis.quantity.has_a_zero) + _doubt(study)
    contrary = [one.label for one in study.groups if one.association.correlation * whole.correlation < 0]
    if contrary and abs(whole.correlation) >= SLIGHT:
        where = "each group" if len(contrary) == len(study.groups) else listed(contrary)
        sentence += (
            f" Within {where} they go {'opposite ways' if whole.correlation > 0 else 'the same way'}, unlike overall."
        )
    return sentence


def _doubt(study: Study) -> str:
    return f" {ORDER_COULD_EXPLAIN}" if study.whole.association.strength >= SLIGHT and not study.firm else ""


def _together(x: str, y: str, found: Association, is_time: bool) -> str:
    size = abs(found.correlation)
    if found.dependence > size + CURVED and (size < SLIGHT or found.curvature > TURNING):
        return f"There is a pattern in {y} along {x}, but no steady rise or fall."
    if size < SLIGHT:
        return f"There is no clear rise or fall in {y} along {x}."
    how = "goes closely" if size >= STRONG else "goes" if size >= WEAK else "goes loosely"
    direction, sign = ("higher", "") if found.correlation > 0 else ("lower", "−")
    opening = "There is a trend: later" if is_time else "Higher"
    return f"{opening} {x} {how} with {direction} {y} (rank correlation {sign}{size:.2f})."


def clusters_shown(count: int, is_split: bool) -> str:
    if not count:
        return ""
    number = NUMBERS[count] if count < len(NUMBERS) else str(count)
    shown = f"{number} cluster shows" if count == 1 else f"{number} clusters show"
    return f"{shown} with the groups taken together." if is_split else f"{shown}."


def how_it_changes(percentiles: Percentiles, sides: Sides) -> str:
    """The median and the spread, where rows are not few."""
    known = (percentiles.opacity >= 1) & np.isfinite(percentiles.y).all(axis=0)
    if known.sum() < 2:
        return ""
    x, (low, median, high) = percentiles.given_x[known], percentiles.y[:, known]
    widths = high - low

    def written(side: int, position: float) -> str:
        axis, view = sides[side].axis, sides[side].view
        return axis.write(float(axis.value(position)), float(np.ptp(axis.value(view))) / 4)

    parts = []
    if np.ptp(median) > NOTABLE_SHIFT * np.median(widths):
        ends = (f"{written(1, median[i])} near {written(0, x[i])}" for i in (median.argmin(), median.argmax()))
        parts.append("The median runs from {} to {}.".format(*ends))
    if widths.max() > NOTABLE_WIDENING * widths.min():
        widest, narrowest = (written(0, x[i]) for i in (widths.argmax(), widths.argmin()))
        parts.append(f"The spread is widest near {widest}, and narrowest near {narrowest}.")
    return " ".join(parts)
