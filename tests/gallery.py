"""python -m tests.gallery FOLDER [NAME ...] saves a picture of each state of the screen, and checks its contrast.

Each is taken in both themes, on a laptop and on a phone. The browser draws the list of a plain menu itself, outside
the page, so those are pictured shut.
"""

import sys
import tempfile
from collections.abc import Callable
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from axe_playwright_python.sync_playwright import Axe

from tests.browser import Visitor, chromium, running, until
from tests.hosting.clients import PASSWORD, fill_in
from tests.test_compare import TABLE
from tests.test_intervals import SPELLINGS
from tests.ui.tabs.test_comparing import FILES
from tests.ui.tabs.test_intervals_on_screen import FANS, LAB

SCREENS = {
    "laptop": {"width": 1366, "height": 768},
    "phone": {"width": 390, "height": 844, "device_scale_factor": 2, "has_touch": True, "is_mobile": True},
}
THEMES = ("light", "dark")
PRICES = "Date,Close\n" + "".join(f"2024-01-{day:02},{100 + day % 7 + day / 10}\n" for day in range(1, 29))
CODED = "reading;site\n" + "".join(f"{10 + n % 23},{n % 10};s{n}\n" for n in range(300)) + "-999;s0\nTotal;\n"


def nothing(visitor):
    pass


class State(NamedTuple):
    query: str
    words: str  # that are on the page when it is ready. They are scrolled to, except under a chart
    prepare: Callable = nothing
    open: Callable = nothing  # what a change of theme would close


def export_menu(visitor):
    visitor.click("Export")


def copied_python(visitor):
    visitor.pick_export("Copy as Python")


def listing(label):
    return lambda visitor: visitor.control(label).locator("input").click()


def dropping(name, content):
    return lambda visitor: visitor.upload(name, content.encode())


def filter_form(visitor):
    visitor.upload("sites.csv", CODED.encode())
    visitor.sees("sites.csv: ")
    visitor.click("+ Filter")
    visitor.choose("Filter by", "site")


def prices_on_the_risk_tab(visitor):
    visitor.upload("prices.csv", PRICES.encode())
    visitor.sees("prices.csv: ")
    visitor.open_tab("Risk")


def instruments_on_the_risk_tab(visitor):
    walks = 100 * np.exp(np.random.default_rng(0).standard_t(4, (700, 3)).cumsum(axis=0) / 100)
    wide = pd.DataFrame(walks, pd.bdate_range("2022", periods=700, name="date"), ["DAX", "FTSE 100", "Nikkei 225"])
    visitor.upload("indices.csv", wide.rename_axis(columns="symbol").stack().rename("close").to_csv().encode())
    visitor.sees("indices.csv: ")
    visitor.open_tab("Risk")
    visitor.sees("value at risk is about returns")
    visitor.click("Use log returns")


def latencies(visitor, *clicks):
    visitor.upload("latency.csv", TABLE.to_csv(index=False).encode())
    visitor.sees("latency.csv: ")
    visitor.choose("Split by", "g")
    for label in clicks:
        visitor.click(label)


def tip(visitor):
    visitor.control("Kernel").locator(".bk-description").hover()


def lost_connection(visitor):
    visitor.context.set_offline(True)
    visitor.page.evaluate("sockets[0].close()")


SPLIT = "data=penguins&column=body_mass_g&auto=true&group=species"
STATES = {
    "density": State("", "Drop in a file of your own"),
    "density-groups": State(SPLIT, "goes with"),
    "density-ridgeline": State("data=rain&column=temp_max&group=date&period=month&layout=ridgeline", "goes with"),
    "density-violins": State(SPLIT + "&layout=violin&facet=sex&sections=chart", "Panels by"),
    "density-raincloud": State("data=rain&group=date&period=quarter&layout=raincloud&auto=true", "Chosen for you"),
    "density-panels": State(SPLIT + "&facet=island", "The median"),
    "density-point-mass": State("data=rain", "Chosen for you"),
    "density-log-axis": State("data=counties", "Chosen for you"),
    "density-band": State("data=faithful&band=exact&histogram=true&references=normal&shade=hdi", "The densest"),
    "density-cdf": State(SPLIT + "&view=cdf", "goes with"),
    "density-shares": State("data=file:team.csv&column=stars&auto=true", "Chosen for you"),
    "density-dates": State("data=rain&column=date&log_y=true", "Ask the curve"),
    "density-compared": State("", "Show the tail", latencies),
    "density-tail": State("", "The 99th percentile", lambda visitor: latencies(visitor, "Show the tail")),
    "density-shift": State("", "The 99th percentile", lambda visitor: latencies(visitor, "Shift")),
    "density-columns": State(
        "data=penguins&column=bill_length_mm&compare=bill_depth_mm&group=&auto=true", "within 342 rows"
    ),
    "density-non-detects": State("", "are under 20", dropping("lab.csv", LAB.decode())),
    "density-lifetimes": State("", "for the event", dropping("fans.csv", FANS.to_csv(index=False))),
    "density-bins": State("", "in the bin", dropping("metrics.txt", SPELLINGS["Prometheus"].decode())),
    "selected-rows": State("data=penguins&between=220,&ask=true&selected_rows=true", "rows."),
    "method": State(SPLIT + "&moments=true", "excess kurtosis"),
    "data-table": State("", "beginning like this", dropping("sites.csv", CODED)),
    "data-table-header": State(
        "",
        "on another line",
        dropping("gauge.csv", "Station;Hill\nreading;site\nlevel;place\n" + CODED.partition("\n")[2]),
    ),
    "laws": State("data=faithful&laws=true", "largest gap"),
    "columns": State("data=penguins&tab=columns&group=", "A click opens"),
    "columns-compared": State(SPLIT + "&tab=columns", "A click opens"),
    "columns-drift": State("", "columns changed", lambda visitor: visitor.upload_several(FILES)),
    "two-columns": State("data=faithful&tab=two-columns", "clusters"),
    "two-columns-groups": State(SPLIT + "&tab=two-columns&against=bill_length_mm", "rank correlation"),
    "two-columns-given": State("data=rain&column=temp_max&tab=two-columns&against=date", "median"),
    "two-columns-point-mass": State("data=rain&tab=two-columns&against=wind", "correlation"),
    "bandwidth": State("data=faithful&tab=bandwidth", "may be noise"),
    "risk": State("tab=risk", "Kupiec's test accepts"),
    "risk-instruments": State("", "DAX: For the day after", instruments_on_the_risk_tab),
    "simulation": State("tab=simulation&sim_runs=3", "standard error", lambda visitor: visitor.click("Run")),
    "sidebar-sections": State(SPLIT + "&more=true", "Baseline"),
    "report-empty": State("data=faithful", "keeps the view", open=lambda visitor: visitor.click("Report")),
    "report-list": State(SPLIT, "Save the report", open=lambda visitor: visitor.click("Add to report")),
    "menu-export": State("data=faithful", "Picture as PNG", open=export_menu),
    "menu-export-risk": State("tab=risk", "Tables as CSV", open=export_menu),
    "menu-references": State("data=faithful&more=true", "Logistic", open=listing("Reference")),
    "menu-filter": State("", "s10 (1)", filter_form, listing("Keep")),
    "menu-kernels": State("tab=simulation", "Draw samples", open=listing("Kernels")),
    "tip": State("data=faithful", "Ask the curve", open=tip),
    "dialog-python": State("data=faithful", "Copied to the clipboard", open=copied_python),
    "toast-link": State("data=faithful", "Link copied", open=lambda visitor: visitor.click("Copy link")),
    "prompt-paste": State("data=faithful", "Use these", lambda visitor: visitor.click("Paste")),
    "prompt-missing-code": State("", "looks like a code", dropping("sites.csv", CODED)),
    "prompt-returns": State("", "value at risk is about returns", prices_on_the_risk_tab),
    "prompt-test-anyway": State("data=faithful&tab=risk", "Test it anyway"),
    "prompt-upload": State("v=1&data=upload:mine.csv&column=x", "is needed again"),
    "error-file": State("data=faithful", "no column of numbers", dropping("letter.txt", "Dear reader,\nhello.\n")),
    "error-setting": State("data=faithful", "must be", lambda visitor: visitor.type("h", "wide")),
    "error-link": State("data=faithful&kernel=blunt&shoe=42", "is unknown"),
    "error-tab": State("data=rain&column=date&tab=risk", "each of these values is a date"),
    "error-connection": State("data=faithful", "The connection to kdeviz is lost", open=lost_connection),
    "login": State("", "Your name"),
    "login-wrong": State("", "is not right", lambda visitor: fill_in(visitor, "wrong")),
    "logout": State("", "You are logged out", lambda visitor: visitor.page.get_by_text("Log out").click()),
}
KEEP_SOCKETS = """window.sockets = []
    window.WebSocket = class extends WebSocket { constructor(...given) { super(...given); sockets.push(this) } }"""


@contextmanager
def gallery_server():
    """With a login and a team's file, so that every control is there."""
    with tempfile.TemporaryDirectory() as folder:
        stars = np.random.default_rng(0).choice(5, 400, p=[0.1, 0.05, 0.15, 0.3, 0.4]) + 1
        pd.DataFrame({"stars": stars}).to_csv(Path(folder, "team.csv"), index=False)
        with running("kdeviz serve", KDEVIZ_PASSWORD=PASSWORD, KDEVIZ_DATA_DIR=folder) as process:
            yield process.url


def show(visitor, url, name, theme):
    state, page = STATES[name], visitor.page
    visitor.context.set_offline(False)
    page.emulate_media(color_scheme=theme)
    page.add_init_script(KEEP_SOCKETS)
    if not name.startswith("login"):
        page.request.post(url + "login", form={"username": "analyst", "password": PASSWORD}, max_redirects=0)
    visitor.go(f"{url}?{state.query}&theme={'dark' if theme == 'dark' else 'default'}", chart=False)
    if not name.startswith("login"):
        visitor.wait_until_ready()
        _wait_for_rest(visitor)
    for step in (state.prepare, state.open):
        step(visitor)
        _wait_for_rest(visitor)
    words = page.get_by_text(state.words).filter(visible=True).first
    words.wait_for(timeout=60_000)
    if not name.startswith(("density", "two-columns")):
        words.scroll_into_view_if_needed()
    _wait_for_rest(visitor)
    if name == "error-connection":
        visitor.problems.clear()


def _wait_for_rest(visitor):
    def rests():
        before = visitor.text()
        visitor.page.wait_for_timeout(150)
        return visitor.text() == before and not visitor.page.locator(".busy, [aria-busy]").filter(visible=True).count()

    until(rests, 60)


def faint_words(visitor):
    """Those under WCAG's contrast for level AA. axe leaves a ratio of exactly 1 undecided, and we do not."""
    found = Axe().run(visitor.page, options={"runOnly": ["color-contrast"]}).response
    faint = [node for rule in found["violations"] for node in rule["nodes"]]
    undecided = (node for rule in found["incomplete"] for node in rule["nodes"])
    faint += [node for node in undecided if (node["any"][0]["data"] or {}).get("messageKey") == "equalRatio"]
    return [f"{node['html'][:120]}: {node['any'][0]['message']}" for node in faint]


def main(folder, names):
    folder.mkdir(parents=True, exist_ok=True)
    faults = 0
    with gallery_server() as url, chromium() as browser:
        for screen, size in SCREENS.items():
            for name in names or STATES:
                visitor = Visitor(browser, permissions=["clipboard-read", "clipboard-write"], **size)
                for theme in THEMES:
                    show(visitor, url, name, theme)
                    visitor.page.screenshot(path=folder / f"{name}.{screen}.{theme}.png")
                    for fault in [*faint_words(visitor), *visitor.problems]:
                        faults += 1
                        print(f"{name}, {screen}, {theme}: {fault}", flush=True)
                    visitor.problems.clear()
                visitor.context.close()
    return faults


if __name__ == "__main__":
    sys.exit(bool(main(Path(sys.argv[1]), sys.argv[2:])))
