import numpy as np
import pandas as pd

import kdeviz
from kdeviz.charts.svg import stretching_svg
from kdeviz.data.request import Request
from kdeviz.scene.cards import plain_deck
from tests.browser import until


def card(visitor, name):
    return visitor.page.locator(".card:not([aria-busy])").filter(has=visitor.page.get_by_text(name, exact=True))


def focused(visitor):
    return visitor.page.locator(".card:focus .name").inner_text()


def test_each_column_has_its_picture_and_counts_under_the_filter_and_a_click_opens_it(visit, server):
    table = kdeviz.read("example:penguins")
    visitor = visit(server + "?data=penguins&group=&tab=columns&where=species%3DGentoo", chart=False).wait_until_ready()
    kept = table[table.species == "Gentoo"].select_dtypes("number")
    for name, values in kept.items():
        facts = card(visitor, name).locator(".facts span")
        facts.first.wait_for()
        assert facts.all_inner_texts() == [f"{values.count()} values", f"{100 * values.isna().mean():.2g}% missing"]
        expected = stretching_svg(plain_deck(table, Request(where="species=Gentoo")).card(name).picture.scene)
        assert f'"{card(visitor, name).locator("polyline").get_attribute("points")}"' in expected
    assert visitor.page.locator(".card").count() == len(table.columns)
    assert (
        card(visitor, "sex").locator(".bar", has_text="female").get_attribute("title")
        == f"female: {(table.sex[kept.index] == 'female').mean():.0%}"
    )
    assert visitor.page.locator(".card[aria-current=true] .name").inner_text() == "flipper_length_mm"

    card(visitor, "body_mass_g").click()
    until(lambda: "column=body_mass_g" in visitor.page.evaluate("location.search"))
    assert visitor.page.locator(".tabs .bk-active").inner_text() == "Density"
    visitor.open_tab("Columns")
    visitor.choose("Source", "Rain in Seattle")
    assert card(visitor, "precipitation").locator("line").get_attribute("y2") == "0.0"
    assert "1,461 values" in card(visitor, "date").inner_text()


def test_two_hundred_columns_fill_in_and_are_reached_by_keyboard_and_by_name(visit, server):
    odd = "<img src=x onerror=alert(1)>"
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 198)).round(3)).add_prefix("c")
    visitor = visit(server)
    visitor.upload("wide.csv", table.assign(**{"same": 3, odd: range(40)}).to_csv(index=False).encode())
    card(visitor, "c0").focus()
    assert visitor.page.locator(".card").count() == 200 and visitor.page.locator(".card[tabindex='0']").count() == 1

    row = sum(
        box.bounding_box()["y"] == card(visitor, "c0").bounding_box()["y"]
        for box in visitor.page.locator(".card").all()[:9]
    )
    for key, name in [("ArrowRight", "c1"), ("ArrowDown", f"c{1 + row}"), ("End", odd), ("ArrowLeft", "same")]:
        visitor.page.keyboard.press(key)
        assert focused(visitor) == name
    assert card(visitor, "same").locator("line").get_attribute("x1") == "50.0"  # one share, and no curve
    card(visitor, odd).locator("svg").wait_for()

    visitor.page.get_by_role("searchbox", name="Find a column").fill("C15")
    assert visitor.page.locator(".card:visible .name").all_inner_texts() == ["c15", *(f"c15{i}" for i in range(10))]
    for key in ("Tab", "ArrowRight", "Enter"):
        visitor.page.keyboard.press(key)
    visitor.shows_estimate(kdeviz.kde(table.c150, auto=True))
