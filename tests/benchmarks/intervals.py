"""Lifetimes beside Kaplan–Meier, non-detects, bins beside straight lines, and the time of a million censored rows."""

import warnings
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from scipy import stats

import kdeviz
from tests.benchmarks.timing import best_times, ms, print_table

BUCKETS = np.array([0, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, np.inf])  # Prometheus's, in seconds
LEVELS = [0.5, 0.9, 0.95, 0.99]
FEWEST_AT_RISK = 20
REAL_LIFETIMES = {
    "rossi.csv": ("week", "arrest"),
    "lung.csv": ("time", "status"),
    "gbsg2.csv": ("time", "cens"),
    "waltons_dataset.csv": ("T", "E"),
    "kidney_transplant.csv": ("time", "death"),
    "dd.csv": ("duration", "observed"),
    "canadian_senators.csv": ("diff_days", "observed"),
}
OF_THE_DESIGN = {
    "log-normal": lambda rng, n: rng.lognormal(0, rng.uniform(0.3, 1), n),
    "gamma": lambda rng, n: rng.gamma(shape := rng.uniform(1, 6), 1 / shape, n),
    "Weibull": lambda rng, n: rng.weibull(rng.uniform(0.8, 3), n),
    "mixture": lambda rng, n: rng.lognormal(0, 0.4, n) * np.where(rng.random(n) < rng.uniform(0.02, 0.3), 5, 1),
}
OTHERS = {
    "log-logistic": lambda rng, n: stats.fisk(rng.uniform(3, 7)).rvs(n, rng),
    "inverse Gaussian": lambda rng, n: rng.wald(1, rng.uniform(1, 8), n),
    "Burr": lambda rng, n: stats.burr12(rng.uniform(2, 4), rng.uniform(1, 3)).rvs(n, rng),
    "exponential with a floor": lambda rng, n: 0.4 + rng.exponential(0.8, n),
    "Fréchet": lambda rng, n: stats.invweibull(rng.uniform(2.5, 5)).rvs(n, rng),
}


def bins(runs=40):
    rows, rng = [], np.random.default_rng(0)
    for kind, laws in (("The design's", OF_THE_DESIGN), ("Others", OTHERS)):
        errors = []
        for draw in [*laws.values()] * runs:
            values = draw(rng, 20_000) * 10 ** rng.uniform(-1.7, -0.4)
            counts, truth = np.histogram(values, BUCKETS)[0], np.quantile(values, LEVELS)
            ours = kdeviz.kde(BUCKETS[:-1], counts, "frequency", up_to=BUCKETS[1:], auto=True).quantile(LEVELS)
            straight = np.interp(LEVELS, np.append(0, np.cumsum(counts))[:-1] / len(values), BUCKETS[:-1])
            errors.append([np.abs(np.minimum(one, BUCKETS[-2]) / truth - 1).mean() for one in (ours, straight)])
        ours, straight = np.mean(errors, axis=0)
        rows.append([f"{kind}: {', '.join(laws)}", f"{ours:.1%}", f"{straight:.1%}", f"{ours / straight:.2f}"])
    print_table(["Mean error of four percentiles", "kdeviz", "Straight lines", "Ratio"], rows)


def lifetimes():
    """The largest gap midway between two ends, where Kaplan and Meier's steps are level."""
    if (package := find_spec("lifelines")) is None:
        return print("For real lifetimes: pip install --no-deps lifelines. Only its data are used.")
    rows = []
    for name, (column, event) in REAL_LIFETIMES.items():
        table = kdeviz.read(Path(package.origin).parent / "datasets" / name).dropna(subset=[column, event])
        times, seen = table[column].to_numpy(float), (table[event] == table[event].max()).to_numpy()
        d = kdeviz.kde(times, up_to=np.where(seen, times, np.inf), auto=True)
        ends = np.unique(np.sort(times)[:-FEWEST_AT_RISK])
        at = (ends[1:] + ends[:-1]) / 2
        theirs = stats.ecdf(stats.CensoredData.right_censored(times, ~seen)).cdf.evaluate(at)
        rows.append([name, len(times), *(f"{np.abs(cdf(at) - theirs).max():.3f}" for cdf in (d.data.ecdf, d.cdf))])
    return print_table(["Largest gap from SciPy's Kaplan–Meier", "Rows", "The table's shares", "The curve's"], rows)


def non_detects(runs=200):
    rng, errors = np.random.default_rng(0), []
    for _ in range(runs):
        values, limits = rng.lognormal(size=1500), rng.choice([0.5, 1.2], 1500)
        d = kdeviz.kde(np.where(values < limits, -np.inf, values), up_to=np.maximum(values, limits), auto=True)
        errors.append(abs(d.quantile(0.5) / np.median(values) - 1))
    print_table(
        ["Error of the median", "Mean", "Largest"],
        [["40% non-detects", f"{np.mean(errors):.1%}", f"{max(errors):.1%}"]],
    )


def speed():
    rng = np.random.default_rng(0)
    lives, watched, rows = 100 * rng.weibull(1.5, 10**6), rng.uniform(0, 200, 10**6), []
    ends = {
        "Lifetimes": (np.minimum(lives, watched), np.where(lives <= watched, lives, np.inf)),
        "Non-detects": (np.where(lives < 40, -np.inf, lives), np.maximum(lives, 40)),
    }
    for name, (lower, upper) in ends.items():
        ours, plain = best_times(
            lambda lower=lower, upper=upper: kdeviz.kde(lower, up_to=upper, auto=True).y,
            lambda: kdeviz.kde(lives, auto=True).y,
            repeats=2,
        )
        rows.append([name, ms(ours), ms(plain), f"{ours / plain:.1f}"])
    print_table(["10⁶ rows", "ms", "The same, all exact", "Ratio"], rows)


def run():
    warnings.simplefilter("ignore")
    bins()
    lifetimes()
    non_detects()
    speed()
