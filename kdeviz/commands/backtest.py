"""kdeviz backtest."""

from pathlib import Path
from typing import Any

import click

from kdeviz.analysis.risk.backtests import DAYS, MODELS, PROBABILITIES, WINDOWS, backtest_table, violation_grid
from kdeviz.analysis.risk.forecasts import METHODS
from kdeviz.commands import common
from kdeviz.estimation.kernels import KERNELS

EXAMPLES = """\b
Examples:
  kdeviz backtest example:usdjpy
  kdeviz backtest prices.csv --bandwidth 0.002 --output table.csv
  kdeviz backtest prices.csv --p 0.01 --window 252 --days 250 --method historical,density --json
"""
_METHODS = list(dict.fromkeys(method for method, _ in MODELS.values()))
_KERNELS = [kernel for method, kernel in MODELS.values() if method == "kernel-quantile"]


@click.command(epilog=EXAMPLES)
@click.argument("file")
@common.column_options
@common.listed_option("--p", click.FLOAT, PROBABILITIES, "Probabilities of a violation.")
@common.listed_option("--window", click.INT, WINDOWS, "How many days each forecast uses.")
@click.option("--days", default=DAYS, show_default=True, help="How many of the latest days to test.")
@common.listed_option("--method", click.Choice(list(METHODS)), _METHODS, f"Among {', '.join(METHODS)}.")
@common.listed_option("--kernel", click.Choice(list(KERNELS)), _KERNELS, "For the kernel methods.")
@common.setting_option("bandwidth", help="A rule or a number; for kernel-quantile, on the probability scale.")
@common.setting_option("adjust")
@common.setting_option("gamma")
@common.reading_options
@common.json_option
@common.output_option(".csv")
def backtest(file: str, as_json: bool, output: Path | None, **options: Any) -> None:
    """Backtest value-at-risk models on a history of prices or returns.

    Prints each model's violations at each level and window, as in Table 5.2 of Kosta's thesis.
    """
    from kdeviz.data.columns import select
    from kdeviz.data.roles import looks_like_prices

    frame = common.read_table(file, options, output)
    column, notes = select(frame, options["column"], transform=options["transform"] or "none"), frame.attrs["notes"]
    if options["transform"] is None and (looks_like_prices(frame, column.name) or column.values.min() > 0):
        column = select(frame, column.name, transform="log-returns")
        notes = [
            *notes,
            f"Using the {column.label}, which look like prices. If they are returns, add --transform none.",
        ]

    settings = {name: options[name] for name in ("bandwidth", "adjust", "gamma")}
    models = dict(model for method in options["method"] for model in _models(method, options["kernel"]))
    table = backtest_table(column.values, options["p"], options["window"], options["days"], models, **settings)
    notes = [*notes, *column.notes, *table.attrs["notes"]]
    if output:
        table.to_csv(output, index=False)
    common.note(*notes)
    if as_json:
        common.print_json(
            {"column": column.name, "days": options["days"], "notes": notes, "rows": common.records(table)}
        )
    else:
        click.echo(
            f"Violations over the last {options['days']:,} days; * marks those that Kupiec's test rejects at 5%.\n"
        )
        common.print_table(*violation_grid(table))


def _models(method: str, kernels: list[str]) -> list[tuple[str, tuple[str, str]]]:
    """The columns that a method gives: their names, each with its method and kernel."""
    if method in MODELS:
        return [(method, MODELS[method])]
    return [(kernel if method == "kernel-quantile" else f"{method}:{kernel}", (method, kernel)) for kernel in kernels]
