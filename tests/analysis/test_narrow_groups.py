import numpy as np
import pandas as pd
import pytest

from kdeviz.analysis.automatic.for_datasets import choose_for
from kdeviz.analysis.comparison import compare
from kdeviz.data.datasets import Request
from kdeviz.data.preparing import prepare
from kdeviz.scene.options import ChartOptions
from tests.first_picture import build_scene


def grouped(**groups):
    table = pd.DataFrame([(label, x) for label, values in groups.items() for x in values], columns=["g", "x"])
    return prepare(table, Request(column="x", group="g"))


def automatic(dataset):
    found = choose_for(dataset, {})
    return compare(dataset, found.settings, narrow_groups=found.narrow_groups)


def sd_ratios(comparison):
    levels = (np.arange(20_000) + 0.5) / 20_000
    return {series.label: fit.quantile(levels).std() / series.values.std(ddof=1) for series, fit in comparison.fits}


@pytest.mark.parametrize("size", [15, 40, 2000])
@pytest.mark.parametrize("shape", [np.positive, np.exp])
def test_no_automatic_curve_is_much_wider_than_its_group(size, shape):
    rng = np.random.default_rng(size)
    comparison = automatic(grouped(wide=shape(rng.normal(0, 1.5, 2000)), tight=shape(rng.normal(1, 0.1, size))))
    assert max(sd_ratios(comparison).values()) <= 1.3
    assert size > 100 or "'tight' got a narrower h" in " ".join(comparison.notes)


def test_snowy_days_stay_near_their_own_range(shared_data):
    table = pd.read_csv(shared_data / "shapes/seattle_weather.csv")
    comparison = automatic(prepare(table, Request(column="temp_min", group="weather")))
    (snow,) = (fit for series, fit in comparison.fits if series.label == "snow")
    assert max(sd_ratios(comparison).values()) <= 1.3 and snow.cdf(6) - snow.cdf(-4) > 0.9


def test_the_plain_estimate_names_a_group_that_the_shared_h_flattens():
    rng = np.random.default_rng(0)
    dataset = grouped(a=rng.normal(0, 10, 500), b=rng.normal(0, 10, 500), tight=rng.normal(0, 0.3, 500))
    assert "The shared h flattens 'tight'" in " ".join(compare(dataset, {}).notes)
    assert not compare(grouped(a=rng.normal(size=500), b=rng.normal(size=500)), {}).notes


@pytest.mark.parametrize("fit", [automatic, lambda dataset: compare(dataset, {})])
def test_a_group_of_zeros_keeps_its_row_as_one_stem(fit):
    comparison = fit(grouped(dry=np.zeros(50), wet=np.random.default_rng(0).gamma(2, 5, 300)))
    assert [(series.label, fit.atoms.get(0)) for series, fit in comparison.fits] == [("dry", 1), ("wet", None)]
    scene = build_scene(comparison, ChartOptions())
    assert scene.x_range.lower < 0 < 30 < scene.x_range.upper and scene.of_kind("atoms")[0].data["text"] == ["100%"]


def test_stems_share_one_scale_and_their_labels_stand_apart():
    wet = np.random.default_rng(0).gamma(2, 5, 100)
    zeros = {"a": 59, "b": 88, "c": 87}
    scene = build_scene(
        automatic(grouped(**{g: np.r_[np.zeros(k), wet[k:]] for g, k in zeros.items()})), ChartOptions()
    )
    stems = {scene.curves[layer.number].label: layer.data for layer in scene.of_kind("atoms")}
    assert stems["a"]["y"] / stems["b"]["y"] == pytest.approx([59 / 88])
    assert np.diff(sorted(stem["text_y"][0] for stem in stems.values())).min() > scene.y_range.upper / 30
