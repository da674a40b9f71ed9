"""Known densities to simulate from, and the exact MISE of an estimate of each."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import special

from kdeviz.estimation.arrays import Floats, Function
from kdeviz.estimation.kernels import GAUSSIAN, FejerType, Kernel

HIGHEST_FREQUENCY = 300.0  # past this, no target has a millionth of its roughness left


@dataclass(frozen=True)
class Target:
    label: str
    pdf: Function
    power: Function  # the squared modulus of the characteristic function
    draw: Callable[[np.random.Generator, int], Floats]
    shown: tuple[float, float] = (-4.0, 4.0)


def _mixture(label: str, *components: tuple[float, float, float]) -> Target:
    """Normal laws, each given by its share, mean and standard deviation."""
    shares, means, sds = np.transpose(components)

    def draw(rng: np.random.Generator, n: int) -> Floats:
        component = rng.choice(len(shares), n, p=shares)
        return rng.normal(means[component], sds[component])

    return Target(
        label,
        lambda x: GAUSSIAN((x[:, None] - means) / sds) @ (shares / sds),
        lambda t: np.abs(np.exp(1j * np.outer(t, means) - np.outer(t, sds) ** 2 / 2) @ shares) ** 2,
        draw,
    )


def _student(df: int) -> Target:
    def power(t: Floats) -> Floats:
        u = math.sqrt(df) * np.maximum(t, 1e-12)
        return (special.kv(df / 2, u) * u ** (df / 2) / (math.gamma(df / 2) * 2 ** (df / 2 - 1))) ** 2

    return Target(
        f"Student t, {df} df",
        lambda x: (1 + x * x / df) ** (-(df + 1) / 2) / (math.sqrt(df) * special.beta(0.5, df / 2)),
        power,
        lambda rng, n: rng.standard_t(df, n),
    )


# Kosta's (2015) four, then the rest of the first ten of Marron and Wand (1992), which also begin with the normal law.
TARGETS = {
    "normal": _mixture("Normal", (1, 0, 1)),
    "t15": _student(15),
    "chi-square": Target(
        "Chi-square, 4 df",
        lambda x: np.maximum(x, 0) * np.exp(-np.abs(x) / 2) / 4,
        lambda t: (1 + 4 * t * t) ** -2,
        lambda rng, n: rng.chisquare(4, n),
        shown=(-2.0, 16.0),
    ),
    "mixture": _mixture("Normal mixture", (0.4, 0, 1), (0.6, 1, 0.4)),
    "skewed": _mixture("Skewed", (1 / 5, 0, 1), (1 / 5, 1 / 2, 2 / 3), (3 / 5, 13 / 12, 5 / 9)),
    "strongly-skewed": _mixture("Strongly skewed", *((1 / 8, 3 * ((2 / 3) ** k - 1), (2 / 3) ** k) for k in range(8))),
    "kurtotic": _mixture("Kurtotic", (2 / 3, 0, 1), (1 / 3, 0, 1 / 10)),
    "outlier": _mixture("Outlier", (1 / 10, 0, 1), (9 / 10, 0, 1 / 10)),
    "bimodal": _mixture("Bimodal", (1 / 2, -1, 2 / 3), (1 / 2, 1, 2 / 3)),
    "separated-bimodal": _mixture("Separated bimodal", (1 / 2, -3 / 2, 1 / 2), (1 / 2, 3 / 2, 1 / 2)),
    "skewed-bimodal": _mixture("Skewed bimodal", (3 / 4, 0, 1), (1 / 4, 3 / 2, 1 / 3)),
    "trimodal": _mixture("Trimodal", (9 / 20, -6 / 5, 3 / 5), (9 / 20, 6 / 5, 3 / 5), (1 / 10, 0, 1 / 4)),
    "claw": _mixture("Claw", (1 / 2, 0, 1), *((1 / 10, k / 2 - 1, 1 / 10) for k in range(5))),
}


def exact_mise(target: Target, kernel: Kernel, h: float, n: int) -> float:
    """Kosta (2015), equation 2.20, for a fixed h and the unclipped estimate."""
    from scipy import integrate

    corners = [kernel.theta / h, 1 / h] if isinstance(kernel, FejerType) else []
    edges = np.unique(np.minimum([0, 10, *corners, HIGHEST_FREQUENCY], HIGHEST_FREQUENCY))
    total = 0.0
    for start, end in pairwise(edges):
        t = np.linspace(start + 1e-10, end - 1e-10, 2001)
        gain = kernel.transform(h * t)
        total += integrate.simpson(((1 - gain) ** 2 - gain**2 / n) * target.power(t), x=t)
    return total / math.pi + kernel.roughness / (n * h)
