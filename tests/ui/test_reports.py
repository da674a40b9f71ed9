"""The list of views, the first screen, and five jobs from a dropped file to what is handed on."""

import io
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader

from tests.browser import until
from tests.test_report import MARKUP, Page, survey
from tests.ui.tabs.test_intervals_on_screen import LAB, VALUES

RNG = np.random.default_rng(0)


def drop(visitor, **tables):
    visitor.upload_several({f"{name}.csv": table.to_csv(index=False).encode() for name, table in tables.items()})
    visitor.sees(f"{next(iter(tables))}.csv")


def add(visitor, remark=""):
    visitor.click("Add to report")
    visitor.sees("Save the report")
    visitor.page.get_by_label("A line of your own").last.fill(remark)


def saved(visitor):
    with visitor.page.expect_download() as download:
        visitor.click("Save the report")
    page = Page(Path(download.value.path()).read_text(encoding="utf-8"))
    assert page.stands_alone
    return page


def only_view(visitor, remark=""):
    add(visitor, remark)
    page = saved(visitor)
    (title,) = page.titles
    assert "svg" in page.tags
    return page.parts[title]


@pytest.mark.long
def test_an_analyst_hands_on_every_column_which_reads_on_a_phone_and_prints(visit, server, tmp_path):
    visitor = visit(server)
    drop(visitor, survey=survey())
    (file := tmp_path / "report.html").write_bytes(visitor.export("Report of every column (HTML)"))
    assert visitor.file_name == "survey-report.html"
    reader = visit(file.as_uri(), chart=False, width=390, offline=True, java_script_enabled=False)
    assert "Its shape goes with kind" in reader.page.locator("li", has_text="It has 2 peaks").inner_text()
    assert all(one.bounding_box()["width"] < 390 for one in reader.page.locator("section > *").all())
    sheets = [sheet.extract_text() for sheet in PdfReader(io.BytesIO(reader.page.pdf())).pages]
    assert "What deserves a look" in sheets[0] and 1 < len(sheets) < 6


def test_an_engineer_hands_on_the_change_in_the_slowest_requests(visit, server):
    before, after = RNG.lognormal(4.4, 0.45, (2, 8000))
    after[::25] *= 5
    visitor = visit(server)
    drop(visitor, before=pd.DataFrame({"ms": before}), after=pd.DataFrame({"ms": after}))
    visitor.click("Show the tail")
    words = only_view(visitor, "After Tuesday's release.")
    assert words.startswith("After Tuesday's release. The 99th percentile of after") and "view = tail" in words
    figures = re.search(r"95% interval: \+.*?\): ([\d.]+) against ([\d.]+)", words).groups()
    assert [*map(float, figures)] == pytest.approx(np.quantile([after, before], 0.99, axis=1), rel=0.01)


@pytest.mark.long
def test_a_researcher_hands_on_a_pdf_at_the_journals_width_and_its_numbers(visit, server):
    table, visitor = survey()[["mass", "kind"]], visit(server + "?sections=chart")
    drop(visitor, trial=table)
    visitor.choose("Split by", "kind")
    visitor.choose("Layout", "violin")
    for label, typed in {"Colours": "car=#ff0000,van=#0000ff", "X label": "Mass (kg)", "Size": "3.5 x 2.6"}.items():
        visitor.type(label, typed)
    until(lambda: "size=" in visitor.address())
    (sheet,) = PdfReader(io.BytesIO(visitor.export("Picture as PDF"))).pages
    assert sheet.mediabox.width == pytest.approx(3.5 * 72) and "Mass (kg)" in sheet.extract_text()
    assert b"1 0 0 rg" in b" ".join(sheet.get_contents().get_data().split())
    numbers = pd.read_csv(io.BytesIO(visitor.export("Percentiles as CSV")), index_col=["percentile", "group"])
    assert numbers.value[50].to_dict() == pytest.approx(table.groupby("kind").mass.median().to_dict(), abs=1)


def test_a_lab_hands_on_the_share_beyond_a_limit_counting_every_row(visit, server):
    visitor = visit(server + "?ask=true")
    visitor.upload("lab.csv", LAB)
    visitor.sees("are under 20")
    visitor.type("From", "70")
    visitor.sees(share := f"({np.sum(VALUES >= 70)} of 300)")
    words = only_view(visitor)
    assert words.index("known only beyond a limit") < words.index(share) and "From lab.csv" in words


@pytest.mark.long
def test_a_risk_team_hands_on_each_instruments_value_at_risk(visit, server):
    days = pd.bdate_range("2022", periods=700)
    walks = {name: 100 * np.exp(RNG.normal(0, sd, 700).cumsum()) for name, sd in {"calm": 0.005, "wild": 0.03}.items()}
    visitor = visit(server)
    drop(visitor, **{name: pd.DataFrame({"date": days, "close": walk}) for name, walk in walks.items()})
    visitor.open_tab("Risk")
    visitor.sees("value at risk is about returns")
    visitor.click("Use log returns")
    visitor.sees("For the day after")
    words = only_view(visitor)
    assert f"day after {days[-1]:%Y-%m-%d}" in words and "held" in words
    for name, sd in {"calm": 0.5, "wild": 3}.items():
        risk = re.search(rf"{name}\S* [^%]*?[-−]([\d.]+)%", words[words.index("instrument") :])[1]
        assert float(risk) == pytest.approx(2.326 * sd, rel=0.3)


@pytest.mark.long
def test_views_are_renamed_reordered_removed_and_reopened_and_outlive_a_reload(visit, server):
    visitor = visit(server + "?data=penguins&column=body_mass_g&group=")
    for tab in ("Density", "Two columns", "Bandwidth", "Columns"):
        visitor.open_tab(tab)
        add(visitor, f"On {tab}.")
        visitor.click("Close")
    visitor.go(server)
    visitor.click("Report (4)")
    item = visitor.page.locator("dialog li").nth
    item(0).get_by_label("Name of the view").fill(MARKUP)
    item(0).get_by_role("button", name="Down").click()
    item(3).get_by_role("button", name="Remove").click()
    page = saved(visitor)
    assert [page.parts[title].partition(".")[0] for title in page.titles] == [
        "On Two columns",
        "On Density",
        "On Bandwidth",
    ]
    assert page.titles[1] == MARKUP and page.tags.count("svg") == 3
    item(2).get_by_role("button", name="Open").click()
    until(lambda: "tab=bandwidth" in visitor.address() and "data=penguins" in visitor.address())
    visitor.sees("Report (3)")


@pytest.mark.long
def test_a_list_of_version_1_opens_and_a_later_one_is_left_alone(visit, server):
    view = {"title": "Kept", "remark": "Mine", "query": "?v=1&data=faithful", "body": "<p>Two real peaks.</p>"}
    visitor, stored = visit(server), "localStorage['kdeviz-report']"
    visitor.page.evaluate(f"(text) => {stored} = text", json.dumps({"version": 1, "title": "", "views": [view]}))
    visitor.go(server).click("Report (1)")
    assert saved(visitor).parts["Kept"] == "Mine Two real peaks. "
    visitor.page.evaluate(f"(text) => {stored} = text", later := json.dumps({"version": 2}))
    add(visitor.go(server))
    visitor.sees("cannot keep the list past a reload")
    assert len(saved(visitor).titles) == 1 and visitor.page.evaluate(stored) == later


@pytest.mark.long
def test_a_long_report_shows_progress_and_is_cancelled(visit, server):
    visitor = visit(server)
    drop(visitor, wide=pd.DataFrame(RNG.normal(size=(200, 250)).round(3)).add_prefix("x"))
    visitor.pick_export("Report of every column (HTML)")
    visitor.sees("Making the report")
    visitor.click("Cancel")
    visitor.sees("Cancelled.")
    visitor.open_tab("Density")
    visitor.sees("Half of the values")
    assert visitor.export("Curve as CSV")


def test_the_page_with_a_slider_has_the_warning_the_sentence_and_the_table(operate):
    desk = operate()
    desk.upload("noise.csv", survey()[["noise", "site"]].to_csv(index=False).encode())
    words = Page(desk.export("Page with a slider (HTML)").decode()).parts[""]
    words = words[words.rindex("% of the rows") :]
    assert words.index("One real peak") < words.index("median 90th")


def test_the_answer_is_on_the_first_screen_in_order_and_nothing_moves(visit, server):
    visitor = visit(server)
    drop(
        visitor, noise=survey()[["noise", "kind"]].assign(hum=lambda table: table.noise + RNG.normal(0, 4, len(table)))
    )
    visitor.choose("Column", "noise")
    visitor.choose("Split by", "kind")
    visitor.sees("A second line is the difference")
    parts = [visitor.page.locator(name).first for name in (".chart", ".warning", ".reading", ".summary table")]
    boxes = [part.bounding_box() for part in parts]
    edges = [edge for box in boxes for edge in (box["y"], box["y"] + box["height"])]
    assert edges == sorted(edges) and edges[0] > 0 and edges[-1] < 768
    visitor.sees("goes with")
    assert [part.bounding_box() for part in parts] == boxes


def test_on_a_phone_a_table_keeps_its_labels_in_view(visit, server):
    visitor = visit(server + "?data=penguins&group=species", width=390, height=844)
    label = visitor.page.locator(".summary td", has_text="Gentoo")
    left = label.bounding_box()["x"]
    assert visitor.page.locator(".summary .table").evaluate("(box) => (box.scrollLeft = 150, box.scrollLeft)") == 150
    assert label.bounding_box()["x"] == left
