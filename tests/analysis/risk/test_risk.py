import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

import kdeviz
from kdeviz.analysis.risk.backtests import Backtest
from kdeviz.analysis.risk.forecasts import METHODS
from kdeviz.analysis.risk.report import RiskStudy
from kdeviz.analysis.risk.table import RiskModel, backtest_table
from tests import direct

RETURNS = stats.t(4, 0, 0.01).rvs(400, random_state=3)
# Kosta (2015), Table 5.2, DJIA: windows of 252, 504 and 1,000 days, each at p = 0.005, 0.01, 0.025 and 0.05.
TABLE_5_2 = {
    "normal": [20, 26, 40, 57, 14, 23, 35, 47, 3, 4, 14, 24],
    "historical": [8, 10, 30, 57, 3, 11, 24, 49, 0, 1, 6, 23],
    "gaussian": [6, 10, 30, 56, 3, 10, 25, 47, 0, 1, 6, 23],
}
TABLE_5_1 = {  # for 250, 500, 750 and 1,000 days; the thesis misprints the first region of the last row as 0 to 5
    0.05: [(7, 19), (17, 35), (27, 49), (38, 64)],
    0.025: [(3, 11), (7, 19), (12, 27), (16, 35)],
    0.01: [(1, 6), (2, 9), (3, 13), (5, 16)],
    0.005: [(0, 4), (1, 6), (1, 8), (2, 9)],
}


def with_violations(days, on, p=0.01):
    returns = np.zeros(days)
    returns[list(on)] = -2
    return Backtest(p, 252, returns, np.full(days, -1.0), np.zeros)


def test_djia_reproduces_table_5_2(shared_data):
    returns = np.diff(np.log(pd.read_csv(shared_data / "prices/djia_2007_2015.csv").price))
    table = backtest_table(returns, bandwidth=0.002)
    for model, expected in TABLE_5_2.items():
        assert list(table[table.model == model].violations) == expected, model
    assert list(table[table.model == "normal"].rejected) == [bool(int(flag)) for flag in "111011000111"]
    assert kdeviz.backtest(returns, method="normal").violations == 26


@pytest.mark.parametrize("p", TABLE_5_1)
def test_regions_are_table_5_1(p):
    assert [with_violations(days, [], p).region for days in (250, 500, 750, 1000)] == TABLE_5_1[p]


def test_statistics_match_likelihood_ratios_from_scipy():
    test = with_violations(500, [10, 11, 12, 100, 101, 300, 420, 450, 470, 480])
    kupiec = 2 * (stats.binom.logpmf(10, 500, 0.02) - stats.binom.logpmf(10, 500, 0.01))
    moves = stats.chi2_contingency([[482, 7], [7, 3]], correction=False, lambda_="log-likelihood")
    assert (test.statistic, test.p_value) == pytest.approx((kupiec, stats.chi2.sf(kupiec, 1)))
    assert (test.independence_statistic, test.independence_p_value) == pytest.approx(moves[:2])
    assert test.verdict == "too many violations, clustered"


@pytest.mark.parametrize("on", [[], range(250)])
def test_statistics_are_finite_with_no_violation_or_nothing_else(on):
    test = with_violations(250, on)
    assert test.statistic == pytest.approx(-500 * np.log(0.01 if on else 0.99))
    assert (test.independence_statistic, test.independence_p_value) == (0, 1)


def test_traffic_light_has_the_basel_zones():
    lights = [with_violations(250, range(count)).traffic_light for count in (0, 4, 5, 9, 10)]
    assert lights == ["green", "green", "yellow", "yellow", "red"]
    assert with_violations(250, [], p=0.05).traffic_light is None


def test_normal_and_historical_are_their_formulas():
    law = stats.norm(RETURNS.mean(), RETURNS.std(ddof=1))
    normal, historical = (kdeviz.value_at_risk(RETURNS, 0.025, method) for method in ("normal", "historical"))
    assert normal == pytest.approx(law.ppf(0.025))
    assert normal.expected_shortfall == pytest.approx(law.expect(ub=normal, conditional=True))
    assert historical == np.sort(RETURNS)[10]
    assert historical.expected_shortfall == pytest.approx(RETURNS[historical >= RETURNS].mean())


@pytest.mark.parametrize("kernel", [*direct.JANN, *direct.FEJER])
def test_kernel_quantile_is_kosta_5_5(kernel):
    function = direct.kernel(kernel, 400)

    def quantile(p, h):
        weights = function(((np.arange(400) + 0.5) / 400 - p) / h)
        return weights @ np.sort(RETURNS) / weights.sum()

    default = np.sqrt(0.05 * 0.95 / 401) * function(np.zeros(1))[0] / stats.norm.pdf(0)
    risk = kdeviz.value_at_risk(RETURNS, 0.05, kernel=kernel)
    assert risk == pytest.approx(quantile(0.05, default))
    levels = (np.arange(1000) + 0.5) / 20_000
    assert risk.expected_shortfall == pytest.approx(np.mean([quantile(p, default) for p in levels]), rel=3e-3)
    by_rule = kdeviz.value_at_risk(RETURNS, 0.05, kernel=kernel, bandwidth="fourier-damped")
    assert by_rule == pytest.approx(quantile(0.05, kdeviz.kde(RETURNS, kernel=kernel, bandwidth="fourier-damped").h))


def test_density_method_is_the_quantile_of_the_mixture():
    h = kdeviz.kde(RETURNS).h
    expected = optimize.brentq(lambda x: stats.norm.cdf(x, RETURNS, h).mean() - 0.01, -1, 0)
    tail = integrate.quad(lambda x: x * stats.norm.pdf(x, RETURNS, h).mean(), -0.2, expected, limit=200)[0]
    risk = kdeviz.value_at_risk(RETURNS, method="density")
    assert (risk, risk.expected_shortfall) == pytest.approx((expected, tail / 0.01), rel=1e-4)


@pytest.mark.parametrize("method", METHODS)
def test_a_forecast_sees_only_the_window_before_its_day(method):
    test = kdeviz.backtest(RETURNS, 0.05, window=100, days=20, method=method)
    risks = [kdeviz.value_at_risk(RETURNS[day - 100 : day], 0.05, method) for day in range(380, 400)]
    assert test.forecasts == pytest.approx(risks)
    assert test.expected_shortfall == pytest.approx([risk.expected_shortfall for risk in risks])
    crashed = np.concatenate((RETURNS[:390], np.full(10, -0.5)))
    after = kdeviz.backtest(crashed, 0.05, window=100, days=20, method=method).forecasts
    assert after[:11] == pytest.approx(test.forecasts[:11], rel=1e-12)
    assert after[-1] < 2 * test.forecasts[-1]


@pytest.mark.parametrize("method", METHODS)
def test_default_value_at_risk_scales_with_the_units(method):
    assert kdeviz.value_at_risk(100 * RETURNS, method=method) == pytest.approx(
        100 * kdeviz.value_at_risk(RETURNS, method=method)
    )


def test_missing_returns_are_skipped_with_a_warning():
    with pytest.warns(kdeviz.KdevizWarning, match="1 missing"):
        assert kdeviz.value_at_risk([np.nan, *RETURNS]) == kdeviz.value_at_risk(RETURNS)


def test_windows_too_long_for_the_history_are_named():
    table = backtest_table(RETURNS, days=100)
    assert set(table.window) == {252}
    assert "needs 604 returns" in table.attrs["notes"][0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "needs 1,252 returns, and there are 400"),
        ({"days": 10, "p": 99}, "between 0 and 1"),
        ({"days": 10, "method": "garch"}, "Choose from: normal"),
        ({"days": 10, "volatility": "garch"}, "Choose from: none, ewma"),
        ({"days": 0}, "days must be"),
        ({"days": 10, "kernel": "epan2", "bandwidth": 1e-9, "p": 0.013}, "no weight"),
    ],
)
def test_bad_backtests_are_refused_with_the_cause(arguments, message):
    with pytest.raises(kdeviz.KdevizError, match=message):
        kdeviz.backtest(RETURNS, **arguments)


def test_statistics_match_rugarch(shared_data):
    returns = np.diff(np.log(pd.read_csv(shared_data / "prices/djia_2007_2015.csv").price))
    for row in pd.read_csv(shared_data / "r/rugarch_djia.csv").itertuples():
        test = kdeviz.backtest(returns, row.p, method=row.method)
        found = test.violations, test.statistic, test.independence_statistic, test.coverage_p_value
        assert found == pytest.approx((row.violations, row.kupiec, row.independence, row.conditional_coverage_p))


def test_quantile_loss_weighs_a_violation_by_one_less_p():
    test = Backtest(0.1, 252, np.array([-3.0, 1.0]), np.array([-1.0, -1.0]), np.zeros)
    assert test.quantile_loss == pytest.approx((0.9 * 2 + 0.1 * 2) / 2)


@pytest.mark.parametrize("method", METHODS)
def test_a_backtest_and_a_forecast_can_be_pickled(method):
    test, risk = kdeviz.backtest(RETURNS, days=5, method=method), kdeviz.value_at_risk(RETURNS, method=method)
    same_test, same_risk = pickle.loads(pickle.dumps((test, risk)))
    assert (same_risk, same_risk.expected_shortfall) == (risk, risk.expected_shortfall)
    assert np.array_equal(same_test.expected_shortfall, test.expected_shortfall)
    assert same_test.p_value == test.p_value


def test_a_confidence_level_given_as_p_gets_a_warning():
    for call in (kdeviz.value_at_risk, lambda *arguments: kdeviz.backtest(*arguments, days=5)):
        with pytest.warns(kdeviz.KdevizWarning, match=r"tail's probability.*99% level, use p = 0\.01\."):
            call(RETURNS, 0.99)
    assert "tail's probability" in backtest_table(RETURNS, [0.95], [100], 5).attrs["notes"][0]


def test_density_method_counts_atoms_and_smooths_in_a_scale():
    returns = np.append(RETURNS, np.full(4, -0.1))  # four days at an exchange's limit
    settings = {"atoms": (-0.1,), "scale": "asinh", "scale_constants": (0, 0.01), "bandwidth": 0.3}
    law = stats.norm(np.arcsinh(RETURNS / 0.01), 0.3)
    past_limit = optimize.brentq(lambda t: (4 + law.cdf(t).sum()) / 404 - 0.05, -3, 0)
    for p, cut in ((0.005, np.arcsinh(-10)), (0.05, past_limit)):
        of_curve = integrate.quad(lambda t: 0.01 * np.sinh(t) * law.pdf(t).sum(), -6, cut)[0] / 404
        of_atom = -0.1 * (p - law.cdf(cut).sum() / 404)
        risk = kdeviz.value_at_risk(returns, p, "density", **settings)
        expected = 0.01 * np.sinh(cut), (of_curve + of_atom) / p
        assert (risk, risk.expected_shortfall) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("settings", [{"auto": True}, {"auto": True, "scale": "linear"}, {"debias": True}])
def test_density_method_takes_the_estimators_settings_and_other_methods_refuse_them(settings):
    risk = kdeviz.value_at_risk(RETURNS, method="density", **settings)
    assert risk == kdeviz.kde(RETURNS, **settings).quantile(0.01) != kdeviz.value_at_risk(RETURNS, method="density")
    with pytest.raises(kdeviz.KdevizError, match="means nothing to it"):
        kdeviz.backtest(RETURNS, days=5, **settings)


@pytest.mark.parametrize("kernel", ["sinc", "vallee-poussin", "fejer-type"])
def test_far_lobes_are_not_taken_for_losses(kernel):
    normal = np.random.default_rng(0).normal(size=1000)
    with pytest.warns(kdeviz.KdevizWarning, match="expected shortfall can be well off"):
        risk = kdeviz.value_at_risk(normal, method="density", kernel=kernel)
    assert risk == pytest.approx(stats.norm.ppf(0.01), abs=0.1)
    assert normal.min() < risk.expected_shortfall < risk


def test_the_fejer_kernels_own_tails_are_named_wherever_they_set_the_forecast():
    with pytest.warns(kdeviz.KdevizWarning, match="the kernel's and not the data's, and overstate"):
        kdeviz.backtest(RETURNS, days=2, method="density", kernel="fejer")
    models = {kernel: RiskModel("density", kernel) for kernel in ("fejer", "sinc")}
    (note,) = backtest_table(RETURNS, [0.01, 0.05], [252], 2, models).attrs["notes"]
    assert note.startswith("The fejer kernel's tails")


def test_a_study_gives_each_level_its_backtests_and_computes_the_table_once():
    study = RiskStudy(np.tile(RETURNS, 2), None, "sinc", "ewma")
    strict, loose = study.report(0.01, 252), study.report(0.05, 252)
    assert strict.table is loose.table
    expected = kdeviz.backtest(np.tile(RETURNS, 2), 0.05, days=548, kernel="sinc", volatility="ewma")
    assert np.array_equal(loose.tests["kernel-quantile"].forecasts, expected.forecasts)
    assert expected.violations == loose.table.query("p == 0.05 and model == 'sinc'").violations.item()
    assert "expected shortfall can be well off" in loose.notes[-1]


@pytest.mark.parametrize("method", ["historical", "kernel-quantile"])
@pytest.mark.parametrize("worst", [0.0, -0.01])
def test_a_return_equal_to_its_forecast_is_no_violation(method, worst):
    rng = np.random.default_rng(0)
    steps = np.where(rng.random(1300) < 0.15, worst, rng.uniform(0.001, 0.01, 1300))
    steps[-500] = worst - 1e-6
    returns = np.diff(np.log(100 * np.exp(steps.cumsum())))  # equal steps now differ in their last digits
    test = kdeviz.backtest(returns, method=method)
    assert (np.flatnonzero(test.violated).tolist(), test.traffic_light) == ([500], "green")


@pytest.mark.parametrize(
    ("known", "window", "tested_window"), [(398, 252, 252), (398, 1000, 199), (260, 252, 130), (60, 252, 30)]
)
def test_a_short_history_gives_todays_forecast_and_tests_what_there_is(known, window, tested_window):
    returns, study = RETURNS[:known], RiskStudy(RETURNS[:known], business_days(known), "gaussian", "none")
    report, days = study.report(0.01, window), known - tested_window
    assert report.today["historical"] == np.sort(returns[-window:])[min(window, known) // 100]
    past = pd.Series(returns).rolling(tested_window)
    forecasts = (past.mean() + past.std() * stats.norm.ppf(0.01)).shift().dropna()
    assert report.tests["normal"].forecasts == pytest.approx(forecasts)
    assert len(study.density_test(0.01, window).returns) == len(report.dates) == days
    assert report.table.window.min() == tested_window
    assert f"Only {days} days can be tested" in " ".join(report.notes)
    assert ("too short to test a window" in report.notes[0]) == (tested_window < window)
    assert report.answer.traffic_light(report.tests["normal"]) is None


def business_days(count):
    return pd.bdate_range("2020", periods=count).to_numpy()


def test_only_a_year_of_daily_rows_gets_a_basel_light():
    returns = np.tile(RETURNS, 2)
    daily, minutely, undated = (
        RiskStudy(returns, dates, "gaussian", "none").report(0.01, 252)
        for dates in (business_days(800), pd.date_range("2020", periods=800, freq="min").to_numpy(), None)
    )
    assert (daily.row_noun, daily.answer.traffic_light(daily.tests["historical"]), daily.notes) == ("day", "green", [])
    for report in (minutely, undated):
        assert (report.row_noun, report.answer.traffic_light(report.tests["historical"])) == ("row", None)
        assert "the next row" in report.notes[0]
    with pytest.raises(kdeviz.KdevizError, match="at least 40 returns, and there are 39"):
        RiskStudy(returns[:39], None, "gaussian", "none").report(0.01, 252)
