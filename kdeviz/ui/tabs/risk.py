"""The Risk tab: value at risk from the whole history of the chosen column, and its backtests."""

from typing import Any

import panel as pn

from kdeviz.analysis.risk.backtests import PROBABILITIES, WINDOWS
from kdeviz.analysis.risk.report import RiskReport, RiskStudy
from kdeviz.analysis.risk.table import violation_grid
from kdeviz.data.columns import select
from kdeviz.errors import KdevizError
from kdeviz.model.drawing import Drawing
from kdeviz.model.model import Model
from kdeviz.ui import text
from kdeviz.ui.form import Form
from kdeviz.ui.tabs.density import offer_row, returns_offer
from kdeviz.ui.tabs.lazy import Lazy, plot, side_by_side


def risk_tab(model: Model) -> Any:
    state, form = model.state, Form(model)

    def present(result: tuple[RiskReport, Any, Any] | None) -> list[Any]:
        if result is None:
            _, label, act = returns_offer(model)
            return [offer_row("These values look like prices, and value at risk is about returns.", label, act)]
        found, *figures = result
        return [
            side_by_side(*map(plot, figures)),
            text.pane(_verdicts(found), css_classes=["verdicts"], margin=10),
            text.pane(_all_cells(found), margin=10),
        ]

    lazy = Lazy(
        model,
        lambda: state["tab"] == "risk",
        lambda drawing: (drawing.comparison.dataset, drawing.values["kernel"], state["p"], state["window"]),
        _compute,
        present,
    )
    level = form.select("Confidence level", "p", {f"{100 * (1 - p):g}%": p for p in PROBABILITIES})
    window = form.select("Window", "window", {f"{days:,} days": days for days in WINDOWS})
    return pn.Column(
        pn.Row(level, window, max_width=460, sizing_mode="stretch_width", margin=(12, 0, 0, 0)), lazy.panel
    )


def _compute(drawing: Drawing, values: dict[str, Any]) -> tuple[RiskReport, Any, Any] | None:
    from kdeviz.charts.risk import history_figure, tail_figure

    dataset = drawing.comparison.dataset
    if dataset.table is None:
        raise KdevizError("A backtest needs the rows in time order, which a prepared sample or a Dask summary lacks.")
    if dataset.request.group is not None:
        raise KdevizError("A backtest follows one series through time. Turn off the split by group.")
    if drawing.of_prices:
        return None
    column = select(dataset.table, dataset.request.column, transform=dataset.request.transform)
    found = RiskStudy(column.values, column.dates, drawing.values["kernel"], "none").report(
        values["p"], values["window"]
    )
    return found, tail_figure(found, column.label), history_figure(found)


def _verdicts(found: RiskReport) -> str:
    rows = []
    for method, risk in found.today.items():
        results: list[Any] = [None] * 4 + ["not backtested here"]
        if test := found.tests.get(method):
            p_values = f"{test.p_value:.3f}", f"{test.independence_p_value:.3f}"
            results = [test.violations, *p_values, test.traffic_light or "—", test.verdict]
        rows.append([method, float(risk), risk.expected_shortfall, *results])
    test = found.tests["normal"]
    fewest, most = test.region
    caption = f"Over the last {len(test.returns):,} days, Kupiec's test accepts {fewest} to {most} violations."
    header = [
        "model",
        "today's VaR",
        "expected shortfall",
        "violations",
        "Kupiec p",
        "independence p",
        "Basel",
        "verdict",
    ]
    return text.table(header, rows, caption)


def _all_cells(found: RiskReport) -> str:
    caption = "Violations at every level and window; * marks those that Kupiec's test rejects."
    return text.table(*violation_grid(found.table), caption) + text.paragraphs(found.table.attrs["notes"], "quiet")
