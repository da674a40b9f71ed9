"""In Chromium: from a key press to new chart data, the end of a drag, and a new visitor's first chart."""

import statistics
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from tests import direct
from tests.benchmarks.timing import at_least, at_most, ms, print_table, print_targets
from tests.browser import Visitor, chromium, running

PEER = (
    "panel serve tests/benchmarks/peer_app.py --address 127.0.0.1 --port $PORT --allow-websocket-origin 127.0.0.1:$PORT"
)
LISTEN = """() => {
  const sources = [...Bokeh.documents[0].all_models].filter((m) => m.type == "ColumnDataSource")
  const named = sources.filter((m) => m.name == "estimate")
  for (const source of named.length ? named : sources)
    source.properties.data.change.connect(() => { window.drawn = performance.now() })
  for (const name of ["keydown", "pointermove"])
    addEventListener(name, () => { window.acted = performance.now() }, true)
}"""


@contextmanager
def million_rows():
    """A server whose data folder holds million.parquet."""
    with tempfile.TemporaryDirectory() as folder:
        pd.DataFrame({"x": direct.make_sample("normal", 10**6)}).to_parquet(Path(folder, "million.parquet"))
        with running("kdeviz serve", log=subprocess.DEVNULL, KDEVIZ_DATA_DIR=folder) as process:
            yield process


def listening(browser, url):
    visitor = Visitor(browser).go(url, chart=False).wait_until_ready()
    visitor.page.wait_for_timeout(3000)
    visitor.page.evaluate(LISTEN)
    return visitor


def key_press(visitor, presses=30):
    times = []
    for press in range(presses):
        visitor.slider.press("ArrowRight" if press % 2 else "ArrowLeft")
        visitor.page.wait_for_timeout(150)
        visitor.page.wait_for_function("window.drawn > window.acted", polling=100)
        times.append(visitor.page.evaluate("(drawn - acted) / 1000"))
    return statistics.median(times)


def drag_lag(visitor):
    """From the last move of a two-second drag to the last curve."""
    box, mouse = visitor.slider.bounding_box(), visitor.page.mouse
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    mouse.move(x, y)
    mouse.down()
    end, step = time.monotonic() + 2, 0
    while time.monotonic() < end:
        step += 1
        mouse.move(x - 3 * abs((step + 15) % 30 - 15), y)
    mouse.move(x + 4, y)
    visitor.page.wait_for_timeout(200)  # less than the rest after which the extras redraw
    lag = visitor.page.evaluate("(drawn - acted) / 1000")
    mouse.up()
    visitor.page.wait_for_timeout(1000)
    assert lag > 0, "the final curve had not arrived"
    return lag


def first_chart(browser, url):
    visitor, start = Visitor(browser), time.perf_counter()
    visitor.go(url)
    seconds = time.perf_counter() - start
    visitor.context.close()
    return seconds


def run():
    with million_rows() as app, running(PEER, ready="peer_app", log=subprocess.DEVNULL) as peer, chromium() as browser:
        urls = {kind: f"{peer.url}peer_app?kind={kind}" for kind in ("bare", "controls", "holoviews")}
        pages = [app.url, urls["controls"], urls["bare"]]
        visits = [[first_chart(browser, url) for url in pages] for _ in range(8)][1:]
        opening, controls, bare_opening = map(statistics.median, zip(*visits, strict=True))
        bare, holoviews = (key_press(listening(browser, urls[kind])) for kind in ("bare", "holoviews"))
        visitor = listening(browser, app.url + "?data=file:million.parquet")
        ours, lag = key_press(visitor), statistics.median(drag_lag(visitor) for _ in range(5))
    print_table(
        ["Median milliseconds", "kdeviz", "bare page", "bare page with the same controls", "HoloViews"],
        [
            ["Key press to new data", ms(ours), ms(bare), "", ms(holoviews)],
            ["First chart", ms(opening), ms(bare_opening), ms(controls), ""],
        ],
    )
    print_targets(
        [
            at_most("Key press at n = 10⁶ / bare page", ours / bare, 1.5),
            at_least("HoloViews' Distribution at n = 10⁵ / key press", holoviews / ours, 5),
            at_most("End of a drag to the final curve / key press", lag / ours, 3),
            at_most("First chart / bare page with the same controls", opening / controls, 1.5),
            at_most("First chart / bare page with one slider", opening / bare_opening, 1.5),
        ]
    )
