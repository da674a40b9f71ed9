"""kdeviz backtest."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from kdeviz.analysis.risk.backtests import DAYS, PROBABILITIES, WINDOWS
from kdeviz.analysis.risk.forecasts import METHODS
from kdeviz.analysis.risk.table import MODELS, RiskModel, backtest_table, coverage_grid, violation_grid
from kdeviz.analysis.risk.windows import VOLATILITIES
from kdeviz.commands import common
from kdeviz.estimation.kernels import KERNELS

if TYPE_CHECKING:
    import pandas as pd

    from kdeviz.data.columns import Column

EXAMPLES = """\b
Examples:
  kdeviz backtest example:usdjpy
  kdeviz backtest prices.csv --volatility ewma
  kdeviz backtest quotes.csv --where symbol=AAPL --where 'date<2020' --missing -999
  kdeviz backtest prices.csv --bandwidth 0.002 --output table.csv
  kdeviz backtest prices.csv --p 0.01 --window 252 --days 250 --method historical,density --json
"""
_METHODS = list(dict.fromkeys(model.method for model in MODELS.values()))
_KERNELS = [model.kernel for model in MODELS.values() if model.method == "kernel-quantile"]


@click.command(epilog=EXAMPLES)
@click.argument("file")
@common.column_options
@common.row_options
@common.listed_option("--p", click.FLOAT, PROBABILITIES, "Probabilities of a violation.")
@common.listed_option("--window", click.INT, WINDOWS, "How many days each forecast uses.")
@click.option("--days", default=DAYS, show_default=True, help="How many of the latest days to test.")
@common.listed_option("--method", click.Choice(list(METHODS)), _METHODS, f"Among {', '.join(METHODS)}.")
@click.option(
    "--volatility",
    type=click.Choice(VOLATILITIES),
    default="none",
    show_default=True,
    help="With ewma, past returns are scaled to the volatility of the day that is forecast.",
)
@common.listed_option("--kernel", click.Choice(list(KERNELS)), _KERNELS, "For the kernel methods.")
@common.setting_option("bandwidth", help="A rule or a number; for kernel-quantile, on the probability scale.")
@common.setting_option("adjust")
@common.setting_option("gamma")
@common.reading_options
@common.json_option
@common.output_option(".csv")
def backtest(file: str, as_json: bool, output: Path | None, **options: Any) -> None:
    """Backtest value-at-risk models on a history of prices or returns.

    Prints each model's violations at each level and window, as in Table 5.2 of Kosta's thesis, and its
    conditional coverage.
    """
    frame = common.read_table(file, options, output)
    column = _returns(frame, options)
    days, volatility = options["days"], options["volatility"]
    settings = {name: options[name] for name in ("bandwidth", "adjust", "gamma")}
    models = dict(item for method in options["method"] for item in _models(method, options["kernel"]).items())
    table = backtest_table(column.values, options["p"], options["window"], days, models, volatility, **settings)
    notes = [*common.reading_notes(frame, options["missing"]), *column.notes, *table.attrs["notes"]]
    if output:
        table.to_csv(output, index=False)
    common.note(*notes)
    if as_json:
        rows = common.records(table)
        common.print_json({"column": column.name, "days": days, "volatility": volatility, "notes": notes, "rows": rows})
        return
    click.echo(f"Violations over the last {days:,} days; * marks those that Kupiec's test rejects at 5%.\n")
    common.print_table(*violation_grid(table))
    click.echo("\nConditional coverage, which tests their count and their independence at once: p-values.\n")
    common.print_table(*coverage_grid(table))


def _returns(frame: "pd.DataFrame", options: dict[str, Any]) -> "Column":
    """The history to test. Without --transform, prices are turned into log returns."""
    from kdeviz.data.columns import select
    from kdeviz.data.roles import looks_like_prices

    chosen = partial(select, frame, options["column"], where=options["where"], missing=options["missing"])
    if options["transform"]:
        return chosen(transform=options["transform"])
    column = chosen()
    if not (looks_like_prices(frame, column.name) or (column.values > 0).all()):
        return column
    returns = chosen(transform="log-returns")
    guess = f"Using the {returns.label}, which look like prices. If they are returns, add --transform none."
    return replace(returns, notes=(guess, *returns.notes))


def _models(method: str, kernels: list[str]) -> dict[str, RiskModel]:
    """The columns that a method gives, by name."""
    if method in MODELS:
        return {method: MODELS[method]}
    prefix = "" if method == "kernel-quantile" else f"{method}:"
    return {prefix + kernel: RiskModel(method, kernel) for kernel in kernels}
