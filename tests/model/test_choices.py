"""When the explorer chooses settings, and how they are undone. No browser."""

from urllib.parse import parse_qs

import numpy as np
import pandas as pd
import pytest

import kdeviz
from kdeviz.data.folder import DataFolder
from kdeviz.model.chips import chips
from kdeviz.model.links import read_link
from kdeviz.model.model import Model
from kdeviz.model.snippet import snippet

RNG = np.random.default_rng(0)
TABLE = pd.DataFrame(
    {
        "rain": RNG.lognormal(1, 1.5, 1400) * (RNG.random(1400) < 0.4),
        "share": RNG.beta(0.7, 0.7, 1400),
        "day": pd.date_range("2020", periods=1400),
    }
)


@pytest.fixture
def visitor(tmp_path):
    TABLE.to_parquet(tmp_path / "a.parquet")

    def opened(query):
        model = Model(DataFolder(tmp_path))
        model.start_from(read_link(parse_qs(query, keep_blank_values=True)))
        return model

    return opened


@pytest.fixture
def model(visitor):
    model = visitor("")
    model.open("file:a.parquet")
    model.choose_column("rain")
    return model


def shows(model, x, **settings):
    assert model.error == ""
    return np.array_equal(model.finished.density.y, kdeviz.kde(x, **settings).y)


def labels(model):
    return [chip.label for chip in chips(model.choices, model.finished)]


def test_a_file_opens_automatically_and_again_on_another_column_or_transform(model):
    assert shows(model, TABLE.rain, auto=True) and model.state["log_x"]
    assert labels(model)[0] == f"exactly 0: {(TABLE.rain == 0).mean():.0%}"
    model.choose_column("share")
    assert shows(model, TABLE.share, auto=True) and not model.state["log_x"]
    model.choose_transform("differences")
    assert shows(model, np.diff(TABLE.share), auto=True)


def test_examples_old_links_and_explorers_open_plainly(visitor):
    assert shows(visitor("v=1&data=file:a.parquet&column=rain"), TABLE.rain)
    example = visitor("v=1&data=faithful")
    example.choose_column("waiting")
    assert shows(example, kdeviz.read("example:faithful").waiting)
    explorer = kdeviz.Explorer(TABLE, "rain")
    assert shows(explorer._model, TABLE.rain)
    explorer.estimator.auto = True
    assert shows(explorer._model, TABLE.rain, auto=True)


def test_auto_leaves_alone_what_the_caller_or_the_link_set(visitor):
    assert shows(kdeviz.Explorer(TABLE, "rain", auto=True, debias=False)._model, TABLE.rain, auto=True, debias=False)
    assert shows(
        visitor("data=file:a.parquet&column=rain&auto=true&scale=linear"), TABLE.rain, auto=True, scale="linear"
    )


def test_moving_h_changes_only_h_and_auto_brings_it_back(model):
    before = model.state.values()
    model.slide(0.9, held=False)
    assert model.state.values() == before | {"bandwidth": 0.9} and model.bandwidth_is_by_hand
    model.choose_bandwidth()
    assert model.state.values() == before and not model.bandwidth_is_by_hand


@pytest.mark.parametrize("column", ["rain", "share"])
def test_each_chip_undoes_its_choice_and_plain_undoes_all(model, column):
    model.choose_column(column)
    for label in labels(model):
        model.choose_automatically()
        (chip,) = (chip for chip in chips(model.choices, model.finished) if chip.label == label)
        model.undo(chip)
        assert model.error == "" and label not in labels(model)
        assert {name: model.finished.values[name] for name in chip.undo} == chip.undo
    model.go_plain()
    assert shows(model, TABLE[column]) and labels(model) == []


def test_a_link_and_the_snippet_hold_the_choices_as_plain_settings(model, visitor, monkeypatch, tmp_path):
    query, code, chosen = model.query(), snippet(model.finished), model.finished.density
    monkeypatch.setattr("kdeviz.analysis.automatic.for_datasets.choose", None)  # a later chooser must not matter
    again = visitor(query)
    assert "auto" not in query and np.array_equal(again.finished.density.y, chosen.y)
    assert labels(again) == labels(model)
    monkeypatch.chdir(tmp_path)
    exec(code, names := {})
    (estimate,) = names["estimates"].values()
    assert np.array_equal(estimate.y, chosen.y) and names["chart"]._scene.axis == model.finished.scene.axis


def test_what_was_chosen_follows_a_filter_and_a_kernel_but_not_what_the_visitor_set(model):
    model.change(log_x=False)
    model.change(where=["rain>0"], kernel="biweight")
    assert shows(model, TABLE.rain[TABLE.rain > 0], auto=True, kernel="biweight") and not model.state["log_x"]


def test_a_split_takes_the_layout_that_suits_its_number_of_groups(model):
    model.choose_group("day", "month")
    assert (model.state["layout"], len(model.finished.scene.curves)) == ("ridgeline", 12)
    model.choose_group("day", "quarter")
    assert (model.state["layout"], len(model.finished.scene.curves)) == ("overlay", 4)
    assert len({fit.estimate.scale for fit in model.finished.comparison.fits}) == 1


def test_an_h_set_by_hand_outlasts_a_filter_and_the_note_on_the_old_one_goes(model):
    scale = model.state["scale"]
    assert "h = " in model.choices.why_chosen and scale != "linear"
    model.slide(0.5, held=False)
    model.change(where=["share>0.2"])
    assert (model.finished.density.h, model.state["scale"], model.choices.why_chosen) == (0.5, scale, "")


def test_a_link_keeps_the_visitors_settings_apart_from_the_chosen_ones(visitor):
    first = visitor("data=faithful&column=waiting")
    first.change(bounds=(40.0, 100.0), bandwidth=2.0, debias=True)
    again = visitor(first.query())
    again.change(where=["eruptions>2"])
    assert labels(again) == [] and (again.state["bounds"], again.finished.density.h) == ((40, 100), 2)


def test_the_choice_waits_out_an_error(model):
    model.choose_transform("log")
    assert "zero or less" in model.error and "auto=true" in model.query()
    model.change(where=["rain>0"])
    assert shows(model, np.log(TABLE.rain[TABLE.rain > 0]), auto=True)


def test_undoing_one_point_mass_leaves_the_others_chip():
    model = kdeviz.Explorer(np.clip(RNG.normal(50, 45, 2000), 0, 100), auto=True)._model
    model.undo(chips(model.choices, model.finished)[0])
    assert [label.partition(":")[0] for label in labels(model) if "exactly" in label] == ["exactly 100"]


def test_a_missing_value_code_stays_out_under_another_transform():
    model = kdeviz.Explorer([3.0, 1, -999, 4, 2], missing=[-999])._model
    model.choose_transform("differences")
    assert shows(model, [-2, 3, -2])
