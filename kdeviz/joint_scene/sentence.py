"""What a picture of two columns shows, in words."""

import numpy as np

from kdeviz.joint_scene.association import Association
from kdeviz.joint_scene.given import Percentiles
from kdeviz.joint_scene.layers import Sides
from kdeviz.joint_scene.study import Study
from kdeviz.wording import listed

STRONG, WEAK, SLIGHT = 0.7, 0.3, 0.1  # of a correlation
CURVED = 0.2  # by which the dependence exceeds the correlation where one direction is not the story
NOTABLE_SHIFT, NOTABLE_WIDENING = 0.15, 1.4  # of the median, in ranges from the 5th to the 95th percentile; of that range
NUMBERS = ("No", "One", "Two", "Three", "Four", "Five", "Six")


def how_they_go(study: Study) -> str:
    """All the rows together, and the groups in which it is the other way round."""
    (x, y), whole = (side.name for side in study.sides), study.whole.association
    for name, curve in zip((x, y), study.whole.curves, strict=True):
        if curve.data.smallest == curve.data.largest:
            return f"{name} has one value only, so nothing goes with it."
    sentence = _together(x, y, whole)
    contrary = [one.label for one in study.groups if one.association.correlation * whole.correlation < 0]
    if contrary and abs(whole.correlation) >= SLIGHT:
        where = "each group" if len(contrary) == len(study.groups) else listed(contrary)
        sentence += f" Within {where} it {'falls' if whole.correlation > 0 else 'rises'}."
    return sentence


def _together(x: str, y: str, found: Association) -> str:
    size = abs(found.correlation)
    if found.dependence > size + CURVED:
        return f"{y} changes with {x}, but not steadily in one direction."
    if size < SLIGHT:
        return f"{y} shows no clear rise or fall with {x}."
    verb = "rises" if found.correlation > 0 else "falls"
    how = f"{verb} closely" if size >= STRONG else verb if size >= WEAK else f"{verb} a little"
    return f"{y} {how} with {x} (rank correlation {found.correlation:.2f}).".replace("correlation -", "correlation −")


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
    x, (low, median, high) = percentiles.x[known], percentiles.y[:, known]
    widths = high - low

    def written(side: int, position: float) -> str:
        axis, view = sides[side].axis, sides[side].view
        return axis.write(float(axis.value(position)), float(np.ptp(axis.value(view))) / 4)

    parts = []
    if np.ptp(median) > NOTABLE_SHIFT * np.median(widths):
        ends = (f"{written(1, median[i])} near {written(0, x[i])}" for i in (median.argmin(), median.argmax()))
        parts.append("Its median runs from {} to {}.".format(*ends))
    if widths.max() > NOTABLE_WIDENING * widths.min():
        widest, narrowest = (written(0, x[i]) for i in (widths.argmax(), widths.argmin()))
        parts.append(f"It is most spread out near {widest}, and least near {narrowest}.")
    return " ".join(parts)
