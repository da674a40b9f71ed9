import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import kdeviz

X, WEIGHTS = pd.Series([10.0, 0.0]), pd.Series([9.0, 1.0])


def share_under_five(x, weights):
    return kdeviz.kde(x, weights, bandwidth=1).cdf(5)


@pytest.mark.parametrize(
    "held",
    [
        lambda column: column,
        lambda column: column.rename({0: "b", 1: "a"}),
        lambda column: column.to_frame(),
        lambda column: column.set_axis(pd.MultiIndex.from_arrays([["a", "a"], column.index])),
        xr.DataArray,
        lambda column: dd.from_pandas(column, 1).map_partitions(
            lambda part: part.loc[column.index], meta=column.iloc[:0]
        ),
    ],
)
def test_weights_follow_their_labels(held):
    assert share_under_five(held(X.sort_values()), held(WEIGHTS)) == pytest.approx(0.1, abs=1e-4)


@pytest.mark.parametrize("weights", [WEIGHTS.to_numpy(), WEIGHTS.set_axis([0, 7]), WEIGHTS.set_axis(["a", "b"])])
def test_weights_with_other_labels_or_none_keep_their_positions(weights):
    assert share_under_five(X.sort_values(), weights) == pytest.approx(0.9, abs=1e-4)


def test_repeated_labels_are_paired_only_where_that_is_certain():
    x = pd.Series([0.0, 0.0, 10.0], [1, 1, 0])
    assert share_under_five(x, WEIGHTS) == pytest.approx(2 / 11, abs=1e-4)
    assert share_under_five(x, pd.Series([1, 1, 8], x.index)) == pytest.approx(0.2, abs=1e-4)
    with pytest.warns(kdeviz.KdevizWarning, match="some labels repeat"):
        assert share_under_five(x, pd.Series([8, 1, 1], [0, 1, 1])) == pytest.approx(0.9, abs=1e-4)


def test_dask_weights_whose_labels_lie_in_other_partitions_are_refused():
    x = pd.Series(np.arange(8.0))
    with pytest.raises(kdeviz.KdevizError, match="in other partitions"):
        kdeviz.Sample(dd.from_pandas(x, 2), dd.from_pandas(x[::-1], 2, sort=False))
