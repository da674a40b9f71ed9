import numpy as np
import pandas as pd
import pytest

import kdeviz
from kdeviz.data.request import Request
from kdeviz.scene.thumbnails import EDGE_ROOM, thumbnail


def test_a_thumbnail_is_the_automatic_estimate_of_the_rows_that_are_kept():
    table = kdeviz.read("example:penguins")
    found, values = (
        thumbnail(table, Request("body_mass_g", where="species=Gentoo")),
        table.body_mass_g[table.species == "Gentoo"],
    )
    assert (found.count, found.missing) == (values.count(), pytest.approx(values.isna().mean()))
    assert found.picture.ends == (f"{values.min():g}", f"{values.max():g}")
    d = kdeviz.kde(values, auto=True)
    room = EDGE_ROOM * np.ptp(values.dropna())
    lower, upper = values.min() - room, values.max() + room
    expected = d.pdf(lower + (upper - lower) * np.array(found.picture.x))
    assert found.picture.y[1:-1] == pytest.approx(expected[1:-1] / d.y.max(), abs=5e-3)


def test_atoms_are_stems_and_decades_get_a_log_axis():
    rain = thumbnail(kdeviz.read("example:rain"), Request("precipitation")).picture
    assert [(stem.y, stem.share) for stem in rain.stems] == [(1, 838 / 1461)]
    assert thumbnail(kdeviz.read("example:counties"), Request("population")).picture.log_x
    dice = thumbnail(pd.DataFrame({"x": [1, 2, 2, 3] * 100}), Request("x")).picture
    assert (dice.x, [stem.y for stem in dice.stems], dice.ends) == ([], [0.5, 1, 0.5], ("1", "3"))


def test_a_narrow_peak_is_not_lost_between_the_points():
    rng = np.random.default_rng(0)
    x = np.concatenate([rng.normal(mean, 0.01, 3000) for mean in (0, 3.33, 10)])
    y = np.array(thumbnail(pd.DataFrame({"x": x}), Request("x")).picture.y)
    assert [part.max() > 0.3 for part in np.array_split(y, 5)] == [True, True, False, False, True]


def test_a_constant_column_is_one_stem_and_an_empty_one_says_so():
    table = pd.DataFrame({"same": [3, 3, 3, np.nan], "empty": [np.nan, np.inf, np.nan, np.nan]})
    same, empty = thumbnail(table, Request("same")), thumbnail(table, Request("empty"))
    assert (same.count, same.missing, same.picture.stems, same.picture.ends) == (3, 0.25, [(0.5, 1, 1)], ("3", "3"))
    assert (empty.count, empty.missing, empty.excuse, empty.picture.x) == (0, 1, "Too few values", [])
