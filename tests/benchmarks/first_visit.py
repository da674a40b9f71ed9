"""A new visitor's first chart over a slow link, what is sent for it, and how long building the page takes.

KDEVIZ_BASELINE may name a checkout of another version, which then takes turns with this one.
"""

import os
import statistics
import sys
import time
import urllib.request
from contextlib import ExitStack
from typing import NamedTuple
from urllib.parse import urlsplit

import psutil

from tests.benchmarks.link import slow_link
from tests.benchmarks.timing import ms, print_table
from tests.browser import ROOT, Visitor, chromium, running

SERVE = f"{sys.executable} -c 'from kdeviz.cli import main; main()' serve --allow-origin {{origin}}"
PANEL = "panel serve kdeviz/app.py --port $PORT --address 127.0.0.1 --liveness --allow-websocket-origin {origin}"
PANEL += " --allow-websocket-origin 127.0.0.1:$PORT"
COMPRESSED = " --plugins kdeviz.hosting.assets --websocket-compression-level 1"
# Timed in the page, so that the test's own polling does not count.
WATCH = """
const watch = setInterval(() => {
  const page = window.Bokeh?.documents?.at(-1)
  const chart = page?.is_idle && Bokeh.documents[0].is_idle
    && page.get_model_by_name("estimate") && page.get_model_by_name("density-chart")
  if (chart && Bokeh.index.find_one(chart)?.has_finished()) {
    clearInterval(watch)
    requestAnimationFrame(() => { window.firstChart = performance.now() / 1000 })
  }
}, 10)
"""
PAGES = 10  # built for one timing


class Visit(NamedTuple):
    on_link: float
    on_loopback: float
    bytes: int
    building: float


def first_chart(browser, url, linger=0):
    visitor = Visitor(browser)
    visitor.page.add_init_script(WATCH)
    visitor.go(url, chart=False).page.wait_for_function("window.firstChart", polling=200, timeout=60_000)
    seconds = visitor.page.evaluate("firstChart")
    visitor.page.wait_for_timeout(1000 * linger)
    visitor.context.close()
    assert not visitor.problems, visitor.problems
    return seconds


def building_time(server):
    """The processor time for a page, during which the server attends to nobody else."""
    process, opener = psutil.Process(server.pid), urllib.request.build_opener(urllib.request.ProxyHandler({}))
    before = sum(process.cpu_times()[:2])
    for _ in range(PAGES):
        opener.open(server.url).read()
    return (sum(process.cpu_times()[:2]) - before) / PAGES


def visit(browser, server, link):
    before = link.received
    on_link = first_chart(browser, link.url, linger=1.5)  # what follows the first chart is counted too
    return Visit(on_link, first_chart(browser, server.url), link.received - before, building_time(server))


def run(rounds=7):
    cases = {"kdeviz serve": (SERVE, ROOT), "panel serve, compressed": (PANEL + COMPRESSED, ROOT)}
    cases["panel serve"] = PANEL, ROOT
    if baseline := os.environ.get("KDEVIZ_BASELINE"):
        cases["baseline"] = SERVE, baseline
    with ExitStack() as stack:
        browser, sites = stack.enter_context(chromium()), []
        for command, folder in cases.values():
            link = stack.enter_context(slow_link())
            origin = urlsplit(link.url).netloc
            server = stack.enter_context(running(command.format(origin=origin), cwd=folder, PYTHONPATH=str(folder)))
            link.target = server.url
            first_chart(browser, server.url)  # to warm up
            sites.append((server, link))
        time.sleep(1)
        visits = [[visit(browser, *site) for site in sites] for _ in range(rounds)]
    rows = []
    for name, own in zip(cases, zip(*visits, strict=True), strict=True):
        usual = Visit(*map(statistics.median, zip(*own, strict=True)))
        rows.append([name, ms(usual.on_link), ms(usual.on_loopback), f"{usual.bytes / 1e6:.2f}", ms(usual.building)])
    header = ["Medians", "First chart at 20 Mbit/s and 100 ms (ms)", "On loopback (ms)", "Sent (MB)", "Page built (ms)"]
    print_table(header, rows)
