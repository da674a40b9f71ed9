"""Reference laws: each fitted by moments or by maximum likelihood, and ranked by AIC."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, special, stats

from kdeviz.data.datasets import LabelledSample
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.samples.masses import Cells
from kdeviz.estimation.samples.sample import Sample

FIT_METHODS = ("moments", "likelihood")
MOST_DEGREES = 200.0  # of freedom; Student's t is then the normal law to the eye
MOST_POINTS = 4096

Parameters = dict[str, float]
Fitter = Callable[[Sample], Parameters]


@dataclass(frozen=True)
class Law:
    label: str
    family: Any  # from scipy.stats
    moments: Fitter
    likelihood: Fitter
    arguments: Callable[..., tuple[float, ...]] = lambda *parameters: parameters  # in SciPy's order
    allows: Callable[[float], bool] = lambda smallest: True


@dataclass(frozen=True)
class FittedLaw:
    law: Law
    parameters: Parameters
    aic: float
    ks: float  # the largest distance from the ECDF

    def pdf(self, x: Floats) -> Floats:
        return np.exp(self._call("logpdf", x))

    def cdf(self, x: Floats) -> Floats:
        return self._call("cdf", x)

    def quantile(self, p: Floats) -> Floats:
        return self._call("ppf", p)

    def _call(self, function: str, at: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return getattr(self.law.family, function)(at, *self.law.arguments(*self.parameters.values()))


def fit_law(name: str, sample: Sample, method: str) -> FittedLaw | None:
    """The fitted law, or None if its support excludes some of the data."""
    law = LAWS[name]
    if not law.allows(sample.smallest):
        return None
    with np.errstate(all="ignore"):
        parameters = {key: float(value) for key, value in getattr(law, method)(sample).items()}
    fitted, cells, masses = FittedLaw(law, parameters, math.nan, math.nan), _cells(sample), sample.masses
    log_likelihood = sample.n * _mean(sample, lambda x: fitted._call("logpdf", x))
    if not math.isfinite(log_likelihood):
        return None
    shares = masses.weight_before(cells.cuts) / masses.total
    above = shares[1:] - fitted.cdf(masses.values[cells.cuts[1:] - 1])
    below = fitted.cdf(masses.values[cells.cuts[:-1]]) - shares[:-1]
    return FittedLaw(law, parameters, 2 * len(parameters) - 2 * log_likelihood, float(max(above.max(), below.max())))


def fitted_law(series: LabelledSample, name: str, method: str) -> FittedLaw | None:
    """`fit_law`, remembered with the series."""
    if (name, method) not in series.derived:
        series.derived[name, method] = fit_law(name, series.sample, method)
    return series.derived[name, method]


def ranked_laws(series: LabelledSample, method: str) -> list[FittedLaw]:
    """Every law that can hold the data, best first."""
    return sorted(filter(None, (fitted_law(series, name, method) for name in LAWS)), key=lambda fitted: fitted.aic)


def quantile_pairs(sample: Sample, fitted: FittedLaw, most: int = 500) -> tuple[Floats, Floats]:
    """The law's and the sample's quantiles at the plotting positions (i − ½)/n, thinned least in the tails."""
    ranks = np.arange(sample.n, dtype=float) if sample.n <= most else _ranks(sample.n - 1, most // 4)
    p = (ranks + 0.5) / sample.n
    return fitted.quantile(p), sample.quantile(p)


def _ranks(last: int, count: int) -> Floats:
    """Whole numbers from 0 to `last`: evenly spaced, and geometrically closer toward both ends."""
    tail = np.geomspace(1, last / 2, count)
    return np.unique(np.round(np.concatenate((np.linspace(0, last, 2 * count), tail, last - tail))))


def _cells(sample: Sample) -> Cells:
    """The values themselves, or for a large sample a few thousand runs of them."""
    size = len(sample.masses)
    cuts = np.arange(size + 1) if size <= MOST_POINTS else _ranks(size, MOST_POINTS // 4).astype(np.intp)
    return Cells(cuts, *sample.masses.centroids(cuts[:-1], cuts[1:]))


def _mean(sample: Sample, function: Callable[[Floats], Floats]) -> float:
    cells = _cells(sample)
    return float(np.average(function(cells.centres), weights=cells.weights))


def _median(sample: Sample) -> float:
    return float(sample.quantile(0.5))


def _by_sd(ratio: float) -> Fitter:
    """A law whose scale is this multiple of its standard deviation."""
    return lambda sample: {"location": sample.moments.mean, "scale": ratio * sample.moments.sd}


def _searched(family: Any, with_degrees: bool = False) -> Fitter:
    """Maximum likelihood by search, in units of the sample's scale."""

    def fit(sample: Sample) -> Parameters:
        cells, centre = _cells(sample), _median(sample)
        z, shares = (cells.centres - centre) / sample.scale, cells.weights / cells.weights.sum()

        def cost(trial: Floats) -> float:
            return trial[1] - shares @ family.logpdf((z - trial[0]) / np.exp(trial[1]), *np.exp(trial[2:]))

        start = [0.0, -0.3, 1.5][: 2 + with_degrees]
        limits = [(None, None), (-20, 40), (-2, math.log(MOST_DEGREES))][: len(start)]
        location, scale, *degrees = optimize.minimize(cost, start, bounds=limits, tol=1e-12).x
        shape = {"df": math.exp(degrees[0])} if degrees else {}
        return {**shape, "location": centre + location * sample.scale, "scale": math.exp(scale) * sample.scale}

    return fit


def _laplace(sample: Sample) -> Parameters:
    centre = _median(sample)
    return {"location": centre, "scale": _mean(sample, lambda x: np.abs(x - centre))}


def _student_by_moments(sample: Sample) -> Parameters:
    degrees = 4 + 6 / max(sample.moments.kurtosis, 6 / (MOST_DEGREES - 4))
    return {"df": degrees, **_by_sd(math.sqrt(1 - 2 / degrees))(sample)}


def _cauchy_by_quartiles(sample: Sample) -> Parameters:
    """The law has no moments to match."""
    return {"location": _median(sample), "scale": float(np.ptp(sample.quantile([0.25, 0.75]))) / 2 or sample.scale}


def _uniform_by_moments(sample: Sample) -> Parameters:
    half = math.sqrt(3) * sample.moments.sd
    return {"lower": sample.moments.mean - half, "upper": sample.moments.mean + half}


def _log_normal_by_moments(sample: Sample) -> Parameters:
    variance = math.log1p((sample.moments.sd / sample.moments.mean) ** 2)
    return {"μ": math.log(sample.moments.mean) - variance / 2, "σ": math.sqrt(variance)}


def _log_normal(sample: Sample) -> Parameters:
    mean = _mean(sample, np.log)
    return {"μ": mean, "σ": math.sqrt(_mean(sample, lambda x: (np.log(x) - mean) ** 2))}


def _gamma_by_moments(sample: Sample) -> Parameters:
    shape = (sample.moments.mean / sample.moments.sd) ** 2
    return {"shape": shape, "scale": sample.moments.mean / shape}


def _gamma(sample: Sample) -> Parameters:
    gap = -_mean(sample, lambda x: np.log(x / sample.moments.mean))
    if gap < 1e-9:  # so nearly normal that the two methods agree, and the equation has no digits left
        return _gamma_by_moments(sample)
    shape = optimize.brentq(lambda k: math.log(k) - special.digamma(k) - gap, 0.4 / gap, 1.1 / gap)
    return {"shape": shape, "scale": sample.moments.mean / shape}


def _chi_square(sample: Sample) -> Parameters:
    target = _mean(sample, lambda x: np.log(x / 2))
    return {"df": 2 * math.exp(optimize.brentq(lambda u: special.digamma(math.exp(u)) - target, -20, 700))}


def _exponential(sample: Sample) -> Parameters:
    return {"scale": sample.moments.mean}


def _positive(smallest: float) -> bool:
    return smallest > 0


LAWS = {
    "normal": Law("Normal", stats.norm, _by_sd(1), _by_sd(1)),
    "laplace": Law("Laplace", stats.laplace, _by_sd(math.sqrt(0.5)), _laplace),
    "student-t": Law("Student t", stats.t, _student_by_moments, _searched(stats.t, with_degrees=True)),
    "logistic": Law("Logistic", stats.logistic, _by_sd(math.sqrt(3) / math.pi), _searched(stats.logistic)),
    "cauchy": Law("Cauchy", stats.cauchy, _cauchy_by_quartiles, _searched(stats.cauchy)),
    "uniform": Law(
        "Uniform",
        stats.uniform,
        _uniform_by_moments,
        lambda sample: {"lower": sample.smallest, "upper": sample.largest},
        lambda lower, upper: (lower, upper - lower),
    ),
    "exponential": Law("Exponential", stats.expon, _exponential, _exponential, lambda b: (0, b), lambda x: x >= 0),
    "log-normal": Law(
        "Log-normal", stats.lognorm, _log_normal_by_moments, _log_normal, lambda m, s: (s, 0, math.exp(m)), _positive
    ),
    "gamma": Law("Gamma", stats.gamma, _gamma_by_moments, _gamma, lambda k, b: (k, 0, b), _positive),
    "chi-square": Law("Chi-square", stats.chi2, lambda s: {"df": s.moments.mean}, _chi_square, allows=_positive),
}
