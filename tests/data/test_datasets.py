"""Filters, groups and periods against plain pandas."""

import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kdeviz import KdevizError
from kdeviz.data.conditions import Condition, filter_menu, read_value
from kdeviz.data.datasets import Request
from kdeviz.data.preparing import prepare
from kdeviz.quantities import DATE, DURATION, NUMBER, TIME_OF_DAY, Quantity
from kdeviz.reading.tables.frames import as_frame

N = 600
ODD = 'a|b="c" \'\\ <i>\n'


def raw_table():
    rng = np.random.default_rng(0)
    when = pd.Timestamp("2021-01-01") + pd.to_timedelta(np.arange(N) * 53, "h")
    table = pd.DataFrame(
        {
            "when": when,
            "price": 100 * np.exp(rng.normal(0, 0.01, N).cumsum()),
            "depth": rng.integers(0, 30, N),
            "service": rng.choice(["search", "login", ODD, None], N),
            "w": np.where(rng.random(N) < 0.05, np.nan, rng.uniform(1, 3, N)),
            "size": pd.Categorical(rng.choice(["S", "M", "L"], N), ["S", "M", "L"], ordered=True),
            "took": pd.to_timedelta(rng.integers(1, 9000, N), "s"),
            "ok": rng.random(N) < 0.7,
            "at": [datetime.time(hour, minute) for hour, minute in rng.integers(0, (24, 60), (N, 2))],
            "local": when.tz_localize("UTC").tz_convert("Asia/Tokyo"),
            "score": pd.array(np.where(rng.random(N) < 0.1, None, rng.integers(0, 4, N)), "Int64"),
            "band": pd.cut(rng.random(N), [0, 0.5, 1]),
            "x<y": rng.normal(size=N),
        }
    )
    table.loc[[5, 77], "price"] = np.nan
    table.loc[[9, 300], "price"] = -200
    table.loc[11, "at"] = None
    return table


RAW = raw_table()
TABLE = as_frame(RAW)


def values_of(table=TABLE, **request):
    return {series.label: series.values for series in prepare(table, Request(**request)).series}


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        (["service=search"], RAW.service == "search"),
        (["Service = search | login"], RAW.service.isin(["search", "login"])),
        (["service=search", "service=login"], RAW.service.isin(["search", "login"])),
        (["service!=search"], RAW.service != "search"),
        (["service=(missing)"], RAW.service.isna()),
        ([str(Condition("service", "=", (ODD,)))], RAW.service == ODD),
        (["depth>=10", "depth<20.5"], RAW.depth.between(10, 20)),
        (["depth=3|4"], RAW.depth.isin([3, 4])),
        (['"x<y">0'], RAW["x<y"] > 0),
        (["when<2022-03-01"], RAW.when < "2022-03-01"),
        (["when<=2022-03"], RAW.when < "2022-04-01"),
        (["when=2021|2023"], RAW.when.dt.year.isin([2021, 2023])),
        (["when>2022-03-01 12:00"], RAW.when > "2022-03-01 12:00"),
        (["local>=2022-01-01"], RAW.local >= "2022-01-01 00:00+09:00"),
        (["size>=M"], RAW["size"] != "S"),
        (["ok=True"], RAW.ok),
        (["took>1h 5m"], RAW.took > pd.Timedelta(minutes=65)),
        (["at<9:30"], RAW["at"].map(lambda time: time is not None and time < datetime.time(9, 30))),
        (["score>1"], (RAW.score > 1).fillna(False)),
        (["score!=1"], (RAW.score != 1).fillna(True)),
    ],
)
def test_a_filter_keeps_the_rows_that_pandas_keeps(where, kept):
    dataset = prepare(TABLE, Request("x<y", where=where))
    assert dataset.series[0].values.tolist() == RAW["x<y"][kept].tolist()
    assert dataset.rows == (kept.sum(), N)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(*[st.text('ab "|=<>!≤\n', max_size=5)] * 3, st.sampled_from(["=", "!="]))
def test_any_name_and_labels_survive_as_text(name, first, second, sign):
    condition = Condition(name, sign, tuple(dict.fromkeys([first, second])))
    assert Condition.parse(str(condition)) == condition


@pytest.mark.parametrize(
    ("condition", "cause"),
    [
        ("depth", "Cannot read the condition"),
        ("depth>", "Cannot read the condition"),
        ("depth=>3", "Cannot read the condition"),
        ("depth>1|2", "Give one"),
        ("depth>1+1", "'1\\+1' is not a number"),
        ("height>3", "no column 'height'"),
        ("when<01/03/2024", "such as 2024-03-01"),
        ("when<2024-02-30", "is not a date"),
        ("service>a", "no order"),
        ("service=serch", "has no 'serch', but it has .*'search'"),
        ("depth>99", "None of the 600 rows"),
    ],
)
def test_a_bad_condition_is_explained(condition, cause):
    with pytest.raises(KdevizError, match=cause):
        prepare(TABLE, Request(where=(condition,)))


def test_a_form_is_offered_labels_or_ends_that_keep_every_row():
    assert filter_menu(TABLE, "size").labels == RAW["size"].value_counts(sort=False).to_dict()
    assert list(filter_menu(TABLE, "service").labels) == [ODD, "login", "search", "(missing)"]
    assert list(filter_menu(TABLE, "score").labels) == ["0", "1", "2", "3", "(missing)"]
    for name in ("when", "local", "price", "depth", "took", "at"):
        lowest, highest = filter_menu(TABLE, name).ends
        where = (f"{name}>={lowest}", f"{name}<={highest}")
        assert prepare(TABLE, Request("x<y", where=where)).rows.kept == RAW[name].count()


@pytest.mark.parametrize(
    ("quantity", "value"),
    [(DATE, 19783.5), (DURATION, 7731), (DURATION, 0.85), (TIME_OF_DAY, 9.5), (Quantity(unit="ms"), 5)],
)
def test_what_is_written_can_be_typed(quantity, value):
    assert read_value(quantity.write(value), quantity) == pytest.approx(value, rel=1e-15)


def test_returns_are_taken_before_the_filter_and_the_split_by_period():
    clean = RAW[RAW.price > 0]
    returns = np.log(clean.price).diff()
    request = {"column": "price", "transform": "log-returns", "missing": (-200,)}
    assert values_of(**request, where=("depth>9",))["price"] == pytest.approx(returns[clean.depth > 9].dropna())
    by_day = values_of(TABLE[::-1], **request, group="when", period="weekday")
    assert by_day["Tue"] == pytest.approx(returns[clean.when.dt.day_name() == "Tuesday"].dropna())


def test_a_filter_that_picks_one_of_several_series_takes_returns_within_it():
    table = pd.DataFrame({"day": pd.date_range("2024", periods=4).repeat(2), "symbol": ["A", "B"] * 4})
    table = as_frame(table.assign(close=[1.0, 100, 2, 110, 4, 130, 7, 170]))
    dataset = prepare(table, Request("close", "differences", where=("symbol=B",)))
    assert (dataset.series[0].values.tolist(), dataset.notes) == ([10, 20, 40], ())


@pytest.mark.parametrize(
    ("period", "form", "labels"),
    [
        ("year", "%Y", "2021 2022 2023 2024"),
        ("month", "%b", "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"),
        ("weekday", "%a", "Mon Tue Wed Thu Fri Sat Sun"),
        ("hour", "%H:00", " ".join(f"{hour:02}:00" for hour in range(24))),
    ],
)
def test_periods_come_in_order_and_in_local_time(period, form, labels):
    groups = values_of(column="x<y", group="local", period=period)
    assert list(groups) == labels.split()
    assert all(list(groups[label]) == list(rows) for label, rows in RAW["x<y"].groupby(RAW.local.dt.strftime(form)))


@pytest.mark.parametrize(("step", "period"), [("10D", "year"), ("D", "month"), ("h", "weekday"), ("5min", "hour")])
def test_the_default_period_suits_the_span(step, period):
    table = pd.DataFrame({"t": pd.date_range("2020", periods=200, freq=step), "x": np.arange(200.0)})
    assert prepare(table, Request("x", group="t")).period == period


@pytest.mark.parametrize(
    "labels",
    [
        ["B2", "b10", "b11"],
        [-2, 3, 10],
        ["January", "Feb", "Sept.", "December"],
        ["Mo", "Di", "Fr", "So"],
        ["Thur", "Fri", "Sat", "Sun"],
        ["<18", "18-24", "25-64", "65+"],
        list(pd.to_datetime(["2020-01-01", "2020-06-01", "2024-01-01"]).date),
        pd.Categorical(["low", "mid", "high"], ["low", "mid", "high", "unused"], ordered=True),
    ],
)
def test_labels_with_an_order_keep_it_and_the_unlabelled_come_last(labels):
    column = pd.Series(labels).reindex(range(len(labels) + 1)).repeat(2)[::-1]
    dataset = prepare(
        as_frame({"g": column.reset_index(drop=True), "x": np.arange(len(column))}), Request("x", group="G")
    )
    assert [series.label for series in dataset.series] == [*map(str, labels), "(missing)"]
    assert [series.unlabelled for series in dataset.series] == [False] * len(labels) + [True]
    assert dataset.pooled.n == len(column)


def test_other_labels_go_by_median():
    table = as_frame({"g": ["Mars", "Venus", "Earth"] * 3, "x": [5, 1, 3, 6, 2, 4, -99, 99, 4]})
    assert list(values_of(table, column="x", group="g")) == ["Venus", "Earth", "Mars"]


def test_the_largest_groups_are_drawn_and_the_rest_counted():
    sizes = np.arange(2, 72)
    table = pd.DataFrame({"g": sizes.repeat(sizes), "x": np.arange(sizes.sum())})
    with pytest.raises(KdevizError, match="From 1 to 60 groups"):
        Request("x", group="g", most_groups=69)
    dataset = prepare(table, Request("x", group="g"))
    assert [series.sample.n for series in dataset.series] == list(range(12, 72))
    assert [series.label for series in dataset.series if series.small] == [str(size) for size in range(12, 20)]
    assert "10 groups with 65 values" in dataset.notes[0]
    assert list(values_of(table, column="x", group="g", most_groups=2)) == ["70", "71"]


def test_the_pooled_sample_keeps_the_weights_of_groups_in_proportion():
    table = as_frame({"g": list("aabb"), "x": [1.0, 2, 10, 20], "w": [1, 1, 8, 10]})
    pooled = prepare(table, Request("x", weights="w", group="g")).pooled
    assert pooled.moments.mean == pytest.approx(np.average(table.x, weights=table.w))


def test_a_code_for_missing_is_suspected_until_it_is_dropped():
    assert prepare(TABLE, Request("price")).suspected_code == -200
    dataset = prepare(TABLE, Request("price", missing=(-200,)))
    assert (dataset.suspected_code, dataset.series[0].sample.n) == (None, N - 4)
    assert "Skipped 2 values of -200 in 'price' as missing." in dataset.notes


@pytest.mark.parametrize(
    ("column", "transform", "quantity", "first"),
    [
        ("when", "none", DATE, 18628),
        ("local", "none", Quantity("date", "days", "Asia/Tokyo"), 18628),
        ("when", "differences", DURATION, None),
        ("took", "none", DURATION, RAW.took[0].total_seconds()),
        ("took", "log", NUMBER, np.log(RAW.took[0].total_seconds())),
        ("at", "none", TIME_OF_DAY, RAW["at"][0].hour + RAW["at"][0].minute / 60),
    ],
)
def test_dates_durations_and_times_can_be_the_column(column, transform, quantity, first):
    raw = RAW.drop(index=3)
    dataset = prepare(as_frame(raw), Request(column, transform))
    assert (dataset.quantity, dataset.series[0].values[0]) == (quantity, pytest.approx(first or 53 * 3600))


def test_a_date_is_not_drawn_on_an_axis_of_numbers():
    dataset = prepare(TABLE, Request("depth", compare=("when", "x<y")))
    assert [series.label for series in dataset.series] == ["depth", "x<y"]
    assert dataset.notes == ("'when' is not drawn. A date cannot share an axis with a number.",)


WHEN = pd.date_range("1999-12-30 21:00", periods=12, freq="7h")


@pytest.mark.parametrize("order", [slice(None, None, -1), [3, 0, 7, 1, 2, 11, 4, 5, 6, 10, 8, 9]])
@pytest.mark.parametrize(
    "columns",
    [
        {"#YY": WHEN.year, "MM": WHEN.month, "DD": WHEN.day, "hh": WHEN.hour, "mm": WHEN.minute},
        {"Tag": WHEN.day, "Monat": WHEN.month_name(), "Jahr": WHEN.year % 100, "Stunde": WHEN.hour},
        {"Date": WHEN.normalize(), "Time": WHEN.time},
        {"stamp": WHEN.strftime("%Y%m%d%H%M").astype(int)},
    ],
)
def test_dates_in_parts_or_in_digits_put_the_rows_in_order(columns, order):
    raw = pd.DataFrame({**columns, "x": np.arange(12.0) ** 2 / 2}).iloc[order]
    dataset = prepare(as_frame(raw), Request(transform="differences"))
    assert dataset.series[0].values.tolist() == list(np.arange(11) + 0.5)


def test_quartiles_of_large_numbers_are_labelled_in_digits():
    table = pd.DataFrame({"x": np.arange(400.0), "size": 1e5 * np.arange(400)})
    assert prepare(table, Request("x", group="size", period="quartile")).series[0].label == "below 10000000"
