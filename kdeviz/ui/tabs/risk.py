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
from kdeviz.model.model import Model
from kdeviz.model.workers import SLOW
from kdeviz.pipeline.drawing import Drawing, Table
from kdeviz.pipeline.settings import Risk
from kdeviz.ui import text
from kdeviz.ui.form import Form
from kdeviz.ui.layout import plot, side_by_side, stack
from kdeviz.ui.tabs.density import offer_row, returns_offer
from kdeviz.ui.tabs.lazy import Lazy
from kdeviz.ui.tabs.tab import Result, Tab, values_in_words
from kdeviz.wording import counted, rounded

FRACTIONS = ("returns", "log-returns")  # the transforms whose results are known to be fractions of a price
RESULTS = ("violations", "Kupiec p", "independence p", "coverage p", "quantile loss", "Basel", "verdict")
VOLATILITY_NAMES = {"Constant": "none", "EWMA": "ewma"}


class Shown(NamedTuple):
    study: RiskStudy
    report: RiskReport
    percent: bool
    figures: tuple[Any, Any]
    result: Result  # still without its tables


class RiskTab(Tab):
    """The density method's backtest is slow, so its row of the table is filled in afterwards."""

    def __init__(self, model: Model) -> None:
        super().__init__()
        self._model, self._form, state = model, Form(model), model.state
        self._verdicts = text.pane(classes="verdicts")
        self._worker = model.worker(SLOW, self._complete)
        self._shown: Shown | None = None
        self._lazy = Lazy(
            model,
            lambda: state["tab"] == "risk",
            lambda drawing: (drawing.dataset, drawing.values["kernel"], *state.values(Risk).values()),
            _compute,
            self._present,
        )
        self._lazy.param.watch(lambda _: self._follow(), "settled")
        controls = (
            self._form.select("Confidence level", "p", {level_of(p): p for p in PROBABILITIES}),
            self._form.select("Window", "window", self._windows),
            self._form.select("Volatility", "volatility", VOLATILITY_NAMES),
        )
        self.layout = stack(side_by_side(*controls, basis=150, classes="short"), self._lazy.layout, classes="form")

    @property
    def is_working(self) -> bool:
        return self._lazy.is_working or self._worker.pending

    def _windows(self) -> dict[str, int]:
        """In days, or in rows."""
        return {counted(size, self._shown.report.row_noun if self._shown else "day"): size for size in WINDOWS}

    def _present(self, shown: Shown | str | None) -> tuple[list[Viewable], Result | None]:
        if isinstance(shown, str):
            return [offer_row(shown, "Test it anyway", lambda: self._model.change(risk_anyway=True))], None
        if shown is None:
            _, label, act = returns_offer(self._model)
            return [offer_row("These values look like prices, and value at risk is about returns.", label, act)], None
        self._shown, normal = shown, shown.report.tests["normal"]
        self._complete("Working…")
        self._worker.submit(lambda: shown.study.density_test(normal.p, normal.window), self._complete)
        self._form.refresh()
        cells = _html(_all_cells(shown.report)) + text.paragraphs(shown.report.table.attrs["notes"], "quiet")
        return [side_by_side(*map(plot, shown.figures)), self._verdicts, text.pane(cells)], shown.result

    def _complete(self, density: Backtest | str) -> None:
        if shown := self._shown:
            verdicts = _verdicts(shown.report, density, shown.percent)
            self._verdicts.value = _html(verdicts) + text.paragraphs(shown.report.notes, "notice")
            self.result = shown.result._replace(tables=(verdicts, _all_cells(shown.report)))
        self.param.trigger("settled")

    def _follow(self) -> None:
        if self._lazy.result is None:
            self._worker.cancel()
            self._shown = self.result = None
            self._form.refresh()
        self.param.trigger("settled")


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
    figures = tail_figure(report, column.label, percent), history_figure(report, percent)
    level, window = level_of(values["p"]), counted(values["window"], report.row_noun)
    scaling = "EWMA" if volatility == "ewma" else "constant"
    settings = f"{level}, a window of {window}, {scaling} volatility, {kernel} kernel."
    result = Result(f"{values_in_words(drawing.source, dataset)}. {settings}", (level, window, scaling))
    return Shown(study, report, percent, figures, result)


def _verdicts(report: RiskReport, density: Backtest | str, percent: bool) -> Table:
    """`density` is that method's backtest, or words that say why there is none."""

    def written(value: float) -> str:
        return f"{100 * value:#.4g}%" if percent else rounded(value, 4)

    def results(test: Backtest | str) -> list[str]:
        if isinstance(test, str):
            return [*[""] * (len(RESULTS) - 1), test]
        p_values = [f"{p:.3f}" for p in (test.p_value, test.independence_p_value, test.coverage_p_value)]
        return [
            str(test.violations),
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
    return Table(header, rows, caption)


def _all_cells(report: RiskReport) -> Table:
    header, rows = violation_grid(report.table)
    caption = "Violations at every level and window; * marks those that Kupiec's test rejects."
    return Table(list(header), [[*map(text.cell, row)] for row in rows], caption)


def _html(table: Table) -> str:
    return text.table(table.header, table.rows, table.caption)
