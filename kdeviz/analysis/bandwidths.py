"""The bandwidths of all rules side by side, and the score that cross-validation minimises."""

import numpy as np

from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.rules.crossvalidation import score_function, search_range
from kdeviz.estimation.rules.table import Problem, choose_bandwidth, rules_for


def rule_bandwidths(estimate: Estimate) -> dict[str, float]:
    """The h of each rule that has one for this kernel and sample. A fallback is no answer, and is left out."""
    problem, found = Problem(estimate.kernel, estimate.support, estimate.settings["gamma"]), {}
    for rule in rules_for(estimate.settings["kernel"]):
        try:
            choice = choose_bandwidth(estimate.data, rule, problem)
        except KdevizError:
            continue
        if choice.warning is None:
            found[rule] = choice.h
    return found


def score_curve(estimate: Estimate) -> tuple[Floats, Floats]:
    """CV(h) over the range in which the cv rule starts its search."""
    lower, upper = search_range(estimate.data, estimate.kernel)
    h = np.geomspace(lower, upper, 120)
    return h, score_function(estimate.data, estimate.kernel, estimate.support, lower, upper)(h)
