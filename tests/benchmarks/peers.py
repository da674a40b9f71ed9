"""Time, memory and error beside other libraries, all with the Gaussian kernel at the same h."""

import warnings

import numpy as np
from arviz import kde as arviz_kde
from KDEpy import FFTKDE
from scipy.stats import gaussian_kde
from statsmodels.nonparametric.kde import KDEUnivariate

import kdeviz
from tests import direct
from tests.benchmarks.timing import best_time, ms, peak_bytes, power, print_table

KINDS = ("normal", "log-normal", "cauchy", "outlier")
POINTS = 1024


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
    libraries, rows = {"kdeviz": with_kdeviz, **FFT_PEERS, "SciPy": with_scipy}, []
    for kind in KINDS:
        for n in (10**exponent for exponent in range(2, 8)):
            x = direct.make_sample(kind, n)
            sample = kdeviz.Sample(x)
            h, at = kdeviz.kde(sample).h, np.quantile(x, np.linspace(0.02, 0.98, 15))
            exact = direct.pdf(x, at, h)
            cells = [ms(best_time(refitter(sample, h), 30))]
            for name, curve in libraries.items():
                cells.append("not run" if name == "SciPy" and n > 10**5 else measured(curve, x, h, at, exact))
            rows.append([kind, power(n), *cells])
    print(
        "\nEach cell: milliseconds / peak memory as a multiple of the input / error of the drawn curve over its peak."
    )
    print_table(["Sample", "n", "kdeviz refit", *libraries], rows)


def picture(path="assets/outlier.png"):
    """The README's figure: python -c "from tests.benchmarks.peers import picture; picture()"."""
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


def measured(curve, x, h, at, exact):
    try:
        error = abs(np.interp(at, *curve(x, h)) - exact).max() / exact.max()
    except ValueError:
        return "fails"
    seconds, memory = best_time(lambda: curve(x, h), 3 if len(x) > 10**5 else 7), peak_bytes(lambda: curve(x, h))
    shown = f"{error:.0e}".replace("e-0", "e-") if error < 0.95 else f"{error:.0f}"
    return f"{ms(seconds)} / {memory / x.nbytes:.3g} / {shown}"
