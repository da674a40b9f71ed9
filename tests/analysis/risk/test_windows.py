"""The order of the returns, and their volatility."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import kdeviz
from kdeviz.analysis.risk.forecasts import METHODS

RETURNS = np.random.default_rng(0).standard_t(4, 400) * np.linspace(0.005, 0.02, 400)
DATES = pd.bdate_range("2020-01-01", periods=400)
DATED = {
    "dates": pd.Series(RETURNS, DATES),
    "zoned": pd.Series(RETURNS, DATES.tz_localize("Asia/Tokyo")),
    "periods": pd.Series(RETURNS, DATES.to_period("D")),
    "date objects": pd.Series(RETURNS, DATES.date),
    "text": pd.Series(RETURNS, DATES.strftime("%Y-%m-%d")),
    "frame": pd.DataFrame({"r": RETURNS}, DATES),
    "xarray": xr.DataArray(RETURNS, {"time": DATES}),
}


@pytest.mark.parametrize("kind", DATED)
def test_dated_returns_are_put_oldest_first(kind):
    expected = kdeviz.backtest(RETURNS, days=100)
    for order in (np.arange(400)[::-1], np.random.default_rng(1).permutation(400)):
        returns = DATED[kind][order] if kind == "xarray" else DATED[kind].iloc[order]
        assert np.array_equal(kdeviz.backtest(returns, days=100).forecasts, expected.forecasts)
        assert kdeviz.value_at_risk(returns, volatility="ewma") == kdeviz.value_at_risk(RETURNS, volatility="ewma")


def test_returns_that_share_a_date_are_reversed_with_it_and_other_labels_leave_the_order_alone():
    newest_first = pd.Series(RETURNS, DATES[:100].repeat(4)).iloc[::-1]
    for returns in (newest_first, pd.Series(RETURNS, np.arange(400)[::-1]), pd.Series(RETURNS, ["2020-99"] * 400)):
        assert np.array_equal(kdeviz.backtest(returns, days=100).returns, RETURNS[-100:])


def test_a_return_with_no_date_is_skipped_with_a_warning():
    with pytest.warns(kdeviz.KdevizWarning, match="1 return with no date"):
        test = kdeviz.backtest(pd.Series(RETURNS, DATES.where(np.arange(400) < 399)), days=100)
    assert np.array_equal(test.returns, RETURNS[-101:-1])


@pytest.mark.parametrize("method", METHODS)
def test_ewma_applies_the_method_to_standardized_returns_from_the_window_alone(method):
    def forecast(window):
        variances = [np.mean(window**2)]
        for value in window:
            variances.append(0.94 * variances[-1] + 0.06 * value**2)
        sigma = np.sqrt(variances)
        risk = kdeviz.value_at_risk(window / sigma[:-1], 0.05, method)
        return sigma[-1] * risk, sigma[-1] * risk.expected_shortfall

    values, shortfalls = zip(*(forecast(RETURNS[day - 100 : day]) for day in range(390, 400)), strict=True)
    test = kdeviz.backtest(RETURNS, 0.05, 100, 10, method, volatility="ewma")
    assert (test.forecasts, test.expected_shortfall) == (pytest.approx(values), pytest.approx(shortfalls))
    assert kdeviz.value_at_risk(RETURNS[-101:-1], 0.05, method, volatility="ewma") == pytest.approx(values[-1])
    assert np.array_equal(test.returns, RETURNS[-10:])


@pytest.mark.parametrize("method", METHODS)
def test_forecasts_survive_a_price_that_stood_still(method):
    test = kdeviz.backtest(np.append(np.zeros(60), RETURNS[:60]), 0.01, 50, 70, method, volatility="ewma")
    assert not test.forecasts[:11].any()
    assert np.isfinite(test.forecasts).all()
    assert test.forecasts[-1] < 0


def test_ewma_cuts_the_quantile_loss_over_the_whole_djia_file(shared_data):
    returns = np.diff(np.log(pd.read_csv(shared_data / "prices/djia_2007_2015.csv").price))
    plain, ewma = (kdeviz.backtest(returns, days=len(returns) - 252, volatility=kind) for kind in ("none", "ewma"))
    assert ewma.quantile_loss <= 0.85 * plain.quantile_loss


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("tremor", [0, 1e-5])
@pytest.mark.parametrize(("before", "after"), [(51, 0), (21, 30), (0, 51)])
def test_volatility_keeps_its_value_through_a_halt(method, tremor, before, after):
    rng = np.random.default_rng(0)
    traded = np.concatenate((rng.normal(0, 0.01, before), [-0.02], rng.normal(0, 0.01, after)))
    variances = pd.Series(np.append(np.mean(traded**2), traded**2)).ewm(alpha=0.06, adjust=False).mean().to_numpy()
    returns = np.insert(traded, before, rng.normal(0, tremor, 200))
    sigma = np.sqrt(np.insert(variances, before, np.full(200, variances[before])))
    risk = kdeviz.value_at_risk(returns, method=method, volatility="ewma")
    assert risk == pytest.approx(kdeviz.value_at_risk(returns * sigma[-1] / sigma[:-1], method=method))
    assert -0.03 < risk.expected_shortfall <= risk < -0.008
    test = kdeviz.backtest(np.append(returns, 0), days=1, method=method, volatility="ewma")
    assert test.forecasts == pytest.approx([risk])
