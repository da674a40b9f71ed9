"""Dask data, on a real cluster of two worker processes."""

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import kdeviz
from kdeviz.estimation.rules.table import RULES
from kdeviz.estimation.samples import merging
from tests import direct


def assert_same_estimate(summarised, in_memory, **settings):
    approximate, exact = kdeviz.kde(summarised, **settings), kdeviz.kde(in_memory, **settings)
    assert approximate.n == exact.n
    assert approximate.h == pytest.approx(exact.h, rel=0.01), settings
    assert abs(approximate.pdf(exact.x) - exact.y).max() <= 1e-3 * exact.y.max(), settings


@pytest.mark.parametrize("kind", [*direct.KINDS, "weighted"])
def test_cluster_gives_the_in_memory_estimate_under_every_rule(cluster, kind):
    x = direct.make_sample("normal" if kind == "weighted" else kind, 300_000)
    weights = np.exp(x / 2) * np.random.default_rng(1).random(len(x)) if kind == "weighted" else None
    with dask.config.set(scheduler=cluster):
        summarised = kdeviz.Sample(
            da.from_array(x, 30_000), None if weights is None else da.from_array(weights, 50_000)
        )
    in_memory = kdeviz.Sample(x, weights)
    for rule in RULES:
        assert_same_estimate(
            summarised, in_memory, bandwidth=rule, kernel="sinc" if rule == "theoretical" else "gaussian"
        )
    assert_same_estimate(summarised, in_memory, adaptive=1, kernel="biweight")
    at = in_memory.quantile([0.3, 0.5])
    assert kdeviz.kde(summarised).band(at=at).se == pytest.approx(kdeviz.kde(in_memory).band(at=at).se, rel=0.01)


def test_series_with_sorted_rows_gaps_and_an_empty_partition():
    x = np.sort(direct.make_sample("log-normal", 40_000))
    x[:10_000] = np.nan
    frame = dd.from_pandas(pd.DataFrame({"x": x, "w": np.arange(40_000) % 3}), npartitions=4)
    summarised = kdeviz.Sample(frame.x, frame.w, "frequency")
    assert_same_estimate(summarised, kdeviz.Sample(x, np.arange(40_000) % 3, "frequency"))
    assert summarised.notes == ("10,000 missing or infinite values skipped.", "10,000 values of weight 0 skipped.")


def test_too_many_cells_coarsen_the_tails_first(monkeypatch):
    monkeypatch.setattr(merging, "MOST_CELLS", 20_000)
    x = direct.make_sample("cauchy", 400_000)
    summarised = kdeviz.Sample(da.from_array(x, 20_000))
    assert len(summarised.masses) <= 20_000
    assert_same_estimate(summarised, kdeviz.Sample(x))


def test_a_bandwidth_below_the_resolution_gets_a_note():
    sample = kdeviz.Sample(da.from_array(direct.make_sample("normal", 200_000), 50_000))
    assert kdeviz.kde(sample).notes == []
    assert "resolution" in kdeviz.kde(sample, bandwidth=5e-4).notes[0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: kdeviz.kde(da.ones(100, chunks=10)), "All values are equal"),
        (lambda: kdeviz.kde(da.full(10, np.nan)), "no values"),
        (lambda: kdeviz.kde(da.ones((3, 3))), "one column"),
        (lambda: kdeviz.kde(da.arange(9), np.ones(9)), "must be Dask data"),
        (lambda: kdeviz.kde(da.arange(9), -da.ones(9)), "negative"),
        (lambda: kdeviz.backtest(da.arange(9)), "time order"),
        (lambda: kdeviz.kde(da.arange(9), da.ones(8)), "8 weights for 9 values"),
        (lambda: kdeviz.kde(2**60 + da.arange(100)), "cannot tell these values apart"),
    ],
)
def test_bad_dask_input_is_refused_with_the_cause(call, message):
    with pytest.raises(kdeviz.KdevizError, match=message):
        call()


HELD = {
    "array": lambda column: da.from_array(column, 300),
    "filtered array": lambda column: da.from_array(column, 700)[da.ones(len(column), chunks=700) > 0],
    "series": lambda column: dd.from_pandas(pd.Series(column), 3),
    "xarray": lambda column: xr.DataArray(da.from_array(column, 500)),
}


@pytest.mark.parametrize(
    ("values", "weights", "unit"),
    [
        ("array", "series", 1),
        ("series", "array", 1e200),
        ("series", "series", 1e-200),
        ("xarray", "filtered array", 1),
    ],
)
def test_dask_weights_may_be_of_any_kind_and_size(values, weights, unit):
    x = direct.make_sample("normal", 1000)
    summarised = kdeviz.Sample(HELD[values](x), HELD[weights](np.exp(x) * unit))
    assert_same_estimate(summarised, kdeviz.Sample(x, np.exp(x)))


def test_a_summary_keeps_point_masses_and_extremes_exact_and_resolves_a_log_scale():
    rng = np.random.default_rng(0)
    x = np.minimum(rng.lognormal(0, 3, 200_000), 500)
    x[::4], x[1::100] = 0, 1.5
    summary, exact = kdeviz.Sample(da.from_array(x, 50_000)), kdeviz.Sample(x)
    assert summary.recording.point_masses == exact.recording.point_masses == (0, 1.5, 500)
    assert summary.shares([0, 1.5, 500]) == pytest.approx([np.mean(x == value) for value in (0, 1.5, 500)])
    logs, exact_logs = (sample.without([0, 1.5, 500]).mapped(np.log) for sample in (summary, exact))
    assert_same_estimate(logs, exact_logs)
    assert kdeviz.kde(logs).notes == []
    smooth = kdeviz.Sample(da.from_array(uniform := rng.random(200_000), 50_000))
    assert (smooth.smallest, smooth.largest) == (uniform.min(), uniform.max())
