import io
import re
import shutil
from pathlib import Path

import bokeh
import numpy as np
import pandas as pd
import panel
import pytest

import kdeviz
from tests.browser import ROOT, eventually, until
from tests.lab import Notebook, jupyterlab, write_notebook

pytestmark = pytest.mark.long

ERUPTIONS = kdeviz.read("example:faithful").eruptions
MEGABYTE = 1_000_000


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    with jupyterlab(folder) as url:
        yield url, folder


def test_example_notebook_is_live_after_run_all_and_keeps_its_pictures(visit, lab):
    url, folder = lab
    notebook = Notebook(visit, url, Path(shutil.copy(ROOT / "assets/example.ipynb", folder)))
    visitor = notebook.visitor
    notebook.run_all()
    visitor.slider.wait_for()
    d = kdeviz.kde(ERUPTIONS, kernel="biweight")
    visitor.shows(d.x, d.y)
    until(lambda: visitor.control("h").locator("input").input_value() == f"{d.h:.4g}")

    until(lambda: int(visitor.slider.get_attribute("data-rungs")) > 0)  # so the browser draws a drag by itself
    visitor.slider.press("End")
    d = kdeviz.kde(ERUPTIONS, kernel="biweight", bandwidth="silverman", adjust=8)
    visitor.shows(d.x, d.y)
    until(lambda: visitor.control("h").locator("input").input_value() == f"{d.h:.4g}")
    notebook.run(2)
    visitor.sees(f"h = {d.h:.6f}")

    notebook.run(0)  # this replaces the output that first held the scripts
    d = kdeviz.kde(ERUPTIONS)
    until(lambda: visitor.control("h").locator("input").input_value() == f"{d.h:.4g}", 60)
    assert notebook.save() < 3 * MEGABYTE
    notebook.page.reload()
    visitor.slider.wait_for()
    visitor.shows(d.x, d.y)
    picture = notebook.page.get_by_alt_text("Density: n = 272")
    until(lambda: picture.evaluate("image => image.naturalWidth") > 0)
    notebook.page.frame_locator("iframe[title=Chart]").get_by_text("95% band").wait_for()
    notebook.close()


def test_every_part_of_the_explorer_works_with_no_network(visit, lab):
    url, folder = lab
    first = 'import kdeviz\nexplorer = kdeviz.Explorer("example:faithful", band="exact")\nexplorer'
    changes = "for rule in (0.5, 0.2, 'isj'):\n    explorer.estimator.bandwidth = rule"
    notebook = Notebook(visit, url, write_notebook(folder / "whole.ipynb", first, changes, "explorer.density.rule"))
    visitor, page = notebook.visitor, notebook.page
    notebook.run_all()  # so the changes are made before the browser has drawn anything
    visitor.slider.wait_for()
    d = kdeviz.kde(ERUPTIONS, bandwidth="isj")
    visitor.shows(d.x, d.y)
    eventually(lambda: np.testing.assert_allclose(visitor.data("band")["upper"], d.band().upper, rtol=1e-6))
    visitor.sees("What lies behind it?")
    page.get_by_text("Working…").wait_for(state="detached")
    assert notebook.save() < 2 * MEGABYTE
    assert "Working…" not in notebook.path.read_text(encoding="utf-8").replace("\\\\u2026", "…")

    exported = pd.read_csv(io.BytesIO(visitor.export("Curve as CSV")))
    np.testing.assert_allclose(exported.density, d.y)
    assert visitor.export("Picture as PNG").startswith(b"\x89PNG")
    visitor.read(
        "density-chart", "(m.x_range.setv({start: 2, end: 3}), Bokeh.index.find_one(m).trigger_ranges_update_event())"
    )
    visitor.shows(*d.between(1.75, 3.25))
    notebook.run(2)
    visitor.sees("'isj'")  # no late echo of an earlier h has passed for a choice by hand

    visitor.open_tab("Columns")
    page.locator(".card", has_text="waiting").locator("polyline").wait_for()
    visitor.open_tab("Two columns")
    visitor.sees("Two clusters")
    page.keyboard.press("Control+z")
    until(lambda: page.locator(".tabs .bk-active").inner_text() == "Columns")
    visitor.open_tab("Bandwidth")
    visitor.sees("Use a rule")
    returns = np.random.default_rng(0).normal(0, 0.01, 700).round(6)
    visitor.open_tab("Density")
    in_two_pieces = pd.DataFrame({"x": returns, "remark": "long" * 800})
    visitor.upload("mine.csv", in_two_pieces.to_csv(index=False).encode())
    visitor.shows_estimate(kdeviz.kde(returns, auto=True))
    visitor.open_tab("Risk")
    visitor.sees("Kupiec's test accepts")
    visitor.open_tab("Simulation")
    visitor.click("Run")
    page.get_by_role("columnheader", name="MISE", exact=True).wait_for()
    notebook.close()


def test_parts_in_cells_of_their_own_work_together_with_no_network(visit, lab):
    url, folder = lab
    first = 'import panel as pn, kdeviz\nexplorer = kdeviz.Explorer("example:faithful")\nexplorer.chart'
    controls = 'pn.Row(explorer.widgets["kernel"], explorer.widgets["bandwidth"])'
    changes = "for kernel in ('cosine', 'epan2', 'parzen'):\n    explorer.estimator.kernel = kernel"
    cells = first, controls, changes, "explorer.summary", "explorer.estimator.bandwidth = 'isj'"
    notebook = Notebook(visit, url, write_notebook(folder / "parts.ipynb", *cells))
    visitor = notebook.visitor
    notebook.run_all()
    visitor.slider.wait_for()
    until(lambda: visitor.choice("Kernel") == "parzen")  # set before the output of widgets alone was drawn
    visitor.choose("Kernel", "biweight")
    d = kdeviz.kde(ERUPTIONS, kernel="biweight", bandwidth="isj")
    visitor.shows(d.x, d.y)
    visitor.sees(f"Bandwidth: {d.h:.3g}")
    visitor.sees("excess kurtosis")
    until(lambda: int(visitor.slider.get_attribute("data-rungs")) > 0)
    visitor.slider.press("End")
    d = d.refit(bandwidth="silverman", adjust=8)
    visitor.shows(d.x, d.y)
    notebook.close()


def from_installed_packages(route):
    """Stands in for the two CDNs."""
    homes = {
        r"/bokeh/release/(bokeh[a-z-]*?)-[\d.]+min\.js": (bokeh, "server/static/js/{}.min.js"),
        r"/panel/[\d.]+/dist/([^?]+)": (panel, "dist/{}"),
    }
    for pattern, (package, file) in homes.items():
        if found := re.search(pattern, route.request.url):
            path = Path(package.__file__).parent / file.format(found[1].replace("%5E", "^"))
            return route.fulfill(path=path, headers={"Access-Control-Allow-Origin": "*"})
    return route.abort()


def test_linked_scripts_keep_a_notebook_small_and_an_explorer_fits_in_a_layout(visit, lab):
    url, folder = lab
    start = "import panel as pn, kdeviz\npn.extension()"
    layout = 'explorer = kdeviz.Explorer("example:faithful")\npn.Column("Mine", explorer)'
    cells = start, layout, "explorer.estimator.bandwidth = 0.5"
    notebook = Notebook(visit, url, write_notebook(folder / "linked.ipynb", *cells))
    notebook.page.route(re.compile("^https://"), from_installed_packages)
    notebook.run_all()
    notebook.visitor.slider.wait_for()
    d = kdeviz.kde(ERUPTIONS, bandwidth=0.5)
    notebook.visitor.shows(d.x, d.y)
    assert notebook.save() < MEGABYTE
    paper = "(frame) => getComputedStyle(frame).backgroundColor"
    assert notebook.page.locator(".explorer").evaluate(paper) == "rgb(255, 255, 255)"
    notebook.page.evaluate("jupyterapp.commands.execute('apputils:change-theme', {theme: 'JupyterLab Dark'})")
    until(lambda: notebook.page.locator(".explorer").evaluate(paper) == "rgb(18, 18, 18)")
    notebook.page.evaluate("jupyterapp.commands.execute('apputils:change-theme', {theme: 'JupyterLab Light'})")
    notebook.close(linked=True)


def test_a_report_shows_in_a_notebook_and_its_links_stay_within_it(visit, lab):
    url, folder = lab
    cell = 'import kdeviz\nkdeviz.report("example:penguins")'
    notebook = Notebook(visit, url, write_notebook(folder / "report.ipynb", cell))
    notebook.run_all()
    report = notebook.page.frame_locator("iframe[title=Report]")
    report.get_by_role("heading", name="What deserves a look").wait_for()
    notebook.save()
    notebook.page.reload()
    notebook.wait_for_kernel()
    report.get_by_role("link", name="flipper_length_mm").click()
    assert report.locator("section:target h2").inner_text(timeout=10_000) == "flipper_length_mm"
    assert report.locator("section:target svg").bounding_box()["width"] > 300
    notebook.close()
