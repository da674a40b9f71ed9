"""Each control against the library, in Chromium where the browser has a part in it."""

import io

import numpy as np
import pytest
from PIL import Image
from scipy import stats

import kdeviz
from tests.browser import eventually, running, until

FAITHFUL = kdeviz.read("example:faithful")
ERUPTIONS = FAITHFUL.eruptions.to_numpy()


def expect(visitor, x, standardized=False, **settings):
    d = kdeviz.kde(x, **settings)
    mean, sd = (x.mean(), x.std()) if standardized else (0, 1)
    visitor.shows((d.x - mean) / sd, d.y * sd)
    return d


def linked_bandwidth(visitor):
    def read():
        value = visitor.page.evaluate("new URLSearchParams(location.search).get('bandwidth')")
        assert value and value[0].isdigit()
        return float(value)

    return eventually(read)


def test_opens_on_the_articles_figure_7_with_nothing_to_scroll(visit, server, returns):
    visitor = visit(server)
    d = expect(visitor, returns, True, bandwidth="plugin", bounds="data")
    assert visitor.subtitle() == f"Data length = 1000, h = {d.h / returns.std():.3g}"
    laplace, strip = visitor.data("reference"), visitor.data("strip")["x"]
    assert laplace["y"] == pytest.approx(np.exp(-abs(laplace["x"]) * 2**0.5) / 2**0.5)
    ordered = np.sort(stats.zscore(returns))
    assert np.abs(strip[:, None] - ordered).min(axis=1).max() < 1e-12
    assert [*strip[:20], *strip[-20:]] == pytest.approx([*ordered[:20], *ordered[-20:]])
    assert visitor.x_range() == pytest.approx([strip[0], strip[-1]])
    for part in (visitor.control("Reference"), visitor.page.locator(".bk-Plot").first):
        box = part.bounding_box()
        assert box["y"] + box["height"] <= 768


def test_first_controls_redraw_the_librarys_curve(visit, server, returns):
    visitor = visit(server + "?sections=chart")
    visitor.choose("Kernel", "biweight")
    expect(visitor, returns, True, kernel="biweight", bounds="data")
    visitor.tick("Plug-in bandwidth")
    expect(visitor, returns, True, kernel="biweight", bandwidth="silverman", bounds="data")
    visitor.choose("Boundary", "linear")
    expect(visitor, returns, True, kernel="biweight", bandwidth="silverman", bounds="data", boundary="linear")
    visitor.choose("Boundary", "no bounds")
    visitor.type("h", "0.7")
    expect(visitor, returns, True, kernel="biweight", bandwidth=0.7 * returns.std())
    visitor.choose("Kernel", "gaussian")  # keeps the amount of smoothing
    expect(visitor, returns, True, bandwidth=0.7 * returns.std() * (4 * np.pi) ** -0.1 / 35**0.2)
    visitor.page.get_by_role("button", name="Auto").click()
    expect(visitor, returns, True, bandwidth="silverman")
    visitor.choose("Reference", "Normal")
    until(lambda: visitor.legend() == ["Estimation", "Data", "Laplace", "Normal"])
    normal = visitor.data("reference-1")
    assert normal["y"] == pytest.approx(stats.norm.pdf(normal["x"]))
    for scale in ("LogScale", "LinearScale"):
        visitor.tick("Log y-axis")
        until(lambda scale=scale: visitor.read("density-chart", "m.y_scale.type") == scale)
    visitor.choose("Transform", "Differences")
    expect(visitor, np.diff(kdeviz.read("example:usdjpy").Close)[-1000:], True, bandwidth="silverman")
    visitor.choose("Source", "A ramp")
    expect(visitor, kdeviz.read("example:ramp").x.to_numpy(), bandwidth="silverman", bounds="data")
    truth = visitor.data("truth")
    assert truth["y"] == pytest.approx(2 * truth["x"])


def test_controls_in_the_sections_redraw_the_librarys_curve(operate):
    desk = operate("?data=faithful")
    for section in ("Chart", "Smoothing", "Confidence", "Rows"):
        desk.click(section)
    settings = {}
    for act, label, entered, change in [
        (desk.type, "Points", "60", {"points": 60}),
        (desk.choose, "Bandwidth rule", "isj", {"bandwidth": "isj"}),
        (desk.type, "Adjust", "1.5", {"adjust": 1.5}),
        (desk.type, "Lower bound", "1.5", {"bounds": (1.5, None)}),
        (desk.type, "Upper bound", "5.2", {"bounds": (1.5, 5.2)}),
        (desk.choose, "Adaptive iterations", "2", {"adaptive": 2}),
        (desk.choose, "Kernel", "fejer-type", {"kernel": "fejer-type", "adaptive": 0, "bandwidth": "auto"}),
        (desk.type, "Gamma", "0.4", {"gamma": 0.4}),
    ]:
        act(label, entered)
        expect(desk, ERUPTIONS, **(settings := settings | change))
    assert "linear" not in desk.offered("Boundary")
    assert "approximate" not in desk.offered("Band")
    assert desk.offered("Bandwidth rule") == ["the kernel's usual", "cv", "fourier", "fourier-damped", "theoretical"]
    assert not desk.parts(label="Adaptive iterations")
    desk.tick("Positive part")
    desk.choose("Units", "standardized")
    expect(desk, ERUPTIONS, True, **settings, positive=False)
    desk.type("Last N values", "100")
    expect(desk, ERUPTIONS[-100:], True, **settings, positive=False)


def test_bands_histogram_log_axis_and_cdf(operate):
    desk, d = operate("?data=faithful&more=true"), kdeviz.kde(ERUPTIONS)

    def shows_band(**options):
        band = d.band(seed=0, **options)
        assert desk.data("band")["upper"] == pytest.approx(band.upper)
        assert desk.data("band")["lower"] == pytest.approx(band.lower)

    desk.choose("Band", "bootstrap")
    shows_band(method="bootstrap")
    desk.type("Level", "0.8")
    desk.type("Replicates", "50")
    desk.tick("Undersmooth")
    shows_band(method="bootstrap", level=0.8, replicates=50, undersmooth=True)
    desk.tick("Histogram")
    bars = desk.data("histogram")
    assert bars["y"] == pytest.approx(np.histogram(ERUPTIONS, [*bars["left"], bars["right"][-1]], density=True)[0])
    desk.tick("Log y-axis")
    chart = desk.model_named("density-chart")
    assert type(chart.y_scale).__name__ == "LogScale" and chart.y_range.start > 0
    desk.tick("Log y-axis")
    desk.choose("View", "CDF and ECDF")
    desk.shows(d.x, d.cdf(d.x))
    steps = desk.data("ecdf")
    assert steps["y"] == pytest.approx(stats.ecdf(ERUPTIONS).cdf.evaluate(steps["x"]))


def test_curve_follows_a_drag_on_still_axes_and_the_band_follows_the_rest(visit, server):
    visitor = visit(server + "?data=faithful&adaptive=1&band=bootstrap")
    until(lambda: visitor.data("band"))
    axes = "[m.x_range.start, m.x_range.end, m.y_range.start, m.y_range.end]"
    before, box, mouse = visitor.read("density-chart", axes), visitor.slider.bounding_box(), visitor.page.mouse
    mouse.move(x := box["x"] + box["width"] / 2, y := box["y"] + box["height"] / 2)
    mouse.down()
    for pixels in (30, 60, 90):
        subtitle = visitor.subtitle()
        mouse.move(x + pixels, y, steps=15)
        until(lambda: visitor.subtitle() != subtitle)  # noqa: B023
        assert visitor.read("density-chart", axes) == before
    mouse.up()

    def settled():
        d = kdeviz.kde(ERUPTIONS, bandwidth=linked_bandwidth(visitor), adaptive=1)
        octaves = float(visitor.slider.get_attribute("aria-valuenow")) / 16
        assert d.h == pytest.approx(kdeviz.kde(ERUPTIONS, bandwidth="silverman").h * 2**octaves)
        assert visitor.data()["y"] == pytest.approx(d.y)
        assert visitor.data("band")["upper"] == pytest.approx(d.band(method="bootstrap", seed=0).upper)

    eventually(settled)
    until(lambda: visitor.read("density-chart", axes) != before)


def test_zoom_is_evaluated_afresh_and_survives_a_change(visit, server, team):
    x = kdeviz.read(team / "outlier.parquet").x
    visitor = visit(server + "?data=file:outlier.parquet")
    visitor.sees("1 value lies outside this view")
    assert visitor.x_range()[1] < 10
    visitor.click("Show all")
    until(lambda: visitor.x_range()[1] > 1e6)
    visitor.click("Frame the bulk")
    until(lambda: visitor.x_range()[1] < 10)

    visitor.page.mouse.move(800, 350)
    while np.ptp(visitor.x_range()) > 0.05:
        visitor.zoom(-400)
        visitor.page.wait_for_timeout(30)
    visitor.sees("Zoomed in.")
    window = visitor.x_range()

    def detailed(**settings):
        drawn = visitor.data()
        assert ((drawn["x"] > window[0]) & (drawn["x"] < window[1])).sum() > 300
        assert drawn["y"] == pytest.approx(kdeviz.kde(x, **settings).pdf(drawn["x"]), abs=1e-5)

    eventually(detailed)
    visitor.type("h", "0.001")
    eventually(lambda: detailed(bandwidth=0.001))
    assert visitor.x_range() == window
    visitor.click("Reset the view")
    until(lambda: np.ptp(visitor.x_range()) > 5)


def test_hover_gives_the_density_and_the_legend_toggles_layers(visit, server):
    visitor = visit(server + "?data=faithful")
    visitor.page.mouse.move(800, 350, steps=3)
    cells = visitor.page.locator(".bk-tooltip-row-value")
    cells.first.wait_for()
    _, x, density = cells.all_inner_texts()[:3]
    assert float(density) == pytest.approx(kdeviz.kde(ERUPTIONS).pdf(float(x)), rel=2e-3)
    visitor.page.locator(".bk-Legend").get_by_text("Data", exact=True).click()
    until(lambda: not visitor.is_listed_as_shown("Data"))
    until(lambda: "hidden=Data" in visitor.page.evaluate("location.search"))


def test_an_error_is_a_sentence_beside_the_last_good_chart(visit, server):
    visitor = visit(server + "?data=faithful&more=true")
    for label, entered, sentence in [
        ("Lower bound", "2", "51 values lie below the lower bound 2"),
        ("h", "wide", "h must be a positive number"),
        ("Points", "1000000", "Points can be at most 20,000"),
    ]:
        visitor.type(label, entered)
        visitor.sees(sentence)
        expect(visitor, ERUPTIONS)
    for label, usual in [("Upper bound", ""), ("h", f"{kdeviz.kde(ERUPTIONS).h:.4g}")]:
        for _ in range(2):  # the second refusal is the same as the first
            visitor.type(label, "x")
            until(lambda: visitor.control(label).locator("input").input_value() == usual)  # noqa: B023
    visitor.type("Lower bound", "1")
    expect(visitor, ERUPTIONS, bounds=(1, None))
    until(lambda: visitor.page.get_by_role("alert").count() == 0)


def test_groups_columns_and_weights(operate, team):
    table = kdeviz.read(team / "survey.csv")
    north, south = (table.wage[table.site == site].to_numpy() for site in ("north", "south"))
    desk = operate("?data=file:survey.csv&more=true")
    desk.choose("Split by", "site")
    (first, lower), (second, higher) = sorted({"north": north, "south": south}.items(), key=lambda g: np.median(g[1]))
    d = expect(desk, lower, bandwidth=np.sqrt(kdeviz.kde(north).h * kdeviz.kde(south).h))
    other = kdeviz.kde(higher, bandwidth=d.h)
    desk.shows(other.x, other.y, "estimate-1")
    assert desk.legend() == [first, second, "lone"]
    desk.tick("Shared bandwidth")
    expect(desk, lower)
    desk.choose("Compare with", "hours")
    hours = kdeviz.kde(table.hours)
    desk.shows(hours.x, hours.y, "estimate-1")
    desk.choose("Weights", "w")
    desk.choose("Weight kind", "analytic")
    expect(desk, table.wage.to_numpy(), weights=table.w, weight_kind="analytic")


def test_works_on_a_phone_by_keyboard_and_in_the_dark(visit, server):
    visitor = visit(server + "?data=faithful", width=390, height=844)
    chart, sheet = (visitor.page.locator(part).first.bounding_box() for part in (".bk-Plot", ".sidebar"))
    assert chart["x"] + chart["width"] <= 390
    assert chart["y"] + 0.8 * chart["height"] < sheet["y"]
    legend = visitor.page.locator(".bk-Legend:visible")
    until(lambda: (box := legend.bounding_box()) and box["y"] > chart["y"] + 0.8 * chart["height"])
    for _ in range(20):
        visitor.page.keyboard.press("Tab")
        if visitor.slider.evaluate("input => input.matches(':focus')"):
            break
    visitor.page.keyboard.press("ArrowRight")
    assert expect(visitor, ERUPTIONS, bandwidth=linked_bandwidth(visitor)).h > kdeviz.kde(ERUPTIONS).h
    visitor.click("Show or hide the controls")
    visitor.slider.wait_for(state="hidden")

    def shades():
        """Of the chart's title and its background, from 0 for black to 255."""
        picture = Image.open(io.BytesIO(visitor.page.locator(".bk-Plot").screenshot())).convert("L")
        heading = np.asarray(picture)[:24]
        return max(heading.min(), heading.max(), key=lambda shade: abs(shade - np.median(heading))), np.median(heading)

    until(lambda: shades() == pytest.approx((35, 255), abs=20))
    visitor.click("Toggle theme")
    until(lambda: shades() == pytest.approx((240, 18), abs=20))
    until(lambda: "theme=dark" in visitor.page.evaluate("location.search"))


def test_menus_and_tabs_work_by_keyboard_and_quick_choices_add_up(visit, server):
    visitor = visit(server + "?data=faithful")
    keyboard = visitor.page.keyboard
    visitor.control("Reference").locator("input").focus()
    for name in ("Norm", "Stud"):
        keyboard.type(name)
        keyboard.press("Enter")
    until(lambda: visitor.legend() == ["Curve", "Data", "Normal", "Student t"])
    keyboard.press("Backspace")
    until(lambda: visitor.legend() == ["Curve", "Data", "Normal"])
    visitor.page.get_by_role("button", name="Density").press("Tab")
    keyboard.press("Enter")
    visitor.sees("A click opens a column")


def test_what_is_half_typed_outlasts_a_change_from_the_server(visit, server):
    visitor = visit(server + "?data=faithful")
    box = visitor.control("h").locator("input")
    box.fill("0.")
    visitor.control("Kernel").locator("select").select_option("biweight")  # without taking the focus
    expect(visitor, ERUPTIONS, kernel="biweight")
    visitor.page.keyboard.type("9\n")
    expect(visitor, ERUPTIONS, kernel="biweight", bandwidth=0.9)


def test_a_control_explains_itself(visit, server):
    visitor = visit(server)
    visitor.control("Kernel").locator(".bk-description").hover()
    visitor.sees("shape of the bump")


@pytest.mark.long
@pytest.mark.parametrize(
    "command",
    [
        "panel serve kdeviz/app.py --address 127.0.0.1 --port $PORT --allow-websocket-origin 127.0.0.1:$PORT",
        "kdeviz example:faithful --no-browser --port $PORT",
    ],
)
def test_the_other_doors_open_the_same_app(visit, returns, command):
    with running(command, ready="") as process:
        visitor = visit(process.url)
        expect(visitor, returns, True, bounds="data") if "panel" in command else expect(visitor, ERUPTIONS)
        until(lambda: int(visitor.slider.get_attribute("data-rungs")) > 0)  # Panel logs one who leaves in mid-message
        visitor.context.close()
