"""The Two columns tab, in Chromium."""

import io
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import kdeviz
from tests.browser import eventually, until

FAITHFUL = kdeviz.read("example:faithful")


REGIONS = """Bokeh.documents[0].get_model_by_name("joint chart").renderers
    .filter(({data_source}) => data_source.name?.startsWith("joint region"))"""


def drawn_outlines(visitor):
    """The x of every point of the regions."""
    return np.array(
        visitor.page.evaluate(f"{REGIONS}.flatMap(({{data_source}}) => [...data_source.data.x]).filter(isFinite)")
    )


def outlines(chart):
    x = np.concatenate([layer.data["x"] for layer in chart._scene.layers if layer.kind.startswith("region")])
    return x[np.isfinite(x)]


def shows(visitor, chart):
    eventually(lambda: np.testing.assert_allclose(drawn_outlines(visitor), outlines(chart), rtol=1e-6))


@pytest.mark.long
def test_it_starts_on_the_closest_column_follows_the_slider_and_is_handed_on(visit, server):
    visitor = visit(server + "?data=faithful")
    visitor.open_tab("Two columns")
    visitor.sees("clusters")
    assert visitor.control("Against").locator("select").input_value() == "waiting"
    shows(visitor, kdeviz.plot(FAITHFUL, "eruptions", against="waiting"))
    widest = visitor.read("joint region 95", "[...m.data.x].filter(isFinite)")
    assert np.mean(FAITHFUL.waiting.between(min(widest), max(widest))) > 0.95

    for _ in range(8):
        visitor.page.locator(".noUi-handle").press("ArrowRight")
    until(lambda: "smoothing=2" in visitor.address())
    smoother = kdeviz.plot(FAITHFUL, "eruptions", against="waiting", smoothing=2)
    shows(visitor, smoother)
    colleague = visit(visitor.address(), chart=False).wait_until_ready()
    colleague.sees("Smoothing × 2")
    colleague.sees("cluster")
    shows(colleague, smoother)

    table = pd.read_csv(io.BytesIO(visitor.export("Lines as CSV")))
    assert table.x.to_numpy() == pytest.approx(outlines(smoother), rel=1e-5)
    assert visitor.export("Picture as PNG").startswith(b"\x89PNG")
    assert "eruptions against waiting" in set(ElementTree.fromstring(visitor.export("Picture as SVG")).itertext())
    assert b"eruptions against waiting" in visitor.export("Page (HTML)")
    visitor.pick_export("Copy as Python")
    exec(visitor.copied(), names := {})
    shows(visitor, names["chart"])


@pytest.mark.long
def test_a_split_a_filter_and_a_date_change_the_picture(visit, server):
    query = "?data=penguins&tab=two-columns&against=bill_length_mm&group=species&where=sex%3Dmale"
    visitor = visit(server + query, chart=False).wait_until_ready()
    visitor.sees("rank correlation")
    settings = {"against": "bill_length_mm", "group": "species", "where": "sex=male"}
    shows(visitor, kdeviz.plot("example:penguins", "flipper_length_mm", **settings))
    assert len(set(visitor.page.evaluate(f"{REGIONS}.map(({{glyph}}) => glyph.fill_color.value)"))) == 3
    visitor.choose("Source", "Rain in Seattle")
    # Panel drops a choice that crosses the server's own change of that menu.
    visitor.page.locator(".paired").get_by_text("precipitation").first.wait_for()
    visitor.choose("Against", "date")
    until(lambda: visitor.control("Show").locator("option:checked").inner_text() == "one given the other")
    until(lambda: visitor.read("joint heat", "m.data.shade.length") == 1)


def test_a_table_of_one_column_says_that_it_has_no_second(operate):
    desk = operate("?data=normal&tab=two-columns")
    desk.sees("no second column")


@pytest.mark.long
def test_the_picture_and_its_sentence_follow_a_split_that_comes_and_goes(visit, server):
    visitor = visit(server + "?data=penguins&tab=two-columns&against=bill_length_mm", chart=False)
    for option, group in (("species", "species"), ("—", None), ("sex", "sex")):
        visitor.choose("Split by", option)
        chart = kdeviz.plot("example:penguins", "flipper_length_mm", against="bill_length_mm", group=group)
        visitor.sees("with the groups taken together" if group else "Two clusters show.")
        shows(visitor, chart)


@pytest.mark.long
def test_a_hidden_group_stays_hidden_a_zoom_goes_with_its_columns_and_the_svg_has_room(visit, server):
    visitor = visit(server + "?data=penguins&tab=two-columns&against=bill_length_mm&group=species", chart=False)
    visitor.sees("with the groups taken together")
    svg = ElementTree.fromstring(visitor.export("Picture as SVG"))
    heights = {text.text: float(text.get("y")) for text in svg.findall(".//{*}text")}
    assert heights["180"] - heights["220"] > float(svg.get("height").removesuffix("pt")) / 3 and "Gentoo" in heights

    shown = f"{REGIONS}.filter(({{visible}}) => visible).length"
    every, y_range = visitor.page.evaluate(shown), "[m.y_range.start, m.y_range.end]"
    visitor.page.locator(".bk-Legend:visible").get_by_text("Gentoo").click()
    until(lambda: visitor.page.evaluate(shown) == 2 * every / 3)
    visitor.page.locator(".noUi-handle").press("ArrowRight")
    settings = {"against": "bill_length_mm", "group": "species", "smoothing": 1.09}
    shows(visitor, kdeviz.plot("example:penguins", "flipper_length_mm", **settings))
    assert visitor.page.evaluate(shown) == 2 * every / 3

    whole = visitor.read("joint chart", y_range)
    visitor.page.mouse.move(800, 400)
    visitor.zoom(-400)
    until(lambda: visitor.read("joint chart", y_range) != whole)
    visitor.page.wait_for_timeout(300)
    visitor.choose("Against", "body_mass_g")
    until(lambda: visitor.read("joint chart", y_range) == pytest.approx(whole, rel=0.02))


def test_a_label_typed_for_one_picture_does_not_name_the_others_axis(operate):
    desk = operate("?data=penguins&column=body_mass_g&x_label=Mass")
    desk.open_tab("Two columns")
    assert "x_label" not in desk.address()
    desk.open_tab("Density")
    assert "x_label=Mass" in desk.address()
