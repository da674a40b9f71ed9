"""Time, memory and error beside other libraries, all with the Gaussian kernel at the same h."""

import warnings
from functools import partial

import numpy as np
from arviz import kde as arviz_kde
from KDEpy import FFTKDE
from scipy.stats import gaussian_kde
from statsmodels.nonparametric.kde import KDEUnivariate

import kdeviz
from tests import direct
from tests.benchmarks.timing import best_times, ms, peak_bytes, power, print_table

KINDS = ("normal", "log-normal", "cauchy", "outlier", "rounded")
SIZES = (10**3, 10**5, 10**6, 10**7)
MOST_FOR_SCIPY = 10**5  # which takes seconds
POINTS = 1024


def make_sample(kind, n):
    return direct.make_sample("normal", n).round(2) if kind == "rounded" else direct.make_sample(kind, n)


def with_kdeviz(x, h):
    d = kdeviz.kde(x, bandwidth=h)
    return d.x, d.y


def with_statsmodels(x, h):
    fit = KDEUnivariate(x).fit(bw=h, gridsize=POINTS)
    return fit.support, fit.density


def with_scipy(x, h):
    grid = np.linspace(x.min() - 3 * h, x.max() + 3 * h, POINTS)
    return grid, gaussian_kde(x, h / x.std(ddof=1))(grid)


FFT_PEERS = {
    "KDEpy": lambda x, h: FFTKDE(bw=h).fit(x).evaluate(POINTS),
    "ArviZ": lambda x, h: arviz_kde(x, bw=h, grid_len=POINTS, bound_correction=False),
    "statsmodels": with_statsmodels,
}


def run():
    warnings.simplefilter("ignore")
    libraries, times, errors = {"kdeviz": with_kdeviz, **FFT_PEERS, "SciPy": with_scipy}, [], []
    for kind in KINDS:
        for n in SIZES if kind == "normal" else (SIZES[0], *SIZES[2:]):
            x = make_sample(kind, n)
            sample = kdeviz.Sample(x)
            h, at = kdeviz.kde(sample).h, np.quantile(x, np.linspace(0.02, 0.98, 15))
            exact = direct.pdf(x, at, h)
            tried = [curve for name, curve in libraries.items() if name != "SciPy" or n <= MOST_FOR_SCIPY]
            skipped = ["not run"] * (len(libraries) - len(tried))
            refit, *fits = best_times(refitter(sample, h), *(partial(curve, x, h) for curve in tried), repeats=2)
            times.append([kind, power(n), ms(refit), *marked(fits, ms), *skipped])
            gaps = [abs(np.interp(at, *curve(x, h)) - exact).max() / exact.max() for curve in tried]
            errors.append([kind, power(n), *marked(gaps, percent), *skipped])
    print("\nMilliseconds for one fit of an array, the fastest in bold. A refit is a new h on a prepared `Sample`.")
    print_table(["Sample", "n", "kdeviz refit", *libraries], times)
    print("The drawn curve's largest error, as a share of the true peak, the least in bold.")
    print_table(["Sample", "n", *libraries], errors)

    x = direct.make_sample("normal", 10**6)
    peaks = {name: peak_bytes(partial(libraries[name], x, 0.06)) / x.nbytes for name in ("kdeviz", *FFT_PEERS)}
    listed = ", ".join(f"{name} {peak:.1f}" for name, peak in peaks.items())
    print(f"Peak memory at 10⁶, as a multiple of the input: {listed}.")


def marked(figures, write):
    return [f"**{write(figure)}**" if figure == min(figures) else write(figure) for figure in figures]


def percent(share):
    return f"{np.format_float_positional(100 * share, precision=1, fractional=False, trim='-')}%"


def picture(path="assets/outlier.png"):
    """The figure in docs/benchmarks.md: python -c "from tests.benchmarks.peers import picture; picture()"."""
    from matplotlib import pyplot

    x, at = direct.make_sample("outlier", 10_000), np.linspace(-4, 4, 400)
    h, (figure, axes) = kdeviz.kde(x).h, pyplot.subplots(figsize=(8, 3), layout="constrained")
    axes.fill_between(at, direct.pdf(x, at, h), color="#dddddd", label="direct sum")
    for (name, curve), style in zip({"kdeviz": with_kdeviz, **FFT_PEERS}.items(), ("-", "-", "--", ":"), strict=True):
        axes.plot(at, np.interp(at, *curve(x, h)), style, label=name)
    axes.set(title="9,999 normal values and one at a million, all at the same h", xlabel="x", ylabel="density")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(frameon=False, loc="outside right center")
    figure.savefig(path, dpi=120)


def refitter(sample, h):
    """A new h every time, so that nothing is found in a cache."""
    rng = np.random.default_rng(0)
    return lambda: with_kdeviz(sample, h * rng.uniform(0.98, 1.02))
