"""The Risk tab: value at risk from the whole history of the chosen column, and its backtests."""

from typing import Any, NamedTuple

from panel.viewable import Viewable

from kdeviz.analysis.risk.backtests import PROBABILITIES, WINDOWS, Backtest
from kdeviz.analysis.risk.report import RiskReport, RiskStudy
from kdeviz.analysis.risk.suitability import doubt_about
from kdeviz.analysis.risk.table import level_of, violation_grid
from kdeviz.data.columns import select
from kdeviz.data.partitioned.datasets import NO_ORDER
from kdeviz.errors import KdevizError
from kdeviz.model.drawing import Drawing
from kdeviz.model.model import Model
from kdeviz.model.workers import SLOW
from kdeviz.ui import text
from kdeviz.ui.form import Form
from kdeviz.ui.layout import plot, row, side_by_side, stack
from kdeviz.ui.tabs.density import offer_row, returns_offer
from kdeviz.ui.tabs.lazy import Lazy
from kdeviz.wording import counted, rounded

FRACTIONS = ("returns", "log-returns")  # the transforms whose results are known to be fractions of a price
RESULTS = ("violations", "Kupiec p", "independence p", "coverage p", "quantile loss", "Basel", "verdict")


class Shown(NamedTuple):
    study: RiskStudy
    report: RiskReport
    percent: bool
    figures: tuple[Any, Any]


class Verdicts:
    """The table of the models. The density method's backtest is slow, so its row is filled in afterwards."""

    def __init__(self, model: Model) -> None:
        self.pane = text.pane(classes="verdicts")
        self._worker = model.worker(SLOW, self._write)
        self._shown: Shown | None = None

    @property
    def row_noun(self) -> str:
        """What the windows are counted in: days, or rows."""
        return self._shown.report.row_noun if self._shown else "day"

    def show(self, shown: Shown) -> None:
        self._shown, normal = shown, shown.report.tests["normal"]
        self._write("Working…")
        self._worker.submit(lambda: shown.study.density_test(normal.p, normal.window), self._write)

    def _write(self, density: Backtest | str) -> None:
        if self._shown:
            self.pane.value = _verdicts(self._shown.report, density, self._shown.percent)


def risk_tab(model: Model) -> Viewable:
    state, form = model.state, Form(model)
    verdicts = Verdicts(model)

    def present(shown: Shown | str | None) -> list[Viewable]:
        if isinstance(shown, str):
            return [offer_row(shown, "Test it anyway", lambda: model.change(risk_anyway=True))]
        if shown is None:
            _, label, act = returns_offer(model)
            return [offer_row("These values look like prices, and value at risk is about returns.", label, act)]
        verdicts.show(shown)
        form.refresh()
        return [side_by_side(*map(plot, shown.figures)), verdicts.pane, text.pane(_all_cells(shown.report))]

    lazy = Lazy(
        model,
        lambda: state["tab"] == "risk",
        lambda drawing: (
            drawing.comparison.dataset,
            drawing.values["kernel"],
            *(state[name] for name in ("p", "window", "volatility", "risk_anyway")),
        ),
        _compute,
        present,
    )
    controls = (
        form.select("Confidence level", "p", {level_of(p): p for p in PROBABILITIES}),
        form.select("Window", "window", lambda: {counted(size, verdicts.row_noun): size for size in WINDOWS}),
        form.select("Volatility", "volatility", {"Constant": "none", "EWMA": "ewma"}),
    )
    return stack(row(*controls, classes="short"), lazy.layout, classes="form")


def _compute(drawing: Drawing, values: dict[str, Any]) -> Shown | str | None:
    """None for prices, and a sentence for a column that should not be tested unasked."""
    from kdeviz.charts.risk import history_figure, tail_figure

    dataset = drawing.comparison.dataset
    if drawing.source.partitions:
        raise KdevizError(f"A backtest needs {NO_ORDER}. Open one file.")
    if dataset.table is None:
        raise KdevizError("A backtest needs the rows in time order, which a prepared sample or a Dask summary lacks.")
    if dataset.request.group is not None:
        raise KdevizError("A backtest follows one series through time. Turn off the split by group.")
    if dataset.quantity.kind != "number":
        raise KdevizError(f"Value at risk is about returns, and each of these values is a {dataset.quantity.kind}.")
    if drawing.of_prices:
        return None
    request, series = dataset.request, dataset.series[0]
    rows: dict[str, Any] = {name: getattr(request, name) for name in ("transform", "where", "missing", "timezone")}
    column = select(dataset.table, series.column, **rows)
    if not values["risk_anyway"] and (doubt := doubt_about(dataset.table, column, request.transform)):
        return doubt
    kernel, volatility, percent = drawing.values["kernel"], values["volatility"], request.transform in FRACTIONS
    study = series.derived.setdefault(
        (RiskStudy, kernel, volatility), RiskStudy(column.values, column.dates, kernel, volatility)
    )
    report = study.report(values["p"], values["window"])
    return Shown(study, report, percent, (tail_figure(report, column.label, percent), history_figure(report, percent)))


def _verdicts(report: RiskReport, density: Backtest | str, percent: bool) -> str:
    """`density` is that method's backtest, or words that say why there is none."""

    def written(value: float) -> str:
        return f"{100 * value:#.4g}%" if percent else rounded(value, 4)

    def results(test: Backtest | str) -> list[object]:
        if isinstance(test, str):
            return [*[None] * (len(RESULTS) - 1), test]
        p_values = [f"{p:.3f}" for p in (test.p_value, test.independence_p_value, test.coverage_p_value)]
        return [
            test.violations,
            *p_values,
            written(test.quantile_loss),
            report.traffic_light(test) or "—",
            test.verdict,
        ]

    rows = [
        [method, written(risk), written(risk.expected_shortfall), *results(report.tests.get(method, density))]
        for method, risk in report.today.items()
    ]
    normal = report.tests["normal"]
    fewest, most = normal.region
    caption = (
        f"Over the last {counted(len(normal.returns), report.row_noun)}, "
        f"Kupiec's test accepts {fewest} to {most} violations. "
        "Coverage tests their count and their independence at once. A lower quantile loss is better."
    )
    header = ["model", "today's VaR", "expected shortfall", *RESULTS]
    return text.table(header, rows, caption) + text.paragraphs(report.notes, "notice")


def _all_cells(report: RiskReport) -> str:
    caption = "Violations at every level and window; * marks those that Kupiec's test rejects."
    return text.table(*violation_grid(report.table), caption) + text.paragraphs(report.table.attrs["notes"], "quiet")
