"""A look at a proposed curve, and another h if the curve strays from the counts or disagrees with the peaks."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from kdeviz.analysis.automatic import constants
from kdeviz.analysis.automatic.proposal import Chosen, readable_bandwidth
from kdeviz.analysis.bumps.peaks import Peaks, find_peaks
from kdeviz.analysis.framing import first_ruler
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.kernels import in_fejer_family, make_kernel
from kdeviz.estimation.samples.sample import Sample
from kdeviz.estimation.settings import FrozenSettings


class Review(NamedTuple):
    chosen: Chosen
    is_true: bool = True  # to the counted shares
    peaks: Peaks = Peaks([], [], [])
    has_a_hole: bool = False  # where a point mass was taken out
    has_a_log_axis: bool = False

    @property
    def is_sound(self) -> bool:
        return self.is_true and not self.has_a_hole and len(self.peaks.unproven) < constants.COMB_HILLS

    @property
    def faults(self) -> float:
        """A curve that the counts reject is the worst. One unproven hill is none: the data may well have it."""
        peaks, unproven = self.peaks, len(self.peaks.unproven)
        is_a_comb = unproven >= constants.COMB_HILLS
        comb = constants.COMB_FAULT + math.log(unproven) if is_a_comb else constants.TWO_HILLS_FAULT * (unproven > 1)
        missing = constants.HIDDEN_PEAK_FAULT * len(peaks.hidden) + constants.HOLE_FAULT * self.has_a_hole
        minor = constants.MINOR_PEAK_FAULT * min(peaks.minor, constants.MOST_MINOR_PEAKS)
        return constants.UNTRUE_FAULT * (not self.is_true) + comb + missing + minor


def tolerance(sample: Sample) -> float:
    """By how much a cdf may differ from the counted share: Kolmogorov's 1% limit, or what the eye cannot see."""
    return max(constants.LEAST_TOLERANCE, constants.KOLMOGOROV / math.sqrt(sample.effective_n))


def reviewed(sample: Sample, proposal: Chosen, given: Mapping[str, Any]) -> Review:
    """The proposal, or the same with the nearest h that has fewer faults."""
    trial = proposal.reasons.trial
    if trial is None or "bandwidth" in given:
        return Review(proposal)
    first = _look(sample, proposal, given)
    tried, factor = [(first.faults, first)], constants.H_FACTOR
    if first.has_a_hole or len(first.peaks.unproven) >= constants.COMB_HILLS:
        steps = constants.MOST_STEPS_WIDER
        tried += _walk(sample, first, given, factor, steps, "leaves out bumps that could be chance")
    if not first.is_true or first.peaks.hidden or first.peaks.minor:
        steps = constants.MOST_STEPS_NARROWER
        if proposal.reasons.rule:  # the trial's widths say nothing of this kernel's
            steps = 0
        elif trial.narrowest and proposal.reasons.copies == 1:  # rounded values; copied ones have no step to hide
            steps = min(steps, math.floor(math.log(trial.h / trial.narrowest, factor)))
        tried += _walk(sample, first, given, 1 / factor, steps, "keeps the detail that is proven")
    return min(tried, key=lambda pair: pair[0])[1]


def _walk(
    sample: Sample, start: Review, given: Mapping[str, Any], factor: float, steps: int, merit: str
) -> list[tuple[float, Review]]:
    """Change h until nothing more can be gained. Each step counts as a small fault, since it predicts less well."""
    settings, reasons = start.chosen
    tried = []
    for step in range(1, steps + 1):
        h = readable_bandwidth(settings["bandwidth"] * factor**step)
        found = _look(sample, Chosen(settings | {"bandwidth": h}, reasons._replace(merit=merit)), given)
        tried.append((found.faults + constants.STEP_FAULT * step, found))
        wider_is_futile = not found.is_true or (found.is_sound and len(found.peaks.unproven) < 2)
        narrower_is_futile = found.is_true and (
            len(found.peaks.unproven) >= constants.COMB_HILLS or found.faults < constants.SLIGHT_FAULTS
        )
        if wider_is_futile if factor > 1 else narrower_is_futile:
            break
    return tried


def _look(sample: Sample, chosen: Chosen, given: Mapping[str, Any]) -> Review:
    """With the Gaussian in place of a kernel whose corners would pass for hills. The Fejér family has none."""
    settings = {**given, **chosen.settings, "adjust": 1.0, "points": None}
    if not in_fejer_family(kernel := settings.get("kernel", "gaussian")):
        settings |= {
            "kernel": "gaussian",
            "bandwidth": settings["bandwidth"] / make_kernel(kernel, sample.n).equivalent,
        }
    estimate = Estimate(sample, FrozenSettings.given(settings), warn=False)
    peaks = find_peaks(estimate, ruler := first_ruler(estimate))
    return Review(
        chosen, _miss(estimate) <= tolerance(sample), peaks, _has_a_hole(estimate, peaks), not ruler.is_linear
    )


def _miss(estimate: Estimate) -> float:
    """The most by which the cdf differs from the counted share, midway between neighbouring values."""
    distinct = estimate.data.recording.distinct
    following = distinct.next_to(distinct.values[:-1], 1).values
    midway = distinct.values[:-1] + (following - distinct.values[:-1]) / 2
    misses = estimate.distribution.cdf(midway) - distinct.below[:-1] - distinct.shares[:-1]
    wraps = estimate.support.method == "wrap"  # a circle has no start
    return float(np.ptp(misses) / 2 if wraps else np.abs(misses).max())


def _has_a_hole(estimate: Estimate, peaks: Peaks) -> bool:
    """Whether the curve sags at a point mass between two hills, of which one or both are not proven."""
    hills = np.sort([*peaks.shown, *peaks.unproven])
    for atom in estimate.atoms:
        after = int(hills.searchsorted(atom))
        if 0 < after < len(hills) and not {*hills[after - 1 : after + 1]} <= {*peaks.shown}:
            left, right, middle = estimate.pdf(np.array([*hills[after - 1 : after + 1], atom]))
            if middle < constants.SAG * min(left, right):
                return True
    return False
