"""Violins, rainclouds, panels and the order of groups, as Matplotlib is given them."""

import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.figure import Figure

import kdeviz
from kdeviz.model.links import read_query, write_link
from kdeviz.scene.lettering import wrapped

PENGUINS, RAIN = kdeviz.read("example:penguins"), kdeviz.read("example:rain")


def drawn(table, column, **settings):
    ax = kdeviz.plot(table, column, ax=Figure().add_subplot(), **settings)
    return ax, {label.get_text(): at for label, at in zip(ax.get_yticklabels(), ax.get_yticks(), strict=True)}


def of_kind(ax, kind):
    return [one for one in ax.collections if type(one) is kind]


def test_a_violin_is_the_density_and_its_mirror_image_with_the_quartiles_marked():
    ax, rows = drawn(PENGUINS, "body_mass_g", group="species", layout="violin", bandwidth=200)
    bars = [segment for one in of_kind(ax, LineCollection) for segment in one.get_segments()]
    dots = np.concatenate([one.get_offsets() for one in of_kind(ax, PathCollection)])
    for (label, row), violin in zip(rows.items(), of_kind(ax, PolyCollection), strict=True):
        mass, (x, y) = PENGUINS.body_mass_g[PENGUINS.species == label].dropna(), violin.get_paths()[0].vertices.T
        np.testing.assert_allclose(np.abs(y - row), kdeviz.kde(mass, bandwidth=200).pdf(x), atol=1e-9)
        assert y.max() - row == pytest.approx(row - y.min())
        first, median, third = np.quantile(mass, [0.25, 0.5, 0.75], method="averaged_inverted_cdf")
        assert any(np.allclose(bar, [[first, row], [third, row]]) for bar in bars)
        assert np.isclose(dots, [median, row]).all(axis=1).any()


@pytest.mark.parametrize("layout", ["violin", "raincloud"])
def test_hard_edges_point_masses_and_a_group_of_three_are_kept(layout):
    rng = np.random.default_rng(0)
    x = np.r_[np.zeros(200), rng.exponential(size=300), 1, 1, 3]
    ax, rows = drawn({"x": x, "g": ["many"] * 500 + ["three"] * 3}, "x", group="g", layout=layout, auto=True)
    (body,) = of_kind(ax, PolyCollection)
    assert body.get_paths()[0].vertices[:, 0].min() >= 0 and "40%" in [text.get_text() for text in ax.texts]
    dots = of_kind(ax, PathCollection)[-1 if rows["three"] < rows["many"] else 0].get_offsets()
    assert sorted(dots[:, 0]) == [1, 1, 3] and len(np.unique(dots, axis=0)) == 3


def test_counts_are_bars_in_a_violin_as_long_as_their_shares():
    counts = np.random.default_rng(0).poisson(1, 400)
    ax, _ = drawn({"x": counts}, "x", layout="violin", auto=True)
    lengths = [np.ptp(path.vertices[:, 1]) for path in of_kind(ax, PolyCollection)[0].get_paths()]
    np.testing.assert_allclose(lengths, 2 * pd.Series(counts).value_counts(normalize=True).sort_index())


def test_the_rain_of_a_raincloud_is_the_values_below_their_own_cloud():
    ax, rows = drawn(PENGUINS, "bill_length_mm", group="species", layout="raincloud")
    pitch = np.ptp([*rows.values()]) / 2
    for (label, row), rain in zip(rows.items(), of_kind(ax, PathCollection), strict=False):
        x, y = rain.get_offsets().T
        assert sorted(x) == sorted(PENGUINS.bill_length_mm[PENGUINS.species == label].dropna())
        assert ((y < row) & (y > row - pitch / 2)).all()


def test_each_panel_has_the_curves_of_its_own_rows_on_one_scale_and_in_their_groups_colours():
    ax, _ = drawn(PENGUINS, "body_mass_g", group="species", facet="island", bandwidth=250)
    chart = kdeviz.plot(PENGUINS, "body_mass_g", group="species", facet="island", bandwidth=250)
    cells = PENGUINS.dropna(subset="body_mass_g").groupby(["species", "island"]).body_mass_g
    assert {label: d.n for label, d in chart.estimates.items()} == {" / ".join(key): len(own) for key, own in cells}
    floors, colours = {}, {}
    for label, line in zip(chart.estimates, ax.lines, strict=True):
        (species, island), (x, y) = label.split(" / "), line.get_data()
        lift = y - kdeviz.kde(cells.get_group((species, island)), bandwidth=250).pdf(x)
        np.testing.assert_allclose(lift, floors.setdefault(island, lift[0]), atol=1e-9)
        assert colours.setdefault(species, line.get_color()) == line.get_color()
    assert floors["Biscoe"] > floors["Dream"] > floors["Torgersen"] and len({*colours.values()}) == 3
    assert [text.get_text() for text in ax.texts] == [f"island: {name}" for name in floors]
    assert sorted(text.get_text() for text in ax.get_legend().get_texts()) == sorted(colours)


def test_a_facet_alone_of_numbers_or_of_a_folder(tmp_path):
    quartiles = kdeviz.plot(RAIN, "temp_max", facet="wind").estimates
    assert len(quartiles) == 4 and sum(d.n for d in quartiles.values()) == len(RAIN)
    PENGUINS.to_parquet(tmp_path / "part.parquet")
    assert kdeviz.plot(tmp_path, "body_mass_g", group="species", facet="sex").estimates["Gentoo / male"].n == 61
    with pytest.raises(kdeviz.KdevizError, match="facet"):
        kdeviz.plot(RAIN, "temp_max", compare="temp_min", facet="date")


def test_the_order_is_by_median_or_by_labels_for_groups_and_for_columns():
    by_median = RAIN.groupby(RAIN.date.dt.strftime("%b")).temp_min.median().sort_values().index.tolist()
    assert list(kdeviz.plot(RAIN, "temp_min", group="date", period="month", order="median").estimates) == by_median
    assert list(kdeviz.plot(RAIN, "wind", group="date", order=[2015, 2013]).estimates)[:3] == ["2015", "2013", "2012"]
    columns = {"compare": ["wind", "temp_min"]}
    assert list(kdeviz.plot(RAIN, "temp_max", order="median", **columns).estimates) == ["wind", "temp_min", "temp_max"]
    assert next(iter(kdeviz.plot(RAIN, "temp_max", order=["temp_min"], **columns).estimates)) == "temp_min"


def test_the_look_survives_a_link():
    look = {
        "colors": ("a, b=red", "c=#00ff00"),
        "size": (3.5, 2.6),
        "x_label": "2024",
        "y_label": "",
        "regions": (50, 90),
    }
    assert read_query(write_link("rain", look, {})).settings == look
    assert read_query("colors=red,blue&regions=50,90").settings == {"colors": ("red", "blue"), "regions": (50, 90)}


@pytest.mark.parametrize("room", range(14, 40, 3))
def test_no_line_ends_within_a_number(room):
    text = wrapped("income_from_12,345.67_up where age is over 10.7 million and under 99,999", room, len, 3)
    assert all(len(line) <= room for line in text.split("\n"))
    assert {*re.findall(r"\d[\d,.]*", text)} <= {"12,345.67", "10.7", "99,999"}
