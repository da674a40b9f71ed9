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
from kdeviz.commands import common, console
from kdeviz.errors import KdevizError
from kdeviz.estimation.kernels import KERNELS
from kdeviz.wording import counted, quoted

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
@common.types_option
@common.json_option
@common.output_option(".csv")
def backtest(file: str, as_json: bool, output: Path | None, **options: Any) -> None:
    """Backtest value-at-risk models on a history of prices or returns.

    Prints each model's violations at each level and window, as in Table 5.2 of Kosta's thesis, and its
    conditional coverage.
    """
    from kdeviz.analysis.risk.suitability import row_noun

    frame = common.read_table([file], options, output)
    column = _returns(frame, options)
    days, volatility = options["days"], options["volatility"]
    settings = {name: options[name] for name in ("bandwidth", "adjust", "gamma")}
    models = dict(item for method in options["method"] for item in _models(method, options["kernel"]).items())
    table = backtest_table(column.values, options["p"], options["window"], days, models, volatility, **settings)
    notes = [*common.reading_notes(frame, options["missing"]), *column.notes, *table.attrs["notes"]]
    noun = row_noun(None if column.dates is None else column.dates[-days - table.window.max() :])
    if noun != "day" and column.dates is not None:
        table["traffic_light"] = None
        notes.append("The rows are not one day apart, so --window and --days count rows, and there is no Basel light.")
    if output:
        table.to_csv(output, index=False)
    console.note(*notes)
    if as_json:
        rows = console.records(table)
        console.print_json(
            {"column": column.name, "days": days, "volatility": volatility, "notes": notes, "rows": rows}
        )
        return
    click.echo(f"Violations over the last {counted(days, noun)}; * marks those that Kupiec's test rejects at 5%.\n")
    console.print_table(*violation_grid(table))
    click.echo("\nConditional coverage, which tests their count and their independence at once: p-values.\n")
    console.print_table(*coverage_grid(table))


def _returns(frame: "pd.DataFrame", options: dict[str, Any]) -> "Column":
    """The history to test. Without --transform, prices are turned into log returns."""
    from kdeviz.analysis.risk.suitability import doubt_about
    from kdeviz.data.columns import select
    from kdeviz.data.roles import looks_like_prices

    chosen = partial(select, frame, options["column"], **{name: options[name] for name in common.OF_ROWS})
    column, transform, notes = chosen(), options["transform"], []
    if not column.quantity.has_a_zero:
        raise KdevizError(
            f"Value at risk is about prices or returns, and each value of {quoted(column.name)} is a "
            f"{column.quantity.kind}. Name another column with --column."
        )
    if not transform:
        transform = "log-returns" if looks_like_prices(frame, column.name) or (column.values > 0).all() else "none"
    returns = column if transform == "none" else chosen(transform=transform)
    doubt = doubt_about(frame, returns, transform)
    if returns is not column and not options["transform"]:
        reason = "whose values are all positive" if doubt else "which look like prices"
        notes.append(f"Using the {returns.label}, {reason}. If they are returns, add --transform none.")
    if transform == "none" and doubt and looks_like_prices(frame, column.name):
        doubt = f"{quoted(column.name)} looks like prices, and is tested as returns. Add --transform log-returns."
    return replace(returns, notes=(*notes, *([doubt] if doubt else []), *returns.notes))


def _models(method: str, kernels: list[str]) -> dict[str, RiskModel]:
    """The columns that a method gives, by name."""
    if method in MODELS:
        return {method: MODELS[method]}
    prefix = "" if method == "kernel-quantile" else f"{method}:"
    return {prefix + kernel: RiskModel(method, kernel) for kernel in kernels}
