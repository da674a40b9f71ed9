"""The report of 10⁵ rows and 20 columns, beside ydata-profiling's minimal mode.

That package needs older NumPy and pandas, so KDEVIZ_YDATA_PYTHON names the Python of an environment that has it.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks.timing import print_table

TIMED = """
import sys, time, pandas, {package}
table, start = pandas.read_csv(sys.argv[1]), time.perf_counter()
page = {page}
print(time.perf_counter() - start, len(page.encode()))
"""
PAGES = {
    "kdeviz": "kdeviz.report(table).html",
    "ydata_profiling": "ydata_profiling.ProfileReport(table, minimal=True, progress_bar=False).to_html()",
}


def table(n=100_000):
    rng, columns = np.random.default_rng(0), {}
    for copy in "ab":
        kind = rng.choice(["car", "van", "bus"], n, p=[0.6, 0.3, 0.1])
        drawn = {
            "normal": rng.normal(170, 9, n),
            "skewed": rng.lognormal(3, 1, n),
            "heavy": rng.standard_t(3, n),
            "two_peaks": rng.normal(1200, 90, n) + 600 * (kind == "van"),
            "often_zero": rng.lognormal(5, 1, n) * (rng.random(n) < 0.6),
            "count": rng.poisson(3, n),
            "share": rng.uniform(0, 1, n),
            "gaps": np.where(rng.random(n) < 0.2, np.nan, rng.gamma(3, 2, n)),
            "kind": kind,
            "town": np.char.add("town ", rng.zipf(1.5, n).clip(max=300).astype(str)),
        }
        columns |= {f"{name}_{copy}": values for name, values in drawn.items()}
    return pd.DataFrame(columns).round(4)


def timed(python, package, file):
    """Seconds and bytes, in a new process, after the import and the reading."""
    line = [python, "-c", TIMED.format(package=package, page=PAGES[package]), file]
    quiet = os.environ | {"YDATA_PROFILING_NO_ANALYTICS": "1"}
    return tuple(map(float, subprocess.check_output(line, env=quiet, stderr=subprocess.DEVNULL).split()[-2:]))


def run():
    pythons = {"kdeviz": sys.executable, "ydata_profiling": os.environ.get("KDEVIZ_YDATA_PYTHON")}
    with tempfile.TemporaryDirectory() as folder:
        table().to_csv(file := Path(folder, "table.csv"), index=False)
        runs = [{name: timed(python, name, file) for name, python in pythons.items() if python} for _ in range(2)]
    best = {name: min(one[name] for one in runs) for name in runs[0]}
    rows = [[name, f"{seconds:.1f}", f"{size / 1e6:.2f}"] for name, (seconds, size) in best.items()]
    print_table(["Report", "Seconds", "MB"], rows)
