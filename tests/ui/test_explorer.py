"""The explorer from Python, with no browser."""

import gc
import weakref
from urllib.parse import parse_qs

import dask.array as da
import numpy as np
import pandas as pd
import panel as pn
import polars as pl
import pytest

import kdeviz
from kdeviz.data.folder import DataFolder
from kdeviz.estimation.kernels import KERNELS
from kdeviz.model.links import read_link
from kdeviz.model.model import Model
from kdeviz.model.snippet import snippet
from kdeviz.pipeline.settings import DEFAULTS
from kdeviz.ui.components.upload import Upload
from tests import direct
from tests.browser import plotted

X = direct.make_sample("normal", 300)
# A link of format 1 with every setting in it. Users keep links: add to this, and never change what it means.
LINK_1 = (
    "v=1&data=file:a+b.xlsx&sheet=2024&separator=tab&decimal=,&dayfirst=false&encoding=cp1251&header=false&column=1"
    "&transform=log&weights=w&weight_kind=analytic&last=50&compare=a,b&compare=7&group=none&kernel=sinc&bandwidth=0.25"
    "&adjust=2.0&bounds=0.0,&boundary=none&adaptive=1&gamma=0.5&positive=false&points=99&units=standardized&view=cdf"
    "&log_y=true&histogram=true&references=normal&references=gamma&fit=likelihood&shared=false&band=jackknife&level=0.9"
    "&undersmooth=true&replicates=100&zoom=-1.5,2.0&whole=true&hidden=Data&tab=risk&theme=dark&more=true&laws=true"
    "&preview=true&qq=cauchy&p=0.05&window=504&sim_density=claw&sim_n=50&sim_n=250&sim_kernel=sinc&sim_bandwidth=isj"
    "&sim_gamma=1.0&sim_runs=9&sim_seed=3"
)


def opened(query, folder=None):
    model = Model(folder)
    model.start_from(read_link(parse_qs(query, keep_blank_values=True)))
    return model


@pytest.mark.parametrize(
    "data",
    [
        X,
        list(X),
        pd.Series(X),
        pd.DataFrame({"id": range(300), 7: X}),
        pl.DataFrame({"x": X}),
        pl.Series(X),
        kdeviz.Sample(X),
    ],
)
def test_any_kind_of_data_gives_the_librarys_estimate(data):
    explorer = kdeviz.Explorer(data, kernel="epan2")
    assert np.array_equal(explorer.density.y, kdeviz.kde(X, kernel="epan2").y)
    assert np.array_equal(plotted(pn.Column("# Mine", explorer)), explorer.density.y)


def test_dask_data_work_and_say_what_they_cannot_do():
    explorer = kdeviz.Explorer(da.from_array(X, 100), tab="risk", more=True, zoom=(0, 1e-3))
    assert explorer.density.h == pytest.approx(kdeviz.kde(X).h, rel=0.01)
    words = " ".join(pane.value for pane in explorer.__panel__().select(pn.widgets.StaticText))
    assert "needs the rows in time order" in words
    with pytest.raises(kdeviz.KdevizError, match="no rows for transform"):
        kdeviz.Explorer(da.from_array(X), transform="returns")
    assert any("zoom" in note and "resolution" in note for note in explorer._model.drawing.notes)


def test_python_and_widgets_share_one_state_and_explorers_are_independent():
    first, second = kdeviz.Explorer(X), kdeviz.Explorer(X)
    layout = first.__panel__()
    kernel = next(menu for menu in layout.select(pn.widgets.Select) if menu.label == "Kernel")
    first.estimator.kernel = "cosine"
    assert kernel.value == "cosine"
    assert np.array_equal(plotted(layout), kdeviz.kde(X, kernel="cosine").y)
    kernel.value = "parzen"
    assert np.array_equal(first.density.y, kdeviz.kde(X, kernel="parzen").y)
    assert second.estimator.kernel == "gaussian"


@pytest.mark.parametrize("kernel", KERNELS)
def test_every_kernel_fills_every_tab(kernel):
    shortest = ["Date>=2025-10-01"]  # a history that is just long enough for a backtest
    explorer = kdeviz.Explorer(kernel=kernel, more=True, band="exact", tab="bandwidth", where=shortest)
    layout = explorer.__panel__()
    explorer._model.change(tab="risk")
    assert explorer._model.error == ""
    assert len(layout.select(pn.pane.Bokeh)) == 8


def test_bad_arguments_raise_and_bad_later_settings_keep_the_last_estimate():
    for arguments, message in [({"column": "y"}, "no column 'y'"), ({"kernal": "sinc"}, "Unknown setting")]:
        with pytest.raises(kdeviz.KdevizError, match=message):
            kdeviz.Explorer(X, **arguments)
    with pytest.raises(kdeviz.KdevizError, match="All values are equal"):
        _ = kdeviz.Explorer([1, 1, 1]).density
    explorer = kdeviz.Explorer(X)
    explorer.estimator.bounds = (0, None)
    assert "below the lower bound" in explorer._model.error
    assert np.array_equal(explorer.density.y, kdeviz.kde(X).y)


def test_a_link_of_format_1_keeps_its_meaning():
    link = read_link(parse_qs(LINK_1))
    assert (link.data, link.problems) == ("file:a b.xlsx", [])
    assert list(link.settings.values()) == [
        *(
            "2024",
            "tab",
            ",",
            False,
            "cp1251",
            False,
            "1",
            "log",
            "w",
            "analytic",
            50,
            ("a,b", "7"),
            "none",
            "sinc",
            0.25,
        ),
        *(
            2.0,
            (0.0, None),
            "none",
            1,
            0.5,
            False,
            99,
            "standardized",
            "cdf",
            True,
            True,
            ("normal", "gamma"),
            "likelihood",
        ),
        *(False, "jackknife", 0.9, True, 100, (-1.5, 2.0), True, ("Data",), "risk", "dark", True, True, True, "cauchy"),
        *(0.05, 504, "claw", (50, 250), ("sinc",), ("isj",), 1.0, 9, 3),
    ]
    assert link.settings.keys() == parse_qs(LINK_1).keys() - {"v", "data"} <= DEFAULTS.keys()
    bare = opened("v=1&data=usdjpy").state
    names = "transform", "last", "kernel", "bandwidth", "bounds", "boundary", "units", "references", "fit"
    assert [bare[name] for name in names] == [
        "log-returns",
        1000,
        "gaussian",
        "auto",
        "data",
        "reflect",
        "standardized",
        ("laplace",),
        "moments",
    ]


def test_a_link_can_switch_off_what_an_example_opens_with():
    model = opened("")
    model.change(bounds=None, references=(), last=None, adaptive=True, bandwidth=1 / 3)
    assert opened(model.query()).state.values() == model.state.values()


@pytest.mark.parametrize(
    "query", ["zoom=nan,1", "points=1e9", "adaptive=99", "sim_n=9999999", "v=2", "data=/no/such/file", "tab="]
)
def test_a_bad_link_still_draws_and_says_why(query):
    model = opened(query + "&kernel=epan2")
    assert len(model.notices) == 1
    assert model.drawing.density.settings["kernel"] == "epan2"


def test_visitors_share_a_team_files_sample_and_see_it_change(tmp_path):
    (tmp_path / "a.csv").write_text("x\n1\n2\n4\n")
    folder = DataFolder(tmp_path)
    first, second = (opened("data=file:a.csv", folder) for _ in range(2))
    assert first.drawing.density.data is second.drawing.density.data
    (tmp_path / "a.csv").write_text("x\n1\n2\n4\n8\n")
    assert opened("data=file:a.csv", folder).drawing.density.n == 4


def test_an_upload_is_freed_when_its_visitor_leaves():
    explorer = kdeviz.Explorer(laws=True, preview=True)
    explorer.__panel__()
    explorer._model.open("upload:a.csv", (b"x\n1\n2\n4\n",))
    table = weakref.ref(explorer._model.source.table)
    del explorer
    gc.collect()
    assert table() is None


@pytest.mark.parametrize(("piece", "words"), [(b"1\n" * 1000, "larger than the limit"), (10, "did not arrive whole")])
def test_the_server_checks_an_upload_whatever_the_browser_claims(monkeypatch, piece, words):
    monkeypatch.setenv("KDEVIZ_MAX_UPLOAD_MB", "0.001")
    model = kdeviz.Explorer()._model
    upload = Upload(model)
    upload.limit = 10**9
    upload._handle_msg({"id": 1, "files": [{"name": "a", "size": 10}], "offset": 0, "data": piece})
    assert model.source.key == "usdjpy" and words in model.error


@pytest.mark.parametrize(
    "settings",
    [
        {"transform": "log-returns", "last": 50, "units": "standardized", "bounds": "data"},
        {
            "transform": "differences",
            "weights": "w",
            "weight_kind": "analytic",
            "units": "standardized",
            "band": "exact",
        },
        {"group": 'it\'s "g"', "transform": "log", "adjust": 2},
        {"compare": ["w"], "shared": False, "view": "cdf", "bounds": (0, None)},
    ],
)
@pytest.mark.parametrize("order", ["backward", "shuffled"])
def test_snippet_reproduces_the_plotted_curves(tmp_path, settings, order):
    name = "x'); import os #\\"
    table = pd.DataFrame({"Date": pd.date_range("2020", periods=300), name: np.exp(X), "w": 2 + np.sin(X)})
    table['it\'s "g"'] = np.resize(["a'b", "=1+1", None], 300)
    table.loc[[5, 280], name] = table.loc[290, "w"] = np.nan
    table = table[::-1] if order == "backward" else table.sample(frac=1, random_state=0)
    table.to_csv(tmp_path / "it's.csv", index=False)
    for data in (tmp_path / "it's.csv", table.set_index("Date")):
        drawing = kdeviz.Explorer(data, name, **settings)._model.current()
        exec(snippet(drawing), names := {"data": data})
        curves = [layer for layer in drawing.scene.layers if layer.kind == "curve"]
        for curve in curves:
            again = names["chart"]._scene.curves[curve.number]
            assert (again.label, again.data["x"]) == (curve.label, pytest.approx(curve.data["x"]))
            assert again.data["y"] == pytest.approx(curve.data["y"])
