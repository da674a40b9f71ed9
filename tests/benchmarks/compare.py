"""How often the intervals of `compare` hold the truth, how strong its paired test is, and its time beside pandas'."""

import numpy as np
import pandas as pd
from scipy import signal, stats

import kdeviz
from tests.benchmarks.timing import best_times, ms, power, print_table

RUNS = 600
PERCENTILES_AT = {30: [50], 200: [50, 90, 95], 2000: [50, 90, 95, 99]}


def drawn(law):
    return lambda rng, n: (law.rvs(n, random_state=rng), None), law.ppf


def weighted(rng, n):
    return rng.lognormal(size=n), rng.lognormal(0, 0.7, n)


def tail_oversampled(rng, n):
    """Exponential values of mean 2, weighted back to those of mean 1."""
    values = rng.exponential(2, n)
    return values, np.exp(-values / 2)


def autoregressive(rng, n):
    return signal.lfilter([0.6], [1, -0.8], rng.normal(size=n + 50))[50:], None


LAWS = {
    "normal": drawn(stats.norm()),
    "log-normal": drawn(stats.lognorm(1)),
    "t₃": drawn(stats.t(3)),
    "log-normal weights": (weighted, stats.lognorm(1).ppf),
    "the tail oversampled": (tail_oversampled, stats.expon().ppf),
    "rounded to ¼ sd": (
        lambda rng, n: (np.round(4 * rng.normal(size=n)) / 4, None),
        lambda p: np.round(4 * stats.norm.ppf(p)) / 4,
    ),
    "AR(0.8)": (autoregressive, stats.norm.ppf),
}


def holds(found, quantile):
    """The second group is twice the first's law, so the true difference is the first's percentile."""
    first, other = (found[found.group == label] for label in "ab")
    truth = quantile(first.percentile.to_numpy() / 100)
    of_values = (first.lower <= truth) & (truth <= first.upper)
    return of_values.to_numpy(), ((other.difference_lower <= truth) & (truth <= other.difference_upper)).to_numpy()


def of_groups(rng, draw, n, percentiles):
    (a, of_a), (b, of_b) = draw(rng, n), draw(rng, n)
    table = pd.DataFrame({"x": np.append(a, 2 * b), "g": np.repeat(["a", "b"], n)})
    weights = {} if of_a is None else {"weights": "w"}
    table = table.assign(w=np.append(of_a, of_b)) if weights else table
    return kdeviz.compare(table, "x", group="g", percentiles=percentiles, **weights)


def of_pairs(rng, _, n, percentiles):
    a, noise = rng.normal(size=(2, n))
    table = {"a": np.exp(a), "b": 2 * np.exp(0.9 * a + np.sqrt(0.19) * noise)}
    return kdeviz.compare(table, "a", compare=["b"], percentiles=percentiles)


def coverage(runs=RUNS):
    cases = [(name, of_groups, *law) for name, law in LAWS.items()] + [
        ("pairs, r = 0.9", of_pairs, None, stats.lognorm(1).ppf)
    ]
    rows = []
    for name, compare, draw, quantile in cases:
        rng, cells = np.random.default_rng(0), []
        for n, percentiles in PERCENTILES_AT.items():
            shares = np.mean([holds(compare(rng, draw, n, percentiles), quantile) for _ in range(runs)], axis=0)
            cells += [
                " to ".join(dict.fromkeys(f"{100 * end:.0f}" for end in (own.min(), own.max()))) for own in shares
            ]
        rows.append([name, *cells])
    header = [f"{what}, n = {n:,}" for n in PERCENTILES_AT for what in ("Percentiles", "Differences")]
    print_table([f"% of {runs} intervals that hold the truth", *header], rows)


def paired_power(runs=300):
    rows = []
    for n, shift in ((10, 1.0), (30, 0.5), (200, 0.2), (200, 0.0)):
        rng, p_values = np.random.default_rng(n), []
        for _ in range(runs):
            a = rng.normal(0, 3, n)
            b = a + rng.normal(shift, 1, n)
            p_values.append(
                (kdeviz.compare({"a": a, "b": b}, "a", compare="b").attrs["p"]["b"], stats.wilcoxon(a, b).pvalue)
            )
        rows.append([f"{n} pairs, {shift} sd", *(f"{share:.0%}" for share in np.mean(np.less(p_values, 0.05), axis=0))])
    print_table(["p < 0.05", "`compare`", "Wilcoxon"], rows)


def speed():
    rows, rng = [], np.random.default_rng(0)
    for n in (10**6, 10**7):
        for groups in (2, 20):
            labels = np.array([f"release {number}" for number in range(groups)])
            table = pd.DataFrame(
                {"x": rng.lognormal(4, 0.5, n), "g": pd.Series(labels).take(rng.integers(groups, size=n)).array}
            )
            ours, theirs = best_times(
                lambda table=table: kdeviz.compare(table, "x", group="g"),
                lambda table=table: table.groupby("g").x.quantile([0.5, 0.9, 0.95, 0.99]),
                repeats=1,
            )
            rows.append([f"{power(n)} rows, {groups} groups", ms(ours), ms(theirs), f"{ours / theirs:.2f}"])
    print_table(["Time", "`compare`, ms", "pandas, ms", "Ratio"], rows)


def run():
    coverage()
    paired_power()
    speed()
