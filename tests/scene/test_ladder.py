"""What a browser draws during a drag, blended here as it is there, against the exact curves."""

import numpy as np
import pytest

import kdeviz
from kdeviz.pipeline.drawing import draw
from kdeviz.pipeline.ladders import ladder_for
from kdeviz.scene import ladder
from tests import direct

CASES = {
    "few values": (direct.make_sample("normal", 12), {}),
    "many values": (direct.make_sample("normal", 200_000), {}),
    "automatic": (direct.make_sample("log-normal", 1000), {"auto": True}),
    "bounded and standardized": (direct.make_sample("normal", 300), {"bounds": "data", "units": "standardized"}),
    "cumulative": (direct.make_sample("normal", 300), {"view": "cdf"}),
    "zoomed": (direct.make_sample("normal", 300), {"zoom": (0.0, 0.5)}),
    **{name: (direct.make_sample("normal", 30), {"kernel": name}) for name in ("biweight", "parzen", "epan2", "sinc")},
}


def blended(found, step, x):
    steps = np.array(list(found.rungs))
    below, above = steps[steps <= step].max(), steps[steps >= step].min()
    along = np.interp(x, found.tracks[0], np.linspace(0, 1, len(found.tracks[0])))
    narrow, wide = (
        np.interp(along, trace.places, trace.heights) for trace in (found.rungs[below][0], found.rungs[above][0])
    )
    return narrow + (wide - narrow) * (step - below) / (above - below or 1)


@pytest.mark.parametrize(("x", "settings"), CASES.values(), ids=CASES)
def test_a_drag_is_within_a_hundredth_of_the_exact_peak(x, settings, monkeypatch):
    monkeypatch.setattr(ladder, "MOST_SECONDS", np.inf)
    shown = kdeviz.Explorer(x, **settings)._model.finished
    found, here = ladder_for(shown), ladder.step_of(shown.comparison)
    assert found.covers(here - 16) and found.covers(min(here + 16, ladder.STEPS[-1]))
    assert sum(len(rung[0].heights) for rung in found.rungs.values()) <= ladder.MOST_POINTS
    for step in range(min(found.rungs) + 2, max(found.rungs), 11):
        exact = draw(shown.source, shown.dataset, shown.values.but(bandwidth=ladder.h_at(shown.comparison, step)))
        x, y = exact.scene.curves[0].data.values()
        seen = (x >= shown.scene.x_range.lower) & (x <= shown.scene.x_range.upper)
        assert np.abs(blended(found, step, x[seen]) - y[seen]).max() <= 0.01 * y.max()
        assert found.h[step] == exact.scene.h


def test_a_ladder_ends_where_its_time_runs_out(monkeypatch):
    monkeypatch.setattr(ladder, "MOST_SECONDS", 0)
    assert not ladder_for(kdeviz.Explorer([1, 2, 4])._model.finished).covers(0)
