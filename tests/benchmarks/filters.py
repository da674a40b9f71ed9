"""A new filter or split on 10⁶ rows against a change of column, each from the table to the fitted curve."""

from functools import partial

import numpy as np
import pandas as pd

import kdeviz
from kdeviz.data.datasets import Request
from kdeviz.data.preparing import prepare
from kdeviz.reading.tables.frames import as_frame
from tests.benchmarks.timing import best_times, ms, print_table

ROWS = 10**6
FILTERS = [
    ("service=search",),
    ("service=search|login|cart",),
    ("service!=search",),
    ("depth>=10",),
    ("date<2021-06-01",),
    ("service=search|login", "depth>=10", "date>=2020-03", "date<=2021-06"),
]


def make_table():
    rng = np.random.default_rng(0)
    columns = {
        "date": pd.date_range("2020", periods=ROWS, freq="min"),
        "service": rng.choice(["search", "login", "cart", "checkout", "feed"], ROWS),
        "depth": rng.exponential(30, ROWS),
        "x": rng.normal(size=ROWS),
    }
    return as_frame(columns)


def draw(table, request):
    """Nothing holds on to the dataset, so every call makes it anew."""
    return [kdeviz.kde(series.sample).y for series in prepare(table, request).series]


def run():
    table = make_table()
    requests = {f"`{'`, `'.join(where)}`".replace("|", "\\|"): Request("x", where=where) for where in FILTERS}
    requests["`service=search`, differences"] = Request("x", "differences", where=FILTERS[0])
    splits = {"split by service": Request("x", group="service"), "split by month": Request("x", group="date")}
    jobs = (partial(draw, table, request) for request in [Request("x"), *requests.values(), *splits.values()])
    column, *times = best_times(*jobs, repeats=3)
    rows = [["a change of column", ms(column), "1"]]
    for name, seconds in zip(requests | splits, times, strict=True):
        rows.append([name, ms(seconds), f"{seconds / column:.2f}"])
    print_table(["10⁶ rows", "Time (ms)", "Ratio"], rows)


if __name__ == "__main__":
    run()
