import gc
import weakref

import numpy as np
import pandas as pd
import pytest

import kdeviz
from kdeviz.data.folder import DataFolder
from kdeviz.model.cache import MOST_KEPT
from kdeviz.model.links import Link
from kdeviz.model.model import Model
from tests import direct

TABLE = pd.DataFrame({"x": direct.make_sample("normal", 300), "y": direct.make_sample("outlier", 300)})


@pytest.fixture
def visitors(tmp_path):
    TABLE.to_parquet(tmp_path / "a.parquet")
    folder, models = DataFolder(tmp_path), []
    for tab in ("density", "risk"):
        models.append(Model(folder))
        models[-1].start_from(Link("file:a.parquet", {"column": "x", "tab": tab}, []))
    return models


def test_visitors_with_one_view_share_its_drawing_and_keep_their_own_settings(visitors):
    for model in visitors:
        model.slide(0.3, held=False)
    first, second = (model.finished for model in visitors)
    assert second.scene is first.scene and np.array_equal(second.density.y, kdeviz.kde(TABLE.x, bandwidth=0.3).y)
    assert second.source is visitors[1].source and second.values["tab"] == "risk"


@pytest.mark.parametrize("change", [{"title": "Mine"}, {"kernel": "epan2"}, {"column": "y"}, {"adjust": 2.0}])
def test_any_difference_in_the_chart_keeps_drawings_apart(visitors, change):
    first, second = visitors
    before = first.finished
    second.change(**change)
    assert second.finished.scene is not before.scene and first.finished is before


def test_few_drawings_are_kept_and_none_outlasts_its_column_or_its_visitor(visitors):
    model, seen = visitors[0], []
    for h in np.linspace(0.1, 1, 12).tolist():
        model.slide(h, held=False)
        seen.append(weakref.ref(model.finished.scene))
    gc.collect()
    assert sum(scene() is not None for scene in seen) == MOST_KEPT
    model.choose_column("y")
    seen.append(weakref.ref(model.finished.scene))
    model.close()
    gc.collect()
    assert not any(scene() for scene in seen)
