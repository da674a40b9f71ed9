"""The scale, bounds and h that best predict a sample's values, once its point masses are settled.

They get no more digits than matter, since they go into links and code. Rounding in decimal depends on the data's
units, so it may move the curve by no more than the engine's own error.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from kdeviz.analysis.automatic.constants import FEWEST_FLOATS, LOGIT_PRICE, READABLE_TOLERANCE
from kdeviz.analysis.automatic.digest import Digest, digest
from kdeviz.analysis.automatic.explanation import Reasons, explain
from kdeviz.analysis.automatic.scoring import Smoothing, Trial
from kdeviz.analysis.automatic.search import (
    OPEN,
    PricedScale,
    Question,
    best_trial,
    candidate_scales,
    holds,
    natural_limits,
)
from kdeviz.estimation.arrays import Interval
from kdeviz.estimation.boundaries import limits_of, make_support
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.kernels import in_fejer_family, make_kernel
from kdeviz.estimation.samples.checks import FEWEST_RELIABLE
from kdeviz.estimation.samples.sample import Sample
from kdeviz.estimation.scales import LINEAR, SCALES, Asinh, Scale, make_scale
from kdeviz.estimation.separation import separate
from kdeviz.estimation.settings import FrozenSettings

PLAIN: dict[str, Any] = {"scale": LINEAR.name, "scale_constants": None, "bounds": None, "debias": False}


class Chosen(NamedTuple):
    settings: dict[str, Any]
    reasons: Reasons

    @property
    def note(self) -> str:
        return explain(self.settings, self.reasons)


def propose(sample: Sample, atoms: tuple[float, ...] | None, given: Mapping[str, Any]) -> Chosen:
    """With these atoms, each of scale, scale_constants, bounds, debias, step and bandwidth that `given` does not name.

    Where every value is an atom there is no curve, and no bandwidth among them.
    """
    asked = FrozenSettings.given(given)
    parts = separate(sample, atoms)
    found = PLAIN | {"atoms": tuple(parts.atoms) or None}
    found["step"] = sample.recording.whole_step if parts.rest is not None and sample.quantity.kind == "number" else None
    reasons = Reasons(parts.atoms)
    if parts.rest is not None and not _is_scant(parts.rest):
        question = _question(parts.rest, tuple(parts.atoms), asked, given)
        trial = best_trial(question)
        found |= {
            "scale": trial.scale.name,
            "scale_constants": _readable_constants(trial.scale, question.digest),
            "bounds": _readable_bounds(trial, question.digest, question.limits),
            "debias": question.smoothing.debias,
        }
        reasons = Reasons(parts.atoms, trial, question.limits, copies=parts.rest.recording.copies, rows=parts.rest.n)

    if parts.rest is not None and "bandwidth" not in given:
        # The trials smooth with the Gaussian, whose h says too little about a kernel that has no variance.
        if reasons.trial and not in_fejer_family(asked.kernel):
            h = reasons.trial.h * make_kernel(asked.kernel, parts.rest.n).equivalent
        else:
            ruled = Estimate(sample, FrozenSettings.given({**found, **given, "adjust": 1.0}), warn=False)
            h, reasons = ruled.h, reasons._replace(rule=ruled.rule)
        found["bandwidth"] = readable_bandwidth(h)
    settings = {name: value for name, value in found.items() if name not in given}
    return Chosen(settings, reasons._replace(quantity=sample.quantity, noise=sample.recording.noise))


def _is_scant(sample: Sample) -> bool:
    """Whether there is too little in it to tell one shape from another."""
    return sample.n < FEWEST_RELIABLE or sample.scale < FEWEST_FLOATS * math.ulp(float(sample.quantile(0.5)))


def _question(rest: Sample, atoms: tuple[float, ...], asked: FrozenSettings, given: Mapping[str, Any]) -> Question:
    extremes = Interval(rest.smallest, rest.largest)
    # Point masses that the caller wants smoothed must not shrink h to a needle, so they have no say in it.
    bulk = separate(rest, rest.recording.point_masses).rest if "atoms" in given else rest
    points = digest(bulk or rest, extremes)
    debias = asked.debias if "debias" in given else may_debias(asked, given)

    bounds = None
    if "bounds" in given:
        support = make_support(rest, asked.bounds, asked.boundary)
        bounds = OPEN if support.method == "none" else Interval(support.lower, support.upper)
    elif asked.boundary == "none" or (asked.boundary == "linear" and (debias or in_fejer_family(asked.kernel))):
        bounds = OPEN
    limits = natural_limits(extremes, atoms)
    smoothing = Smoothing(debias, wraps=asked.boundary == "wrap")
    return Question(points, _scales(rest, points, asked, given), bounds, limits, smoothing)


def may_debias(asked: FrozenSettings, given: Mapping[str, Any]) -> bool:
    """Not at the caller's own h or rule, which are meant for the plain estimate, nor on top of another correction."""
    refused = in_fejer_family(asked.kernel) or asked.boundary == "linear"
    return not (refused or asked.adaptive or "bandwidth" in given)


def _scales(rest: Sample, points: Digest, asked: FrozenSettings, given: Mapping[str, Any]) -> list[PricedScale]:
    """The candidates that agree with what was given."""
    bounds = limits_of(asked.bounds)
    in_data_units = not isinstance(asked.bandwidth, str) or asked.boundary == "wrap"
    if "scale" not in given and in_data_units:
        return [PricedScale(LINEAR, 0.0)]
    if "scale" in given and ("scale_constants" in given or in_data_units):
        return [PricedScale(make_scale(asked.scale, asked.scale_constants, rest, bounds), 0.0)]

    found = candidate_scales(points)
    if "scale" in given:
        found = [each for each in found if each.scale.name == asked.scale]
        return found or [PricedScale(make_scale(asked.scale, None, rest, bounds), 0.0)]
    if "scale_constants" in given:  # as None, so each scale has its default constants
        defaults = [kind.suiting(rest, bounds) for kind in SCALES.values()]
        prices = {each.scale: each.price for each in found}
        found = [PricedScale(scale, prices.get(scale, LOGIT_PRICE)) for scale in defaults]
    if in_fejer_family(asked.kernel):  # whose slow tails would pile up without limit at the end of a scale
        found = [each for each in found if each.scale.domain == OPEN]
    return [each for each in found if holds(each.scale, points)]


def readable_bandwidth(h: float) -> float:
    return _within(h, READABLE_TOLERANCE * h)


def _readable_constants(scale: Scale, digest: Digest) -> tuple[float, ...] | None:
    """An asinh's are measured against its width, and the end of a scale against its distance from the data."""
    if isinstance(scale, Asinh):
        return tuple(_within(constant, READABLE_TOLERANCE * scale.width) for constant in scale.constants)
    clearances = (max(digest.lower.extreme - end, end - digest.upper.extreme) for end in scale.constants)
    return (
        tuple(_within(end, READABLE_TOLERANCE * room) for end, room in zip(scale.constants, clearances, strict=True))
        or None
    )


def _readable_bounds(trial: Trial, digest: Digest, limits: Interval) -> tuple[float | None, float | None] | None:
    """Each is measured against the kernel's width there, and never moves past the data."""

    def readable(bound: float, extreme: float) -> float | None:
        if math.isinf(bound) or bound in limits:
            return None if math.isinf(bound) else bound
        return _within(
            bound, min(READABLE_TOLERANCE * trial.h / float(trial.scale.slope(extreme)), abs(bound - extreme) / 2)
        )

    bounds = readable(trial.bounds.lower, digest.lower.extreme), readable(trial.bounds.upper, digest.upper.extreme)
    return None if bounds == (None, None) else bounds


def _within(value: float, tolerance: float) -> float:
    if tolerance <= 0:
        return float(value)
    return round(float(value), -math.floor(math.log10(2 * tolerance))) + 0.0  # which turns −0 into 0
