import io
from functools import cache

import numpy as np
import pandas as pd
import pytest

import kdeviz
from kdeviz.ui.tabs import risk as risk_tab

HISTORY = np.diff(np.log(kdeviz.read("example:usdjpy").Close))


def verdicts(desk):
    header, *rows = desk.rows("verdicts")
    return {row[0]: dict(zip(header, row, strict=True)) for row in rows}


@cache
def expected(method, p, window, volatility):
    risk = kdeviz.value_at_risk(HISTORY[-window:], p, method, volatility=volatility)
    return risk, kdeviz.backtest(HISTORY, p, window, method=method, volatility=volatility)


def test_risk_tab_gives_the_librarys_figures_and_says_what_it_needs(operate):
    desk = operate("?tab=risk")

    def agrees(p, window, volatility, methods=("normal", "historical", "kernel-quantile")):
        rows = verdicts(desk)
        for method in methods:
            row, (risk, test) = rows[method], expected(method, p, window, volatility)
            assert float(row["today's VaR"].removesuffix("%")) == pytest.approx(100 * risk, rel=1e-3)
            assert (row["violations"], row["verdict"]) == (str(test.violations), test.verdict)
            assert row["coverage p"] == f"{test.coverage_p_value:.3f}"

    agrees(0.01, 252, "none")
    assert any("return, %" in str(label) for label, _ in desk.axes())
    desk.choose("Confidence level", "95%")
    agrees(0.05, 252, "none", ["density"])
    desk.choose("Window", "504 days")
    desk.choose("Volatility", "EWMA")
    agrees(0.05, 504, "ewma")
    desk.choose("Transform", "None")
    desk.click("Use log returns")
    agrees(0.05, 504, "ewma")
    desk.choose("Source", "Old Faithful eruptions")
    desk.sees("'eruptions' does not look like prices or returns")
    desk.click("Test it anyway")
    desk.sees("too short to test a window of 504 rows")
    assert {row["Basel"] for row in verdicts(desk).values()} <= {"—", ""}
    assert "504 rows" in desk.offered("Window")


def test_risk_tab_follows_the_filter_and_refuses_dates():
    frame = pd.DataFrame({"r": HISTORY[-1200:], "desk": ["a", "b"] * 600, "day": pd.date_range("2020", periods=1200)})
    model = kdeviz.Explorer(frame, "r", where=["desk=a"])._model
    shown = risk_tab._compute(model.drawing, model.state.values())
    expected = kdeviz.backtest(HISTORY[-1200::2], days=348)
    assert np.array_equal(shown.report.tests["kernel-quantile"].forecasts, expected.forecasts)
    assert not shown.percent
    model = kdeviz.Explorer(frame, "day")._model
    with pytest.raises(kdeviz.KdevizError, match="each of these values is a date"):
        risk_tab._compute(model.drawing, model.state.values())


def test_an_answer_that_comes_while_the_tab_is_being_built_is_drawn(visit, server):
    prices = pd.DataFrame({"Date": pd.date_range("2020", periods=300), "Close": np.exp(np.cumsum(HISTORY[:300]))})
    visit(server + "?tab=risk", chart=False).sees("Kupiec's test accepts")
    visitor = visit(server)
    visitor.upload("prices.csv", prices.to_csv(index=False).encode())
    visitor.sees("These values look like prices.")
    visitor.context.new_cdp_session(visitor.page).send("Emulation.setCPUThrottlingRate", {"rate": 4})
    visitor.open_tab("Risk")
    visitor.sees("value at risk is about returns")


def test_an_export_waits_for_the_new_settings_and_names_them(visit, server):
    visitor = visit(server + "?tab=risk", chart=False)
    visitor.sees("Kupiec's test accepts")
    visitor.choose("Confidence level", "95%")
    visitor.choose("Volatility", "EWMA")
    first_table = visitor.export("Tables as CSV").decode("utf-8-sig").replace("\r", "").split("\n\n")[0]
    rows = pd.read_csv(io.StringIO(first_table), index_col="model")
    for method in ("normal", "density"):
        assert rows.violations[method] == expected(method, 0.05, 252, "ewma")[1].violations
    assert "95%, a window of 252 days, EWMA volatility" in rows.settings.iloc[0]
    visitor.sees(rows.settings.iloc[0])
    assert visitor.file_name == "usdjpy-Close-risk-95-252-days-EWMA.csv"
    assert len(visitor.export("Figures as PNG")) > 20_000
