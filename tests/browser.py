"""A real Chromium and a real server, for the tests and the benchmarks."""

import atexit
import json
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from tests import faults

ROOT = Path(__file__).resolve().parents[1]
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--disable-gpu",
    # The first four draw the browser's own toolbar, which takes as long as our page. The list replaces Playwright's.
    "--disable-features=InitialWebUI,PreloadTopChromeWebUI,WebUIOmniboxAimPopup,WebUIOmniboxPopup,"
    "HttpsUpgrades,MediaRouter,OptimizationHints,PaintHolding,SpareRendererForSitePerProcess,Translate",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
# The first of that name, since several explorers have the same names.
MODEL = """name => Bokeh.documents.flatMap((page) => page.roots()).flatMap((root) => [...root.references()])
    .find((m) => m.name == name)"""
# What a person can read, in the order of the page. A menu gives its choice, and a box what it holds.
VISIBLE_TEXT = """function words(node = document.body) {
    if (node.nodeType == Node.TEXT_NODE) { return [node.data.trim()].filter(Boolean) }
    if (!node.matches) { return [] }
    if (!node.checkVisibility({visibilityProperty: true}) && getComputedStyle(node).display != "contents") { return [] }
    if (node.matches("select")) { return [...node.selectedOptions].map(({text}) => text) }
    if (node.matches("input")) { return [{checkbox: `${node.checked}`, text: node.value}[node.type]].filter(Boolean) }
    return [...node.shadowRoot?.childNodes ?? [], ...node.childNodes].flatMap((child) => words(child))
}"""
PATIENTLY = {"timeout": 60_000, "polling": 100}  # and not on every frame, which slows the page that is awaited


def find_chromium():
    names = [os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    return next((path for name in names if name and (path := shutil.which(name))), None)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def environment(**variables):
    """This interpreter's commands first on the path, and no hosting settings but the given ones."""
    inherited = {
        name: value for name, value in os.environ.items() if not name.startswith(("KDEVIZ_", "PANEL_", "BOKEH_"))
    }
    return {**inherited, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}", **variables}


@cache
def _log_folder():
    atexit.register(shutil.rmtree, folder := tempfile.mkdtemp(prefix="kdeviz-logs-"), ignore_errors=True)
    return folder


@contextmanager
def running(command, ready="liveness", port=None, cwd=ROOT, **variables):
    """Run a shell command that serves on $PORT. Yields the process, with its address in `url` and its `log`'s path."""
    port = port or free_port()
    env = environment(PORT=str(port), **variables)
    with tempfile.NamedTemporaryFile(dir=_log_folder(), delete=False) as log:
        process = subprocess.Popen(f"exec {command}", shell=True, cwd=cwd, env=env, stdout=log, stderr=log)
    process.url, process.log = f"http://127.0.0.1:{port}/", Path(log.name)
    faults.watch_log(process.log)
    try:
        until(lambda: process.poll() is not None or _answers(process.url + ready), seconds=90)
        assert process.poll() is None, f"{command} exited:\n{process.log.read_text()}"
        yield process
    finally:
        faults.expect_stop(process.log)
        process.terminate()
        process.wait(30)


def _answers(url):
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=30):
            return True
    except OSError:
        return False


def until(condition, seconds=20):
    """Wait for a condition to be true, and give its value. It may also fail an assertion on the way."""

    def check():
        value = condition()
        assert value, f"the condition did not come true, and is {value!r}"
        return value

    return eventually(check, seconds)


def eventually(check, seconds=20):
    """Repeat a function until it fails none of its assertions."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            return check()
        except AssertionError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.1)


def plotted(layout):
    """The heights of the first curve in a Panel layout, as they are sent to the browser, or None."""
    source = layout.get_root().select_one({"name": "estimate"})
    return source and source.data["y"]


class ChartReader:
    """Checks of the main chart, for any page that gives its `data`, `subtitle` and `hover_axis`."""

    def shows(self, x, y, name="estimate"):
        """Wait until the plotted curve is this one."""

        def check():
            drawn = self.data(name)
            assert len(drawn["x"]) == len(x)
            np.testing.assert_allclose(drawn["x"], x, rtol=1e-9, atol=1e-9 * np.ptp(x))
            np.testing.assert_allclose(drawn["y"], y, rtol=1e-7, atol=1e-7 * np.max(y))

        eventually(check)

    def shows_estimate(self, d, name="estimate"):
        """Wait until the chart shows this estimate, on a linear or a logarithmic axis."""

        @np.errstate(all="ignore")  # the chart may be between two pictures
        def check():
            axis = self.hover_axis()
            at, y = self.data(name)["x"], self.data(name)["y"]
            x, stretch = at, 1
            if axis["logarithmic"]:
                x = axis["knee"] * np.sinh(at * np.log(10)) if axis["knee"] else 10**at
                stretch = np.log(10) * np.hypot(x, axis["knee"])
            else:
                np.testing.assert_allclose(x, d.x, rtol=1e-9, atol=1e-9 * np.ptp(d.extent))
            assert self.count() == d.n and ("h =" in self.subtitle()) == bool(len(x)) == bool(len(d.x))
            inside = slice(1, -1)  # an end may be a rounding error past a bound
            expected = (d.pdf(x) * stretch)[inside]
            np.testing.assert_allclose(y[inside], expected, atol=2e-4 * expected.max(initial=0))
            if d.atoms:
                assert self.data("atoms")["share"] == pytest.approx(list(d.atoms.values()))

        eventually(check)

    def count(self):
        """Of the values, as the subtitle gives it."""
        return int(re.search(r"\d[\d,]*", self.subtitle())[0].replace(",", ""))


class Visitor(ChartReader):
    """One person's browser. It records the errors of its pages, and any request that leaves their server."""

    def __init__(self, browser, width=1366, height=768, **options):
        self.context = browser.new_context(viewport={"width": width, "height": height}, **options)
        self.problems, self.home = [], ""
        self.context.set_default_timeout(20_000)
        self.context.on("console", lambda message: message.type == "error" and self.problems.append(message.text))
        self.context.on("weberror", lambda raised: self.problems.append(raised.error.stack or str(raised.error)))
        self.context.on("dialog", lambda dialog: (self.problems.append("a script opened a dialog"), dialog.dismiss()))
        self.context.on("request", self._requested)
        self.page = self.context.new_page()
        faults.watch_page(self)

    def _requested(self, request):
        if not request.url.startswith((self.home, "data:", "blob:")):
            self.problems.append(f"outside request: {request.url}")

    def go(self, url, chart=True):
        self.home = url if url.startswith("file:") else "/".join(url.split("/")[:3])
        self.page.goto(url)
        return self.wait_for_chart() if chart else self

    def wait_for_chart(self):
        self.page.wait_for_function(f"window.Bokeh?.documents && ({MODEL})('estimate')", **PATIENTLY)
        return self.wait_until_ready()

    def wait_until_ready(self):
        self.page.wait_for_function(
            "window.Bokeh?.documents?.length && Bokeh.documents.every((page) => page.is_idle || !page.roots().length)",
            **PATIENTLY,
        )
        return self

    def read(self, name, expression):
        """A JavaScript expression in `m`, the Bokeh model with this name."""
        return self.page.evaluate(f"name => {{ const m = ({MODEL})(name); return m && {expression} }}", name)

    def data(self, name="estimate"):
        """As one text, which Playwright carries far faster than thousands of numbers."""
        lists = "Object.fromEntries(Object.entries(m.data).map(([key, v]) => [key, Array.from(v)]))"
        text = self.read(
            name, f"JSON.stringify({lists}, (_, v) => typeof v == 'number' && !isFinite(v) ? {{v: `${{v}}`}} : v)"
        )
        assert text is not None, f"no source named {name}"
        columns = json.loads(text, object_hook=lambda found: float(found["v"]) if found.keys() == {"v"} else found)
        return {
            key: np.array(values, dtype=str if any(isinstance(one, str) for one in values) else float)
            for key, values in columns.items()
        }

    def hover_axis(self):
        return self.read("density-chart", "m.toolbar.tools.find((t) => t.formatters).formatters['@x'].args")

    def x_range(self):
        return self.read("density-chart", "[m.x_range.start, m.x_range.end]")

    def tick_labels(self, side):
        """As the axis "below" or at the "left" draws them."""
        labels = "(axis) => axis.compute_labels(axis.tick_coords.major[axis.dimension]).items.map(({text}) => text)"
        return self.read("density-chart", f"({labels})(Bokeh.index.find_one(m.{side}[0]))")

    def address(self):
        return self.page.evaluate("location.href")

    def subtitle(self):
        return self.read("subtitle", "m.text")

    def zoom(self, turn):
        self.page.keyboard.down("Control")
        self.page.mouse.wheel(0, turn)
        self.page.keyboard.up("Control")

    def legend(self):
        return self.read(
            "density-chart", "[...m.center, ...m.below].flatMap((c) => c.items ?? []).map((i) => i.label.value)"
        )

    def is_listed_as_shown(self, label):
        """In the legend, and so on the chart."""
        item = f"[...m.center, ...m.below].flatMap((c) => c.items ?? []).find((i) => i.label.value == {label!r})"
        return self.read("density-chart", f"{item}.renderers[0].visible")

    def control(self, label):
        return self.page.locator(f'.bk-input-group:has(> label:text-is("{label}"))').filter(visible=True)

    def choose(self, label, option):
        """In a menu of several, this adds the option."""
        control = self.control(label)
        control.wait_for()
        if control.locator(".choices").count():
            control.locator("input").click()
            control.locator(".choices__list--dropdown").get_by_text(option, exact=True).click()
            self.page.keyboard.press("Escape")
        else:
            control.locator("select").select_option(label=option)

    def offered(self, label):
        return self.control(label).locator("select:not([multiple]) option, .choices__item--choice").all_text_contents()

    def type(self, label, text):
        box = self.control(label).locator("input")
        box.fill(text)
        box.press("Enter")

    def tick(self, label):
        self.page.locator(f'.bk-Checkbox:has(.bk-label:text-is("{label}")) input').click()

    def open_tab(self, name):
        self.page.locator(".tabs").get_by_role("button", name=name, exact=True).click()

    def remove_chip(self, label):
        self.click(f"{label} (remove)")

    def pick_export(self, item):
        self.click("Export")
        self.page.locator(".bk-Menu").get_by_text(item, exact=True).click()

    def click(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def upload(self, name, content):
        self.upload_several({name: content})

    def upload_several(self, files):
        listed = [{"name": name, "mimeType": "text/plain", "buffer": content} for name, content in files.items()]
        self.page.locator("input[type=file]").last.set_input_files(listed)

    def paste(self, text):
        self.click("Paste")
        self.page.get_by_label("Pasted numbers").fill(text)
        self.click("Use these")

    def text(self):
        return self.page.evaluate(f"({VISIBLE_TEXT})()")

    def choice(self, label):
        return self.control(label).locator("option:checked").text_content()

    def sees(self, words):
        self.page.get_by_text(words).filter(visible=True).first.wait_for()

    def export(self, item):
        """The file's content. Its name is then in `file_name`."""
        with self.page.expect_download(timeout=60_000) as download:
            self.pick_export(item)
        self.file_name = download.value.suggested_filename
        return Path(download.value.path()).read_bytes()

    def copied(self):
        self.sees("Copied to the clipboard.")
        text = self.page.evaluate("navigator.clipboard.readText()")
        self.click("Close")
        return text

    @property
    def slider(self):
        return self.page.get_by_role("slider").first
