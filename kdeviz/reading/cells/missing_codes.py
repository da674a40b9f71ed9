"""Numbers that stand for "no value", such as -999. One may be real, so it is pointed out and never dropped unasked."""

import re

import numpy as np

NINES = re.compile(r"-?9{3,}(?:\.9+)?|-?99\.9+|-99")
THREE_ALIKE = re.compile(r"-?(\d)\1\1\.\d+")  # such as -888.8 and -999.25
SAMPLE_SIZE = 1_000  # values that rule out nearly every column, before any pass over all of it
FEWEST_OTHERS = 5  # distinct values; fewer are a scale or a set of labels, whose gaps mean nothing
HUGE = 1e20  # from here on lie the fill values of NetCDF and of rasters, such as -3.4e38
FAR = 3  # times the range of all other values


def missing_code(numbers: np.ndarray, without: tuple[float, ...] = ()) -> float | None:
    """The smallest or the largest value, if it is round and stands far apart from all others."""
    for code in without:
        numbers = numbers[~is_code(numbers, code)]
    if not len(numbers):
        return None
    sample = numbers[:: 1 + len(numbers) // SAMPLE_SIZE]
    for extreme in (float(np.fmin.reduce(numbers)), float(np.fmax.reduce(numbers))):
        written = f"{extreme:.7g}"  # as single precision holds it
        nines = bool(NINES.fullmatch(written))
        # A lone zero is usually just that.
        is_round = nines or (extreme.is_integer() and extreme != 0) or bool(THREE_ALIKE.fullmatch(written))
        if not (is_round and _is_apart(extreme, sample, nines) and _is_apart(extreme, numbers, nines)):
            continue
        varied = len(np.unique(sample[sample != extreme])) >= FEWEST_OTHERS
        suspect = nines or abs(extreme) >= HUGE or (numbers == extreme).sum() > 1
        if (varied and suspect) or (nines and extreme < 0):
            return extreme if extreme.is_integer() else float(written)
    return None


def is_code(values: np.ndarray, code: float) -> np.ndarray:
    """A column stored in single precision holds -99.99 only nearly."""
    with np.errstate(over="ignore"):
        single = float(np.float32(code))
    return (values == code) | (values == single)


def without_codes(values: np.ndarray, codes: tuple[float, ...]) -> np.ndarray:
    """With NaN in their place."""
    for code in codes:
        values = np.where(is_code(values, code), np.nan, values)
    return values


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
