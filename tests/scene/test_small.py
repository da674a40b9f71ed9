import re

import numpy as np
import pandas as pd
import pytest

import kdeviz
from kdeviz.charts.svg import stretching_svg
from kdeviz.data.request import Request
from kdeviz.scene.cards import plain_deck
from kdeviz.scene.small import EDGE_ROOM


def card(table, name, **rows):
    return plain_deck(table, Request(**rows)).card(name)


def drawn(found):
    """The curve, and the top of each stem, from 0 to 1 each way."""
    svg = stretching_svg(found.picture.scene)
    points = re.findall(r"([\d.]+),([\d.]+)", "".join(re.findall('polyline points="(.*?)"', svg)))
    stems = re.findall(r'x2="([\d.]+)" y1="100" y2="([\d.]+)"', svg)
    return [np.array(part, float).reshape(-1, 2) * [0.01, -0.01] + [0, 1] for part in (points, stems)]


def test_a_card_shows_the_automatic_estimate_of_the_rows_that_are_kept():
    table = kdeviz.read("example:penguins")
    found, values = card(table, "body_mass_g", where="species=Gentoo"), table.body_mass_g[table.species == "Gentoo"]
    assert (found.count, found.missing) == (values.count(), [pytest.approx(values.isna().mean())])
    assert found.picture.ends == (f"{values.min():g}", f"{values.max():g}")
    d, room, (x, y) = kdeviz.kde(values, auto=True), EDGE_ROOM * np.ptp(values.dropna()), drawn(found)[0].T
    lower, upper = values.min() - room, values.max() + room
    assert y[1:-1] == pytest.approx(d.pdf(lower + (upper - lower) * x[1:-1]) / d.y.max(), abs=5e-3)


def test_atoms_are_stems_and_decades_get_a_log_axis():
    rain = card(kdeviz.read("example:rain"), "precipitation")
    assert drawn(rain)[1][:, 1] == [1] and rain.picture.scene.of_kind("atoms")[0].data["share"] == [838 / 1461]
    assert not card(kdeviz.read("example:counties"), "population").picture.scene.axis.is_linear
    dice = card(pd.DataFrame({"x": [1, 2, 2, 3] * 100}), "x")
    curve, stems = drawn(dice)
    assert (len(curve), stems[:, 1].tolist(), dice.picture.ends) == (0, [0.5, 1, 0.5], ("1", "3"))


def test_a_narrow_peak_is_not_lost_between_the_points():
    rng = np.random.default_rng(0)
    values = np.concatenate([rng.normal(mean, 0.01, 3000) for mean in (0, 3.33, 10)])
    x, y = drawn(card(pd.DataFrame({"x": values}), "x"))[0].T
    assert set((5 * x[y > 0.3]).astype(int)) == {0, 1, 4}


def test_a_constant_column_is_one_stem_and_an_empty_one_says_so():
    table = pd.DataFrame({"same": [3, 3, 3, np.nan], "empty": [np.nan, np.inf, np.nan, np.nan]})
    same, empty = card(table, "same"), card(table, "empty")
    assert (same.count, same.missing, drawn(same)[1].tolist(), same.picture.ends) == (3, [0.25], [[0.5, 1]], ("3", "3"))
    assert (empty.count, empty.missing, empty.reason_not_drawn, empty.picture) == (0, [1], "Too few values", None)
