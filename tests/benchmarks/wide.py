"""What ten times the columns cost: to open a folder, and to explain a column of a file."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import kdeviz
from tests.benchmarks.timing import ms, print_table


def table(columns):
    return pd.DataFrame(np.random.default_rng(0).normal(size=(1000, columns)).round(3)).add_prefix("c")


def a_folder(folder, columns):
    for number in range(10):
        table(columns).to_parquet(folder / f"{number}.parquet")
    return lambda: kdeviz.plot(folder, "c0")


def a_file(folder, columns):
    table(columns).to_csv(folder / "wide.csv", index=False)
    return lambda: kdeviz.explain(folder / "wide.csv", "c0")


def seconds(prepare, columns):
    with tempfile.TemporaryDirectory() as folder:
        job, start = prepare(Path(folder), columns), time.process_time()
        job()
        return time.process_time() - start


def run():
    rows = []
    for name, prepare, few in (("plot of a folder", a_folder, 50), ("explain of a CSV file", a_file, 200)):
        _, narrow, wide = (seconds(prepare, columns) for columns in (3, few, 10 * few))
        rows.append([f"{name}, {few} columns", ms(narrow), ms(wide), f"{wide / narrow:.1f}"])
    print_table(["Processor time", "ms", "With ten times the columns", "Ratio"], rows)
