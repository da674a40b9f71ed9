import io
import pickle

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

import kdeviz

SIZES = np.r_[0, np.random.default_rng(0).lognormal(2, 1.5, 2000)]


@pytest.fixture
def ax():
    return Figure().add_subplot()


def share_in_view(ax, values):
    return np.mean((values >= ax.get_xlim()[0]) & (values <= ax.get_xlim()[1]))


@pytest.mark.parametrize("scale_first", [True, False])
def test_a_log_scale_shows_the_bulk_whether_it_is_set_before_or_after(ax, scale_first):
    d = kdeviz.kde(SIZES, auto=True)
    for step in (lambda: ax.set_xscale("log"), lambda: d.plot(ax=ax))[:: 1 if scale_first else -1]:
        step()
    (line,) = ax.lines
    x, y = line.get_data()
    assert share_in_view(ax, SIZES) > 0.99 and np.ptp(np.log10(ax.get_xlim())) < 7
    assert y == pytest.approx(d.pdf(x) * x * np.log(10))
    assert y.max() < ax.get_ylim()[1] < 1.3 * y.max()
    assert ax.get_ylabel() == "density per factor of 10"
    assert "0.05% at or below 0" in [text.get_text() for text in ax.texts]
    ax.set_xscale("linear")
    assert line.get_ydata() == pytest.approx(d.y) and ax.get_ylabel() == "density"


def test_each_estimate_is_one_entry_of_a_legend(ax):
    rng = np.random.default_rng(0)
    rain = kdeviz.kde(np.r_[np.zeros(99), rng.random(200)], auto=True)
    rain.plot(rain.band(), ax=ax, color="red")
    kdeviz.kde(rng.normal(size=99)).plot(ax=ax, color="blue", label="after")
    kdeviz.kde(rng.integers(0, 3, 99), auto=True).plot(ax=ax, color="lime", label="counts")
    line, other, bars = ax.legend(["a", "b", "c"]).legend_handles
    assert [line.get_color(), other.get_color(), to_rgb(bars.get_facecolor())] == ["red", "blue", (0, 1, 0)]
    assert [text.get_text() for text in ax.legend().get_texts()] == ["after", "counts"]


def test_the_limits_stay_the_callers_or_follow_later_artists(ax):
    d = kdeviz.kde(np.r_[np.random.default_rng(0).normal(size=999), 1e6])
    d.plot(ax=ax)
    assert ax.get_xlim()[1] < 10
    ax.plot([20], [0.1])
    assert 20 < ax.get_xlim()[1] < 30
    ax.set_xlim(-1, 1)
    d.plot(ax=ax)
    assert ax.get_xlim() == (-1, 1)


def test_removing_the_line_removes_all_of_it_and_a_figure_can_be_pickled(ax):
    kdeviz.kde(SIZES, auto=True).plot(ax=ax)
    pickle.loads(pickle.dumps(ax.figure)).savefig(io.BytesIO())
    ax.lines[0].remove()
    assert not (ax.lines or ax.collections or ax.texts)
