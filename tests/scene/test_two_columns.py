"""Pictures of two columns, against counts of the rows."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path
from scipy import stats

import kdeviz
from kdeviz import KdevizError
from kdeviz.data.datasets import Request
from kdeviz.data.preparing import prepare
from kdeviz.joint.columns import pair_columns
from kdeviz.scene.two_columns.pairing import MOST_POINTS, pairing_of
from kdeviz.scene.two_columns.study import study_of_dataset
from tests.scene.hovering import shares_at

RNG = np.random.default_rng(0)
NOISE = RNG.normal(size=(2, 300))


@cache
def example(name, column, against, **request):
    return study_of_dataset(prepare(kdeviz.read(f"example:{name}"), Request(column, **request)), against)


def study(x, y, **options):
    return study_of_dataset(prepare(pd.DataFrame({"x": x, "y": y}), Request("y")), "x", **options)


def inside(region, places):
    return sum(Path(ring).contains_points(places) for rings in region.polygons for ring in rings) % 2 == 1


@pytest.mark.parametrize("log_axes", [(None, None), (False, False)])
def test_each_region_holds_its_share_on_any_axis_and_in_any_view(log_axes):
    x, y = np.exp(1.5 * np.random.default_rng(1).multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 4000).T)
    scene = pairing_of(study(x, y, log_axes=log_axes))
    across, up = scene.sides
    places = np.column_stack([across.axis.place(x), up.axis.place(y)])
    assert across.axis.is_linear == (log_axes[0] is False)
    for region in scene.regions:
        assert inside(region, places).mean() == pytest.approx(region.share, abs=0.025)
    if across.axis.is_linear:
        assert not across.shows(x).all()
    else:  # on these axes the law is normal, and densest at the medians
        assert shares_at(scene, 1, 1)["region holds"] < 0.1
        assert shares_at(scene, np.exp(1.5), np.exp(0.9))["region holds"] == pytest.approx(
            stats.chi2(2).cdf(1), abs=0.07
        )


def test_the_points_are_outside_the_regions_bounded_and_include_the_rarest():
    x, y = np.random.default_rng(2).normal(size=(2, 60_000))
    x[123], y[123] = 3.9, -3.9
    scene = pairing_of(study(x, y))
    (points,) = scene.points
    assert 1000 < len(points.x) <= MOST_POINTS and 3.9 in points.x
    assert np.hypot(points.x, points.y).min() == pytest.approx(stats.chi(2).ppf(0.95), abs=0.1)


def test_faithful_has_two_clusters_and_its_own_curves_on_the_margins():
    table, scene = kdeviz.read("example:faithful"), pairing_of(example("faithful", "eruptions", "waiting"))
    rho = stats.spearmanr(table["waiting"], table["eruptions"]).statistic
    expected = f"Higher waiting goes closely with higher eruptions (rank correlation {rho:.2f}). Two clusters show."
    assert scene.sentence == expected
    own = kdeviz.kde(table["waiting"], auto=True).pdf(scene.margins[0].positions)
    np.testing.assert_allclose(scene.margins[0].heights, own / own.max(), atol=0.01)


def test_groups_get_outlines_and_a_reversal_is_said():
    scene = pairing_of(example("penguins", "bill_depth_mm", "bill_length_mm", group="species"))
    table = kdeviz.read("example:penguins").dropna(subset="bill_depth_mm")
    assert "Within each group they go the same way" in scene.sentence and len(scene.regions) == 9
    for region in scene.regions:
        rows = table[table["species"] == scene.series[region.series]][["bill_length_mm", "bill_depth_mm"]]
        assert inside(region, rows.to_numpy()).mean() == pytest.approx(region.share, abs=0.12)


def test_smoothing_widens_the_regions_holds_the_axes_and_is_safe_in_threads():
    faithful, factors = example("faithful", "eruptions", "waiting"), [0.5, 1, 3, 0.5]
    with ThreadPoolExecutor(4) as pool:
        scenes = list(pool.map(lambda factor: pairing_of(faithful, smoothing=factor), factors))
    areas = [np.mean(scene.hover["region holds"] < 0.95) for scene in scenes]
    assert areas[3] == areas[0] < areas[1] < areas[2] and scenes[0].sides == scenes[2].sides


def test_given_follows_the_percentiles_and_fades_where_rows_are_few():
    rng = np.random.default_rng(3)
    x = rng.normal(size=5000)
    scene = pairing_of(study(x, rng.normal(2 * x, np.exp(x / 4))), "given")
    (found,) = scene.percentiles
    middle = np.abs(found.x) < 1.5
    expected = stats.norm(2 * found.x, np.exp(found.x / 4)).ppf([[0.05], [0.5], [0.95]])
    assert np.abs(found.y - expected)[:, middle].max() < 0.25
    assert (found.opacity[middle] == 1).all() and found.opacity[[0, -1]].max() < 0.3
    assert scene.heat.shade[:, 0].max() < 0.3 and shares_at(scene, 1, 2)["share below"] == pytest.approx(0.5, abs=0.07)
    cell = np.ptp(scene.sides[1].view) / len(scene.heat.density)
    np.testing.assert_allclose(scene.heat.density[:, middle].sum(axis=0) * cell, 1, atol=0.005)


def test_against_a_date_the_default_is_given():
    scene = pairing_of(example("usdjpy", "Close", "Date", transform="log-returns"))
    assert (scene.pairing, scene.title) == ("given", "log returns of Close against Date")
    assert "widest near 2008" in scene.sentence


def test_returns_filters_and_weights_stay_with_their_rows():
    days = pd.date_range("2024-01-01", periods=6)
    table = pd.DataFrame({"day": days, "price": [1, 2, np.nan, 8, 24, 12], "volume": np.arange(6.0), "w": range(1, 7)})
    request = Request("price", "returns", weights="w", where="volume>1")
    rows = pair_columns(table[::-1], request, "volume").rows
    assert (rows.points.tolist(), rows.weights.tolist()) == ([[3, 4, 5], [3, 2, -0.5]], [4, 5, 6])


def test_the_default_is_the_first_column_of_numbers_in_the_order_of_explain():
    x, noise = NOISE
    table = pd.DataFrame({"y": x**2, "id": stats.rankdata(x**2), "loose": x**2 + 5 * noise, "curved": x + noise / 5})
    assert kdeviz.plot(table, "y", tab="two-columns").x_label == kdeviz.explain(table, "y").column[0] == "curved"
    with pytest.raises(KdevizError, match="no second column"):
        kdeviz.plot(table[["y"]], "y", tab="two-columns")
    with pytest.raises(kdeviz.KdevizError, match="against itself"):
        pair_columns(table, Request("y"), "Y")


@pytest.mark.parametrize("auto", [False, True])
@pytest.mark.parametrize(
    ("x", "y", "note"),
    [
        (np.full(300, 5.0), NOISE[0], "x is exactly 5 in 100%"),
        (NOISE[0], np.zeros(300), "y is exactly 0 in 100%"),
        (NOISE[0], 2 * NOISE[0] + 1, "straight line"),
        ([1.0], [2.0], "Only 1 row"),
        ([1.0, 2.0], [2.0, 5.0], "Only 2 rows"),
        (NOISE[0] > 0, NOISE[1].round(), ""),
    ],
    ids=["constant x", "constant y", "on a line", "one row", "two rows", "heavy ties"],
)
def test_degenerate_data_get_a_picture_and_a_note(x, y, note, auto):
    found = study(np.asarray(x, dtype=float), y, auto=auto)
    scene = pairing_of(found, "joint", 1.5)
    assert note in " ".join(scene.notes)
    assert any(region.polygons for region in scene.regions) or scene.ribbons or scene.dots
    assert pairing_of(found, "given").heat.shade.any()


def test_independent_columns_are_not_said_to_go_together():
    scene = pairing_of(study(*np.random.default_rng(4).random((2, 500))))
    assert scene.sentence == "There is no clear rise or fall in y along x. One cluster shows."


def test_copied_rows_prove_no_pattern_and_make_no_spikes():
    scene = pairing_of(study(*np.repeat(NOISE, 10, axis=1)))
    assert scene.sentence == "There is no clear rise or fall in y along x. One cluster shows."
    assert len(scene.regions[-1].polygons) == 1


def test_the_sentence_names_a_point_mass_by_its_value():
    x = np.arange(300) % 2
    assert pairing_of(study(x, 5 * x + NOISE[0]), "given").sentence.endswith(" near 1.")


@pytest.mark.parametrize(
    ("shape", "words"),
    [
        (lambda x, far: x + 3 * far, "Higher x goes"),  # a steady rise in two bands
        (lambda x, far: (x - 0.4) ** 2, "no steady rise or fall"),
        (lambda x, far: x * (2 * far - 1), "no steady rise or fall"),
    ],
)
def test_a_rise_is_denied_only_where_the_middle_turns_or_stays_level(shape, words):
    rng = np.random.default_rng(0)
    x = rng.random(3000)
    y = shape(x, rng.random(3000) < 0.5) + rng.normal(0, 0.03, 3000)
    assert words in pairing_of(study(x, y)).sentence


def test_the_title_names_the_filter_and_the_penguins_form_two_clusters():
    assert pairing_of(example("penguins", "body_mass_g", "flipper_length_mm")).clusters == 2
    males = pairing_of(example("penguins", "body_mass_g", "flipper_length_mm", where=("sex=male",)))
    assert males.title == "body_mass_g against flipper_length_mm, where sex=male"


def test_two_series_that_only_drift_together_are_said_to():
    x, y = np.random.default_rng(3).normal(size=(2, 1000)).cumsum(axis=1)
    assert abs(stats.spearmanr(x, y).statistic) > 0.3 and "order could explain" in pairing_of(study(x, y)).sentence
    assert "order" not in pairing_of(study(x, x + y)).sentence


def test_copies_do_not_make_a_correlation_of_chance_real():
    x, y = NOISE[0], NOISE[1] + 0.12 * NOISE[0]
    assert stats.spearmanr(x, y).statistic > 0.1 and stats.spearmanr(x, y).pvalue > 0.01
    assert "no clear" in pairing_of(study(np.tile(x, 5), np.tile(y, 5))).sentence
