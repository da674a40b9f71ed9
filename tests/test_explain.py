"""`kdeviz.explain`. The shares in its sentences are counted again with pandas."""

import datetime
import re

import numpy as np
import pandas as pd
import pytest

import kdeviz
from kdeviz import KdevizError, explain
from kdeviz.analysis.associations.levels import Scope
from kdeviz.analysis.chance.dependence import Dependence

PENGUINS, N = kdeviz.read("example:penguins"), 2000
SENTENCE = re.compile(r"Of the ([\d,]+) rows (.*?), ([\d.]+)%(?: by weight)? (?:have|are) (.*), against (\S+) of the")
NUMBER = r"(-?\d[\d.e-]*)"
SIGNS = {
    f"from {NUMBER}": "ge",
    f"above {NUMBER}": "gt",
    f"(?:below|under) {NUMBER}": "lt",
    f"to {NUMBER}": "le",
    f"exactly {NUMBER}": "eq",
}


def meets(cells, words):
    """The rows that a sentence's words describe."""
    if cells.dtype.kind not in "if":
        return cells.isin(re.split(", | or ", words.removeprefix("= ")))
    words = words.replace(",", "")
    ways = [
        [getattr(cells, sign)(float(end)) for pattern, sign in SIGNS.items() for end in re.findall(pattern, way)]
        for way in words.split(" or ")
    ]
    return np.any([np.all(way, axis=0) for way in ways], axis=0)


def assert_true_of(rows, values, found, weights=None):
    assert len(found)
    weights = np.ones(len(rows)) if weights is None else weights.to_numpy()
    for column, finding in zip(found.column, found.finding, strict=True):
        count, where, inside, what, outside = SENTENCE.match(finding).groups()
        selected, has = meets(values, where), np.asarray(meets(rows[column], what.removeprefix(f"{column} ")))
        assert int(count.replace(",", "")) == selected.sum()
        for written, side in ((inside, selected), (outside.strip("%").replace("none", "0"), ~selected)):
            share = 100 * np.average(has[side], weights=weights[side])
            assert float(written) == pytest.approx(share, abs=0.5001 * 10 ** -len(written.partition(".")[2])), finding


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_flippers_go_with_species_first():
    found = explain(PENGUINS, "flipper_length_mm")
    assert list(found) == ["column", "strength", "p", "finding", "firm"] and found.column[0] == "species"
    assert found.query("firm").strength.is_monotonic_decreasing and "goes with species" in found.attrs["summary"]
    selected = explain(PENGUINS, "flipper_length_mm", between=(206, None))
    assert selected.finding[0] == "Of the 130 rows from 206 up, 94% are Gentoo, against 0.5% of the others."


@pytest.mark.parametrize("between", [None, (None, 3500), (4000, 5000)])
@pytest.mark.parametrize("weights", [None, "w"])
def test_sentences_are_true_of_the_filtered_and_weighted_rows(between, weights, rng):
    table = PENGUINS.assign(w=rng.uniform(1, 3, len(PENGUINS)))
    table.loc[::20, "w"] = np.nan
    found = explain(table, "body_mass_g", between, where="island!=Torgersen", weights=weights)
    rows = table[table.island != "Torgersen"].dropna(subset=["body_mass_g", weights or "body_mass_g"])
    assert_true_of(rows, rows.body_mass_g, found, weights and rows.w)


def test_sentences_are_true_of_a_stem_a_transform_and_single_precision():
    rain = kdeviz.read("example:rain").drop(columns="date")
    stem = explain(rain, "precipitation", (0, 0))
    assert stem.finding[0].startswith("Of the 838 rows at exactly 0, ")
    assert_true_of(rain, rain.precipitation, stem)
    assert_true_of(rain[1:], rain.temp_max.diff()[1:], explain(rain, "temp_max", transform="differences"))
    for between in (None, (4.7, 8.1)):
        assert_true_of(rain, rain.wind, explain(rain.astype("float32"), "wind", between))


@pytest.mark.parametrize(("name", "column"), [("formats/auto.dta", "mpg"), ("shapes/boston_housing.csv", "medv")])
def test_sentences_are_true_of_real_files(shared_data, name, column):
    table = kdeviz.read(shared_data / name)
    assert_true_of(table, table[column], explain(table, column))


def test_frequency_weights_equal_repeated_rows(rng, monkeypatch):
    monkeypatch.setattr(Scope, "dependence", lambda scope, *_: Dependence.of(np.arange(len(scope.table))))  # no copies
    table = PENGUINS.assign(count=rng.integers(0, 4, len(PENGUINS)))[["body_mass_g", "species", "sex", "count"]]
    weighted = explain(table, "body_mass_g", (5000, None), weights="count", weight_kind="frequency")
    repeated = explain(table.loc[table.index.repeat(table.pop("count"))], "body_mass_g", (5000, None))
    pd.testing.assert_frame_equal(weighted.drop(columns="finding"), repeated.drop(columns="finding"), atol=0)


def test_an_association_that_only_the_weights_make_is_found(rng):
    table = pd.DataFrame({"x": rng.normal(size=N), "side": rng.choice(["a", "b"], N)})
    table["w"] = np.where((table.x > 0) == (table.side == "a"), 3, 1)
    assert explain(table[["x", "side"]], "x").empty and explain(table, "x", weights="w").column.tolist() == ["side"]


@pytest.mark.parametrize(
    ("field", "values", "timezone", "words"),
    [
        ("hour", [23, 0, 1], None, "from 23:00 to 01:59"),
        ("hour", [2], "Asia/Tokyo", "from 11:00 to 11:59"),
        ("day_of_week", [5, 6], None, "on Sat or Sun"),
        ("month", [11, 12, 1], None, "from Nov to Jan"),
        ("year", [2022], None, "in 2022"),
    ],
)
def test_a_date_offers_its_periods_by_the_clock(rng, field, values, timezone, words):
    when = pd.Timestamp("2021") + pd.to_timedelta(rng.integers(4 * 365 * 86_400, size=N), "s")
    marked = getattr(when, field).isin(values)
    table = pd.DataFrame({"x": rng.random(N) + 2 * marked, "when": when.where(marked | (rng.random(N) < 0.9))})
    (finding,) = explain(table, "x", (2, None), timezone=timezone).finding
    assert finding == f"Of the {marked.sum()} rows from 2 up, 100% have when {words}, against none of the others."


def test_being_missing_is_a_level(rng):
    x = rng.normal(size=N)
    table = {"x": x, "note": np.where(x > 1, None, "fine"), "fee": np.where(x > 1, rng.random(N), np.nan)}
    found = explain(table, "x", (1, None)).set_index("column").finding
    assert "100% have note missing" in found["note"] and "100% have fee filled in" in found["fee"]


def test_dates_times_and_durations_can_be_selected_by_their_own_values(rng):
    when = pd.Series(pd.date_range("2024-01-01", periods=960, freq="h"))
    table = pd.DataFrame({"when": when, "time": when.dt.time, "wait": when - when[0]})
    table = table.assign(late=when >= "2024-02-01", night=~when.dt.hour.between(3, 21))
    for column, between, other, start in [
        ("when", (pd.Timestamp("2024-02-01"), None), "late", "Of the 216 rows from 2024-02-01 on, 100%"),
        ("when", ("2024-02-01", ""), "late", "Of the 216 rows from 2024-02-01 on, 100%"),
        ("wait", (pd.Timedelta(days=31), None), "late", "Of the 216 rows from 31d up, 100%"),
        ("time", (datetime.time(22), "02:00"), "night", "Of the 200 rows from 22:00 on or up to 02:00, 100%"),
    ]:
        assert explain(table[[column, other]], column, between).finding[0].startswith(start)


def test_columns_that_restate_are_named_apart_and_ids_never(rng):
    table = pd.DataFrame({"price": np.sort(rng.lognormal(3, 1, N)).round(2), "tip": rng.exponential(30, N).round(2)})
    table["quantity"], table["fee"] = rng.integers(1, 9, N), rng.exponential(20, N).round(2)
    copies = {"cents": table.price * 100, "log": np.log(table.price).round(2), "inverse": 1 / table.price}
    copies |= {"total": table.price + table.tip + table.fee, "revenue": table.price * table.quantity}
    ids = {"n": np.arange(N), "order_id": np.arange(N) * 7, "customer_id": np.arange(N) // 4}
    ids["name"] = [f"item {number}" for number in range(N)]
    causes = {"weight": table.price * rng.lognormal(0, 0.3, N), "tier": np.where(table.price > 20, "high", "low")}
    causes |= {"store_id": np.arange(N) // 500, "year": 1900 + np.arange(N) // 20}
    causes["year"] += rng.integers(20, size=N)
    found = explain(table.assign(**copies, **ids, **causes), "price")
    assert set(found.attrs["restating"]) == set(copies) and found.attrs["identifiers"] == list(ids)
    assert set(found.column) == set(causes)


def test_a_cause_with_little_noise_is_a_finding_and_a_copy_is_named_in_the_summary(rng):
    table = pd.DataFrame({"payload": rng.lognormal(3, 1, N), "other": rng.random(N)})
    found = explain(table.assign(latency=3 * table.payload + rng.normal(size=N)), "latency")
    assert found.attrs["summary"] == "The shape of latency goes with payload."
    assert explain(table.assign(latency=3 * table.payload), "latency").attrs["summary"].startswith("payload follows")


@pytest.mark.parametrize("name", ["town", "town_id"])
@pytest.mark.parametrize("shuffled", [False, True])
def test_thousands_of_labels_that_repeat_are_no_identifiers(rng, name, shuffled):
    town = np.repeat(np.arange(3000), 10)
    town = rng.permutation(town) if shuffled else town
    table = {"x": rng.normal(size=3000)[town] + rng.normal(size=30_000), "who": [f"p{row}" for row in range(30_000)]}
    found = explain(table | {name: town if name == "town_id" else [f"T{one}" for one in town]}, "x")
    assert found.column.tolist() == [name] and found.firm[0] and found.attrs["identifiers"] == ["who"]


def test_the_parts_of_a_total_and_shared_zeros_are_findings(rng):
    table = pd.DataFrame(rng.exponential(size=(N, 2)) * (rng.random((N, 1)) < 0.04), columns=["a", "b"])
    assert explain(table, "a").column.tolist() == ["b"]
    table = pd.DataFrame(rng.exponential(size=(N, 2)), columns=["a", "b"]).eval("total = a + b")
    assert set(explain(table, "total").column) == {"a", "b"}


def test_names_for_the_values_restate_them(rng):
    grade = rng.integers(3, size=N)
    assert explain({"grade": grade, "word": np.array(["poor", "fair", "good"])[grade]}).attrs["restating"] == ["word"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rows", [2, 3, 12, 300])
def test_odd_columns_give_no_finding_and_no_failure(rng, rows):
    table = pd.DataFrame({"x": rng.normal(size=rows), "empty": np.nan, "same": 1, "word": "a", "nothing": None})
    table["infinite"], table["huge"] = rng.choice([np.inf, -np.inf, 0], rows), rng.normal(size=rows) * 1e300
    table["lists"], table["complex"] = [[number % 2] for number in range(rows)], rng.integers(2, size=rows) * 1j
    table["nullable"] = pd.array(rng.choice([1, 2, None], rows), "Int64")
    table["flag"], table["never"] = pd.array(rng.choice([True, False, None], rows), "boolean"), pd.NaT
    table["category"] = pd.Categorical(rng.choice(["a", "b"], rows), ["a", "b", "unused"])
    for between in (None, (0, None)):
        found = explain(table, "x", between)
        assert found.empty and list(found) == ["column", "strength", "p", "finding", "firm"]


@pytest.mark.filterwarnings("error")
def test_a_table_of_many_columns_gives_no_warning(rng):
    table = {f"c{number}": rng.normal(size=50) for number in range(110)}
    assert explain(table | {"twice": 2 * table["c0"]}, "c0").attrs["restating"] == ["twice"]


@pytest.mark.parametrize(
    ("between", "summary"), [((300, None), "No row lies from 300 up"), ((0, np.inf), "Every row lies from 0 up")]
)
def test_a_range_with_no_row_or_no_other_says_so(between, summary):
    found = explain(PENGUINS, "flipper_length_mm", between)
    assert found.empty and found.attrs["summary"].startswith(summary)


@pytest.mark.parametrize(
    ("between", "message"),
    [
        (206, "a lower and an upper end"),
        ((None, None), "at least one"),
        ((210, 200), "210 is above its upper end 200"),
        (("long", None), "'long' is not a number"),
        ((np.nan, 3), "must be a number or None"),
        (([1], 3), "must be a number or None"),
        ((pd.Timestamp("2024"), None), "Expected a number, not a date"),
    ],
)
def test_a_bad_range_is_refused_with_its_cause(between, message):
    with pytest.raises(KdevizError, match=message):
        explain(PENGUINS, "flipper_length_mm", between)
