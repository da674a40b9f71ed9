"""Files, snippets and links."""

import io
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pypdf
import pytest

import kdeviz
from tests.browser import until

ERUPTIONS = kdeviz.read("example:faithful").eruptions


@pytest.mark.long
def test_exported_files_hold_the_curve_and_its_band(visit, server, tmp_path):
    visitor, d = visit(server + "?data=faithful&band=exact"), kdeviz.kde(ERUPTIONS)
    table = pd.read_csv(io.BytesIO(visitor.export("Curve as CSV")))
    pd.testing.assert_frame_equal(table, d.to_frame(d.band()).drop(columns="se"))

    png = visitor.export("Picture as PNG")
    assert png.startswith(b"\x89PNG") and len(png) > 20_000
    svg = ElementTree.fromstring(visitor.export("Picture as SVG"))
    assert {"eruptions", "Curve", "95% band"} <= set(svg.itertext())
    assert max(path.get("d").count("L") for path in svg.findall(".//{*}path") if path.get("d")) > 500

    (tmp_path / "page.html").write_bytes(visitor.export("Page with a slider (HTML)"))
    offline = visit((tmp_path / "page.html").as_uri(), offline=True)
    offline.shows(d.x, d.y)
    assert offline.data("band")["upper"] == pytest.approx(d.band().upper)
    for _ in range(6):
        offline.slider.press("ArrowRight")
    wider = kdeviz.kde(ERUPTIONS, adjust=2)
    offline.shows(wider.x, wider.y)
    assert offline.subtitle().endswith(f"h = {wider.h:.3g}")


def test_copied_python_gives_the_plotted_values(visit, server):
    visitor = visit(server + "?kernel=epan2")
    before = visitor.subtitle()
    visitor.slider.press("ArrowLeft")
    until(lambda: visitor.subtitle() != before)
    visitor.pick_export("Copy as Python")
    exec(visitor.copied(), names := {})
    curve = names["chart"]._scene.curves[0].data
    visitor.shows(curve["x"], curve["y"])


@pytest.mark.long
def test_a_copied_link_restores_the_view_for_a_colleague(visit, server):
    visitor = visit(server + "?more=true")
    visitor.choose("Source", "survey.csv")
    visitor.sees("survey.csv")
    visitor.choose("Column", "hours")
    visitor.choose("Kernel", "parzen")
    visitor.choose("Reference", "Logistic")
    visitor.tick("Histogram")
    visitor.type("h", "0.9")
    until(lambda: visitor.subtitle().endswith("0.9"))
    visitor.page.mouse.move(800, 350)
    visitor.zoom(-300)
    visitor.sees("Zoomed in.")
    visitor.click("Copy link")
    visitor.sees("Link copied.")
    link = visitor.page.evaluate("navigator.clipboard.readText()")
    until(lambda: link == visitor.address())
    colleague = visit(link)
    colleague.shows(*visitor.data().values())
    assert colleague.x_range() == pytest.approx(visitor.x_range())
    assert colleague.legend() == visitor.legend() == ["Curve", "Histogram", "Data", "Logistic"]


def test_a_link_to_an_upload_asks_for_the_file_and_then_applies(visit, server):
    visitor = visit(server + "?v=1&data=upload:mine.csv&column=2024&bandwidth=0.5&kernel=cosine", chart=False)
    visitor.sees("'mine.csv', which is needed again")
    until(lambda: not visitor.page.locator(".bk-Plot").filter(visible=True).count())
    visitor.upload("mine.csv", b"name,other,2024\na,5,1.5\nb,7,2.25\nc,1,4.5\n")
    d = kdeviz.kde([1.5, 2.25, 4.5], kernel="cosine", bandwidth=0.5)
    visitor.shows(d.x, d.y)


def test_bad_parameters_are_reported_and_the_others_apply(operate):
    desk = operate("?data=faithful&kernel=blunt&column=none&bounds=3,&points=40&replicates=999999&adjust=2")
    d = kdeviz.kde(ERUPTIONS, points=40, adjust=2)
    desk.shows(d.x, d.y)
    for name in ("kernel", "column", "bounds", "replicates"):
        desk.sees(f"The setting {name} was ignored")


@pytest.mark.parametrize("name", ["../secret.csv", "link.csv"])
def test_a_link_cannot_name_a_file_outside_the_folder(operate, name):
    desk = operate(f"?data=file:{name}")
    desk.sees(f"There is no file '{name}' in the data folder")
    assert desk.subtitle().startswith("Data length = 1000")
    assert np.isin(["survey.csv", "link.csv"], desk.offered("Source")).tolist() == [True, False]


@pytest.mark.long
def test_the_researchers_job_ends_in_a_pdf_at_the_journals_width(visit, server):
    visitor = visit(server + "?data=penguins&column=body_mass_g&sections=chart")
    visitor.choose("Layout", "violin")
    visitor.choose("Split by", "species")
    visitor.choose("Panels by", "sex")
    until(lambda: visitor.read("headings", "m.data.text.length") == 3)
    assert visitor.choice("Layout") == "violin" and visitor.tick_labels("left").count("Gentoo") == 3
    for label, typed in {"Colours": "Adelie=#112233", "X label": "Mass (g)", "Title": " ", "Size": "3.5 x 2.6"}.items():
        visitor.type(label, typed)
    until(lambda: "size=3.5,2.6" in visitor.address())
    before = visitor.data("estimate-4")["y"].max()
    for _ in range(8):
        visitor.slider.press("ArrowRight")
    until(lambda: visitor.data("estimate-4")["y"].max() < 0.95 * before)
    (page,) = pypdf.PdfReader(io.BytesIO(visitor.export("Picture as PDF"))).pages
    assert (
        float(page.mediabox.width) == 252 and "Mass (g)" in page.extract_text() and "values" not in page.extract_text()
    )
    assert b"#112233" in visitor.export("Picture as SVG")


def test_on_a_phone_a_long_title_wraps(visit, server):
    title = "Body mass of the penguins of 3 islands, from 2,700 to 6,300 g"
    visitor = visit(f"{server}?data=penguins&title={title}", width=390, height=800)
    until(lambda: "\n" in visitor.read("title", "m.text"))
    assert visitor.read("title", "m.text").split() == title.split()
