"""Laws whose density is known, and two measures of how far an estimate is from showing it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import signal, stats

QUANTILES = 1000
STANDS_OUT = 0.1  # of a peak's own height


@dataclass(frozen=True)
class Law:
    """A mixture of frozen SciPy laws, as (share, law) pairs."""

    parts: tuple

    def pdf(self, x):
        return sum(share * law.pdf(x) for share, law in self.parts)

    def draw(self, n, rng):
        counts = rng.multinomial(n, [share for share, _ in self.parts])
        return np.concatenate([law.rvs(k, random_state=rng) for k, (_, law) in zip(counts, self.parts, strict=True)])

    @cached_property
    def quantiles(self):
        grid = np.unique([law.ppf(np.linspace(1e-5, 1 - 1e-5, 20_001)) for _, law in self.parts])
        cdf = sum(share * law.cdf(grid) for share, law in self.parts)
        return np.interp((np.arange(QUANTILES) + 0.5) / QUANTILES, cdf, grid)

    @cached_property
    def heights(self):
        return self.pdf(self.quantiles)

    @cached_property
    def peaks(self):
        return count_peaks(self.heights, 0.0)

    def error(self, heights):
        """The total variation distance to an estimate with these heights at `quantiles`."""
        return float(np.maximum(0, 1 - heights / self.heights).mean())

    def has_false_bump(self, heights):
        return count_peaks(heights, STANDS_OUT) > self.peaks


def count_peaks(heights, least):
    """On the central 98% of the mass. A curve that falls away from either end of that has a peak there."""
    central = np.concatenate(([0], heights[QUANTILES // 100 : -QUANTILES // 100], [0]))
    peaks, found = signal.find_peaks(central, prominence=0)
    return int((found["prominences"] > least * central[peaks]).sum())


def single(law):
    return Law(((1.0, law),))


def normals(*parts):
    return Law(tuple((share, stats.norm(mean, sd)) for share, mean, sd in parts))


def lognormal(median, sigma):
    return stats.lognorm(sigma, scale=median)


# The first ten are those of Marron and Wand (1992), Table 1.
LAWS = {
    "normal": normals((1, 0, 1)),
    "skewed": normals((1 / 5, 0, 1), (1 / 5, 1 / 2, 2 / 3), (3 / 5, 13 / 12, 5 / 9)),
    "strongly skewed": normals(*((1 / 8, 3 * ((2 / 3) ** k - 1), (2 / 3) ** k) for k in range(8))),
    "kurtotic": normals((2 / 3, 0, 1), (1 / 3, 0, 1 / 10)),
    "outlier": normals((1 / 10, 0, 1), (9 / 10, 0, 1 / 10)),
    "bimodal": normals((1 / 2, -1, 2 / 3), (1 / 2, 1, 2 / 3)),
    "separated bimodal": normals((1 / 2, -3 / 2, 1 / 2), (1 / 2, 3 / 2, 1 / 2)),
    "skewed bimodal": normals((3 / 4, 0, 1), (1 / 4, 3 / 2, 1 / 3)),
    "trimodal": normals((9 / 20, -6 / 5, 3 / 5), (9 / 20, 6 / 5, 3 / 5), (1 / 10, 0, 1 / 4)),
    "claw": normals((1 / 2, 0, 1), *((1 / 10, k / 2 - 1, 1 / 10) for k in range(5))),
    "Laplace": single(stats.laplace()),
    "t(3)": single(stats.t(3)),
    "Cauchy": single(stats.cauchy()),
    "exponential": single(stats.expon()),
    "gamma(2)": single(stats.gamma(2)),
    "log-normal(1)": single(lognormal(1, 1)),
    "log-normal(2)": single(lognormal(1, 2)),
    "Pareto(1.5)": single(stats.pareto(1.5)),
    "uniform": single(stats.uniform()),
    "beta(6, 1.3)": single(stats.beta(6, 1.3)),
    "beta(0.6, 0.6)": single(stats.beta(0.6, 0.6)),
    "two log-normals": Law(((0.85, lognormal(40, 0.4)), (0.15, lognormal(600, 0.5)))),
}

# No constant of the chooser was set by looking at these. Several are shifted, so that no natural limit helps.
OTHER_LAWS = {
    "logistic": single(stats.logistic(3, 2)),
    "t(1.5)": single(stats.t(1.5, 40, 3)),
    "Gumbel": single(stats.gumbel_r(20, 4)),
    "skew-normal(−6)": single(stats.skewnorm(-6, 5, 2)),
    "Johnson SU": single(stats.johnsonsu(-1, 0.9)),
    "half-normal": single(stats.halfnorm(12, 3)),
    "Weibull(0.7)": single(stats.weibull_min(0.7, scale=30)),
    "Weibull(3)": single(stats.weibull_min(3, scale=8)),
    "χ²(1)": single(stats.chi2(1)),
    "F(5, 8)": single(stats.f(5, 8)),
    "log-logistic(2), shifted": single(stats.fisk(2, -70, 5)),
    "inverse Gaussian": single(stats.invgauss(1.5)),
    "log-uniform": single(stats.loguniform(3, 3000)),
    "triangular": single(stats.triang(0.3, 5, 12)),
    "cut normal": single(stats.truncnorm(-0.7, 1.8, 50, 10)),
    "percentage": single(stats.beta(2, 0.8, scale=100)),
    "semicircle": single(stats.semicircular(7, 3)),
    "unequal pair": normals((0.7, 0, 1), (0.3, 4, 0.6)),
    "three clusters": normals((0.3, -6, 1), (0.5, 0, 0.7), (0.2, 5, 1.2)),
    "smooth comb": normals(*((2 ** (5 - k) / 63, (65 - 96 / 2**k) / 21, 32 / 63 / 2**k) for k in range(6))),
    "exponential and a hump": Law(((0.7, stats.expon()), (0.3, stats.norm(5, 0.8)))),
    "two gammas": Law(((0.6, stats.gamma(3)), (0.4, stats.gamma(30, scale=0.5)))),
}
