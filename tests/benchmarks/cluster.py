"""A thousand million generated values on two Dask worker processes."""

import threading
import time

import dask.array as da
import psutil
from distributed import Client, LocalCluster
from scipy import stats

import kdeviz
from tests.benchmarks.timing import print_table


def watch_memory(peaks, done):
    while not done.wait(0.05):
        for process in (psutil.Process(), *psutil.Process().children(recursive=True)):
            peaks[process.pid] = max(peaks.get(process.pid, 0), process.memory_info().rss)


def run():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options) as cluster, Client(cluster):
        peaks, done, start = {}, threading.Event(), time.perf_counter()
        threading.Thread(target=watch_memory, args=(peaks, done), daemon=True).start()
        d = kdeviz.kde(da.random.default_rng(0).standard_normal(10**9, chunks=5_000_000))
        seconds, error = time.perf_counter() - start, abs(d.y - stats.norm.pdf(d.x)).max() / stats.norm.pdf(0)
        done.set()
    most = max(peaks.values()) / 2**30
    row = [f"{d.n:,}", f"{seconds:.0f}", f"{d.h:.4f}", f"{error:.0e}", f"{most:.2f}"]
    print_table(["n", "Seconds", "h", "Error from N(0,1) over its peak", "Largest process, GB"], [row])
