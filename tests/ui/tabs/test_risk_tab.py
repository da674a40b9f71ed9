import io
from functools import cache

import numpy as np
import pandas as pd
import panel as pn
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


@pytest.mark.long
def test_risk_tab_gives_the_librarys_figures_and_says_what_it_needs(operate):
    desk = operate("?tab=risk")

    def agrees(p, window, volatility, methods=("normal", "historical", "kernel-quantile")):
        rows = verdicts(desk)
        for method in methods:
            row, (risk, test) = rows[method], expected(method, p, window, volatility)
            assert float(row["value at risk"].removesuffix("%")) == pytest.approx(100 * risk, rel=1e-3)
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
    assert np.array_equal(shown.risks.opened.report.tests["kernel-quantile"].forecasts, expected.forecasts)
    assert not shown.risks.percent
    model = kdeviz.Explorer(frame, "day")._model
    with pytest.raises(kdeviz.KdevizError, match="each of these values is a date"):
        risk_tab._compute(model.drawing, model.state.values())


@pytest.mark.long
def test_an_answer_that_comes_while_the_tab_is_being_built_is_drawn(visit, server):
    prices = pd.DataFrame({"Date": pd.date_range("2020", periods=300), "Close": np.exp(np.cumsum(HISTORY[:300]))})
    visit(server + "?tab=risk", chart=False).sees("Kupiec's test accepts")
    visitor = visit(server)
    visitor.upload("prices.csv", prices.to_csv(index=False).encode())
    visitor.sees("These values look like prices.")
    visitor.context.new_cdp_session(visitor.page).send("Emulation.setCPUThrottlingRate", {"rate": 4})
    visitor.open_tab("Risk")
    visitor.sees("value at risk is about returns")


@pytest.mark.long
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


def test_the_answer_leads_and_the_grid_folds_away(operate):
    desk, (risk, test) = operate("?tab=risk"), expected("kernel-quantile", 0.01, 252, "none")
    last = kdeviz.read("example:usdjpy").iloc[-1, 0]
    assert desk.sees("For the day after").startswith(
        f"For the day after {last:%Y-%m-%d}, the 99% value at risk is {risk:.2%} and the expected shortfall is "
        f"{risk.expected_shortfall:.2%}, by the kernel-quantile model on the last 252 days. That model has held: "
        f"returns fell below its forecast on {test.violations} of the last 1,000 days, where 5 to 16 would pass."
    )
    assert not any("Table 5.2" in words for words in desk.text())
    desk.click("Violations at every level and window")
    assert len(desk.rows("grid")) == 13 and "grid=true" in desk.address()


def test_each_instrument_has_a_row_and_a_click_opens_its_backtest(operate):
    returns = {"<b>A</b>": HISTORY[:400], "B": 3 * HISTORY[400:800], "new": HISTORY[:10]}
    table = pd.concat(
        pd.DataFrame(
            {"date": pd.bdate_range("2020", periods=len(r) + 1), "name": name, "close": np.exp([0, *r.cumsum()])}
        )
        for name, r in returns.items()
    ).sort_values("date", kind="stable")
    desk = operate("?tab=risk")
    desk.upload("quotes.csv", table.to_csv(index=False).encode())
    desk.open_tab("Risk")
    desk.click("Use log returns")
    _, *rows = desk.rows("instruments")
    assert [row[0] for row in rows] == list(returns) and "cannot be tested" in rows[2]
    assert [row[1] for row in rows[:2]] == [f"{kdeviz.value_at_risk(r[-252:]):.2%}" for r in list(returns.values())[:2]]
    desk.sees("<b>A</b>: For the day after")
    (labels,) = (part for part in desk.parts(pn.widgets.RadioButtonGroup) if "instruments" in part.css_classes)
    labels.value = "B"
    desk.sees("B: For the day after")
    assert "instrument=B" in desk.address()
    assert verdicts(desk)["normal"]["violations"] == str(
        kdeviz.backtest(returns["B"], days=148, method="normal").violations
    )
    exported = desk.export("Tables as CSV").decode()
    assert "The backtests are of B." in exported and rows[0][1] in exported
    labels.value = "new"
    desk.sees("at least 40 returns")
    assert len(desk.rows("instruments")) == 4 and not any("For the day after" in words for words in desk.text())
