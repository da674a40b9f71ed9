"""Reading a clean CSV: against pandas.read_csv, and how time and memory grow with the rows.

With KDEVIZ_BASELINE set to the folder of another checkout, such as the last release, also against that.
"""

import multiprocessing
import os
import resource
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from kdeviz.reading.reader import read
from tests.benchmarks.timing import best_time, ms, power, print_table

SHAPES = {
    "one column": ["x"],
    "three numbers": ["x", "close", "volume"],
    "date, label, three numbers": ["date", "label", "x", "close", "volume"],
}


def write_csv(path, rows, columns):
    rng = np.random.default_rng(0)
    makers = {
        "date": lambda: np.datetime64("2000-01-01", "s") + 60 * np.arange(rows),
        "day": lambda: np.datetime64("2000-01-01") + np.arange(rows) // 1440,
        "time": lambda: pa.array(60 * (np.arange(rows, dtype=np.int32) % 1440)).cast(pa.time32("s")),
        "label": lambda: pa.array(["north", "south", "east", "west"]).take(rng.integers(4, size=rows)),
        "x": lambda: rng.normal(size=rows).round(6),
        "close": lambda: rng.uniform(90, 110, rows).round(2),
        "volume": lambda: rng.integers(100_000, size=rows),
    }
    table = pa.table({name: makers[name]() for name in columns})
    with open(path, "wb") as file:
        file.write(",".join(columns).encode() + b"\n")
        pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(include_header=False, quoting_style="none"))


def peak_mb():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def measure(path):
    """Seconds and extra peak memory of one read, in a process that has done nothing else."""
    read(b"x\n1.5\n2.5\n")
    before, start = peak_mb(), time.perf_counter()
    read(path)
    return time.perf_counter() - start, peak_mb() - before


def compare(path):
    rows = []
    for shape, columns in SHAPES.items():
        write_csv(path, 10**6, columns)
        # Both must end with the same typed table, so pandas is told which column holds dates.
        dates = [name for name in columns if name == "date"]
        ours = best_time(partial(read, path))
        theirs = best_time(partial(pd.read_csv, path, parse_dates=dates or None))
        ratio = ours / theirs
        rows.append([shape, f"{ours:.3f}", f"{theirs:.3f}", f"{ratio:.2f}"])
        if dates:
            untyped = best_time(partial(pd.read_csv, path))
            shape = "the same, pandas leaving dates as text"
            ratio = ours / untyped
            rows.append([shape, f"{ours:.3f}", f"{untyped:.3f}", f"{ratio:.2f}"])
    print_table(["10⁶ rows", "kdeviz.read (s)", "pandas.read_csv (s)", "ratio"], rows)


def scale(path):
    rows = []
    for size in (10**5, 10**6, 10**7):
        write_csv(path, size, SHAPES["three numbers"])
        # A spawned process would inherit this one's peak; a child of the fork server does not.
        with multiprocessing.get_context("forkserver").Pool(1) as pool:
            seconds, memory = pool.apply(measure, (path,))
        megabytes = path.stat().st_size / 2**20
        rows.append([f"{size:,}", f"{megabytes:.0f}", f"{seconds:.3f}", f"{memory:.0f}", f"{seconds / size * 1e9:.0f}"])
    print_table(["rows of three numbers", "file (MB)", "time (s)", "peak memory (MB)", "ns a row"], rows)


# Prints the processor time of one read for each path that it is sent.
READER = """
import sys, time, kdeviz
for line in sys.stdin:
    start = time.process_time()
    kdeviz.read(line.strip())
    print(time.process_time() - start, flush=True)
"""


def started_in(checkout):
    options = {"cwd": checkout, "env": os.environ | {"PYTHONPATH": str(checkout)}, "text": True}
    return subprocess.Popen([sys.executable, "-c", READER], stdin=subprocess.PIPE, stdout=subprocess.PIPE, **options)


def timed(process, path):
    print(path, file=process.stdin, flush=True)
    return float(process.stdout.readline())


def against_baseline(path, baseline):
    rows = []
    with started_in(Path(__file__).parents[2]) as ours, started_in(baseline) as theirs:
        for shape, columns in (SHAPES | {"day, time, two numbers": ["day", "time", "x", "volume"]}).items():
            for size in (10**3, 10**6):
                write_csv(path, size, columns)
                now, before = np.min([[timed(ours, path), timed(theirs, path)] for _ in range(12)], axis=0)
                rows.append([shape, power(size), ms(now), ms(before), f"{now / before:.2f}"])
    print_table(["File", "Rows", "This (ms of CPU)", "Baseline (ms of CPU)", "Ratio"], rows)


def run():
    with tempfile.TemporaryDirectory() as folder:
        compare(Path(folder, "table.csv"))
        scale(Path(folder, "table.csv"))
        if baseline := os.environ.get("KDEVIZ_BASELINE"):
            against_baseline(Path(folder, "table.csv"), baseline)


if __name__ == "__main__":
    run()
