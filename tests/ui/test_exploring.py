"""What a new visitor meets: scrolling, the first screen, stale answers, the keyboard, and several files."""

import io

import numpy as np
import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe

from kdeviz.ui.labels import with_labels
from tests.browser import until

FOCUSED = """() => {
    let at = document.activeElement
    while (at.shadowRoot?.activeElement) { at = at.shadowRoot.activeElement }
    return at.tagName
}"""


def is_on_the_first_screen(visitor, words, bottom):
    visitor.sees(words)
    box = visitor.page.get_by_text(words).filter(visible=True).first.bounding_box()
    return 0 < box["y"] < bottom - box["height"]


def test_the_first_screen_invites_and_the_wheel_scrolls(visit, server):
    visitor = visit(server)
    assert all(is_on_the_first_screen(visitor, words, 768) for words in ("Histogram", "Ask the curve", "Counties"))
    visitor.click("Penguins")
    until(lambda: visitor.subtitle().startswith("342 values"))
    visitor.sees("The median is highest for Gentoo")
    table = visitor.page.locator(".summary .table")
    assert table.evaluate("(box) => box.scrollWidth <= box.clientWidth")
    view = visitor.x_range()
    visitor.sees("goes with")
    visitor.page.mouse.move(800, 350)
    visitor.page.mouse.wheel(0, 200)
    until(lambda: visitor.page.locator(".main").evaluate("(main) => main.scrollTop") > 0)
    assert visitor.x_range() == view


def test_a_press_stays_on_a_button_that_moves_but_not_when_the_pointer_leaves(visit, server):
    visitor = visit(server + "?data=penguins")
    visitor.sees("goes with")
    mouse = visitor.page.mouse

    def press(name):
        button = visitor.page.get_by_role("button", name=name, exact=True)
        button.hover()
        mouse.down()
        return button

    press("Data table")
    mouse.move(600, 20, steps=5)
    mouse.up()
    press("Ask the curve").evaluate("(button) => { button.getRootNode().host.style.translate = '0 60px' }")
    mouse.up()
    until(lambda: "ask=" in visitor.address())
    assert "preview=" not in visitor.address()


def test_on_a_phone_the_chart_is_above_the_controls_and_a_swipe_selects_nothing(visit, server):
    visitor = visit(server + "?data=faithful", width=390, height=844, has_touch=True, is_mobile=True)
    visitor.sees("Two real peaks")
    frame = visitor.page.locator(".chart").first.bounding_box()
    assert frame["y"] + 0.8 * frame["height"] < visitor.control("Source").bounding_box()["y"]
    until(
        lambda: visitor.read("density-chart", "!m.toolbar.tools.some((t) => t.active && t.event_types.includes('pan'))")
    )


def test_no_answer_stays_when_no_row_matches_and_exports_follow_the_tab(visit, server):
    visitor = visit(server + "?data=faithful&column=waiting")
    with visitor.page.expect_download() as download:
        visitor.pick_export("Curve as CSV")
    assert download.value.suggested_filename == "faithful-waiting.csv"
    visitor.click("+ Filter")
    visitor.choose("Filter by", "eruptions")
    visitor.type("At least", "99")
    visitor.sees("eruptions>=99")
    for stale in (visitor.page.locator(".bk-Plot"), visitor.page.get_by_text("real peaks")):
        stale.wait_for(state="hidden")
    until(visitor.page.get_by_role("button", name="Export").is_disabled)

    visitor.page.get_by_role("button", name="eruptions>=99 (remove)").press("Enter")
    visitor.sees("Two real peaks")
    until(lambda: visitor.page.evaluate(FOCUSED) == "BUTTON")
    visitor.open_tab("Simulation")
    visitor.type("Runs", "1")
    visitor.sees("Runs must be")
    visitor.type("Runs", "2")
    visitor.click("Run")
    visitor.sees("standard error")
    assert "MISE" in pd.read_csv(io.BytesIO(visitor.export("Tables as CSV")))
    assert len(visitor.export("Figures as PNG")) > 20_000


def test_a_removed_chip_comes_back_and_a_card_keeps_the_focus(visit, server):
    visitor = visit(server + "?data=rain")
    visitor.remove_chip("log axis")
    visitor.click("Choose all again")
    visitor.sees("log axis")
    visitor.open_tab("Columns")
    visitor.page.locator(".card", has_text="wind").press("Enter")
    until(lambda: visitor.read("title", "m.text") == "wind" and visitor.page.evaluate(FOCUSED) == "BUTTON")


@pytest.mark.long
@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("data=rain&more=true&ask=true&between=10,&selected_rows=true", "The first 100 of"),
        ("data=penguins&tab=columns&theme=dark", "% missing"),
        ("data=penguins&tab=two-columns", "rank correlation"),
        ("data=faithful&tab=bandwidth&theme=dark", "Silverman"),
        ("tab=risk", "Basel"),
        ("tab=simulation&theme=dark", "Runs"),
    ],
)
def test_axe_finds_nothing_serious(visit, server, query, words):
    visitor = visit(f"{server}?{query}", chart=False).wait_until_ready()
    visitor.sees(words)
    unmended = "input[type=checkbox]:not([aria-label]), .noUi-handle:not([aria-label]), [data-item][aria-selected]"
    until(lambda: not visitor.page.locator(unmended).count())
    found = Axe().run(visitor.page).response["violations"]
    serious = [one for one in found if one["impact"] in ("serious", "critical") or "heading-one" in one["id"]]
    assert [(one["id"], [node["html"][:150] for node in one["nodes"][:4]]) for one in serious] == []


def test_a_message_names_controls_by_their_labels_and_leaves_quoted_text():
    assert with_labels("sim_runs must be 2 or more, not 'sim_runs'.") == "Runs must be 2 or more, not 'sim_runs'."
    assert (
        with_labels("Turn debias off, or list it in atoms.") == "Turn Bias correction off, or list it in Point masses."
    )


def test_two_dropped_files_are_compared_and_a_type_is_changed_in_a_click(visit, server):
    visitor, rng = visit(server), np.random.default_rng(0)

    def file(name, mean):
        rows = "".join(f"{rng.normal(mean):.3f},{rng.integers(1, 9)}:{rng.integers(10, 60)}:00\n" for _ in range(60))
        return {"name": name, "mimeType": "text/csv", "buffer": f"A <b>title\n\nms,at\n{rows}".encode()}

    visitor.page.locator("input[type=file]").set_input_files([file("before.csv", 20), file("after.csv", 25)])
    visitor.sees("columns changed")
    visitor.open_tab("Density")
    visitor.sees("The groups differ")
    assert len(visitor.legend()) == 2 and visitor.count() == 120
    visitor.page.locator(".bk-Checkbox", has_text="skipped line").locator("input").click()
    visitor.page.locator(".skipped").get_by_text("A <b>title").first.wait_for()
    visitor.choose("at is", "text")
    until(lambda: "types=at%3Dtext" in visitor.address() and visitor.offered("Column") == ["ms"])


def test_files_of_the_teams_folder_are_compared_and_a_wide_table_opens_on_columns(operate):
    desk = operate("?data=file:survey.csv")
    desk.choose("Compare with files", "outlier.parquet")
    assert "data=file:survey.csv+%2B+outlier.parquet" in desk.address()
    assert desk.choice("Split by") == "file"
    wide = pd.DataFrame(np.random.default_rng(0).normal(size=(50, 8)), columns=list("abcdefgh"))
    desk.upload("wide.csv", wide.to_csv(index=False).encode())
    desk.sees("8 columns. A click opens")
