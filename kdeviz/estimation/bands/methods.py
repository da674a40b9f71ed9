"""The band methods by name, which of them an estimate has, and the way from the data's units and back."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from kdeviz.errors import KdevizError, require_choice
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.back_transformed import BackTransformed
from kdeviz.estimation.bands import pointwise
from kdeviz.estimation.bands.request import Limits, Request
from kdeviz.estimation.bands.simultaneous import simultaneous
from kdeviz.estimation.parameters import is_count, is_positive
from kdeviz.estimation.samples.sample import Sample

METHODS: dict[str, Callable[[Request], Limits]] = {
    "exact": pointwise.exact,
    "approximate": pointwise.approximate,
    "bootstrap": pointwise.bootstrap,
    "jackknife": pointwise.jackknife,
    "simultaneous": simultaneous,
}
USUAL_RATE, UNDERSMOOTHED_RATE = 1 / 5, 1 / 4  # h falls as n to minus this power


@dataclass(frozen=True, eq=False)
class Band:
    """A confidence band and the standard error at each x. `notes` says where it may not hold."""

    x: Floats
    lower: Floats
    upper: Floats
    se: Floats
    level: float
    method: str
    notes: tuple[str, ...] = ()


class Asked(NamedTuple):
    """The arguments of `Estimate.band`."""

    level: float
    method: str
    undersmooth: float | bool | None
    replicates: int
    seed: Any


def methods_for(boundary: str, debias: bool = False) -> list[str]:
    """The methods that exist with this boundary method in force."""
    has_formula = boundary in ("none", "wrap") or (boundary == "renormalize" and not debias)
    return [name for name in METHODS if name != "approximate" or has_formula]


def confidence_band(sample: Sample, curve: BackTransformed | None, x: Floats, asked: Asked) -> Band:
    """For the curve of a sample, which has none if all its values are atoms."""
    _require_valid(asked)
    rate = _rate(asked.undersmooth)
    limits = np.where(np.isnan(x), np.nan, np.zeros((3, len(x))))
    if curve is None:
        return Band(x, limits[0], limits[1], limits[2], asked.level, asked.method)

    inner, t = curve.inner, curve.scaled(x)
    notes: tuple[str, ...] = ()
    _require_method(asked.method, inner.support.method, inner.frozen.debias)
    inside = np.flatnonzero(inner.support.holds(t))
    inside = inside[np.argsort(t[inside], kind="stable")]
    if len(inside):
        # Undersmoothing: Jann (2007), section 5.
        smoother = inner.smoother if rate is None else inner.smoother_at(inner.h * inner.n ** (USUAL_RATE - rate))
        rng = np.random.default_rng(asked.seed)
        found = METHODS[asked.method](Request(sample, inner, smoother, t[inside], asked.level, asked.replicates, rng))
        limits[:, inside] = np.array([found.lower, found.upper, found.se]) * curve.scale.slope(x[inside])
        notes = _notes(curve, found)
    lower, upper, se = np.maximum(limits, 0.0) if inner.frozen.positive else limits
    return Band(x, lower, upper, se, asked.level, asked.method, notes)


def _notes(curve: BackTransformed, found: Limits) -> tuple[str, ...]:
    if not found.doubtful:
        return ()
    places = " and ".join(f"{place:.4g}" for place in curve.place(np.array(found.doubtful)))
    return (
        f"The band may not hold near {places}, where the density changes faster than h can follow. "
        "Give an edge as a bound and a point mass as an atom, or try another scale.",
    )


def _require_valid(asked: Asked) -> None:
    if not (is_positive(asked.level) and asked.level < 1):
        raise KdevizError(f"level must lie between 0 and 1, such as 0.95, not {asked.level!r}.")
    if not is_count(asked.replicates, 2):
        raise KdevizError(f"replicates must be a whole number, 2 or more, not {asked.replicates!r}.")
    require_choice("band method", asked.method, METHODS)


def _require_method(method: str, boundary: str, debias: bool) -> None:
    if method not in methods_for(boundary, debias):
        corrected = " with the bias correction" if method in methods_for(boundary) else ""
        raise KdevizError(
            f"The approximate variance has no formula under the {boundary} boundary method{corrected}. "
            f"Choose from: {', '.join(methods_for(boundary, debias))}."
        )


def _rate(undersmooth: float | bool | None) -> float | None:
    """Jann's τ."""
    if undersmooth is None or isinstance(undersmooth, bool | np.bool_):
        return UNDERSMOOTHED_RATE if undersmooth else None
    if not (is_positive(undersmooth) and USUAL_RATE <= undersmooth <= 1):
        raise KdevizError(f"undersmooth must be True or an exponent from 0.2 to 1, such as 0.25, not {undersmooth!r}.")
    return undersmooth
