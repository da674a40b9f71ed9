"""Many backtests at once, as in Kosta (2015), Table 5.2."""

from collections.abc import Callable, Mapping, Sequence
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

from kdeviz.analysis.risk.backtests import ALPHA, DAYS, PROBABILITIES, WINDOWS, Backtest, run_backtests
from kdeviz.analysis.risk.forecasts import RiskSettings, cautions
from kdeviz.analysis.risk.windows import history
from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

MEASURES = (
    *("violations", "p_value", "rejected", "independence_p_value", "traffic_light", "verdict"),
    *("coverage_p_value", "quantile_loss"),
)


class RiskModel(NamedTuple):
    method: str
    kernel: str = "gaussian"


class Grid(NamedTuple):
    """A table as the thesis lays it out: a row for each window and level, and a column for each model."""

    header: list[str]
    rows: list[list[str]]


MODELS = {
    "normal": RiskModel("normal"),
    "historical": RiskModel("historical"),
    **{kernel: RiskModel("kernel-quantile", kernel) for kernel in ("fejer-type", "sinc", "vallee-poussin", "gaussian")},
}


def backtest_table(
    returns: Floats,
    probabilities: Sequence[float] = PROBABILITIES,
    windows: Sequence[int] = WINDOWS,
    days: int = DAYS,
    models: Mapping[str, RiskModel] = MODELS,
    volatility: str = "none",
    **settings: Any,
) -> "pd.DataFrame":
    """A row for each cell. `attrs["notes"]` has cautions, and names the windows that the history is too short for."""
    import pandas as pd

    chosen = {name: RiskSettings(kernel=model.kernel, **settings) for name, model in models.items()}
    rows: list[dict[str, object]] = []
    notes = []
    for window in sorted(windows):
        try:
            past = history(returns, window, days, volatility)
        except KdevizError as error:
            if not rows:
                raise
            notes.append(str(error))
            continue
        tests = {
            name: run_backtests(returns, past, probabilities, models[name].method, chosen[name]) for name in models
        }
        rows += [_row(name, tests[name][level]) for level in range(len(probabilities)) for name in models]
    for p, (name, model) in product(probabilities, models.items()):
        notes += cautions(p, model.method, chosen[name], with_shortfall=False)
    table = pd.DataFrame(rows)
    table.attrs["notes"] = list(dict.fromkeys(notes))
    return table


def _row(model: str, test: Backtest) -> dict[str, object]:
    fewest, most = test.region
    cell = {"window": test.window, "p": test.p, "model": model, "days": len(test.returns)}
    return {**cell, "fewest": fewest, "most": most, **{name: getattr(test, name) for name in MEASURES}}


def level_of(p: float) -> str:
    return f"{100 * (1 - p):g}%"


def violation_grid(table: "pd.DataFrame") -> Grid:
    """A star marks a count that Kupiec's test rejects."""

    def cells(row: "pd.DataFrame") -> list[str]:
        counts = [f"{count}{'*' * rejected}" for count, rejected in zip(row.violations, row.rejected, strict=True)]
        return [f"{row.fewest.iloc[0]} to {row.most.iloc[0]}", *counts]

    return _grid(table, ["accepted", *table.model.unique()], cells)


def coverage_grid(table: "pd.DataFrame") -> Grid:
    """The p-values of conditional coverage. A star marks a rejection."""
    return _grid(
        table, list(table.model.unique()), lambda row: [f"{p:.3f}{'*' * (p < ALPHA)}" for p in row.coverage_p_value]
    )


def _grid(table: "pd.DataFrame", columns: list[str], cells: Callable[["pd.DataFrame"], list[str]]) -> Grid:
    rows = [[str(window), level_of(p), *cells(row)] for (window, p), row in table.groupby(["window", "p"], sort=False)]
    return Grid(["window", "level", *columns], rows)
