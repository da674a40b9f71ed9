"""No backtest mixes instruments. Each figure is checked against the library's for that instrument's returns alone."""

import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import kdeviz
from kdeviz.analysis.risk.instruments import find_instruments
from kdeviz.commands.backtest import backtest
from kdeviz.data.datasets import Request
from kdeviz.data.preparing import prepare

RETURNS = dict(zip("ab", np.random.default_rng(0).standard_t(4, (2, 300)) * [[0.01], [0.02]], strict=True))
DAYS = pd.bdate_range("2020", periods=602)
ALONE = [pytest.approx(kdeviz.value_at_risk(returns[-252:])) for returns in RETURNS.values()]


def quotes(name, level, start=0):
    prices = level * np.exp([0, *RETURNS[name].cumsum()])
    return pd.DataFrame({"date": DAYS[start : start + 301], "what": name, "close": prices})


def run(*arguments):
    return CliRunner().invoke(backtest, [*map(str, arguments)], catch_exceptions=False).stdout


def answers(folder, tables, *flags):
    paths = [folder / f"{number}.csv" for number in range(len(tables))]
    for table, path in zip(tables, paths, strict=True):
        table.to_csv(path, index=False)
    return json.loads(run(*paths, "--json", "--p", 0.01, "--method", "kernel-quantile", *flags))["answers"]


STACKED = pd.concat([quotes("a", 100), quotes("b", 105)])
FAR_APART = pd.concat([quotes("a", 100), quotes("b", 900, 301)])
MIXED = {
    "stacked": [STACKED],
    "interleaved": [STACKED.sort_values("date", kind="stable")],
    "newest first": [STACKED.sort_values("date", ascending=False, kind="stable")],
    "beside other labels": [STACKED.assign(weekday=STACKED.date.dt.day_name(), currency="EUR")],
    "coded by number": [STACKED.assign(what=(STACKED.what == "b") + 10107).rename(columns={"what": "permno"})],
    "undated and named": [STACKED.drop(columns="date").rename(columns={"what": "Ticker"})],
    "undated and in turn": [FAR_APART.sort_index(kind="stable").drop(columns="date")],
    "one after the other": [FAR_APART],
    "files": [quotes("a", 100).drop(columns="what"), quotes("b", 105).drop(columns="what")],
}


@pytest.mark.parametrize("kind", MIXED)
def test_each_instrument_is_tested_alone(tmp_path, kind):
    assert [one["value_at_risk"] for one in answers(tmp_path, MIXED[kind])] == ALONE


def test_labels_that_name_no_instrument_split_nothing(tmp_path):
    table = quotes("a", 100).assign(weekday=DAYS[:301].day_name(), regime=np.repeat(["calm", "storm"], [150, 151]))
    assert [one["value_at_risk"] for one in answers(tmp_path, [table])] == ALONE[:1]


def test_a_filter_picks_instruments_and_their_days(tmp_path):
    (found,) = answers(tmp_path, MIXED["interleaved"], "--where", "what=b", "--where", f"date<={DAYS[280]:%F}")
    assert found["value_at_risk"] == pytest.approx(kdeviz.value_at_risk(RETURNS["b"][28:280]))
    assert found["after"] == f"{DAYS[280]:%F}"


def test_mixed_rows_that_nothing_tells_apart_are_refused(tmp_path):
    with pytest.raises(kdeviz.KdevizError, match="seem to mix several series"):
        answers(tmp_path, [STACKED.drop(columns="what")])


def test_compared_columns_of_real_indices(shared_data, tmp_path):
    path, output = shared_data / "questions/eu_stock_markets.csv", tmp_path / "out.csv"
    lines = run(path, "--column", "DAX", "--compare", "SMI", "--compare", "FTSE", "--output", output).splitlines()
    for name, line in zip(("DAX", "SMI", "FTSE"), lines[3:], strict=True):
        returns = np.diff(np.log(pd.read_csv(path)[name]))
        assert line.startswith(name) and f" {kdeviz.value_at_risk(returns[-252:]):.2%} " in line
        assert f" {kdeviz.backtest(returns).violations} of 1,000 " in line
    assert list(pd.read_csv(output).instrument.unique()) == ["DAX", "SMI", "FTSE"]


def test_a_short_history_gets_windows_that_fit_and_the_answer_first(shared_data):
    path = shared_data / "formats/mt5_bars_usdjpy_daily.csv"
    table = kdeviz.read(path)
    risk = kdeviz.value_at_risk(np.diff(np.log(table.filter(regex="(?i)close").squeeze()))[-252:])
    assert run(path).startswith(f"For the day after {table.iloc[-1, 0]:%F}, the 99% value at risk is {risk:.2%} and ")


@pytest.mark.parametrize("function", [kdeviz.value_at_risk, lambda x: kdeviz.backtest(x, days=20)])
def test_prices_in_place_of_returns_get_a_warning(function):
    with pytest.warns(kdeviz.KdevizWarning, match="as prices are"):
        function(quotes("a", 7000).close)


def test_a_stock_split_is_named_by_its_date(tmp_path):
    table = quotes("a", 100)
    table.loc[200:, "close"] /= 4
    table.to_csv(tmp_path / "split.csv", index=False)
    notes = json.loads(run(tmp_path / "split.csv", "--json"))["notes"]
    assert any(note.startswith(f"The return of {DAYS[200]:%F} is over 30 times") for note in notes)


def test_one_table_never_holds_prices_beside_returns(tmp_path):
    table = quotes("a", 100).assign(oil=lambda own: own.close.mask(own.index == 9, -37))
    table.to_csv(tmp_path / "wide.csv", index=False)
    assert "cannot be tested" in run(tmp_path / "wide.csv", "--compare", "oil").splitlines()[-1]


@pytest.mark.parametrize("order", [1, -1])
def test_files_that_follow_one_another_are_one_history(order):
    rising = quotes("a", 100).drop(columns="what").assign(close=lambda own: own.close * 1.01**own.index)
    table = kdeviz.read([part.to_csv(index=False).encode() for part in (rising[:150], rising[150:])][::order])
    assert len(find_instruments(table, Request("close")).found) == 1


def test_the_density_takes_no_return_from_one_symbol_to_another():
    (series,) = prepare(MIXED["interleaved"][0].reset_index(drop=True), Request("close", "log-returns")).series
    assert np.sort(series.values) == pytest.approx(np.sort(np.concatenate([*RETURNS.values()])))
