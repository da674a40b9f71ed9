"""A folder of 10⁸ rows in the app, in a real browser: the time of each step, and the server's memory."""

import tempfile
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import psutil
import pyarrow as pa
import pyarrow.parquet as pq

from tests.benchmarks.timing import print_table
from tests.browser import Visitor, chromium, running, until

FILES, ROWS_EACH = 50, 2_000_000
SERVICES = {"search": 4.0, "login": 3.0, "cart": 4.5, "checkout": 6.0, "images": 2.5}  # the mean log of the latency
PATIENCE = 180  # seconds


def write_requests(folder):
    folder.mkdir()
    for number in range(FILES):
        rng = np.random.default_rng(number)
        service = rng.choice(len(SERVICES), ROWS_EACH, p=[0.4, 0.25, 0.15, 0.05, 0.15])
        seconds = (number * ROWS_EACH + np.arange(ROWS_EACH)) * 0.3
        columns = {
            "when": np.datetime64("2025-01-01", "s") + seconds.astype("m8[s]"),
            "latency": rng.lognormal(np.take(list(SERVICES.values()), service), 0.35),
            "service": pa.array(list(SERVICES)).take(service),
            "size": rng.normal(800, 120, ROWS_EACH).round(),
        }
        pq.write_table(pa.table(columns), folder / f"part-{number:03}.parquet")


@contextmanager
def peak_memory(pid):
    """Gives a list whose one item is the most bytes that the process has held so far."""
    peak, done, process = [0], threading.Event(), psutil.Process(pid)

    def watch():
        while not done.wait(0.02):
            peak[0] = max(peak[0], process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield peak
    finally:
        done.set()


def steps(visitor, other, url):
    """Each does something, and waits for its result."""

    def has(words):
        until(lambda: words in (visitor.subtitle() or ""), PATIENCE)

    def split(column, label):
        visitor.choose("Split by", column)
        visitor.page.locator(".summary").get_by_text(label, exact=True).first.wait_for()

    def narrow():
        visitor.click("+ Filter")
        visitor.choose("Filter by", "service")
        visitor.control("Keep").wait_for()
        visitor.choose("Keep", next(label for label in visitor.offered("Keep") if label.startswith("cart")))
        visitor.sees("of 100,000,000 rows")

    def look():
        visitor.click("Look through the other columns")
        visitor.sees("drawn at random")

    def slide():
        before = visitor.subtitle()
        visitor.slider.press("ArrowRight")
        until(lambda: visitor.subtitle() != before)

    def cards():
        visitor.open_tab("Columns")
        until(lambda: visitor.page.get_by_text("none missing").count() == 4, PATIENCE)
        visitor.open_tab("Density")

    def open_it():
        visitor.choose("Source", "requests/")
        has("100,000,000")

    return {
        "Open the folder": open_it,
        "A second visitor opens it": lambda: other.go(url + "?data=file:requests/").sees("100,000,000"),
        "Move the slider": slide,
        "What lies behind it": look,
        "Columns": cards,
        "Split by 5 labels": lambda: split("service", "checkout"),
        "Split by month": lambda: split("when", "Nov"),
        "Filter that split": narrow,
    }


def run():
    with tempfile.TemporaryDirectory() as data:
        write_requests(folder := Path(data, "requests"))
        start = time.perf_counter()
        dd.read_parquet(folder, ["latency"]).latency.describe().compute()
        peer, rows = time.perf_counter() - start, []
        with running("kdeviz serve", KDEVIZ_DATA_DIR=data) as server, chromium() as browser:
            visitor, other = Visitor(browser).go(server.url), Visitor(browser)
            visitor.page.set_default_timeout(1000 * PATIENCE)
            with peak_memory(server.pid) as peak:
                for name, step in steps(visitor, other, server.url).items():
                    start = time.perf_counter()
                    step()
                    seconds = time.perf_counter() - start
                    rows.append([name, f"{seconds:.1f}", f"{seconds / peer:.2f}", f"{peak[0] / 1e9:.2f}"])
    print(f"\n{FILES * ROWS_EACH:,} rows in {FILES} files. Dask's own `describe` of one column takes {peer:.1f} s.")
    print_table(["", "Seconds", "Ratio to `describe`", "Server's peak so far, GB"], rows)
