"""How well `auto=True` shows the shape of known laws, beside the plain estimate and other libraries, and its cost."""

import contextlib
import io
import time
import warnings

import numpy as np
from scipy.stats import gaussian_kde

import kdeviz
from tests import direct
from tests.benchmarks.shape_laws import LAWS, OTHER_LAWS
from tests.benchmarks.timing import ms, power, print_table

RUNS = 20
SEED = 2027  # no constant of the chooser was set on these samples
SIZES = (1000, 100)


def with_arviz(x, at):
    from arviz import kde

    return np.interp(at, *kde(x), left=0, right=0)


def with_getdist(x, at):
    from getdist import MCSamples

    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        density = MCSamples(samples=x, names=["x"]).get1DDensity("x")
    return np.interp(at, density.x, density.P / np.trapezoid(density.P, density.x), left=0, right=0)


def with_kde1d(x, at):
    from pyvinecopulib.core import Kde1d

    estimator = Kde1d()
    estimator.fit(x)
    return estimator.pdf(at)


OURS = {
    "plugin": lambda x, at: kdeviz.kde(x, bandwidth="plugin").pdf(at),
    "auto": lambda x, at: kdeviz.kde(x, auto=True).pdf(at),
}
PEERS = {"SciPy": lambda x, at: gaussian_kde(x)(at), "ArviZ": with_arviz, "GetDist": with_getdist, "kde1d": with_kde1d}


def study(laws, n, methods, runs=RUNS, seed=SEED):
    """For each law and method, the mean error as a ratio to the first method's, and the share of false bumps."""
    errors, bumps = np.zeros((2, len(laws), len(methods)))
    for row, law in enumerate(laws.values()):
        for run in range(runs):
            x = law.draw(n, np.random.default_rng([seed, n, row, run]))
            for column, method in enumerate(methods.values()):
                heights = method(x, law.quantiles)
                errors[row, column] += law.error(heights)
                bumps[row, column] += law.has_false_bump(heights)
    return errors / errors[:, :1], bumps / runs


def accuracy(title, laws, methods):
    by_law = []
    for n in SIZES:
        ratios, bumps = study(laws, n, methods)
        error, worst, false = np.exp(np.log(ratios).mean(axis=0)), ratios.max(axis=0), bumps.mean(axis=0)
        print_table(
            [f"{title}, n = {n:,}", *methods],
            [
                ["Error", *(f"{value:.2f}" for value in error)],
                ["On its worst law", *(f"{value:.2f}" for value in worst)],
                ["Runs with a false bump", *(f"{value:.0%}" for value in false)],
            ],
        )
        by_law += [[f"{ratio:.2f}" for ratio in ratios[:, 1]], [f"{share:.0%}" for share in bumps[:, 1]]]
    header = [f"{what}, n = {n:,}" for n in SIZES for what in ("Error", "False bumps")]
    print_table(["auto on", *header], zip(laws, *by_law, strict=True))


def first_fit(x, **settings):
    """The processor time to the drawn curve, on a Sample that no fit has touched."""
    sample = kdeviz.Sample(x)
    start = time.process_time()
    density = kdeviz.kde(sample, **settings)
    assert density.y.any()
    return time.process_time() - start, density


def new_h(density, factor):
    start = time.process_time()
    assert density.refit(bandwidth=factor * density.h).y.any()
    return time.process_time() - start


def cost():
    kinds = {kind: lambda n, kind=kind: direct.make_sample(kind, n) for kind in ("normal", "log-normal", "cauchy")}
    kinds["uniform"] = lambda n: np.random.default_rng(0).uniform(3, 7, n)
    kinds["half zeros"] = lambda n: np.maximum(direct.make_sample("normal", n), 0) ** 2
    kinds["rounded"] = lambda n: direct.make_sample("log-normal", n).round(1)
    rows, fits, refits = [], [], []
    for kind, make in kinds.items():
        for n in (10**exponent for exponent in range(2, 8)):
            x, plain_time, auto_time = make(n), np.inf, np.inf
            for _ in range(5 if n < 10**6 else 2):
                (seconds, plain), (more, auto) = first_fit(x), first_fit(x, auto=True)
                plain_time, auto_time = min(plain_time, seconds), min(auto_time, more)
            pairs = [(new_h(plain, factor), new_h(auto, factor)) for factor in np.linspace(0.9, 1.1, 15)]
            plain_refit, auto_refit = np.min(pairs, axis=0)
            fits.append(auto_time / plain_time)
            refits.append(auto_refit / plain_refit)
            rows.append([kind, power(n), ms(auto_time), f"{fits[-1]:.1f}", ms(auto_refit), f"{refits[-1]:.1f}"])
    print_table(["Sample", "n", "auto, ms", "in first plain fits", "A new h, ms", "in plain refits"], rows)
    print(f"At worst, auto takes {max(fits):.0f} first plain fits, and a new h {max(refits):.1f} plain refits.")


def run():
    warnings.simplefilter("ignore")
    print(f"\nErrors are total variation as a ratio to plugin's, over {RUNS} samples of each law.")
    accuracy("22 laws", LAWS, OURS | PEERS)
    accuracy("22 others", OTHER_LAWS, OURS)
    cost()
