"""The Risk tab: the value at risk of each instrument from its whole history, and the backtests of one."""

from typing import Any, NamedTuple

import panel as pn
from panel.viewable import Viewable

from kdeviz.analysis.risk.backtests import PROBABILITIES, WINDOWS, Backtest
from kdeviz.analysis.risk.report import RiskReport
from kdeviz.analysis.risk.table import level_of, violation_grid
from kdeviz.model.model import Model
from kdeviz.model.workers import SLOW
from kdeviz.pipeline.drawing import Drawing, Table
from kdeviz.pipeline.risk import OF_PRICES, Opened, Risks, lead_of, meaning_of, risks_of, verdicts
from kdeviz.pipeline.settings import Risk
from kdeviz.ui import styles, text
from kdeviz.ui.form import Form, folds
from kdeviz.ui.layout import plot, row, side_by_side, stack, styled
from kdeviz.ui.tabs.lazy import Lazy
from kdeviz.ui.tabs.offers import Offer, offer_row, returns_offer
from kdeviz.ui.tabs.tab import Result, Tab, values_in_words
from kdeviz.wording import counted

VOLATILITY_NAMES = {"Constant": "none", "EWMA": "ewma"}


class Shown(NamedTuple):
    risks: Risks
    figures: tuple[Any, ...]  # none if the open instrument cannot be tested
    result: Result  # still without the tables of the open instrument


class RiskTab(Tab):
    """The density method's backtest is slow, so its row of the table is filled in afterwards."""

    def __init__(self, model: Model) -> None:
        super().__init__()
        self._model, self._form, state = model, Form(model), model.state
        self._verdicts, self._cells = text.pane(classes="verdicts"), text.pane(classes="grid")
        self._grid = folds(
            model,
            {"Violations at every level and window": lambda: [self._cells]},
            lambda _: state["grid"],
            lambda _, opened: model.change(grid=opened),
        )
        self._instruments = InstrumentRows(model)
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

    @property
    def _opened(self) -> Opened | None:
        return self._shown.risks.opened if self._shown and isinstance(self._shown.risks.opened, Opened) else None

    def _windows(self) -> dict[str, int]:
        """In days, or in rows."""
        return {counted(size, self._opened.report.row_noun if self._opened else "day"): size for size in WINDOWS}

    def _present(self, shown: Shown | str) -> tuple[list[Viewable], Result | None]:
        if shown == OF_PRICES:
            return [offer_row(returns_offer(self._model, OF_PRICES))], None
        if isinstance(shown, str):
            return [offer_row(Offer(shown, "Test it anyway", lambda: self._model.change(risk_anyway=True)))], None
        self._shown, (overview, label, opened, notes, _) = shown, shown.risks
        parts = [self._instruments.showing(overview, label)] if overview else []
        self._form.refresh()
        if isinstance(opened, str):
            self._worker.cancel()
            self.result = shown.result
            return [*parts, text.pane(text.paragraphs([opened], "notice"))], shown.result if overview else None
        report, test = opened.report, opened.report.answer.test
        words = text.paragraphs([lead_of(shown.risks, report)], "reading") + text.paragraphs(report.notes, "notice")
        notes = [meaning_of(test.p, report.row_noun), *notes]
        self._cells.value = _html(_all_cells(report)) + text.paragraphs(report.table.attrs["notes"], "quiet")
        self._complete("Working…")
        self._worker.submit(lambda: opened.study.density_test(test.p, report.answer.window), self._complete)
        parts += [text.pane(words + text.paragraphs(notes, "quiet"), classes="answer")]
        return [*parts, side_by_side(*map(plot, shown.figures)), self._verdicts, self._grid], shown.result

    def _complete(self, density: Backtest | str) -> None:
        if (shown := self._shown) and (opened := self._opened):
            table = verdicts(opened.report, density, shown.risks.percent)
            self._verdicts.value = _html(table)
            self.result = shown.result._replace(tables=(*shown.result.tables, table, _all_cells(opened.report)))
        self.param.trigger("settled")

    def _follow(self) -> None:
        if self._lazy.result is None:
            self._worker.cancel()
            self._shown = self.result = None
            self._form.refresh()
        self.param.trigger("settled")


class InstrumentRows:
    """A table whose labels are buttons. They stay in view while its figures scroll sideways."""

    def __init__(self, model: Model) -> None:
        look = styled(styles.BUTTON, classes="instruments", stretch=False)
        self._labels = pn.widgets.RadioButtonGroup(orientation="vertical", **look)
        self._figures, self._open = text.pane(classes="instruments"), ""
        self._layout = row(self._labels, self._figures, classes="tight top")

        def clicked(event: Any) -> None:
            if event.new != self._open:
                self._open = event.new
                model.change(instrument=event.new)

        self._labels.param.watch(clicked, "value")

    def showing(self, overview: Table, label: str) -> Viewable:
        self._open = label
        self._labels.param.update(options=[cells[0] for cells in overview.rows], value=label)
        self._figures.value = _html(overview)
        return self._layout


def _compute(drawing: Drawing, values: dict[str, Any]) -> Shown | str:
    from kdeviz.charts.risk import history_figure, tail_figure

    if isinstance(risks := risks_of(drawing, values), str):
        return risks
    figures: tuple[Any, ...] = ()
    if isinstance(opened := risks.opened, Opened):
        report = opened.report
        figures = tail_figure(report, opened.axis_label, risks.percent), history_figure(report, risks.percent)
    level, window = level_of(values["p"]), counted(values["window"], report.row_noun if figures else "day")
    scaling = "EWMA" if values["volatility"] == "ewma" else "constant"
    settings = f"{level}, a window of {window}, {scaling} volatility, {drawing.values['kernel']} kernel."
    several = [risks.overview] if risks.overview else []
    settings += f" The backtests are of {risks.label}." * bool(several and figures)
    name = (*[risks.label] * bool(several), level, window, scaling)
    result = Result(f"{values_in_words(drawing.source, drawing.dataset)}. {settings}", name, tuple(several))
    return Shown(risks, figures, result)


def _all_cells(report: RiskReport) -> Table:
    header, rows = violation_grid(report.table)
    caption = "As in Table 5.2 of Kosta's thesis. A * marks the counts that Kupiec's test rejects."
    return Table(list(header), [[*map(text.cell, row)] for row in rows], caption)


def _html(table: Table) -> str:
    return text.table(table.header, table.rows, table.caption)
