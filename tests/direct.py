"""The estimators written straight from the papers, slowly, with no code from the package."""

from functools import cache, lru_cache

import numpy as np
from scipy import integrate, signal

ROOT5 = np.sqrt(5)
REACH = {"epanechnikov": ROOT5, "cosine": 0.5, "gaussian": 9.0}
JANN = {
    "gaussian": lambda z: np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi),
    "epanechnikov": lambda z: 3 / 4 * (1 - z**2 / 5) / ROOT5 * (abs(z) < ROOT5),
    "epan2": lambda z: 3 / 4 * (1 - z**2) * (abs(z) < 1),
    "biweight": lambda z: 15 / 16 * (1 - z**2) ** 2 * (abs(z) < 1),
    "triweight": lambda z: 35 / 32 * cubed(1 - z**2) * (abs(z) < 1),
    "cosine": lambda z: (1 + np.cos(2 * np.pi * z)) * (abs(z) < 0.5),
    "parzen": lambda z: np.where(
        abs(z) <= 0.5, 4 / 3 - 8 * z**2 + 8 * cubed(abs(z)), 8 * cubed(1 - abs(z)) / 3 * (abs(z) <= 1)
    ),
    "rectangular": lambda z: 0.5 * (abs(z) < 1),
    "triangular": lambda z: (1 - abs(z)) * (abs(z) < 1),
}
FEJER = ["fejer-type", "fejer", "vallee-poussin", "sinc"]


def cubed(z):
    """NumPy's power of 3 takes many times as long, most of all on negative numbers."""
    return z * z * z


def theta_of(name, n, gamma=None):
    gamma = min(1.5, 0.3 * np.log(n)) if gamma is None else gamma
    return {"fejer": 0.0, "vallee-poussin": 0.5, "sinc": 1.0, "fejer-type": 1 - 2 * gamma / np.log(n)}[name]


def kernel(name, n=None):
    """Jann's Table 1, and Kosta's (3.3)."""
    if name in JANN:
        return JANN[name]
    theta = theta_of(name, n)

    def fejer(z):
        u = np.where(abs(z) < 1e-4, 1.0, z)
        away = np.sin(u) / u if theta == 1 else (np.cos(theta * u) - np.cos(u)) / ((1 - theta) * u**2)
        return np.where(abs(z) < 1e-4, (1 + theta) / 2, away) / np.pi

    return fejer


@cache
def self_convolution(name, n=None):
    """Kosta's (3.17) to (3.20), and a numerical convolution for the compact kernels."""
    if name == "gaussian":
        return lambda u: np.exp(-(u**2) / 4) / np.sqrt(4 * np.pi)
    if name in JANN:
        z, step = np.linspace(-5, 5, 20_000, retstep=True)
        values = signal.fftconvolve(JANN[name](z), JANN[name](z)) * step
        return lambda u: np.interp(u, np.linspace(-10, 10, len(values)), values)
    theta = theta_of(name, n)
    if theta == 1:
        return kernel(name, n)

    def convolved(z):
        u = np.where(abs(z) < 1e-3, 1.0, z)
        away = 2 * np.cos(theta * u) / ((1 - theta) * u**2)
        away += 2 * (np.sin(theta * u) - np.sin(u)) / ((1 - theta) ** 2 * cubed(u))
        return np.where(abs(z) < 1e-3, (1 + 2 * theta) / 3, away) / np.pi

    return convolved


def integral(name, n, order, lower, upper, power=1):
    """∫ y^order K(y)^power dy between limits that enclose 0."""
    y, running = _running_integral(name, n, order, power)
    return np.interp(upper, y, running) + (-1) ** order * np.interp(-lower, y, running)


@lru_cache(maxsize=8)
def _running_integral(name, n, order, power):
    function = kernel(name, n)
    reach = REACH.get(name, 1.0) if name in JANN else 3e4
    y = reach * np.linspace(0, 1, 20_001 if name in JANN else 1_000_001) ** 2
    return y, integrate.cumulative_simpson(y**order * function(y * (1 - 1e-14)) ** power, x=y, initial=0)


def contributions(x, at, h, name="gaussian", bounds=None, boundary="reflect"):
    """The matrix of each observation's kernel at each point. h may hold one value for each observation."""
    n, at = len(x), np.asarray(at, dtype=float)[:, None]
    function = kernel(name, n)
    lower, upper = (x.min(), x.max()) if bounds == "data" else bounds or (None, None)
    lower, upper = -np.inf if lower is None else lower, np.inf if upper is None else upper
    z = (at - x) / h
    values = function(z)
    if bounds and boundary == "reflect":
        width = upper - lower
        if np.isinf(width):
            bound = lower if np.isfinite(lower) else upper
            values = values + function(((at - bound) + (x - bound)) / h)
        elif name in FEJER and width / h < 1e3:  # Poisson's summation formula, since the images never die out
            t = np.pi / width * np.arange(1, int(width / (np.pi * h)) + 1)
            theta = theta_of(name, n)
            gain = 1.0 if theta == 1 else np.minimum((1 - h * t) / (1 - theta), 1)
            values = h / width * (1 + 2 * (np.cos((at - lower) * t) * gain) @ np.cos(np.outer(t, x - lower)))
        else:
            folds = int((1e5 if name in FEJER else 9) * np.max(h) / (2 * width))
            for k in range(-folds - 1, folds + 2):
                mirrored = (at - upper) + (x - upper) if k > 0 else (at - lower) + (x - lower)
                values = values + function((mirrored + 2 * width * (1 - k if k > 0 else -k)) / h)
                if k and (folds or 9 * np.max(h) > width):
                    values = values + function((at - x + 2 * k * width) / h)
    elif boundary == "wrap":
        width = upper - lower
        if name in FEJER:  # Poisson's summation formula again
            t = 2 * np.pi / width * np.arange(1, int(width / (2 * np.pi * h)) + 1)
            theta = theta_of(name, n)
            gain = 1.0 if theta == 1 else np.minimum((1 - h * t) / (1 - theta), 1)
            values = h / width * (1 + 2 * ((np.exp(1j * at * t) * gain) @ np.exp(-1j * np.outer(t, x))).real)
        else:
            turns = 1 + int(9 * np.max(h) / width)
            values = sum(function((at - x + k * width) / h) for k in range(-turns, turns + 1))
    elif bounds and boundary != "none":
        low, high = (lower - at) / h, (upper - at) / h
        a0 = integral(name, n, 0, low, high)
        if boundary == "renormalize":
            values = values / a0
        else:
            a1, a2 = integral(name, n, 1, -high, -low), integral(name, n, 2, low, high)
            values = values * (a2 - a1 * z) / (a2 * a0 - a1**2)
    return np.where((at >= lower) & (at <= upper), values / h, 0.0)


def shares(x, weights=None, bounds=None, boundary="reflect"):
    weights = np.ones(len(x)) if weights is None else np.array(weights, dtype=float)
    if bounds == "data" and boundary == "reflect":
        weights[[x.argmin(), x.argmax()]] /= 2
    return weights / weights.sum()


def pdf(x, at, h, name="gaussian", bounds=None, boundary="reflect", weights=None):
    """Jann's (1), (12), (16) and (17), not clipped."""
    p = shares(x, weights, bounds, boundary)
    parts = np.array_split(np.asarray(at, dtype=float), min(len(at), 1 + len(at) * len(x) // 2_000_000))
    return np.concatenate([contributions(x, part, h, name, bounds, boundary) @ p for part in parts])


def adaptive_widths(x, h, iterations, name="gaussian", bounds=None, boundary="reflect", weights=None):
    """Jann's (3)."""
    widths = h
    for _ in range(iterations):
        pilot = pdf(x, x, widths, name, bounds, boundary, weights)
        widths = h * np.sqrt(np.exp(shares(x, weights, bounds, boundary) @ np.log(pilot)) / pilot)
    return widths


def make_sample(kind, n, seed=0):
    rng = np.random.default_rng(seed)
    normal = rng.standard_normal(n)
    return {
        "normal": lambda: normal,
        "cauchy": lambda: rng.standard_cauchy(n),
        "log-normal": lambda: np.exp(normal),
        "outlier": lambda: np.append(normal[1:], 1e6),
        "offset": lambda: normal + 1.7e9,
        "tied": lambda: np.round(2 * normal) / 2,
        "far clusters": lambda: normal + 1e11 * (np.arange(n) % 5 == 0),
    }[kind]()


KINDS = ["normal", "cauchy", "log-normal", "outlier", "offset", "tied", "far clusters"]


def debiased(x, at, h, name="gaussian", bounds=None, boundary="reflect", weights=None):
    """Jones, Linton and Nielsen (1995), scaled to area 1 by the trapezoid rule."""
    p = shares(x, weights, bounds, boundary)
    ratios = p / pdf(x, x, h, name, bounds, boundary, weights)

    def product(points):
        kernels = contributions(x, points, h, name, bounds, boundary)
        return (kernels @ p) * (kernels @ ratios)

    lower, upper = (x.min(), x.max()) if bounds == "data" else bounds or (None, None)
    reach = REACH.get(name, 1.0) * h
    lower = (x - reach).min() if lower is None else lower
    upper = (x + reach).max() if upper is None else upper
    grid = np.linspace(lower, upper, 40_001 if name == "rectangular" else 3001)
    return product(at) / np.trapezoid(product(grid), grid)


SCALES = {  # each map and its derivative
    "linear": lambda x: (x, np.ones(len(x))),
    "log": lambda x, origin: (np.sign(x - origin) * np.log(abs(x - origin)), 1 / abs(x - origin)),
    "asinh": lambda x, centre, width: (np.arcsinh((x - centre) / width), (width**2 + (x - centre) ** 2) ** -0.5),
    "logit": lambda x, a, b: (np.log((x - a) / (b - x)), (b - a) / ((x - a) * (b - x))),
}
