"""What lies behind a shape."""

import io
import re

import numpy as np
import pandas as pd
import panel as pn
import pytest

import kdeviz
from tests.browser import until

PENGUINS = kdeviz.read("example:penguins").dropna(subset="flipper_length_mm")


def click_at(visitor, x):
    place = (
        f"(v => [v.el.getBoundingClientRect().left + v.frame.x_scale.compute({x}), v.el.getBoundingClientRect().top])"
    )
    left, top = visitor.read("density-chart", f"{place}(Bokeh.index.find_one(m))")
    visitor.page.mouse.click(left, top + 250)


def test_the_named_columns_are_those_of_the_library_and_a_click_splits_by_one(operate):
    desk, found = operate("?data=penguins&group="), kdeviz.explain("example:penguins", "flipper_length_mm")
    desk.sees("What lies behind it?")
    assert [part.label for part in desk.parts(pn.widgets.Button) if part.label in PENGUINS] == list(found.column[:3])
    assert desk.offered("Split by")[1 : len(found) + 1] == list(found.column)
    desk.click("species")
    assert {"Adelie", "Chinstrap", "Gentoo"} <= {label.split()[0] for label in desk.legend()}
    desk.choose("Split by", "body_mass_g")
    assert "group=body_mass_g&period=quartile" in desk.address()
    desk.choose("Ranges", "decile")
    assert "period=decile" in desk.address()


def test_the_column_of_the_split_is_not_offered_again(operate):
    desk = operate("?data=penguins&group=species")
    desk.sees("It also goes with")
    assert "species" not in [part.label for part in desk.parts(pn.widgets.Button)]


@pytest.mark.parametrize("labels", ["c{}", "{}"])
def test_a_click_draws_the_one_customer_that_is_named_until_another_split_is_chosen(operate, labels):
    rng, desk = np.random.default_rng(0), operate("?data=penguins")
    customer = rng.permutation(np.append(rng.integers(1, 200, 6000), [777] * 15))
    table = {"spent": rng.normal(size=6015) + 3 * (customer == 777), "customer_id": [*map(labels.format, customer)]}
    desk.upload("sales.csv", pd.DataFrame(table).assign(shop=rng.choice(["a", "b"], 6015)).to_csv(index=False).encode())
    desk.click("customer_id")
    assert f"{labels.format(777)} is 3" in desk.sees("Among the 60 groups that are drawn, of 200")
    assert f"order={labels.format(777)}" in desk.address()
    desk.choose("Split by", "shop")
    assert "order=" not in desk.address()


def test_on_a_standardized_axis_a_range_is_given_in_its_units_alone(operate):
    desk = operate("?data=penguins&group=&units=standardized&ask=true")
    desk.type("From", "0.5")
    desk.sees("From 0.5 up: ")
    assert "rows in that range, " in desk.sees("are Gentoo")


@pytest.mark.long
def test_a_clicked_peak_is_told_from_the_rest_as_pandas_counts_and_its_rows_are_shown_and_exported(visit, server):
    visitor = visit(server + "?data=penguins&group=")
    visitor.sees("Two real peaks")
    click_at(visitor, visitor.data("peaks")["x"].max())
    line = visitor.page.locator(".differences p").filter(has_text="species")
    pattern = r"Of the (\d+) rows from ([\d.]+) up, ([\d.]+)% are Gentoo, against ([\d.]+)% of the others"
    count, start, inside, outside = map(float, re.search(pattern, line.inner_text()).groups())
    selected, is_gentoo = PENGUINS.flipper_length_mm >= start, PENGUINS.species == "Gentoo"
    assert 200 < start < 210 and count == selected.sum()
    assert inside == pytest.approx(100 * is_gentoo[selected].mean(), abs=0.5)
    assert outside == pytest.approx(100 * is_gentoo[~selected].mean(), abs=0.05)

    with visitor.page.expect_download() as download:
        visitor.click("Export them")
    exported = pd.read_csv(io.BytesIO(download.value.path().read_bytes()))
    assert exported.flipper_length_mm.tolist() == PENGUINS.flipper_length_mm[selected].tolist()
    visitor.click("Show the rows")
    until(lambda: "selected_rows=true" in visitor.address())
    colleague = visit(visitor.address())
    colleague.sees(f"The first 100 of {count:.0f} rows.")
    assert colleague.page.locator(".selected-rows tr").count() == 101

    colleague.click("Compare them in every column")
    colleague.sees("the selected rows over the others")
    cards = colleague.page.locator(".card")
    strongest = kdeviz.explain(PENGUINS, "flipper_length_mm", between=(start, None)).column
    assert cards.locator(".name").all_inner_texts()[: len(strongest)] == list(strongest)
    gentoo = cards.filter(has_text="species").locator(".bar").filter(has_text="Gentoo")
    shares = re.fullmatch(r"Gentoo: (.+)% of selected, (.+)% of others", gentoo.get_attribute("title")).groups()
    assert list(map(float, shares)) == pytest.approx(
        [100 * is_gentoo[rows].mean() for rows in (selected, ~selected)], rel=0.02
    )


def test_a_clicked_stem_selects_its_rows(visit, server):
    rain = kdeviz.read("example:rain")
    visitor = visit(server + "?data=rain&auto=true")
    visitor.sees("What lies behind it?")
    click_at(visitor, visitor.data("atoms")["x"][0])
    visitor.sees(f"Of the {(rain.precipitation == 0).sum()} rows")
    until(lambda: re.search(r"between=0(\.0)?(,|%2C)0", visitor.address()) is not None)


def test_under_a_split_every_card_shows_the_groups_and_one_of_labels_splits(visit, server):
    visitor = visit(server + "?data=penguins&group=species&tab=columns", chart=False).wait_until_ready()
    visitor.sees("columns changed")
    assert visitor.page.locator(".legend span").all_inner_texts() == ["Adelie", "Chinstrap", "Gentoo"]
    cards = visitor.page.locator(".card")
    until(lambda: cards.filter(has_text="body_mass_g").locator("polyline").count() == 3)
    names = cards.locator(".name").all_inner_texts()
    assert sorted(names) == sorted(PENGUINS.columns) and names.index("island") < names.index("sex")
    cards.filter(has_text="island").click()
    until(lambda: "group=island" in visitor.address() and "tab=" not in visitor.address())
