"""The automatic picture, groups, filters and questions, against pandas and the library."""

import io
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import kdeviz
from tests.browser import until


@pytest.fixture(scope="module")
def weather(team):
    return pd.read_parquet(team / "weather.parquet")


def test_a_file_opens_on_its_true_shape_and_each_choice_can_be_undone(operate, weather):
    desk, d = operate(), kdeviz.kde(weather.rain, auto=True)
    desk.choose("Source", "weather.parquet")
    desk.shows_estimate(d)
    desk.sees("are exactly 0. One real peak")
    assert desk.data("atoms")["text"].tolist() == [f"{(weather.rain == 0).mean():.0%}"]
    assert len(desk.data("peaks")["x"]) == 1 and desk.model_named("title").text == "rain"

    table = pd.read_csv(io.BytesIO(desk.export("Curve as CSV")))
    assert "atoms=0" in table.settings[0] and table.share.sum() == pytest.approx(d.atoms[0])
    assert np.trapezoid(table.iloc[:-1, 1], desk.data()["x"]) == pytest.approx(1 - d.atoms[0], abs=0.01)
    assert "atoms=0" in desk.address()
    operate(desk.address()).shows_estimate(d)

    desk.remove_chip("log axis")
    desk.shows(d.x, d.y)
    desk.click("Plain")
    plain = kdeviz.kde(weather.rain)
    desk.shows(plain.x, plain.y)
    desk.click("Choose for me")
    desk.shows_estimate(d)


@pytest.mark.long
def test_a_split_by_month_is_a_labelled_ridgeline_that_follows_the_slider(visit, server, weather):
    visitor = visit(server + "?data=file:weather.parquet")
    visitor.sees("are exactly 0")
    for part in (visitor.control("Reference"), visitor.control("Split by"), visitor.page.locator(".shape")):
        box = part.bounding_box()
        assert box["y"] + box["height"] <= 768
    visitor.go(server + "?v=1&data=file:weather.parquet&column=heat&bandwidth=1.5")
    visitor.choose("Split by", "day")
    visitor.choose("Period", "month")
    months = list(weather.groupby(weather.day.dt.month).heat)
    until(lambda: [label[:3] for label in visitor.tick_labels("left")][:2] == ["Jan", "Feb"])
    july = kdeviz.kde(months[6][1], bandwidth=1.5)
    visitor.shows(july.x, july.y, "estimate-6")
    assert visitor.data("median-6")["x"] == pytest.approx([months[6][1].median()])
    visitor.slider.press("End")
    july = kdeviz.kde(months[6][1], bandwidth=8 * kdeviz.kde(months[0][1], bandwidth="silverman").h)
    visitor.shows(july.x, july.y, "estimate-6")
    until(lambda: "period=month" in visitor.address() and "layout=ridgeline" in visitor.address())

    visitor.choose("Split by", "sky")
    until(lambda: sorted(visitor.legend()) == sorted(set(weather.sky)))
    visitor.click("Chart")
    visitor.choose("Layout", "ridgeline")
    visitor.type("Title", "$$<i>mine$$")
    until(lambda: sorted(visitor.tick_labels("left")) == sorted(set(weather.sky)))
    until(lambda: visitor.read("title", "m.text.type + m.text.text") == "PlainText$$<i>mine$$")
    assert visitor.page.locator("mjx-container").count() == 0


def test_filters_are_chips_with_the_rows_that_remain(operate, weather):
    desk = operate("?v=1&data=file:weather.parquet&column=heat")

    def keeps(rows):
        d = kdeviz.kde(weather.heat[rows])
        desk.shows(d.x, d.y)
        desk.sees(f"{rows.sum():,} of 1,461 rows")

    sunny, late = weather.sky == "<b>sun", weather.day >= "2022-03-01"
    desk.click("+ Filter")
    desk.choose("Filter by", "sky")
    desk.choose("Keep", f"<b>sun ({sunny.sum()})")
    keeps(sunny)
    desk.choose("Filter by", "day")
    desk.type("At least", "2022-03")
    keeps(sunny & late)
    desk.remove_chip('sky="<b>sun"')
    keeps(late)
    desk.type("At most", "soon")
    desk.sees("'soon' is not a date")
    desk.remove_chip("day<=soon")
    assert desk.address().endswith("where=day%3E%3D2022-03")


def test_a_range_is_selected_on_the_chart_or_typed(visit, server, weather):
    visitor = visit(server + "?v=1&data=file:weather.parquet&column=heat&ask=true")
    mouse, d = visitor.page.mouse, kdeviz.kde(weather.heat)

    def answers(lower, upper):
        inside = weather.heat.between(lower, upper).sum()
        visitor.sees(f"{100 * (d.cdf(upper) - d.cdf(lower)):.3g}% of the curve")
        visitor.sees(f"of the rows ({inside:,} of 1,461)")
        assert visitor.data("selection")["x"][[0, -1]] == pytest.approx([lower, upper])

    mouse.move(700, 400)
    mouse.down()
    mouse.move(900, 400, steps=4)
    mouse.up()
    ends = [visitor.control(label).locator("input") for label in ("From", "To")]
    until(lambda: all(end.input_value() for end in ends))
    lower, upper = (float(end.input_value()) for end in ends)
    assert 0.15 < (upper - lower) / np.ptp(visitor.x_range()) < 0.3
    answers(lower, upper)
    visitor.type("To", "25")
    answers(lower, 25)
    visitor.choose("Shade", "highest density")
    until(lambda: visitor.data("interval")["x"][[0, -1]] == pytest.approx(np.ravel(d.hdi(0.9))[[0, -1]]))


def test_the_sidebar_dims_what_the_open_tab_ignores(operate):
    desk = operate()
    desk.open_tab("Risk")
    assert [desk.control(label).styles["opacity"] for label in ("Kernel", "Boundary")] == ["1", "0.66"]


@pytest.mark.long
def test_an_axis_forgets_its_old_labels(visit, server):
    visitor = visit(server + "?data=counties")
    assert "10,000" in visitor.tick_labels("below")
    visitor.choose("Source", "Old Faithful eruptions")
    until(lambda: visitor.tick_labels("below") == ["2", "3", "4", "5"])
    visitor.go(server + "?data=penguins&layout=ridgeline&sections=chart")
    assert "Gentoo" in visitor.tick_labels("left")
    visitor.choose("Layout", "overlay")
    until(lambda: visitor.tick_labels("left")[0] == "0")


@pytest.mark.parametrize(
    ("query", "entry"),
    [("data=faithful&more=true", "Curve"), ("data=penguins&layout=ridgeline&references=normal", "Normal")],
)
def test_what_the_legend_hid_comes_back_with_another_column(visit, server, query, entry):
    visitor = visit(f"{server}?{query}")
    if entry == "Curve":
        visitor.type("Lower bound", "2")  # an error, so no drawing follows the click
        visitor.sees("below the lower bound")
    visitor.page.locator(".bk-Legend").get_by_text(entry, exact=True).click()
    until(lambda: f"hidden={entry}" in visitor.address() and not visitor.is_listed_as_shown(entry))
    visitor.choose("Column", visitor.offered("Column")[1])
    until(
        lambda: (
            "hidden" not in visitor.address() and visitor.read("density-chart", "m.renderers.every((r) => r.visible)")
        )
    )


def test_long_labels_fit_the_legend_of_a_phone(visit, server):
    visitor = visit(server + "?data=faithful", width=390, height=844)
    rows = [f"{value},{'a long name for a group, number '.replace(',', '')}{value % 4}" for value in range(200)]
    visitor.upload("long.csv", "\n".join(["x,g", *rows]).encode())
    visitor.choose("Split by", "g")
    until(lambda: len(visitor.legend()) == 4)
    until(
        lambda: (
            (box := visitor.page.locator(".bk-Legend:visible").bounding_box())["x"] >= 0
            and box["x"] + box["width"] <= 390
        )
    )


def test_a_picture_keeps_the_zoom_and_a_legend_has_its_swatches_with_no_curve(visit, server):
    painted = "(swatches) => swatches.map((one) => one.getContext('2d').getImageData(0, 0, 20, 20).data.some(Boolean))"
    visitor = visit(server + "?data=faithful&references=normal&zoom=2.4,3.4")
    svg = ElementTree.fromstring(visitor.export("Picture as SVG"))
    assert {"2.6", "3.2", "Curve", "Normal"} <= (texts := set(svg.itertext())) and "4" not in texts
    visitor.upload(
        "marks.csv", "\n".join(["mark,origin", *(f"{row % 5},{'ab'[row % 2]}" for row in range(200))]).encode()
    )
    visitor.sees("marks.csv: 200 rows")
    visitor.choose("Split by", "origin")
    until(lambda: sorted(visitor.legend()) == ["a", "b"] and not len(visitor.data()["x"]))
    until(lambda: visitor.page.locator(".bk-Legend canvas").evaluate_all(painted) == [True, True])


def test_the_words_about_one_table_never_stand_under_the_chart_of_another(operate):
    desk = operate("data=faithful")
    (words,) = (part for part in desk.parts() if "shape" in part.css_classes)
    (below,) = (part for part in desk.parts() if "below" in part.css_classes)
    desk.model.drawing = kdeviz.Explorer("example:rain")._model.drawing  # as while that is being finished
    assert words in below.select() and below.styles["visibility"] == "hidden"
    desk.choose("Source", "Rain in Seattle")
    assert below.styles["visibility"] == "visible" and "exactly 0" in words.value
