"""The words and numbers under the chart."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from kdeviz.charts.exports import curves_csv
from kdeviz.model.snippet import snippet
from kdeviz.wording import percent
from tests.drawings import finished, row

X = np.random.default_rng(0).normal(50, 10, 2000)


@pytest.mark.parametrize("units", ["data", "standardized"])
def test_the_summary_is_in_the_units_of_the_axis(units):
    drawing, x = finished(X, units=units), X if units == "data" else stats.zscore(X)
    cells, (curve,) = row(drawing), drawing.scene.curves
    percentiles = [float(cells[name].split()[0]) for name in ("5th", "median", "95th", "99th")]
    assert percentiles == pytest.approx(
        np.percentile(x, [5, 50, 95, 99], method="averaged_inverted_cdf"), abs=0.01 * x.std()
    )
    assert float(cells["peaks"]) == pytest.approx(curve.data["x"][curve.data["y"].argmax()], abs=0.02 * x.std())


@pytest.mark.parametrize(("lower", "upper"), [(40.0, 55.0), (70.0, None)])
def test_a_range_gets_its_share_by_the_estimate_and_by_count(lower, upper):
    drawing = finished(X, bandwidth=3, between=(lower, upper))
    estimated = np.diff(stats.norm.cdf([[lower], [upper or np.inf]], X, 3), axis=0).mean()
    inside = (lower <= X) & ((upper or np.inf) >= X)
    counted = f"{100 * inside.mean():.3g}% of the rows ({inside.sum():,} of 2,000)"
    assert f": {counted}, and {100 * estimated:.3g}% of the curve. " in drawing.findings.answers[0]
    parts = {"lie below": lower > X, "inside": inside} | ({"above": upper < X} if upper else {})
    for part, rows in parts.items():
        low, high = stats.binomtest(rows.sum(), len(X)).proportion_ci()
        assert (
            f"{percent(rows.mean(), 3)} ({percent(low, 3)} to {percent(high, 3)}) {part}" in drawing.findings.answers[0]
        )
    (shading,) = drawing.scene.of_kind("selection")
    assert np.trapezoid(shading.data["y"], shading.data["x"]) == pytest.approx(estimated, abs=1e-3)


def test_a_range_holds_the_point_masses_on_its_ends():
    answer = finished([*X, *[0] * 2000], atoms=[0], between=(0.0, 1.0)).findings.answers[0]
    assert "50% of the rows (2,000 of 4,000), and 50% of the curve" in answer


@pytest.mark.parametrize(("shade", "stretches"), [("central", 1), ("hdi", 2)])
def test_a_shaded_interval_holds_its_share(shade, stretches):
    drawing = finished(np.append(X, X + 90), shade=shade, shade_level=0.8)
    (shading,) = drawing.scene.of_kind("interval")
    assert np.trapezoid(shading.data["y"], shading.data["x"]) == pytest.approx(0.8, abs=2e-3)
    assert drawing.findings.answers[0].count(" to ") == stretches


def test_groups_get_the_answers_in_their_table_and_in_the_snippet():
    data = pd.DataFrame({"x": np.append(X, X + 20), "g": np.repeat(["a", "b"], 2000)})
    drawing = finished(data, group="g", between=(60.0, None), shade="central", height="count", title="it's")
    assert [row(drawing, i)["from 60 up"].split()[0] for i in (0, 1)] == [
        f"{100 * (X + d >= 60).mean():.3g}%" for d in (0, 20)
    ]
    exec(snippet(drawing), names := {"data": data})
    chart, d = names["chart"], names["estimates"]["b"]
    assert (
        chart._scene.curves[1].data["y"] == pytest.approx(drawing.scene.curves[1].data["y"]) and chart.title == "it's"
    )
    assert f"{100 * (1 - d.cdf(60)):.3g}%" == row(drawing, 1)["from 60 up, of the curve"]
    (sentence,) = drawing.findings.answers
    assert sentence.startswith(f"From 60 up: {100 * (X >= 60).mean():.3g}% (") and sentence.endswith(" of b.")
    assert chart._scene.of_kind("interval")[1].data["x"][[0, -1]] == pytest.approx(
        np.percentile(X + 20, [5, 95]), abs=1
    )


def test_two_groups_are_compared_in_a_sentence_and_more_in_the_table():
    data = pd.DataFrame({"x": np.concatenate((X, X + 2, X + 7)), "g": np.repeat(["a", "b", "c"], 2000)})
    assert "The median of b is 2 above that of a" in finished(data, group="g", where=["g=a|b"]).findings.shape
    said = finished(data, group="g").findings.shape
    assert said.startswith("The median of c is 7 above that of a (") and said.endswith(
        f"Among the 3 groups, the median is highest for c ({np.median(X) + 7:.3g}) "
        f"and lowest for a ({np.median(X):.3g}). Every other one clearly differs from a."
    )
    cells = row(finished(data, group="g"), 2)
    assert "\n+7 (" in cells["median"] and cells["p"].endswith("0.001")
    weighted = finished(data.assign(w=1 + np.arange(6000) % 2), group="g", weights="w")
    assert row(weighted, 2)["p"].endswith("0.001")


def test_times_around_midnight_are_summed_up_around_midnight():
    hours = (X - 50) / 5  # a standard deviation of two hours
    data = pd.DataFrame({"at": (pd.Timestamp("2020") + pd.to_timedelta(hours, "h")).time})
    drawing = finished(data, column="at", between=(22.0, 2.0), shade="central")
    cells = row(drawing)
    assert [cells[name][:2] for name in ("5th", "median", "95th")] == ["20", "23", "03"] and cells["sd"][:2] == "2h"
    assert f"({(np.abs(hours) <= 2).sum():,} of 2,000)" in drawing.findings.answers[0]
    assert drawing.findings.answers[1].startswith("The central 90%: 20:")
    exec(snippet(drawing), names := {"data": data})
    d = names["estimates"]["at"]
    assert 1 - d.cdf(22) + d.cdf(2) == pytest.approx(0.68, abs=0.03)
    shaded = names["chart"]._scene.of_kind("interval")[0].data["x"]
    assert [shaded[shaded > 12].min(), shaded[shaded < 12].max()] == pytest.approx([20.7, 3.3], abs=0.2)


def test_the_csv_puts_each_standardized_groups_point_mass_on_its_own_axis():
    values = [np.append(X, np.zeros(zeros)) for zeros in (500, 2000)]
    data = pd.DataFrame({"x": np.concatenate(values), "g": np.repeat(["a", "b"], [2500, 4000])})
    table = pd.read_csv(io.StringIO(curves_csv(finished(data, group="g", atoms=[0], units="standardized").scene)))
    assert table.dropna(subset="share").sort_values("series").x.tolist() == pytest.approx(
        [stats.zscore(x)[-1] for x in values]
    )
