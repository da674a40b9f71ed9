"""Reference laws: each fitted by moments or by maximum likelihood, and ranked by AIC."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special, stats

from kdeviz.analysis.censored_laws import CensoredLikelihood
from kdeviz.data.datasets import LabelledSample
from kdeviz.estimation.arrays import Floats, Function
from kdeviz.estimation.caching import cached_property
from kdeviz.estimation.samples.masses import Cells
from kdeviz.estimation.samples.sample import Sample

FIT_METHODS = ("moments", "likelihood")
MOST_DEGREES = 200.0  # of freedom; Student's t is then the normal law to the eye
MOST_POINTS = 4096  # in a likelihood; more values than this are taken in runs
NEARLY_NORMAL = 1e-9  # log(mean) − mean(log), under which the gamma law's likelihood equation has no digits left
STIRLING_FROM = 1e4  # a gamma law's shape, from which two terms of Stirling's series are exact to rounding

Parameters = dict[str, float]


class Evidence:
    """What laws are fitted to: the values that are not point masses, and the fits made to them so far."""

    def __init__(self, whole: Sample, atoms: Collection[float] = ()) -> None:
        self.atoms = tuple(sorted(set(atoms)))
        self.censoring = whole.censoring  # with it, a law is fitted to all the rows
        rest = whole.without(() if self.censoring else self.atoms)
        rest = rest if whole.smallest < whole.largest or not self.censoring else None
        self.can_be_fitted = rest is not None
        self.sample = rest or whole
        self.share = self.sample.masses.total / whole.masses.total
        self._fits: dict[tuple[str, str], FittedLaw | None] = {}

    @cached_property
    def cells(self) -> Cells:
        """The values themselves, or for a large sample a few thousand runs of them."""
        size = len(self.sample.masses)
        cuts = np.arange(size + 1) if size <= MOST_POINTS else _ranks(size, MOST_POINTS // 4).astype(np.intp)
        return Cells(cuts, *self.sample.masses.centroids(cuts[:-1], cuts[1:]))

    @cached_property
    def censored(self) -> CensoredLikelihood | None:
        return CensoredLikelihood(self.censoring.rows) if self.censoring else None

    @property
    def median(self) -> float:
        return float(self.sample.quantile(0.5))

    @property
    def mean(self) -> float:
        return self.sample.moments.mean

    @property
    def sd(self) -> float:
        return self.sample.moments.sd

    def mean_of(self, function: Function) -> float:
        return float(np.average(function(self.cells.centres), weights=self.cells.weights))

    def fit(self, name: str, method: str) -> "FittedLaw | None":
        """The fitted law, or None if no law of its family can hold the values."""
        if (name, method) not in self._fits:
            self._fits[name, method] = _fit(LAWS[name], method, self) if self.can_be_fitted else None
        return self._fits[name, method]


Fitter = Callable[[Evidence], Parameters]


@dataclass(frozen=True)
class Law:
    label: str
    family: stats.rv_continuous
    moments: Fitter
    likelihood: Fitter
    arguments: Callable[..., tuple[float, ...]] = lambda *parameters: parameters  # in SciPy's order
    allows: Callable[[float], bool] = lambda smallest: True
    logpdf: Callable[..., Floats] | None = None  # where SciPy's loses its digits


@dataclass(frozen=True)
class FittedLaw:
    """A law of area 1, fitted to `sample`, which holds `share` of the whole weight. Point masses hold the rest."""

    law: Law
    parameters: Parameters
    evidence: Evidence

    @property
    def sample(self) -> Sample:
        return self.evidence.sample

    @property
    def share(self) -> float:
        return self.evidence.share

    @cached_property
    def aic(self) -> float:
        """Infinite if some value lies outside the law's support, as one can when moments are matched."""
        if censored := self.evidence.censored:
            return 2 * len(self.parameters) - 2 * censored.of(
                self.law.family, self.law.arguments(*self.parameters.values())
            )
        return 2 * len(self.parameters) - 2 * self.sample.effective_n * self.evidence.mean_of(self.logpdf)

    @cached_property
    def ks(self) -> float:
        """The largest distance from the ECDF, where that is known."""
        if censoring := self.evidence.censoring:
            at = censoring.bins.edges if censoring.bins else self.sample.known.order_statistics(MOST_POINTS)
            at = at if censoring.bins else np.append(at, np.nextafter(at, -np.inf))
            return float(np.abs(self.sample.ecdf(at) - self.cdf(at)).max())
        cuts, masses = self.evidence.cells.cuts, self.sample.masses
        shares = masses.weight_before(cuts) / masses.total
        above = shares[1:] - self.cdf(masses.values[cuts[1:] - 1])
        below = self.cdf(masses.values[cuts[:-1]]) - shares[:-1]
        return float(max(above.max(), below.max()))

    def logpdf(self, x: Floats) -> Floats:
        return self._call(self.law.logpdf or self.law.family.logpdf, x)

    def pdf(self, x: Floats) -> Floats:
        return np.exp(self.logpdf(x))

    def cdf(self, x: Floats) -> Floats:
        return self._call(self.law.family.cdf, x)

    def quantile(self, p: Floats) -> Floats:
        return self._call(self.law.family.ppf, p)

    def _call(self, function: Callable[..., Floats], at: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return function(at, *self.law.arguments(*self.parameters.values()))


def fitted_law(series: LabelledSample, name: str, method: str, atoms: Collection[float] = ()) -> FittedLaw | None:
    """The law fitted to the values that are not atoms, or None if none of its family can hold them."""
    return _evidence(series, atoms).fit(name, method)


def ranked_laws(series: LabelledSample, atoms: Collection[float] = ()) -> list[FittedLaw]:
    """Every law that can hold the values, best first. AIC compares laws only at their maximum likelihood."""
    fits = (fitted_law(series, name, "likelihood", atoms) for name in LAWS)
    return sorted((fitted for fitted in fits if fitted and math.isfinite(fitted.aic)), key=lambda fitted: fitted.aic)


def quantile_pairs(sample: Sample, fitted: FittedLaw, most: int = 500) -> tuple[Floats, Floats]:
    """The law's and the sample's quantiles at the plotting positions (i − ½)/n, thinned least in the tails."""
    ranks = np.arange(sample.n, dtype=float) if sample.n <= most else _ranks(sample.n - 1, most // 4)
    p = (ranks + 0.5) / sample.n
    if sample.censoring:
        p = p[np.isfinite(sample.censoring.unbounded(sample.quantile(p)))]
    return fitted.quantile(p), sample.quantile(p)


def _evidence(series: LabelledSample, atoms: Collection[float]) -> Evidence:
    """Remembered with the series, but for the latest atoms only, since each choice holds a copy of the values."""
    key = Evidence, len(atoms) > 0
    found = series.derived.get(key)
    if found is None or set(found.atoms) != set(atoms):
        found = series.derived[key] = Evidence(series.sample, atoms)
    return found


def _fit(law: Law, method: str, data: Evidence) -> FittedLaw | None:
    if not law.allows(data.sample.smallest):
        return None
    with np.errstate(all="ignore"):
        parameters = {key: float(value) for key, value in getattr(law, method)(data).items()}
        if data.censored:  # which has no moments to match
            parameters = data.censored.maximised(law.family, law.arguments, law.likelihood(data), data.sd)
    fitted = FittedLaw(law, parameters, data)
    return None if math.isnan(fitted.aic) else fitted


def _ranks(last: int, count: int) -> Floats:
    """Whole numbers from 0 to `last`: evenly spaced, and geometrically closer toward both ends."""
    tail = np.geomspace(1, last / 2, count)
    return np.unique(np.round(np.concatenate((np.linspace(0, last, 2 * count), tail, last - tail))))


def _by_sd(ratio: float) -> Fitter:
    """A law whose scale is this multiple of its standard deviation."""
    return lambda data: {"location": data.mean, "scale": ratio * data.sd}


def _searched(family: stats.rv_continuous, with_degrees: bool = False) -> Fitter:
    """Maximum likelihood by search, in units of the sample's scale."""
    # The start and the limits of the location, the log of the scale and the log of the degrees of freedom. The
    # limits only keep the search finite where ties or outliers leave the likelihood no maximum.
    searched = [(0.0, (None, None)), (-0.3, (-20, 40)), (1.5, (-2, math.log(MOST_DEGREES)))]
    start, limits = zip(*searched[: 2 + with_degrees], strict=True)

    def fit(data: Evidence) -> Parameters:
        centre, unit = data.median, data.sample.scale
        z, shares = (data.cells.centres - centre) / unit, data.cells.weights / data.cells.weights.sum()

        def cost(trial: Floats) -> float:
            location, log_scale, *log_degrees = trial
            return log_scale - shares @ family.logpdf((z - location) / np.exp(log_scale), *np.exp(log_degrees))

        location, log_scale, *log_degrees = optimize.minimize(cost, start, bounds=limits, tol=1e-12).x
        shape = {"df": math.exp(log_degrees[0])} if with_degrees else {}
        return {**shape, "location": centre + location * unit, "scale": math.exp(log_scale) * unit}

    return fit


def _laplace(data: Evidence) -> Parameters:
    return {"location": data.median, "scale": data.mean_of(lambda x: np.abs(x - data.median))}


def _student_by_moments(data: Evidence) -> Parameters:
    """The law's excess kurtosis is 6/(df − 4)."""
    degrees = 4 + 6 / max(data.sample.moments.kurtosis, 6 / (MOST_DEGREES - 4))
    return {"df": degrees, **_by_sd(math.sqrt(1 - 2 / degrees))(data)}


def _cauchy_by_quartiles(data: Evidence) -> Parameters:
    """The law has no moments to match."""
    lower, upper = data.sample.quantile([0.25, 0.75])
    return {"location": data.median, "scale": (upper - lower) / 2 or data.sample.scale}


def _uniform_by_moments(data: Evidence) -> Parameters:
    half = math.sqrt(3) * data.sd
    return {"lower": data.mean - half, "upper": data.mean + half}


def _uniform(data: Evidence) -> Parameters:
    return {"lower": data.sample.smallest, "upper": data.sample.largest}


def _log_normal_by_moments(data: Evidence) -> Parameters:
    variance = math.log1p((data.sd / data.mean) ** 2)
    return {"μ": math.log(data.mean) - variance / 2, "σ": math.sqrt(variance)}


def _log_normal(data: Evidence) -> Parameters:
    mean = data.mean_of(np.log)
    return {"μ": mean, "σ": math.sqrt(data.mean_of(lambda x: (np.log(x) - mean) ** 2))}


def _gamma_by_moments(data: Evidence) -> Parameters:
    shape = (data.mean / data.sd) ** 2
    return {"shape": shape, "scale": data.mean / shape}


def _gamma(data: Evidence) -> Parameters:
    """The shape k solves log k − ψ(k) = gap. That side lies between 1/2k and 1/k, which brackets the root."""
    gap = -data.mean_of(lambda x: np.log(x / data.mean))
    if gap < NEARLY_NORMAL:
        return _gamma_by_moments(data)
    shape = optimize.brentq(lambda k: math.log(k) - special.digamma(k) - gap, 0.4 / gap, 1.1 / gap)
    return {"shape": shape, "scale": data.mean / shape}


def _gamma_logpdf(x: Floats, shape: float, location: float, scale: float) -> Floats:
    """On values far from 0 the shape k is huge, and the usual terms, each about k·log k, cancel to noise."""
    if shape < STIRLING_FROM:
        return stats.gamma.logpdf(x, shape, location, scale)
    mean = shape * scale
    excess = (np.asarray(x) - location - mean) / mean
    at_mean = -math.log(2 * math.pi * shape) / 2 - 1 / (12 * shape) - math.log(scale)
    return np.where(excess > -1, at_mean + shape * (np.log1p(excess) - excess) - np.log1p(excess), -np.inf)


def _chi_square(data: Evidence) -> Parameters:
    """ψ(df/2) = the mean of log(x/2), solved for log(df/2) over all that floating point can hold."""
    target = data.mean_of(lambda x: np.log(x / 2))
    return {"df": 2 * math.exp(optimize.brentq(lambda u: special.digamma(math.exp(u)) - target, -20, 700))}


def _chi_square_by_mean(data: Evidence) -> Parameters:
    return {"df": data.mean}


def _exponential(data: Evidence) -> Parameters:
    return {"scale": data.mean}


def _weibull_by_moments(data: Evidence) -> Parameters:
    """The shape k solves log Γ(1 + 2/k) − 2 log Γ(1 + 1/k) = log(1 + (sd/mean)²)."""
    target = math.log1p((data.sd / data.mean) ** 2)
    shape = _shape_where(lambda k: target - special.gammaln(1 + 2 / k) + 2 * special.gammaln(1 + 1 / k))
    return {"shape": shape, "scale": data.mean / special.gamma(1 + 1 / shape)}


def _weibull(data: Evidence) -> Parameters:
    """The shape k solves Σxᵏ log x / Σxᵏ − 1/k = the mean of log x (Cohen 1965)."""
    logs, weights = np.log(data.cells.centres / data.sample.largest), data.cells.weights / data.cells.weights.sum()
    shape = _shape_where(lambda k: np.average(logs, weights=weights * np.exp(k * logs)) - 1 / k - weights @ logs)
    return {"shape": shape, "scale": data.sample.largest * (weights @ np.exp(shape * logs)) ** (1 / shape)}


def _shape_where(rising: Callable[[float], float], least: float = 0.01, most: float = 1e6) -> float:
    """Its root, or the nearer limit."""
    return least if rising(least) >= 0 else most if rising(most) <= 0 else optimize.brentq(rising, least, most)


def _positive(smallest: float) -> bool:
    return smallest > 0


LAWS = {
    "normal": Law("Normal", stats.norm, _by_sd(1), _by_sd(1)),
    # SciPy's plain Laplace law takes the log of its density, which underflows far out. The asymmetric one does not.
    "laplace": Law("Laplace", stats.laplace_asymmetric, _by_sd(math.sqrt(0.5)), _laplace, lambda m, b: (1, m, b)),
    "student-t": Law("Student t", stats.t, _student_by_moments, _searched(stats.t, with_degrees=True)),
    "logistic": Law("Logistic", stats.logistic, _by_sd(math.sqrt(3) / math.pi), _searched(stats.logistic)),
    "cauchy": Law("Cauchy", stats.cauchy, _cauchy_by_quartiles, _searched(stats.cauchy)),
    "uniform": Law("Uniform", stats.uniform, _uniform_by_moments, _uniform, lambda a, b: (a, b - a)),
    "exponential": Law("Exponential", stats.expon, _exponential, _exponential, lambda b: (0, b), lambda x: x >= 0),
    "log-normal": Law(
        "Log-normal", stats.lognorm, _log_normal_by_moments, _log_normal, lambda m, s: (s, 0, math.exp(m)), _positive
    ),
    "gamma": Law("Gamma", stats.gamma, _gamma_by_moments, _gamma, lambda k, b: (k, 0, b), _positive, _gamma_logpdf),
    "chi-square": Law(
        "Chi-square", stats.gamma, _chi_square_by_mean, _chi_square, lambda df: (df / 2, 0, 2), _positive, _gamma_logpdf
    ),
    "weibull": Law("Weibull", stats.weibull_min, _weibull_by_moments, _weibull, lambda k, b: (k, 0, b), _positive),
}
