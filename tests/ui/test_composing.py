"""An explorer, or only some of its parts, in someone else's Panel app."""

import re

import numpy as np
import panel as pn
import pytest

import kdeviz
from kdeviz.estimation.parameters import names_of
from kdeviz.pipeline.settings import Display, Reading, Selection
from tests.browser import ROOT, plotted, running, until

ERUPTIONS = kdeviz.read("example:faithful").eruptions
MASS = kdeviz.read("example:penguins").body_mass_g.dropna()
MOVE = "(input, step) => { input.value = step; input.dispatchEvent(new Event('input')) }"
SUBTITLES = """Bokeh.documents.flatMap((page) => page.roots()).flatMap((root) => [...root.references()])
    .filter((m) => m.name == "subtitle").map((m) => m.text)"""


@pytest.fixture(scope="module")
def apps(browser, tmp_path_factory):
    """Serves embedding_app.py, and the dashboard of the docs."""
    dashboard = tmp_path_factory.mktemp("apps") / "dashboard.py"
    dashboard.write_text(
        re.search(r"```python\n([^`]*explorer\.chart[^`]*)```", (ROOT / "docs/notebooks.md").read_text())[1]
    )
    assert len(dashboard.read_text().splitlines()) <= 15
    command = f"panel serve tests/ui/embedding_app.py {dashboard} --address 127.0.0.1 --port $PORT --liveness"
    with running(f"{command} --allow-websocket-origin 127.0.0.1:$PORT") as process:
        yield process.url


def test_the_briefs_five_controls_are_panel_widgets_that_python_can_set_and_read():
    explorer = kdeviz.Explorer(ERUPTIONS)
    widgets, chart = explorer.widgets, explorer.chart
    assert [type(widgets[name]) for name in ("kernel", "plugin", "boundary", "references")] == [
        pn.widgets.Select,
        pn.widgets.Checkbox,
        pn.widgets.Select,
        pn.widgets.MultiChoice,
    ]
    assert isinstance(widgets["bandwidth"], pn.widgets.WidgetBase)
    for name, value in {"kernel": "epan2", "bandwidth": 0.5, "boundary": "reflect", "references": ["normal"]}.items():
        widgets[name].value = value
    assert np.array_equal(plotted(chart), kdeviz.kde(ERUPTIONS, kernel="epan2", bandwidth=0.5, bounds="data").y)
    assert "KS from Normal" in explorer.summary.value and widgets["plugin"].value is False
    explorer.estimator.bandwidth = "plugin"
    assert (widgets["plugin"].value, widgets["bandwidth"].value) == (True, explorer.density.h)
    widgets["lower"].value = "2"
    assert "51 values lie below the lower bound 2" in explorer.summary.value


def test_each_setting_of_the_chart_has_a_widget():
    settings = {name for group in (Reading, Selection, kdeviz.Estimator, Display) for name in names_of(group)}
    on_the_chart, in_two_boxes = {"zoom", "whole", "hidden", "auto", "bins"}, {"bounds", "between"}
    assert settings - kdeviz.Explorer(ERUPTIONS).widgets.keys() == on_the_chart | in_two_boxes


def test_an_explorer_with_nothing_to_draw_gets_its_chart_later():
    explorer = kdeviz.Explorer(ERUPTIONS, bounds=(2, None))
    assert plotted(explorer.chart) is None and "below the lower bound" in explorer.summary.value
    explorer.estimator.bounds = None
    assert np.array_equal(plotted(explorer.chart), kdeviz.kde(ERUPTIONS).y)


@pytest.mark.long
def test_the_dashboard_of_the_docs_is_live(visit, apps):
    visitor = visit(apps + "dashboard")
    visitor.shows_estimate(kdeviz.kde(MASS))
    visitor.choose("Kernel", "biweight")
    visitor.tick("Plug-in bandwidth")
    d = kdeviz.kde(MASS, kernel="biweight", bandwidth="silverman")
    visitor.shows(d.x, d.y)
    visitor.choose("Reference", "Normal")
    visitor.sees("KS from Normal")
    until(lambda: int(visitor.slider.get_attribute("data-rungs")) > 0)
    subtitle = visitor.slider.evaluate(f"(input) => (({MOVE})(input, 16), {SUBTITLES}[0])")
    assert subtitle.endswith(f"h = {2 * d.h:.0f}")  # before the server has heard of it
    d = d.refit(adjust=2)
    visitor.shows(d.x, d.y)
    visitor.click("Start again")
    visitor.shows_estimate(kdeviz.kde(MASS))
    assert visitor.control("Kernel").locator("select").input_value() == "gaussian"
    visitor.choose("Split by", "species")
    until(lambda: "Gentoo" in visitor.legend())


@pytest.mark.long
def test_two_explorers_on_a_page_keep_apart_follow_python_and_can_be_shown_again(visit, apps):
    visitor = visit(apps + "embedding_app")
    page, first = visitor.page, visitor.page.locator(".explorer").first
    until(lambda: int(visitor.slider.get_attribute("data-rungs")) > 0)
    before = page.evaluate(SUBTITLES)
    after = visitor.slider.evaluate(f"(input) => (({MOVE})(input, 16), {SUBTITLES})")
    assert len(before) == 2 and sum(old != new for old, new in zip(before, after, strict=True)) == 1

    first.get_by_role("button", name="Bandwidth", exact=True).click()
    visitor.sees("Use a rule")
    visitor.click("Hide")
    until(lambda: page.locator(".explorer").count() == 1)
    visitor.click("Widen")
    visitor.click("Show")
    visitor.sees("At h = 0.5")
    until(lambda: page.locator(".plot").filter(visible=True).count() == 6)
    first.get_by_role("button", name="Density", exact=True).click()
    visitor.control("Kernel").first.locator("select").select_option("biweight")
    h = 0.5 * 35**0.2 * (4 * np.pi) ** 0.1
    until(lambda: f"272 values, h = {h:.3g}" in page.evaluate(SUBTITLES))
    assert first.locator(".bk-Plot").first.bounding_box()["width"] > 900
