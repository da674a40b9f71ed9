"""What a visitor has set, typed or left out. The widgets are driven from Python, with no browser."""

import io

import numpy as np
import pandas as pd
import pytest

import kdeviz
from kdeviz.charts.exports import curves_csv
from kdeviz.model import loader
from kdeviz.model.links import read_query
from kdeviz.model.model import Model
from kdeviz.model.snippet import snippet
from kdeviz.progress import Interrupted
from kdeviz.ui.form import Form
from kdeviz.ui.sidebar.filters import FilterControl
from kdeviz.ui.tabs.columns import ColumnsTab

RNG = np.random.default_rng(0)


def explorer_of(text, name="mine.csv"):
    explorer = kdeviz.Explorer()
    explorer._model.open(f"upload:{name}", (text.encode(),))
    return explorer, explorer._model


def test_a_baseline_stays_when_the_column_changes():
    explorer, model = explorer_of(kdeviz.read("example:penguins").to_csv(index=False))
    model.choose_group("species")
    explorer.widgets["baseline"].value = "Chinstrap"
    model.choose_column("body_mass_g")
    assert model.state["baseline"] == explorer.widgets["baseline"].value == "Chinstrap"


def test_the_menu_names_the_baseline_in_use_when_a_filter_removes_the_chosen_one():
    explorer = kdeviz.Explorer("example:penguins", "body_mass_g", group="species", baseline="Chinstrap")
    explorer._model.change(where=["island=Biscoe"])
    assert (explorer.widgets["baseline"].value, explorer.widgets["baseline"].values) == ("Adelie", ["Adelie", "Gentoo"])


def test_h_and_the_range_stay_when_another_columns_type_is_corrected_but_not_their_own():
    table = pd.DataFrame({"mass": RNG.lognormal(0, 2, 500), "zip": RNG.integers(1000, 9000, 500)})
    _, model = explorer_of(table.to_csv(index=False))
    model.choose_column("mass")
    model.change(bandwidth=0.5, between=(1.0, 2.0))
    before = model.finished.density
    model.change(types="zip=text")
    assert model.source.table.attrs["types"]["zip"] == "text" and model.state["between"] == (1, 2)
    assert (model.finished.density.h, model.finished.density.scale) == (0.5, before.scale)
    assert "scale" in model.choices.chosen and model.bandwidth_is_by_hand
    model.change(types="zip=text,mass=duration")
    assert not model.error


def test_a_link_whose_opening_is_cancelled_can_be_opened_again(monkeypatch):
    def cancelled(key, *others, open_source=loader.open_source):
        if key == "faithful":
            raise Interrupted("Cancelled.")
        return open_source(key, *others)

    model, link = Model(), read_query("v=1&data=faithful&column=waiting&bandwidth=3")
    with monkeypatch.context() as patch:
        patch.setattr(loader, "open_source", cancelled)
        model.start_from(link)
    assert model.notices == ["Cancelled."] and model.loader.unopened == link
    model.restore(model.loader.unopened)
    assert (model.finished.density.h, model.notices, model.loader.unopened) == (3, [], None)


def test_another_file_takes_a_links_view_and_is_said_to_be_another():
    model = Model()
    model.start_from(read_query("v=1&data=upload:a.csv/0123456789ab&column=x&bandwidth=3"))
    model.open("upload:a.csv/ba9876543210", (b"x\n1\n2\n4\n",))
    assert model.finished.density.h == 3 and "not the very file" in model.notices[0]


@pytest.mark.parametrize("group", [None, "site"])
def test_a_code_that_was_left_out_is_left_out_in_columns_where_it_stands_apart(group):
    heat, wind, depth = RNG.normal(15, 3, 200), RNG.gamma(3, size=200), RNG.uniform(-2000, 0, 200).round()
    heat[:9] = wind[9:12] = depth[:2] = -999
    table = pd.DataFrame(
        {"heat": heat, "wind": wind, "depth": depth, "lacks_it": RNG.random(200), "site": ["a", "b"] * 100}
    )
    model = kdeviz.Explorer(table, "heat", missing=[-999], group=group, tab="columns")._model
    deck = ColumnsTab(model)._deck
    assert [deck.card(name).count for name in ("heat", "wind", "depth")] == [191, 197, 200]
    assert float(deck.card("heat").picture.ends[0]) > 0
    model.choose_column("lacks_it")
    model.choose_column("wind")
    assert model.finished.dataset.pooled.n == 197
    model.choose_column("depth")
    assert model.finished.dataset.pooled.n == 200


def test_a_filter_reaches_the_rarest_of_many_labels():
    towns = [*np.repeat([f"Ash {number}" for number in range(300)], 3), "Ash", "Ash"]
    model = kdeviz.Explorer({"x": RNG.normal(size=len(towns)), "town": towns})._model
    FilterControl(form := Form(model))._toggle()
    form.widgets["where column"].value = "town"
    assert "Ash" not in form.widgets["where ="].values
    form.widgets["where search"].value = "ash"
    assert form.widgets["where ="].options["Ash (2)"] == "Ash"
    form.widgets["where ="].value = ["Ash"]
    assert model.finished.density.n == 2


def test_a_decimal_comma_is_taken_where_the_file_has_one():
    explorer, model = explorer_of("Gewicht;Ort\n1,5;a\n2,25;b\n3,75;a\n1.204,5;b\n")
    for name, typed in (("from", "1,75"), ("to", "1.000,5"), ("h", "0,4")):
        explorer.widgets[name].value = typed
    assert (model.state["between"], model.state["bandwidth"], model.error) == ((1.75, 1000.5), 0.4, "")
    explorer, model = explorer_of("weight\n1.5\n2.25\n1204.5\n")
    explorer.widgets["from"].value = "1,204"
    assert "'1,204' is not a number" in model.error


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
def test_to_with_a_day_includes_that_day(zone):
    table = pd.DataFrame({"at": pd.date_range("2024-03-01", periods=240, freq="h", tz=zone), "load": np.arange(240)})
    explorer = kdeviz.Explorer(table, "at")
    explorer.widgets["from"].value, explorer.widgets["to"].value = "2024-03-02", "2024-03-03"
    assert all(words in explorer._model.finished.findings.answers[0] for words in ("to 2024-03-03:", "(48 of 240)"))
    assert explorer.widgets["to"].value == "2024-03-03"
    table["is_weekend"] = table["at"].dt.day.isin([2, 3])
    assert "48 rows" in kdeviz.explain(table, "at", ("2024-03-02", "2024-03-03")).finding[0]


def test_a_group_that_is_hidden_in_the_legend_is_left_out_of_the_csv():
    scene = kdeviz.Explorer("example:penguins", group="species", hidden=["Gentoo"])._model.finished.scene
    assert set(pd.read_csv(io.StringIO(curves_csv(scene))).series) == {"Adelie", "Chinstrap"}


def test_python_for_pasted_data_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    _, model = explorer_of("größe\t'a\"\n1,5\tx\n2,5\ty\n4,25\tx\n", "pasted.txt")
    exec(snippet(model.finished), names := {})
    (estimate,) = names["chart"].estimates.values()
    assert np.array_equal(estimate.y, model.finished.density.y)
