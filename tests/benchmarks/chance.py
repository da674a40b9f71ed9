"""What `explain` and the comparison of groups say of rows that are not independent draws, and of real tables."""

import time
import warnings

import numpy as np
import pandas as pd
from scipy import signal, stats

import kdeviz
from kdeviz.analysis.compared import compared
from kdeviz.data.datasets import Request
from kdeviz.data.preparing import prepare
from kdeviz.reading.tables.frames import as_frame
from tests import real_tables
from tests.benchmarks.timing import print_table

RUNS, ROWS, COLUMNS = 200, 1000, 5
STRANGERS = 5  # that each real table is given in turn


def table_of(columns, labels):
    """The open column x, some others, and two groups."""
    table = pd.DataFrame(columns, columns=["x", *(f"c{number}" for number in range(1, columns.shape[1]))])
    return table.assign(g=np.where(labels, "b", "a"))


def independent(rng, rows=ROWS):
    return table_of(rng.normal(size=(rows, COLUMNS)), rng.random(rows) < 0.5)


def five_point_ratings(rng):
    return independent(rng).assign(x=lambda table: (table.x + 2).clip(0, 4) // 1)


def every_row_twice(rng):
    return pd.concat([independent(rng, ROWS // 2)] * 2).sample(frac=1, random_state=rng).reset_index(drop=True)


def autoregressive(rng, phi, rows=ROWS):
    series = signal.lfilter([1], [1, -phi], rng.normal(size=(rows + 100, COLUMNS)), axis=0)[100:]
    return table_of(series, np.arange(rows) >= rows // 2)


def subjects(rng, count=50, each=20):
    whose = np.repeat(np.arange(count), each)
    columns = rng.normal(size=(count, COLUMNS))[whose] + rng.normal(size=(len(whose), COLUMNS))
    return table_of(columns, (rng.permutation(count) % 2)[whose])


def shuffled_subjects(rng):
    table = subjects(rng)
    return table.assign(who=table.index // 20).sample(frac=1, random_state=rng).reset_index(drop=True)


def one_heavy_row(rng):
    return independent(rng, 200).assign(w=np.where(np.arange(200) == rng.integers(200), 1000, 1))


# Each gives a table, with the settings that it needs.
NO_CAUSE = {
    "Independent rows": (independent, {}),
    "Every row twice": (every_row_twice, {}),
    "AR(1) with φ = 0.5": (lambda rng: autoregressive(rng, 0.5), {}),
    "AR(1) with φ = 0.9": (lambda rng: autoregressive(rng, 0.9), {}),
    "The same, 200 rows": (lambda rng: autoregressive(rng, 0.9, 200), {}),
    "Random walks": (lambda rng: autoregressive(rng, 1.0), {}),
    "50 subjects of 20 rows": (subjects, {}),
    "The same shuffled, with `subject`": (shuffled_subjects, {"subject": "who"}),
    "200 rows, one with weight 1,000": (one_heavy_row, {"weights": "w"}),
    "Five-point ratings": (five_point_ratings, {}),
}


def difference(table, **settings):
    """Of x between the two groups in g, as the app finds it."""
    dataset = prepare(as_frame(table), Request("x", group="g", **settings))
    baseline, other = sorted(dataset.series, key=lambda series: series.label)
    return compared(dataset, [baseline, other], baseline, [50]).differences[other]


def false_alarms(name, runs=RUNS):
    """The shares of the runs with a firm finding, and with groups that differ."""
    make, settings = NO_CAUSE[name]
    tables = [make(np.random.default_rng([3, seed])) for seed in range(runs)]
    firm = [kdeviz.explain(table, "x", **settings).firm.any() for table in tables]
    return np.mean(firm), np.mean([difference(table, **settings).is_significant for table in tables])


def trends_found(rows, correlation, runs=RUNS):
    """By `explain`, and by Spearman's test at the same level."""
    found = []
    for seed in range(runs):
        table = independent(np.random.default_rng([4, seed]), rows)
        table["x"] = correlation * table.c1 + np.sqrt(1 - correlation**2) * table.x
        findings = kdeviz.explain(table, "x").query("firm")
        found.append(("c1" in set(findings.column), stats.spearmanr(table.x, table.c1).pvalue < 0.01 / COLUMNS))
    return np.mean(found, axis=0)


def on_real_tables():
    def shares(found):
        return [f"{np.mean([len(one) > 0 for one in found]):.1%}", f"{np.mean([one.firm.any() for one in found]):.1%}"]

    def of_strangers(skip):
        return [kdeviz.explain(table, real_tables.STRANGER) for _, table in real_tables.with_strangers(skip)]

    firsts, start = real_tables.first_columns(), time.process_time()
    own = [kdeviz.explain(table, column) for _, table, column in firsts]
    each = (time.process_time() - start) / len(own)
    later = [one for skip in range(1, STRANGERS) for one in of_strangers(skip)]
    rows = [["Its own first column", *shares(own)], ["A stranger", *shares(of_strangers(0))]]
    print_table(
        [f"{len(own)} real tables", "A finding", "A firm one"], [*rows, ["Four more strangers", *shares(later)]]
    )
    print(f"\nOne `explain` takes {1000 * each:.0f} ms.")


def run():
    warnings.simplefilter("ignore")
    rows = [[name, *(f"{share:.1%}" for share in false_alarms(name))] for name in NO_CAUSE]
    print_table([f"{RUNS} tables with no cause", "A firm finding (1%)", "Two groups differ (5%)"], rows)
    cases = ((50, 0.5), (200, 0.22), (200, 0.3), (2000, 0.07))
    rows = [[f"r = {r}, n = {n:,}", *(f"{share:.0%}" for share in trends_found(n, r))] for n, r in cases]
    print_table(["A steady trend is found by", "`explain`", "Spearman's test"], rows)
    if real_tables.ARCHIVE.exists():
        on_real_tables()
