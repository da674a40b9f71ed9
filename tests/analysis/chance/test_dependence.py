"""Rows that are not independent draws, through `explain` and the sentence on two groups."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import kdeviz
from tests import real_tables
from tests.benchmarks.chance import NO_CAUSE, difference, false_alarms, trends_found
from tests.drawings import finished


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def series(rng, rows, phi):
    return signal.lfilter([1], [1, -phi], rng.normal(size=rows))


def two(first, second, **others):
    return pd.DataFrame({"x": np.append(first, second), "g": ["a"] * len(first) + ["b"] * len(second), **others})


@pytest.mark.parametrize("name", NO_CAUSE)
def test_a_table_with_no_cause_is_seldom_given_one(name):
    runs = 30
    assert max(false_alarms(name, runs)) * runs <= stats.binom.ppf(0.95, runs, 0.1)


def test_subjects_that_are_shuffled_are_known_only_by_the_setting():
    make, settings = NO_CAUSE["The same shuffled, with `subject`"]
    table = make(np.random.default_rng(1))
    assert difference(table).counted_as == 1000
    # With half of the variance between 50 subjects, 1 + 19 × ½ rows count as one.
    assert difference(table, **settings).counted_as == pytest.approx(1000 / 10.5, rel=0.3)
    assert "who" not in set(kdeviz.explain(table, "x", subject="WHO").column)
    with pytest.raises(kdeviz.KdevizError, match="no column 'whom'"):
        kdeviz.explain(table, "x", subject="whom")


@pytest.mark.parametrize("rows", [20_000, 200_000])
def test_a_series_is_worth_about_what_its_autocorrelation_says(rng, rows):
    found = difference(two(*series(rng, 2 * rows, 0.8).reshape(2, -1)))
    assert found.counted_by == "order" and found.counted_as == pytest.approx(2 * rows * 0.2 / 1.8, rel=0.3)


@pytest.mark.parametrize("how", ["stacked", "beside", "shuffled", "with ids", "unevenly"])
def test_copies_give_the_p_of_the_rows_that_they_copy(rng, how):
    table = two(rng.normal(size=150), rng.normal(0.3, size=150)).sample(frac=1, random_state=0)
    copied = {
        "stacked": pd.concat([table] * 3),
        "beside": table.loc[table.index.repeat(3)],
        "shuffled": pd.concat([table] * 3).sample(frac=1, random_state=1),
        "with ids": pd.concat([table] * 3).assign(row_id=range(900)),
        "unevenly": table.loc[table.index.repeat(rng.integers(2, 5, 300))].sample(frac=1, random_state=1),
    }[how]
    found = difference(copied)
    assert found.counted_as == pytest.approx(300, rel=0.1) and found.counted_by
    assert np.log(found.p_value) == pytest.approx(np.log(difference(table).p_value), abs=1.5)


def test_favourite_numbers_and_coarse_values_are_no_copies(rng):
    incomes = np.where(rng.random(3000) < 0.7, 5000, 100) * 1.0
    incomes *= np.round(rng.lognormal(11, 0.5, 3000) / incomes)
    for values in (incomes, rng.integers(5, size=3000), rng.integers(60, size=3000)):
        assert difference(two(values[:1500], values[1500:])).counted_as == 3000


def test_a_table_that_is_merely_sorted_keeps_its_findings(rng):
    kind = rng.integers(4, size=600)
    table = pd.DataFrame(
        {"x": rng.normal(size=600) + np.array([0, 1, -0.5, 0.4])[kind], "g": np.array([*"abcd"])[kind]}
    )
    table["y"] = table.x + rng.normal(size=600)
    shuffled = kdeviz.explain(table, "x")
    assert shuffled.firm.tolist() == [True, True]
    for by in ("g", "x", "y", ["g", "x"]):
        pd.testing.assert_frame_equal(kdeviz.explain(table.sort_values(by), "x"), shuffled)


@pytest.mark.parametrize(("phi", "shift"), [(0, 0.4), (0.5, 1), (0.9, 5), (1, 3000)])
def test_two_stacked_files_keep_their_difference(rng, phi, shift):
    table = two(series(rng, 500, phi), series(rng, 500, phi) + shift)
    assert difference(table).is_significant and kdeviz.explain(table, "x").firm.tolist() == [True]


def test_a_finding_that_the_order_could_explain_comes_last_and_says_so(rng):
    table = pd.DataFrame({"x": series(rng, 1000, 1), "other": series(rng, 1000, 1)})
    table["label"] = np.where(table.x + rng.normal(0, 2 * table.x.std(), 1000) > table.x.mean(), "high", "low")
    found = kdeviz.explain(table, "x")
    assert found.column.tolist() == ["label", "other"] and found.firm.tolist() == [True, False]
    assert found.strength[1] > found.strength[0] and "order could explain" in found.finding[1]
    assert "other" not in found.attrs["summary"]
    assert "order could explain" in kdeviz.explain(table[["x", "other"]], "x").attrs["summary"]


def test_dated_rows_are_a_series_in_whatever_order_they_stand(rng):
    table = two(*series(rng, 1000, 0.9).reshape(2, -1), day=pd.date_range("2020", periods=1000))
    assert difference(table.sample(frac=1, random_state=0)).counted_as == difference(table).counted_as < 100


def test_a_season_and_a_trend_are_named(rng):
    weather = kdeviz.read("example:rain")
    by_date = kdeviz.explain(weather, "temp_max").set_index("column").loc["date"]
    assert by_date.firm and by_date.finding.endswith("That is a seasonal pattern.")
    by_month = kdeviz.explain(weather.assign(month=weather.pop("date").dt.month), "temp_max").set_index("column")
    assert by_month.firm["month"] and "seasonal" in by_month.finding["month"]
    table = {"x": rng.normal(size=900) - np.arange(900) / 500, "day": pd.date_range("2020", periods=900)}
    assert kdeviz.explain(table, "x").attrs["summary"] == "The shape of x goes with day (a downward trend)."


def test_the_sentence_says_why_the_rows_count_as_fewer(rng):
    said = finished(two(*series(rng, 1000, 0.9).reshape(2, -1)), group="g").findings.shape
    assert "Chance or the rows' order could explain" in said and "neighbouring rows are alike" in said


def test_a_steady_trend_is_found_about_as_often_as_by_spearmans_test():
    ours, spearmans = trends_found(200, 0.3, runs=60)
    assert ours >= spearmans - 0.1


@pytest.mark.long
@pytest.mark.usefixtures("shared_data")
def test_on_real_tables_a_stranger_seldom_has_a_firm_finding_and_their_own_column_mostly():
    own = [kdeviz.explain(table, column).firm.any() for _, table, column in real_tables.first_columns()]
    strangers = [kdeviz.explain(table, real_tables.STRANGER).firm.any() for _, table in real_tables.with_strangers()]
    assert np.mean(own) >= 0.75 and np.mean(strangers) <= 0.08
