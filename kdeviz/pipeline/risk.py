"""From a drawing's rows to the value at risk of each instrument in them, and the backtests of the one that is open."""

from typing import Any, NamedTuple

from kdeviz.analysis.risk.answer import FRACTIONS, overview, written_return
from kdeviz.analysis.risk.backtests import Backtest
from kdeviz.analysis.risk.instruments import find_instruments
from kdeviz.analysis.risk.report import RiskReport, RiskStudy
from kdeviz.analysis.risk.suitability import doubt_about
from kdeviz.data.columns import Column
from kdeviz.data.datasets import Dataset
from kdeviz.data.groups import MOST_GROUPS
from kdeviz.data.partitioned.datasets import NO_ORDER
from kdeviz.data.roles import looks_like_prices
from kdeviz.errors import KdevizError
from kdeviz.estimation.caching import remembered
from kdeviz.pipeline.drawing import Drawing, Table
from kdeviz.wording import counted

MOST_STUDIES = 8  # that are kept with a dataset, with their slow backtests
RESULTS = ("violations", "Kupiec p", "independence p", "coverage p", "quantile loss", "Basel", "verdict")
OF_PRICES = "These values look like prices, and value at risk is about returns."


class Histories(NamedTuple):
    columns: dict[str, Column | str]  # by instrument; a sentence for one that has none
    doubts: dict[str, str]  # on those that look like no returns
    notes: list[str]


class Opened(NamedTuple):
    """One instrument."""

    axis_label: str
    study: RiskStudy
    report: RiskReport


class Risks(NamedTuple):
    overview: Table | None  # None for one instrument
    label: str  # of the instrument that is open
    opened: Opened | str  # or why it cannot be tested
    notes: list[str]
    percent: bool


def risks_of(drawing: Drawing, values: dict[str, Any]) -> Risks | str:
    """A sentence, if most of the histories should not be tested as they are."""
    dataset, p, window = drawing.dataset, values["p"], values["window"]
    if drawing.source.partitions:
        raise KdevizError(f"A backtest needs {NO_ORDER}. Open one file.")
    if dataset.table is None:
        raise KdevizError("A backtest needs the rows in time order, which a prepared sample or a Dask summary lacks.")
    if dataset.quantity.kind != "number":
        raise KdevizError(f"Value at risk is about returns, and each of these values is a {dataset.quantity.kind}.")
    if dataset.has_intervals:
        raise KdevizError(
            "Value at risk needs exact returns, and some of these values are known only within an interval."
        )
    columns, doubts, notes = remembered(dataset, "histories", None, lambda: _histories(dataset), 1)
    if 2 * len(doubts) > sum(isinstance(column, Column) for column in columns.values()):
        doubt = OF_PRICES if OF_PRICES in doubts.values() else next(iter(doubts.values()))
        if doubt == OF_PRICES or not values["risk_anyway"]:
            return doubt
        doubts = {}
    model, percent = (drawing.values["kernel"], values["volatility"]), dataset.request.transform in FRACTIONS

    def cells(column: Column | str) -> list[str] | str:
        if isinstance(column, str):
            return column
        try:
            return RiskStudy(column.values, column.dates, *model).answer(p, window).cells(percent)
        except KdevizError as error:
            return str(error)

    rows = remembered(dataset, "risks", (p, window, model), lambda: {k: cells(v) for k, v in columns.items()}, 1)
    tested = [label for label in rows if not isinstance(rows[label], str)]
    label = values["instrument"] if values["instrument"] in rows else next(iter(tested or rows))
    table = Table(*overview(rows), "") if len(rows) > 1 else None
    if label not in tested or isinstance(column := columns[label], str):
        return Risks(table, label, str(rows[label]), notes, percent)
    study = remembered(
        dataset, "risk studies", (label, model), lambda: RiskStudy(column.values, column.dates, *model), MOST_STUDIES
    )
    opened = Opened(column.label, study, study.report(p, window))
    return Risks(table, label, opened, [*notes, *([doubts[label]] if label in doubts else [])], percent)


def lead_of(risks: Risks, report: RiskReport) -> str:
    return f"{risks.label}: " * bool(risks.overview) + " ".join(report.answer.sentences(risks.percent))


def meaning_of(p: float, noun: str) -> str:
    return (
        f"Only 1 {noun} in {1 / p:g} should be worse than the value at risk; each that is counts as a violation. "
        f"The expected shortfall is the mean of such {noun}s. "
        "Basel is the banks' traffic light on the number of violations, a test of its own."
    )


def verdicts(report: RiskReport, density: Backtest | str, percent: bool) -> Table:
    """`density` is that method's backtest, or words that say why there is none."""

    def written(value: float) -> str:
        return written_return(value, percent, 4 if percent else 3)

    def results(test: Backtest | str) -> list[str]:
        if isinstance(test, str):
            return [*[""] * (len(RESULTS) - 1), test]
        p_values = [f"{p:.3f}" for p in (test.p_value, test.independence_p_value, test.coverage_p_value)]
        return [
            str(test.violations),
            *p_values,
            written(test.quantile_loss),
            report.answer.traffic_light(test) or "—",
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
        "A p under 0.05 speaks against a model: by their count (Kupiec), their clustering (independence), "
        "or both (coverage). A lower quantile loss is better."
    )
    header = ["model", "value at risk", "expected shortfall", *RESULTS]
    return Table(header, rows, caption)


def _histories(dataset: Dataset) -> Histories:
    request = dataset.request
    instruments, notes = find_instruments(dataset.table, request, MOST_GROUPS)
    found = Histories({}, {}, notes)
    for one in instruments:
        try:
            found.columns[one.label] = column = one.history(request, request.transform)
        except KdevizError as error:
            found.columns[one.label] = str(error)
            continue
        of_prices = request.is_plain and looks_like_prices(one.table, one.column)
        if doubt := OF_PRICES if of_prices else doubt_about(one.table, column, request.transform):
            found.doubts[one.label] = doubt
    return found
