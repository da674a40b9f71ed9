"""The bandwidths of all rules side by side, and the score that cross-validation minimises, in the smoothing scale."""

import numpy as np

from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.kernel_estimate import KernelEstimate
from kdeviz.estimation.rules.crossvalidation import score_function, search_range
from kdeviz.estimation.rules.table import Problem, choose_bandwidth, rules_for


def rule_bandwidths(inner: KernelEstimate) -> dict[str, float]:
    """The h of each rule that has one for this kernel and sample. A fallback is no answer, and is left out."""
    problem, found = Problem(inner.kernel, inner.support, inner.frozen.gamma), {}
    for rule in rules_for(inner.frozen.kernel):
        try:
            choice = choose_bandwidth(inner.data, rule, problem)
        except KdevizError:
            continue
        if choice.warning is None:
            found[rule] = choice.h
    return found


def score_curve(inner: KernelEstimate) -> tuple[Floats, Floats]:
    """CV(h) over the range in which the cv rule starts its search."""
    lower, upper = search_range(inner.data, inner.kernel)
    h = np.geomspace(lower, upper, 120)
    return h, score_function(inner.data, inner.kernel, inner.support, lower, upper)(h)
