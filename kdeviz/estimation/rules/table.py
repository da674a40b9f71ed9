"""The bandwidth rules by name, and what they share: conversion between kernels, weights, ties and fallbacks."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from kdeviz.errors import KdevizError
from kdeviz.estimation.boundaries import Support
from kdeviz.estimation.caching import remembered
from kdeviz.estimation.kernels import GAUSSIAN, KERNELS, FejerType, Kernel, default_gamma, in_fejer_family
from kdeviz.estimation.rules import plugin
from kdeviz.estimation.rules.circle import cut_open
from kdeviz.estimation.rules.crossvalidation import cross_validated
from kdeviz.estimation.rules.plugin import silverman
from kdeviz.estimation.samples.sample import FENCE, Sample

FINEST = 0.3  # on discrete data, the least Gaussian h in rounding steps: about the sd of the rounding error
MOST_REMEMBERED = 200  # choices for one sample: dragging a bound would add to them without end


class Problem(NamedTuple):
    """All that a rule may depend on, besides the sample."""

    kernel: Kernel
    support: Support
    gamma: float | None


class Choice(NamedTuple):
    h: float
    notes: tuple[str, ...] = ()
    warning: str | None = None


@dataclass(frozen=True)
class Rule:
    choose: Callable[[Sample, Problem], float]
    kernels: tuple[str, ...]
    uses_sd: bool = False


def _normal_scale(sample: Sample) -> float:
    """Jann (2007), equation 26."""
    return GAUSSIAN.canonical * (8 * math.sqrt(math.pi) / 3) ** 0.2 * sample.scale * sample.n**-0.2


def _oversmoothed(sample: Sample) -> float:
    """Jann (2007), equation 27."""
    return GAUSSIAN.canonical * (243 / 35) ** 0.2 * sample.fenced_sd * sample.n**-0.2


def _sheather_jones(sample: Sample, support: Support) -> float:
    return plugin.sheather_jones(sample, support, _oversmoothed(sample))


def theoretical_factor(kernel: Kernel, n: int, gamma: float | None) -> float:
    """Kosta (2015), equation 3.4. Times the standard deviation, it puts γ in units of that."""
    gamma = default_gamma(n) if gamma is None else gamma
    if not isinstance(kernel, FejerType) or kernel.theta <= 0:
        raise KdevizError(f"The theoretical bandwidth is 0 at gamma = (log n)/2 = {gamma:g}. Choose a smaller gamma.")
    return 2 * gamma * kernel.theta / math.log(n)


def _theoretical(sample: Sample, problem: Problem) -> float:
    return sample.fenced_sd * theoretical_factor(problem.kernel, sample.n, problem.gamma)


def _converted(gaussian_rule: Callable[[Sample, Support], float], uses_sd: bool = False) -> Rule:
    """A rule derived for the Gaussian, for every kernel that has a variance."""
    kernels = tuple(name for name in KERNELS if not in_fejer_family(name))
    return Rule(lambda s, problem: gaussian_rule(s, problem.support) * problem.kernel.equivalent, kernels, uses_sd)


_CROSS_VALIDATION = Rule(lambda s, problem: cross_validated(s, problem.kernel, problem.support), tuple(KERNELS))

RULES: dict[str, Rule] = {
    "silverman": _converted(lambda s, _: silverman(s)),
    "plugin": _converted(lambda s, support: min(_sheather_jones(s, support), silverman(s))),
    "sheather-jones": _converted(_sheather_jones),
    "direct-plugin": _converted(plugin.direct_plugin),
    "normal-scale": _converted(lambda s, _: _normal_scale(s)),
    "oversmoothed": _converted(lambda s, _: _oversmoothed(s), uses_sd=True),
    "isj": _converted(lambda s, support: plugin.improved_sheather_jones(s, support, 4 * _oversmoothed(s))),
    "cv": _CROSS_VALIDATION,
    "fourier": _CROSS_VALIDATION,  # Kosta's (2.31) is 2π(1 − 1/n) times CV(h), so it has the same minimiser
    "fourier-damped": Rule(lambda s, problem: cross_validated(s, problem.kernel, problem.support, 0.5), tuple(KERNELS)),
    "theoretical": Rule(_theoretical, ("fejer-type", "vallee-poussin", "sinc"), uses_sd=True),
}


def rules_for(kernel: str) -> list[str]:
    return [name for name, rule in RULES.items() if kernel in rule.kernels]


def resolve_rule(name: str, kernel: str) -> str:
    """The rule that a name stands for with this kernel."""
    if name == "auto":
        return "fourier-damped" if in_fejer_family(kernel) else "plugin"
    if kernel not in RULES[name].kernels:
        reason = (
            f"is defined only for {', '.join(RULES[name].kernels)}, not for the {kernel} kernel"
            if name == "theoretical"
            else f"needs a kernel variance, which the {kernel} kernel does not have"
        )
        raise KdevizError(f"The {name} rule {reason}. Give a number, or one of: {', '.join(rules_for(kernel))}.")
    return name


def choose_bandwidth(sample: Sample, name: str, problem: Problem) -> Choice:
    """A rule's h. The sample remembers it, so that a change of `adjust` or `points` costs nothing."""
    wraps = problem.support.method == "wrap"
    key = (name, problem.kernel, problem.support.lower, problem.support.upper, wraps, problem.gamma)
    return remembered(sample, "bandwidths", key, lambda: _choose(sample, name, problem), MOST_REMEMBERED)


def _choose(sample: Sample, name: str, problem: Problem) -> Choice:
    if problem.support.method == "wrap":
        sample, support = cut_open(sample, problem.support)
        problem = problem._replace(support=support)
    rule, equivalent = RULES[name], problem.kernel.equivalent
    notes, warning = [], None
    try:
        h = rule.choose(sample, problem)
    except plugin.NoSolution:
        h = silverman(sample) * equivalent
        substitute = "silverman" + (", scaled to this kernel," if isinstance(problem.kernel, FejerType) else "")
        warning = (
            f"The {name} rule found no solution, as happens with many ties or few values, so {substitute} was used. "
            "Set the bandwidth by hand if the curve looks wrong."
        )
        notes.append(warning)
    h *= (sample.n / sample.effective_n) ** 0.2  # Jann (2007), section 8.4
    if rule.uses_sd and sample.fenced_sd != sample.sd:
        notes.append(f"The {name} rule ignores values more than {FENCE} robust standard deviations from the median.")
    if sample.recording.is_discrete and h < (least := FINEST * sample.recording.step * equivalent):
        h = least
        notes.append(f"The {name} rule would draw a spike at each value, so h was raised to {h:.3g}.")
    return Choice(float(h), tuple(notes), warning)
