"""From whatever a caller has to a sample."""

import datetime
import math
import subprocess
import sys
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

from kdeviz import KdevizError
from kdeviz.data.columns import select
from kdeviz.data.roles import default_column, group_columns, looks_like_prices
from kdeviz.data.values import find_column
from kdeviz.reading.tables.frames import as_frame, numeric_columns

DAYS = pd.date_range("2024-01-01", periods=4)
QUOTES = pd.DataFrame({"Date": DAYS, "Close": [100.0, 110, 99, 198], "Volume": [1, 2, 3, 4]})


@pytest.mark.parametrize(
    "data",
    [
        [1.5, None, 3],
        (Decimal("1.5"), None, Decimal(3)),
        np.array([1.5, np.nan, 3], ">f4"),
        np.array([[1.5], [np.nan], [3]]),
        np.ma.masked_equal([1.5, -1, 3], -1),
        pd.Series([1.5, pd.NA, 3], dtype="Float64", index=[7, 7, 2]),
        pd.Series([1.5, None, 3], dtype="double[pyarrow]"),
        pd.DataFrame({0: [1.5, pd.NA, 3]}),
        pl.Series([1.5, None, 3]),
        pl.DataFrame({"a": [1.5, None, 3]}),
        {"a": [1.5, None, 3], "b": ["p"]},
        [{"a": 1.5}, {}, {"a": 3}],
    ],
    ids=lambda data: type(data).__name__,
)
def test_every_container_gives_its_numbers_and_counts_its_gaps(data):
    column = select(as_frame(data))
    assert column.values.tolist() == [1.5, 3]
    assert "1 missing value" in column.notes[0]


@pytest.mark.parametrize("data", [None, 3, "1 2 3", np.zeros((2, 2, 2))])
def test_what_is_no_collection_is_refused(data):
    with pytest.raises(KdevizError):
        as_frame(data)


def test_a_date_index_becomes_a_column_and_the_original_is_untouched():
    original = pd.DataFrame([[1.0, 2.0]] * 4, index=DAYS, columns=[5, 5])
    before = original.copy()
    frame = as_frame(original)
    frame.iloc[0, 1] = -1
    assert list(frame) == ["Date", "5", "5 (2)"]
    assert frame["Date"].tolist() == list(DAYS)
    pd.testing.assert_frame_equal(original, before)


def test_polars_dates_order_the_rows():
    frame = as_frame(pl.DataFrame({"day": [datetime.date(2024, 1, 2), datetime.date(2024, 1, 1)], "x": [2.0, 1.0]}))
    assert select(frame).values.tolist() == [1, 2]


def test_polars_is_never_imported():
    code = "import sys, kdeviz.reading.tables.frames as c; c.as_frame([1]); sys.exit('polars' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_numeric_columns_leave_out_dates_text_flags_and_empty_ones():
    assert numeric_columns(QUOTES.assign(text="a", flag=True, empty=np.nan)) == ["Close", "Volume"]


@pytest.mark.parametrize(
    "before",
    [
        {"Open": [3.5, 1, 4, 1, 5, 9]},
        {"Column 1": range(6)},
        {"patient_id": [31, 4, 15, 92, 65, 35]},
        {"Year": [2001, 2001, 2000, 2002, 2003, 2002]},
        {"t": np.arange(6) / 10},
        {"treated": [0, 1, 1, 0, 1, 0]},
    ],
)
def test_the_default_column_is_the_close_or_a_measurement(before):
    name = "Close" if "Open" in before else "mass"
    assert default_column(pd.DataFrame({**before, name: [2.5, 1, 7, 3, 8, 2], "z": [1.5, 4, 2, 8, 5, 7]})) == name


def test_names_match_exactly_first_and_then_in_any_case():
    frame = pd.DataFrame(columns=["ab", "AB", "Close"])
    assert [find_column(frame, name) for name in ("AB", "close")] == ["AB", "Close"]
    with pytest.raises(KdevizError, match="'ab', 'AB', 'Close'"):
        find_column(frame, "Open")
    with pytest.raises(KdevizError, match="exactly"):
        find_column(frame, "Ab")


@pytest.mark.parametrize("size", [100, 1000, 20_000])
def test_a_random_walk_looks_like_prices_and_independent_draws_do_not(size):
    steps = np.random.default_rng(1).normal(0, 0.01, size)
    draws = 100 * np.exp(steps)
    columns = {"walk": np.exp(steps.cumsum()), "price": draws, "sorted": np.sort(draws), "returns": steps}
    frame = pd.DataFrame({**columns, "count": np.arange(1, size + 1)})
    assert [name for name in frame if looks_like_prices(frame, name)] == ["walk"]


def test_a_close_is_a_price_by_its_name():
    assert [name for name in QUOTES if looks_like_prices(QUOTES, name)] == ["Close"]


@pytest.mark.parametrize("order", [[0, 1, 2, 3], [3, 2, 1, 0], [2, 0, 3, 1]])
@pytest.mark.parametrize(
    ("transform", "expected"),
    [
        ("none", [100, 110, 99, 198]),
        ("returns", [0.1, -0.1, 1]),
        ("log-returns", [math.log(1.1), math.log(0.9), math.log(2)]),
        ("differences", [10, -11, 99]),
        ("log", [math.log(price) for price in (100, 110, 99, 198)]),
    ],
)
def test_transforms_run_in_time_order_with_weights_and_dates_aligned(order, transform, expected):
    column = select(QUOTES.iloc[order], transform=transform, weights="volume")
    assert column.values == pytest.approx(expected, rel=1e-14)
    assert column.weights.tolist() == [1, 2, 3, 4][-len(expected) :]
    assert list(column.dates) == list(DAYS[-len(expected) :])


def test_rows_that_share_a_date_are_reversed_with_a_newest_first_file():
    frame = pd.DataFrame({"Date": DAYS[[1, 1, 0, 0]].tz_localize("Asia/Tokyo"), "x": [4.0, 3, 2, 1]})
    assert select(frame, "x").values.tolist() == [1, 2, 3, 4]


def test_falling_years_stand_in_for_dates():
    frame = pd.DataFrame({"Year": [2003, 2002, 2001], "x": [7.0, 3, 2]})
    assert select(frame, transform="differences").values.tolist() == [1, 4]


def test_last_counts_values_after_the_transform():
    column = select(QUOTES, transform="differences", last=2)
    assert (column.values.tolist(), column.label) == ([-11, 99], "differences of Close")
    assert "only 3" in select(QUOTES, transform="differences", last=10).notes[0]


def test_a_difference_spans_a_gap_and_a_missing_weight_drops_only_its_own_value():
    frame = pd.DataFrame({"x": [1, np.nan, 4, 9, np.inf, 16], "w": [1, 1, np.nan, 2, 1, 3]})
    column = select(frame, "x", transform="differences", weights="w")
    assert (column.values.tolist(), column.weights.tolist()) == ([5, 7], [2, 3])
    assert [note.split(" in ")[0] for note in column.notes] == [
        "Skipped 1 missing value",
        "Skipped 1 infinite value",
        "Skipped 1 value with no weight",
    ]


def test_an_undated_row_is_dropped_only_where_order_matters():
    frame = QUOTES.assign(Date=[DAYS[0], pd.NaT, DAYS[2], DAYS[3]])
    assert len(select(frame).values) == 4
    assert select(frame, transform="differences").values.tolist() == [-1, 99]


def test_a_value_that_has_no_logarithm_is_named_unless_it_lies_before_the_window():
    frame = QUOTES.assign(Close=[1, -2.5, 1, 2])
    with pytest.raises(KdevizError, match=r"1 value of zero or less \(first: -2.5 on 2024-01-02\)"):
        select(frame, transform="log-returns")
    assert select(frame, transform="log-returns", last=1).values.tolist() == [math.log(2)]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"column": "site"}, "not a column of numbers"),
        ({"weights": "Date"}, "cannot be a weight"),
        ({"column": "Date", "transform": "log"}, "no natural zero"),
        ({"transform": "sqrt"}, "log-returns"),
        ({"last": 0}, "not 0"),
    ],
)
def test_a_bad_choice_is_explained(settings, cause):
    with pytest.raises(KdevizError, match=cause):
        select(QUOTES.assign(site="north"), **settings)


def test_a_plain_column_is_not_copied():
    assert np.shares_memory(select(QUOTES).values, QUOTES["Close"].to_numpy())


@pytest.mark.parametrize("size", [60, 60_000])
def test_group_columns_have_a_few_repeating_labels(size):
    row = np.arange(size)
    columns = {"site": np.where(row < size / 2, "a", "b"), "dose": row % 3, "flag": row % 2 == 0}
    frame = pd.DataFrame({**columns, "name": row.astype(str), "x": row % 3 / 2, "same": "a"})
    assert group_columns(frame) == list(columns)
