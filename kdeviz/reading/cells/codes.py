"""Numbers that stand for "no value", such as -999. One may be real, so it is pointed out and never dropped unasked."""

import re

import numpy as np

NINES = re.compile(r"-?9{3,}(?:\.9+)?|-?99\.9+|-99")
GLANCE = 1_000  # values that rule out nearly every column, before any pass over all of it
FEWEST_OTHERS = 5  # distinct values; fewer are a scale or a set of labels, whose gaps mean nothing
FAR = 3  # times the range of all other values


def missing_code(numbers: np.ndarray, without: tuple[float, ...] = ()) -> float | None:
    """The smallest or the largest value, if it is round and stands far apart from all others."""
    for code in without:
        numbers = numbers[~is_code(numbers, code)]
    if not len(numbers):
        return None
    glance = numbers[:: 1 + len(numbers) // GLANCE]
    for extreme in (float(np.fmin.reduce(numbers)), float(np.fmax.reduce(numbers))):
        nines = bool(NINES.fullmatch(f"{extreme:.7g}"))
        is_round = nines or (extreme.is_integer() and extreme != 0)  # a lone zero is usually just that
        if is_round and _is_apart(extreme, glance, nines) and _is_apart(extreme, numbers, nines):
            others = np.unique(glance[glance != extreme])
            if (nines and extreme < 0) or (len(others) >= FEWEST_OTHERS and (nines or (numbers == extreme).sum() > 1)):
                return float(f"{extreme:.7g}") if nines and not extreme.is_integer() else extreme
    return None


def is_code(values: np.ndarray, code: float) -> np.ndarray:
    """A column stored in single precision holds -99.99 only nearly."""
    return (values == code) | (values == float(np.float32(code)))


def _is_apart(code: float, numbers: np.ndarray, nines: bool) -> bool:
    others = numbers[(numbers != code) & np.isfinite(numbers)]
    if not len(others):
        return nines
    lowest, highest = float(others.min()), float(others.max())
    gap = max(lowest - code, code - highest)
    if nines:
        return gap > abs(code) / 2
    # Among values that are never negative, a negative one needs less distance to be out of place.
    return gap > FAR * (highest - lowest) or (code < 0 <= lowest and gap > max(1, (highest - lowest) / 20))
