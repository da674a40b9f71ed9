"""The tail and the shift, against counts of the rows."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import kdeviz
from kdeviz.charts.exports import curves_csv
from tests.drawings import finished
from tests.test_compare import TABLE


@pytest.mark.parametrize("log_x", [False, True])
def test_the_tail_is_the_share_above_with_the_binomial_band(log_x):
    scene = finished(TABLE, column="x", view="tail", log_x=log_x).scene
    (curve,), (band,) = scene.curves, scene.of_kind("band")
    x, counts = scene.axis.value(curve.data["x"]), np.rint(3000 * curve.data["y"]).astype(int)
    assert np.abs(counts - (TABLE.x.to_numpy() > x[:, None]).sum(axis=1)).max() <= log_x  # which rounds x
    ends = [stats.binomtest(count, 3000).proportion_ci() for count in counts[::40]]
    np.testing.assert_allclose(np.column_stack([band.data["lower"], band.data["upper"]])[::40], ends, rtol=1e-6)
    assert scene.log_y and scene.y_range.lower < 1 / 3000 and scene.axis.value(scene.x_range.upper) >= TABLE.x.max()


def test_the_shift_is_what_compare_gives():
    scene = finished(TABLE, column="x", group="g", view="shift", baseline="old").scene
    drawn = (
        pd.read_csv(io.StringIO(curves_csv(scene))).assign(x=lambda table: table.x.round(6)).set_index(["series", "x"])
    )
    expected = kdeviz.compare(TABLE, "x", group="g").query("group == 'new'")
    np.testing.assert_allclose(
        drawn.loc["new"].loc[[50, 90, 95, 99]], expected[["difference", "difference_lower", "difference_upper"]]
    )
    assert scene.y_label == "difference from old" and not drawn.loc["old"][scene.y_label].any()


def test_one_column_has_no_shift_and_says_so():
    drawing = finished(TABLE, column="x", view="shift")
    assert drawing.scene.y_label == "density" and "needs several groups" in drawing.notes[-1]


@pytest.mark.parametrize("view", ["tail", "shift"])
@pytest.mark.parametrize(
    "values", [TABLE.x, TABLE.x.round(-2), TABLE.x[:7], pd.to_timedelta(TABLE.x, "s"), 0 * TABLE.x + (TABLE.g == "new")]
)
def test_both_are_painted_on_paper_whatever_the_values(view, values):
    figure = Figure()
    ax = kdeviz.plot(TABLE.assign(x=values), "x", group="g", view=view, auto=True, ax=figure.subplots())
    figure.savefig(io.BytesIO())
    assert len(ax.lines) == 2 and np.isfinite([*ax.get_xlim(), *ax.get_ylim()]).all()
