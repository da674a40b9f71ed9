"""How often a law with one peak is given two, how often real peaks are found, and what the search costs."""

import warnings

import numpy as np
from scipy import signal

import kdeviz
from kdeviz.analysis.bumps.proof import prove_peaks
from kdeviz.analysis.rulers import LINEAR_RULER
from tests.benchmarks.timing import best_times, ms, power, print_table

RUNS = {30: 200, 200: 200, 1000: 200, 10_000: 100}
LEVEL_TIMES = 5  # as many runs, since these laws come near 5%, and 200 runs leave a share uncertain by 3 points
AUTOMATIC_EVERY = 10  # of the samples, one in so many is also fitted with auto=True, which takes longer


def normals(*parts):
    shares, means, sds = np.transpose(parts)

    def draw(rng, n):
        part = rng.choice(len(parts), n, p=shares)
        return rng.normal(means[part], sds[part])

    return draw


def heaped(rng, n):
    """Ages in years, of which a third are given to the nearest five."""
    x = rng.normal(45, 12, n)
    return np.where(rng.random(n) < 1 / 3, 5 * np.round(x / 5), np.round(x))


def chain(phi):
    """An AR(1) series that starts in its stationary law, which is normal."""

    def draw(rng, n):
        shocks = rng.normal(size=n)
        shocks[0] /= np.sqrt(1 - phi**2)
        return signal.lfilter([1], [1, -phi], shocks)

    return draw


ONE_PEAK = {
    "normal": normals((1, 0, 1)),
    "kurtotic": normals((2 / 3, 0, 1), (1 / 3, 0, 0.1)),
    "Laplace": lambda rng, n: rng.laplace(size=n),
    "Cauchy": lambda rng, n: rng.standard_cauchy(n),
    "exponential": lambda rng, n: rng.exponential(size=n),
    "log-normal(1)": lambda rng, n: rng.lognormal(0, 1, n),
    "log-normal(2)": lambda rng, n: rng.lognormal(0, 2, n),
    "Pareto(1.5)": lambda rng, n: rng.pareto(1.5, n),
    "beta(6, 1.3)": lambda rng, n: rng.beta(6, 1.3, n),
    "rounded normal": lambda rng, n: np.round(rng.normal(69, 3, n)),
    "log-normal, in cents": lambda rng, n: np.round(rng.lognormal(0, 1, n), 2),
    "heaped normal": heaped,
    "Poisson(20)": lambda rng, n: rng.poisson(20, n),
    "resampled normal": lambda rng, n: rng.choice(rng.normal(size=n // 2), n),
    "n values, each ten times": lambda rng, n: np.repeat(rng.normal(size=n), 10),
    "AR(1), φ = 0.9": chain(0.9),
    "AR(1), φ = 0.99": chain(0.99),
    "AR(1), φ = 0.999": chain(0.999),
}
# The hardest case: on a level stretch, noise alone decides between a rise and a fall.
LEVEL = {
    "uniform": lambda rng, n: rng.random(n),
    "uniform with soft ends": lambda rng, n: rng.random(n) + rng.normal(0, 0.05, n),
    "a step": lambda rng, n: rng.uniform(rng.choice([0, 0.5], n), 1),
    "a spike on a level": lambda rng, n: np.where(rng.random(n) < 0.5, rng.random(n), rng.normal(0.5, 0.01, n)),
}
SEVERAL_PEAKS = {  # the first four are from Marron and Wand (1992)
    "bimodal": (2, normals((0.5, -1, 2 / 3), (0.5, 1, 2 / 3))),
    "separated bimodal": (2, normals((0.5, -1.5, 0.5), (0.5, 1.5, 0.5))),
    "skewed bimodal": (2, normals((0.75, 0, 1), (0.25, 1.5, 1 / 3))),
    "claw": (5, normals((0.5, 0, 1), *((0.1, k / 2 - 1, 0.1) for k in range(5)))),
    "4% far away": (2, normals((0.96, 0, 1), (0.04, 50, 1))),
    "two close, one far": (3, normals((0.34, 0, 0.01), (0.33, 0.08, 0.01), (0.33, 50, 0.01))),
    "beta(0.6, 0.6)": (2, lambda rng, n: rng.beta(0.6, 0.6, n)),
}


def samples(draw, n, every=1):
    runs = RUNS[n] * (LEVEL_TIMES if draw in LEVEL.values() else 1)
    return (draw(np.random.default_rng([n, seed]), n) for seed in range(0, runs, every))


def counts(draw, n, every=1, **settings):
    return np.array([len(kdeviz.kde(x, **settings).peaks) for x in samples(draw, n, every)])


def false_peaks():
    rows, rates = [], []
    for name, draw in (ONE_PEAK | LEVEL).items():
        plain = [counts(draw, n) for n in RUNS]
        automatic = np.concatenate([counts(draw, n, AUTOMATIC_EVERY, auto=True) for n in RUNS])
        shares = [np.mean(found > 1) for found in (*plain, np.concatenate(plain), automatic)]
        rows.append([name, *(f"{share:.1%}" for share in shares), f"{np.mean(plain[1] == 0):.0%}"])
        rates.append(shares[-2:])
    print_table(["Given two or more", *(f"n = {n:,}" for n in RUNS), "all", "automatic", "given none at 200"], rows)
    (plain, automatic), worst = np.mean(rates, axis=0), np.max(rates, axis=0)[0]
    print(f"Over all laws {plain:.1%} (automatic: {automatic:.1%}), and on the worst {worst:.1%}.")


def true_peaks():
    from diptest import diptest

    rows = []
    for name, (true, draw) in SEVERAL_PEAKS.items():
        found = {n: counts(draw, n, every=2, auto=True) for n in RUNS}
        dip = {n: np.mean([diptest(x)[1] < 0.05 for x in samples(draw, n, 2)]) for n in RUNS}
        cells = (f"{np.mean(found[n] > 1):.0%} ({dip[n]:.0%}); {np.mean(found[n] == true):.0%}" for n in RUNS)
        rows.append([name, true, *cells])
    print_table(["Two or more (by the dip test); the right number", "Peaks", *(f"n = {n:,}" for n in RUNS)], rows)


def cost():
    rows = []
    for n in (10**3, 10**5, 10**7):
        d = kdeviz.kde(np.random.default_rng(0).normal(size=n))
        jobs = lambda d=d: prove_peaks(d.data, (), None, LINEAR_RULER), lambda d=d: d.refit(bandwidth=d.h).y
        search, refit = best_times(*jobs, repeats=3)
        rows.append([power(n), ms(search), f"{search / refit:.0f}"])
    print_table(["n", "Search, ms", "In refits"], rows)


def run():
    warnings.simplefilter("ignore", kdeviz.KdevizWarning)
    false_peaks()
    true_peaks()
    cost()
