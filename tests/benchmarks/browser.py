"""In Chromium: from a move of the slider to new chart data, on a million rows."""

import statistics
import tempfile
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pandas as pd

import kdeviz
from tests import direct
from tests.benchmarks.link import slow_link
from tests.benchmarks.timing import ms, print_table
from tests.browser import Visitor, chromium, running, until
from tests.lab import Notebook, jupyterlab, write_notebook

PEER = (
    "panel serve tests/benchmarks/peer_app.py --address 127.0.0.1 --port $PORT --allow-websocket-origin 127.0.0.1:$PORT"
)
# The first new data after an act, and the last, which is the exact curve.
LISTEN = """() => {
  const sources = [...Bokeh.documents.at(-1).all_models].filter((m) => m.type == "ColumnDataSource")
  const named = sources.filter((m) => m.name == "estimate")
  for (const source of named.length ? named : sources)
    source.properties.data.change.connect(() => { window.drawn.push(performance.now()) })
  addEventListener("keydown", () => { window.drawn = []; window.acted = performance.now() }, true)
}"""
PREVIEW = """(input, step) => {
  input.value = step
  input.dispatchEvent(new Event("input"))
  const {x, y} = Bokeh.documents.at(-1).get_model_by_name("estimate").data
  return [Array.from(x), Array.from(y)]
}"""


@contextmanager
def million_rows(*flags):
    """A server whose data folder holds million.parquet."""
    with tempfile.TemporaryDirectory() as folder:
        pd.DataFrame({"x": direct.make_sample("normal", 10**6)}).to_parquet(Path(folder, "million.parquet"))
        with running(" ".join(["kdeviz serve", *flags]), KDEVIZ_DATA_DIR=folder) as process:
            yield process


def listening(browser, url):
    visitor = Visitor(browser).go(url, chart=False).wait_until_ready()
    visitor.page.wait_for_timeout(4000)
    visitor.page.evaluate(LISTEN)
    return visitor


def key_presses(visitor, wait, presses=16):
    """Median seconds to the first new curve and to the last."""
    times = []
    for press in range(presses):
        visitor.slider.press("ArrowRight" if press % 2 else "ArrowLeft")
        visitor.page.wait_for_timeout(wait)
        visitor.page.wait_for_function("window.drawn.length", polling=100)
        times.append(visitor.page.evaluate("[drawn[0], drawn.at(-1)].map((time) => (time - acted) / 1000)"))
    return [statistics.median(column) for column in zip(*times, strict=True)]


def worst_error(visitor):
    """Of the curves that the browser draws by itself, over the peak of the exact one."""
    until(lambda: int(visitor.slider.get_attribute("data-rungs")) > 0)
    sample, errors = kdeviz.Sample(direct.make_sample("normal", 10**6)), []
    for step in range(-30, 48, 7):
        x, y = visitor.slider.evaluate(PREVIEW, step)
        d = kdeviz.kde(sample, bandwidth="silverman", adjust=2 ** (step / 16))
        errors.append(np.abs(np.interp(d.x, x, y) - d.y).max() / d.y.max())
    return max(errors)


def in_a_notebook(browser):
    """As `key_presses`, for an explorer of the same rows in JupyterLab."""
    cell = "import kdeviz, numpy\nkdeviz.Explorer(numpy.random.default_rng(0).standard_normal(10**6))"
    with tempfile.TemporaryDirectory() as folder, jupyterlab(Path(folder)) as url:

        def visit(address, chart, **size):
            return Visitor(browser, **size).go(address, chart)

        notebook = Notebook(visit, url, write_notebook(Path(folder, "million.ipynb"), cell))
        notebook.run_all()
        until(lambda: int(notebook.visitor.slider.get_attribute("data-rungs")) > 0)
        notebook.page.evaluate(LISTEN)
        times = key_presses(notebook.visitor, 400)
        notebook.close()
    return times


def run():
    with (
        slow_link() as link,
        million_rows("--allow-origin", urlsplit(link.url).netloc) as app,
        running(PEER, ready="peer_app") as peer,
        chromium() as browser,
    ):
        link.target, rows = app.url, []
        for name, url, wait in [
            ("A bare Panel page that computes nothing, on loopback", f"{peer.url}peer_app?kind=bare", 150),
            ("HoloViews' Distribution of 10⁵ values, on loopback", f"{peer.url}peer_app?kind=holoviews", 600),
            ("kdeviz, on loopback", f"{app.url}?data=file:million.parquet", 300),
            ("kdeviz, at a round trip of 100 ms", f"{link.url}?data=file:million.parquet", 400),
        ]:
            visitor = listening(browser, url)
            rows.append([name, *key_presses(visitor, wait)])
        error = worst_error(visitor)
        rows.append(["kdeviz, in JupyterLab on loopback", *in_a_notebook(browser)])
    print_table(
        ["Median ms from a key press", "To a new curve", "To the exact curve", "New curve / the bare page's"],
        [[name, ms(first), ms(last), f"{first / rows[0][1]:.2f}"] for name, first, last in rows],
    )
    print(f"The curves drawn during a drag were within {error:.1%} of the exact curve's peak.")
