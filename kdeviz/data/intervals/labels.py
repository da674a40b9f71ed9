"""Labels of ranges, such as 10–20, 100+ and "Less than $10,000"."""

import re
from collections.abc import Sequence

import numpy as np

from kdeviz.estimation.arrays import Floats

_NUMBER = r"[$€£¥]?\s*([-−]?(?:\d{1,3}(?:[, ]\d{3})+(?!\d)|\d+)(?:[.,]\d+)?\s?[km]?\b|-?inf)"
_UNIT = r"(?:\s*(?!to\b|and\b|or\b)[^\W\d_]+\b\.?|\s*[%€])?"
_FORMS = {
    "closed": rf"[\[(]\s*{_NUMBER}\s*[,;]\s*{_NUMBER}\s*[\])]|(?:from )?{_NUMBER}{_UNIT}\s*"
    rf"(?:[-–—]|\.\.|to|and)\s*(?:under|less than|below|<)?\s*{_NUMBER}{_UNIT}",
    "under": rf"(?:<=?|≤|under|below|less than|fewer than|up to)\s*{_NUMBER}{_UNIT}|{_NUMBER}{_UNIT}\s*"
    r"(?:or|and|&) (?:less|fewer|under|below|younger)",
    "over": rf"(?:>=?|≥|over|above|more than|at least)\s*{_NUMBER}{_UNIT}|{_NUMBER}{_UNIT}\s*"
    rf"(?:\+|plus|(?:or|and|&) (?:more|over|above|older|up|higher)){_UNIT}",
}
_PATTERNS = {kind: re.compile(form, re.IGNORECASE) for kind, form in _FORMS.items()}


def ends_of_label(label: str) -> tuple[float, float] | None:
    for kind, pattern in _PATTERNS.items():
        if found := pattern.fullmatch(label.strip()):
            first, *others = (_number(text) for text in found.groups() if text)
            return (first, others[0]) if others else (-np.inf, first) if kind == "under" else (first, np.inf)
    return None


def ends_of_labels(labels: Sequence[str]) -> Floats | None:
    """A row of two for each, unless any is no range."""
    ends = []
    for label in labels:
        if (own := ends_of_label(label)) is None:
            return None
        ends.append(own)
    return np.array(ends).reshape(-1, 2)


def without_gaps(lower: Floats, upper: Floats) -> Floats:
    """The upper ends. Where each bin stops one unit short of the next, as 0–4 and 5–9 do, it reaches up to that."""
    starts, ends = np.unique(lower[lower > -np.inf]), np.unique(upper[upper < np.inf])
    inner = ends[ends <= starts.max(initial=-np.inf)]
    gaps = starts[starts.searchsorted(inner)] - inner
    step = gaps.max(initial=0)
    if not 0 < step <= 1 or not np.isclose(gaps[gaps > 0], step).all() or 2 * (gaps > 0).sum() < len(gaps):
        return upper
    return np.where(np.isin(upper, inner), starts[starts.searchsorted(upper).clip(max=len(starts) - 1)], upper + step)


def _number(text: str) -> float:
    digits = re.sub(r"[, ](?=\d{3}\b)", "", text.lower().replace("−", "-")).replace(",", ".")
    return float(digits.rstrip("km ")) * {"k": 1e3, "m": 1e6}.get(digits[-1], 1)
