import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import kdeviz
from kdeviz.cli import cli

ASKED = "backtest example:usdjpy --volatility ewma --p 0.01 --window 252 --method historical"


def test_the_command_gives_the_librarys_ewma_backtest_and_its_coverage():
    prices = kdeviz.read("example:usdjpy").Close
    test = kdeviz.backtest(np.diff(np.log(prices)), method="historical", volatility="ewma")
    (row,) = json.loads(CliRunner().invoke(cli, f"{ASKED} --json").stdout)["rows"]
    found = row["violations"], row["coverage_p_value"], row["quantile_loss"]
    assert found == pytest.approx((test.violations, test.coverage_p_value, test.quantile_loss))
    assert CliRunner().invoke(cli, ASKED).stdout.split()[-3:] == ["252", "99%", f"{test.coverage_p_value:.3f}"]


RETURNS = np.random.default_rng(0).normal(0, 0.01, (2, 300))
PRICES = 100 * np.exp(RETURNS.cumsum(axis=1))
DATES = pd.date_range("2020", periods=300)


def run(table, flags):
    """On a short window, with the table as standard input."""
    line = f"backtest - --p 0.05 --window 50 --days 100 --method historical --json {flags}"
    return json.loads(CliRunner().invoke(cli, line, table.to_csv(index=False), catch_exceptions=False).stdout)


def is_backtest_of(found, returns):
    test, (row,) = kdeviz.backtest(returns, 0.05, 50, 100, "historical"), found["rows"]
    return (row["violations"], row["quantile_loss"]) == pytest.approx((test.violations, test.quantile_loss))


@pytest.mark.parametrize("transform", ["", "--transform log-returns"])
def test_conditions_pick_one_symbol_and_its_dates(transform):
    quotes = pd.DataFrame({"date": DATES.repeat(2), "symbol": ["A", "B"] * 300, "close": PRICES.T.ravel()})
    found = run(quotes, f"--where symbol=B --where date<2020-09 {transform}")
    assert is_backtest_of(found, RETURNS[1, DATES < "2020-09"][1:])


def test_prices_with_a_missing_code_are_still_prices_and_a_return_spans_it():
    coded = np.where(np.arange(300) % 40 == 7, -999, PRICES[0])
    found = run(pd.DataFrame({"date": DATES, "close": coded}), "--missing -999")
    assert is_backtest_of(found, np.diff(np.log(coded[coded > 0])))
    assert found["notes"][1] == "Skipped 8 values of -999 in 'close' as missing."


def test_returns_with_a_missing_code_stay_returns():
    coded = np.where(np.arange(300) % 40 == 7, -999, RETURNS[0])
    assert is_backtest_of(run(pd.DataFrame({"change": coded}), "--missing -999"), coded[coded > -999])


@pytest.mark.parametrize(("condition", "cause"), [("close<0", "None of the 300 rows"), ("date=2020-01-08", "are 0")])
def test_a_filter_that_leaves_no_return_is_refused(condition, cause):
    quotes = pd.DataFrame({"date": DATES, "close": np.where(np.arange(300) == 7, np.nan, PRICES[0])})
    with pytest.raises(kdeviz.KdevizError, match=cause):
        run(quotes, f"--where {condition}")


@pytest.mark.parametrize("transform", ["", "--transform none", "--transform differences", "--transform returns"])
def test_a_column_of_dates_is_refused(transform):
    with pytest.raises(kdeviz.KdevizError, match=r"each value of 'date' is a date\. Name another column"):
        run(pd.DataFrame({"date": DATES, "close": PRICES[0]}), f"--column date {transform}")


def test_measurements_minutes_apart_get_notes_and_no_basel_light():
    sizes = np.random.default_rng(0).gamma(3, size=300)
    table = pd.DataFrame({"time": pd.date_range("2020", periods=300, freq="7min"), "mag": sizes})
    found = run(table, "--p 0.01")
    assert "'mag' does not look like prices or returns" in found["notes"][1]
    assert "the forecast is for the next row" in found["notes"][-1]
    assert [row["traffic_light"] for row in found["rows"]] == [None, None]
    daily = run(pd.DataFrame({"date": DATES, "change": RETURNS[0]}), "--p 0.01")
    assert daily["rows"][1]["traffic_light"] in ("green", "yellow")
    assert [note[:9] for note in daily["notes"]] == ["Among 50 ", "Only 100 "]  # the limits of so short a test


def test_prices_that_are_tested_as_they_stand_get_a_note():
    found = run(pd.DataFrame({"date": DATES, "close": PRICES[0]}), "--transform none")
    assert "looks like prices, and is tested as returns" in found["notes"][0]
