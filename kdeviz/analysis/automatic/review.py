"""A look at a proposed curve, and another h if the curve strays from the counts or disagrees with the peaks."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from kdeviz.analysis.bumps.peaks import Peaks, find_peaks
from kdeviz.analysis.framing import first_ruler
from kdeviz.estimation.automatic.proposal import Chosen
from kdeviz.estimation.automatic.readable import readable_bandwidth
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.kernels import make_kernel
from kdeviz.estimation.samples.sample import Sample
from kdeviz.estimation.settings import FrozenSettings

LEAST_TOLERANCE, KOLMOGOROV = 0.03, 1.63  # a curve's cdf may miss by the larger of the first and the second over √n
COMB = 3  # unproven hills
SAG = 0.95  # of the lower hill beside it: a curve that is lower at a point mass has a hole there
STEP, MOST_STEPS = math.sqrt(2), 8  # by which h is changed


class Review(NamedTuple):
    chosen: Chosen
    is_true: bool = True  # to the counted shares
    peaks: Peaks = Peaks([], [], [])
    has_a_hole: bool = False  # where a point mass was taken out
    has_a_log_axis: bool = False

    @property
    def is_sound(self) -> bool:
        return self.is_true and not self.has_a_hole and len(self.peaks.unproven) < COMB

    @property
    def faults(self) -> float:
        """A curve that the counts reject is the worst. One unproven hill is none: the data may well have it."""
        peaks, unproven = self.peaks, len(self.peaks.unproven)
        comb = 3 + math.log(unproven) if unproven >= COMB else 0.3 * (unproven > 1)
        return 10 * (not self.is_true) + comb + 2 * (len(peaks.hidden) + self.has_a_hole) + 0.6 * min(peaks.minor, 3)


def tolerance(sample: Sample) -> float:
    """By how much a cdf may differ from the counted share: Kolmogorov's 1% limit, or what the eye cannot see."""
    return max(LEAST_TOLERANCE, KOLMOGOROV / math.sqrt(sample.effective_n))


def reviewed(sample: Sample, proposal: Chosen, given: Mapping[str, Any]) -> Review:
    """The proposal, or the same with the nearest h that has fewer faults."""
    trial = proposal.reasons.trial
    if trial is None or proposal.reasons.rule or "bandwidth" in given:
        return Review(proposal)
    first = _look(sample, proposal, given)
    tried = [(first.faults, first)]
    if first.has_a_hole or len(first.peaks.unproven) >= COMB:
        tried += _walk(sample, first, given, STEP, MOST_STEPS, "leaves out bumps that could be chance")
    if not first.is_true or first.peaks.hidden or first.peaks.minor:
        is_rounded = trial.narrowest and proposal.reasons.copies == 1  # copied values have no step to hide
        room = math.floor(math.log(trial.h / trial.narrowest, STEP)) if is_rounded else MOST_STEPS
        tried += _walk(sample, first, given, 1 / STEP, min(room, MOST_STEPS // 2), "keeps the detail that is proven")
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
        tried.append((found.faults + 0.2 * step, found))
        wider_is_futile = not found.is_true or (found.is_sound and len(found.peaks.unproven) < 2)
        narrower_is_futile = found.is_true and (len(found.peaks.unproven) >= COMB or found.faults < 0.5)
        if wider_is_futile if factor > 1 else narrower_is_futile:
            break
    return tried


def _look(sample: Sample, chosen: Chosen, given: Mapping[str, Any]) -> Review:
    """With the Gaussian kernel, since the corners of another would pass for hills."""
    settings = {**given, **chosen.settings}
    h = settings["bandwidth"] / make_kernel(settings.get("kernel", "gaussian"), sample.n).equivalent
    smooth = {"kernel": "gaussian", "bandwidth": h, "adjust": 1.0, "points": None}
    estimate = Estimate(sample, FrozenSettings.given(settings | smooth), warn=False)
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
    return float(
        np.ptp(misses) / 2 if estimate.support.method == "wrap" else np.abs(misses).max()
    )  # a circle has no start


def _has_a_hole(estimate: Estimate, peaks: Peaks) -> bool:
    """Whether the curve sags at a point mass between two hills, of which one or both are not proven."""
    hills = np.sort([*peaks.shown, *peaks.unproven])
    for atom in estimate.atoms:
        after = int(hills.searchsorted(atom))
        if 0 < after < len(hills) and not {*hills[after - 1 : after + 1]} <= {*peaks.shown}:
            left, right, middle = estimate.pdf(np.array([*hills[after - 1 : after + 1], atom]))
            if middle < SAG * min(left, right):
                return True
    return False
