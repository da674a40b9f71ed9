import numpy as np
import pandas as pd
import pytest

import kdeviz
from kdeviz.data.datasets import Request
from kdeviz.data.preparing import prepare
from kdeviz.reading.tables.frames import as_frame
from kdeviz.scene.cards import deck_for, plain_deck

PENGUINS = kdeviz.read("example:penguins")
FLIPPERS = prepare(PENGUINS, Request("flipper_length_mm"))


def test_a_plain_deck_has_curves_for_numbers_and_bars_for_labels():
    deck, rows = plain_deck(PENGUINS, Request(where="island=Biscoe")), PENGUINS[PENGUINS.island == "Biscoe"]
    assert deck.names == tuple(PENGUINS.columns) and deck.parts == ("all",)
    assert deck.card("body_mass_g").picture.ends == (f"{rows.body_mass_g.min():g}", f"{rows.body_mass_g.max():g}")
    sex, expected = deck.card("sex"), rows.sex.fillna("(missing)").value_counts(normalize=True)
    assert {bar.label: bar.shares[0] for bar in sex.bars} == pytest.approx(expected.to_dict())
    assert (sex.count, sex.missing) == (rows.sex.count(), [expected["(missing)"]])


def test_rare_labels_share_a_bar():
    counties = kdeviz.read("example:counties")
    found, shares = plain_deck(counties, Request()).card("county"), counties.county.value_counts(normalize=True)
    assert [bar.shares[0] for bar in found.bars] == pytest.approx([*shares[:6], shares[6:].sum()])
    assert found.bars[-1].label == "(others)"


def test_a_selection_is_drawn_over_the_others_with_the_most_different_first():
    deck, rows = deck_for(FLIPPERS, (206, None)), PENGUINS.dropna(subset="flipper_length_mm")
    assert deck.names[0] == "species" and sorted(deck.names) == sorted(PENGUINS.columns)
    species = deck.card("species")
    expected = pd.crosstab(rows.species, rows.flipper_length_mm < 206, normalize="columns")
    assert {bar.label: bar.shares for bar in species.bars} == {label: list(own) for label, own in expected.iterrows()}
    assert (
        "94% are Gentoo" in species.finding and deck.ranked["species"].strength > 0.5 and not deck.ranked["sex"].differs
    )
    picture = deck.card("body_mass_g").picture
    selected, others = (curve.data for curve in picture.scene.curves)
    assert selected["x"][selected["y"].argmax()] > others["x"][others["y"].argmax()] + 600
    assert [np.trapezoid(curve["y"], curve["x"]) for curve in (selected, others)] == pytest.approx([1, 1], rel=0.03)
    assert picture.ends == ("2700", "6300")


def test_rows_at_one_value_are_a_stem_and_a_date_shows_the_period_that_differs():
    rain = kdeviz.read("example:rain")
    deck = deck_for(prepare(rain, Request("precipitation")), (0, 0))
    scene = deck.card("precipitation").picture.scene
    assert scene.of_kind("atoms")[0].data["share"] == [1] and [len(one.data["x"]) > 0 for one in scene.curves] == [0, 1]
    months = pd.crosstab(rain.date.dt.month, rain.precipitation > 0, normalize="columns")
    bars = deck.card("date").bars
    assert bars[0].label == "Jan" and np.array([bar.shares for bar in bars]) == pytest.approx(months.to_numpy())


def test_two_files_give_a_drift_report():
    rng, after = np.random.default_rng(0), np.arange(2000) >= 1000
    columns = {"x": rng.normal(size=2000), "same": rng.choice(["a", "b"], 2000), "dice": rng.integers(1, 7, 2000)}
    columns |= {"moved": rng.normal(size=2000) + after, "lost": np.where(after, np.nan, rng.normal(size=2000))}
    dataset = prepare(as_frame(columns | {"file": np.where(after, "after", "before")}), Request("x", group="file"))
    deck = deck_for(dataset)
    assert deck.parts == tuple(series.label for series in dataset.series)
    assert deck.names[:2] == ("lost", "moved") and deck.names[-1] == "file"
    cards = {name: deck.card(name) for name in deck.names}
    assert [name for name, own in deck.ranked.items() if own.differs] == ["lost", "moved"]
    assert dict(zip(deck.parts, cards["lost"].missing, strict=True)) == {"before": 0, "after": 1}
    assert [curve.label for curve in cards["moved"].picture.scene.curves] == list(deck.parts)
    (only,) = cards["lost"].picture.scene.curves
    assert only.shapes[-1].colour == deck.colours[deck.parts.index("before")]
    assert [bar.label for bar in cards["dice"].bars] == list("123456")


@pytest.mark.parametrize("period", [None, "year", "quartile"])
@pytest.mark.parametrize("between", [None, (4, 4.01), (0, None), (99, None)])
def test_every_kind_of_column_gets_a_card(period, between):
    rng, when = np.random.default_rng(0), pd.Series(pd.date_range("2020", periods=120, freq="211h", tz="Asia/Tokyo"))
    columns = {"x": np.r_[4, rng.normal(size=119)], "when": when, "time": when.dt.time, "wait": when - when[0]}
    columns |= {"empty": np.full(120, np.nan), "same": np.ones(120), "id": np.arange(120), "flag": when.dt.hour > 9}
    columns |= {"day": when.dt.normalize()[[0, 1] * 60].array, "name": [f"n{number}" for number in range(120)]}
    deck = deck_for(prepare(as_frame(columns), Request("x", group=period and "when", period=period)), between)
    for own in (deck.card(name) for name in columns):
        assert bool(own.picture) + bool(own.bars) + bool(own.reason_not_drawn) == 1
        assert len(own.missing) == len(deck.parts)
        if own.bars:
            assert np.sum([bar.shares for bar in own.bars], axis=0) == pytest.approx(1)
