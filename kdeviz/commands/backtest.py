"""kdeviz backtest."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from kdeviz.analysis.risk.answer import (
    FEWEST_TESTED,
    FRACTIONS,
    LEADING_METHOD,
    Answer,
    answer_for,
    fitted_test,
    overview,
)
from kdeviz.analysis.risk.backtests import BASEL_P, DAYS, PROBABILITIES, WINDOWS
from kdeviz.analysis.risk.forecasts import METHODS, RiskSettings
from kdeviz.analysis.risk.table import MODELS, RiskModel, backtest_table, coverage_grid, level_of, violation_grid
from kdeviz.analysis.risk.windows import VOLATILITIES
from kdeviz.commands import common, console
from kdeviz.errors import KdevizError
from kdeviz.estimation.kernels import KERNELS
from kdeviz.wording import counted, quoted

if TYPE_CHECKING:
    import pandas as pd

    from kdeviz.analysis.risk.instruments import Instrument
    from kdeviz.data.columns import Column
    from kdeviz.data.request import Request

EXAMPLES = """\b
Examples:
  kdeviz backtest example:usdjpy
  kdeviz backtest djia.csv tsx.csv --volatility ewma
  kdeviz backtest quotes.csv --where symbol=AAPL --where 'date<2020' --missing -999
  kdeviz backtest prices.csv --bandwidth 0.002 --output table.csv
  kdeviz backtest prices.csv --p 0.01 --window 252 --days 250 --method historical,density --json
"""
_METHODS = list(dict.fromkeys(model.method for model in MODELS.values()))
_KERNELS = [model.kernel for model in MODELS.values() if model.method == "kernel-quantile"]


@click.command(epilog=EXAMPLES)
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@common.column_options
@click.option("--compare", multiple=True, metavar="COLUMN", help="Test this column too. Repeatable.")
@click.option("--group", metavar="COLUMN", help="Test each of its labels on its own. Files and symbols always are.")
@common.derived_options
@common.row_options
@common.listed_option("--p", click.FLOAT, PROBABILITIES, "Probabilities of a violation.")
@common.listed_option("--window", click.INT, WINDOWS, "How many days each forecast uses.")
@click.option("--days", type=int, help=f"How many of the latest days to test. By default all, up to {DAYS:,}.")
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
def backtest(files: tuple[str, ...], as_json: bool, output: Path | None, **options: Any) -> None:
    """Give each instrument's value at risk, and backtest the models.

    For one instrument it also prints each model's violations at each level and window, as in Table 5.2 of Kosta's
    thesis, and its conditional coverage.
    """
    import pandas as pd

    from kdeviz.analysis.risk.instruments import find_instruments
    from kdeviz.data.request import Request
    from kdeviz.data.roles import default_group
    from kdeviz.data.spreadsheets import as_text

    frame = common.read_table(files, options, output)
    group = options["group"] or (None if options["compare"] else default_group(frame))
    request = Request(
        group=group, **{name: options[name] for name in ("column", "compare", "minus", "per", *common.OF_ROWS)}
    )
    instruments, notes = find_instruments(frame, request)
    tested, refused = dict[str, Tested](), dict[str, KdevizError]()
    transform = options["transform"] or _suited_transform(instruments, request)
    for one in instruments:
        try:
            tested[one.label] = _tested(_returns(one, request, transform, options["transform"]), transform, options)
        except KdevizError as error:
            refused[one.label] = error
    if not tested:
        raise next(iter(refused.values()))
    several = len(instruments) > 1
    notes = [*common.reading_notes(frame, options["missing"]), *notes, *_notes(tested)]
    notes += [f"{quoted(label)} is not tested. {error}" for label, error in refused.items()]
    table = pd.concat({label: one.table for label, one in tested.items()}, names=["instrument"])
    table = table.reset_index("instrument", drop=not several)
    if output:
        written = table.assign(instrument=table.instrument.map(as_text)) if several else table
        written.to_csv(output, index=False)
    console.note(*notes)
    first = next(iter(tested.values()))
    if as_json:
        about = {"column": first.column, "days": len(first.answer.test.returns), "volatility": options["volatility"]}
        answers = [_record(label, one) for label, one in tested.items()]
        console.print_json(about | {"notes": notes, "answers": answers, "rows": console.records(table)})
    elif several:
        click.echo(f"At {level_of(first.answer.test.p)}, by the {first.answer.method} model.\n")
        cells = {label: one.answer.cells(one.percent) for label, one in tested.items()}
        console.print_table(*overview({one.label: cells.get(one.label, "") for one in instruments}))
    else:
        _print_backtests(first)


class Tested(NamedTuple):
    column: str
    answer: Answer
    table: "pd.DataFrame"
    percent: bool
    notes: list[str]


def _tested(column: "Column", transform: str, options: dict[str, Any]) -> Tested:
    """The answer is at the tab's level and by its model if they are among those asked for, and else by the first."""

    def leading(name: str, usual: Any) -> Any:
        return usual if usual in options[name] else options[name][0]

    windows, days, volatility = options["window"], options["days"], options["volatility"]
    shortest = window = min(windows)
    if days is None and (days := min(DAYS, len(column.values) - window)) < FEWEST_TESTED:
        shortest, days = fitted_test(len(column.values), window)
        windows = [shortest]
    settings = {name: options[name] for name in ("bandwidth", "adjust", "gamma")}
    models = dict(item for method in options["method"] for item in _models(method, options["kernel"]).items())
    table = backtest_table(column.values, options["p"], windows, days, models, volatility, **settings)
    model = RiskSettings(kernel=leading("kernel", "gaussian"), **settings), leading("method", LEADING_METHOD)
    answer = answer_for(
        column.values, column.dates, leading("p", BASEL_P), window, volatility, *model, (shortest, days)
    )
    if answer.row_noun != "day" and column.dates is not None:
        table["traffic_light"] = None
    notes = [*column.notes, *answer.limits, *table.attrs.pop("notes")]
    return Tested(column.name, answer, table, transform in FRACTIONS, notes)


def _notes(tested: dict[str, Tested]) -> list[str]:
    """Each names its instrument, unless it holds for all."""
    notes = (
        note if all(note in other.notes for other in tested.values()) else f"{label}: {note}"
        for label, one in tested.items()
        for note in one.notes
    )
    return list(dict.fromkeys(notes))


def _record(label: str, tested: Tested) -> dict[str, Any]:
    answer = tested.answer
    return {
        "instrument": label,
        "after": answer.after,
        "p": answer.test.p,
        "method": answer.method,
        "value_at_risk": float(answer.risk),
        "expected_shortfall": answer.risk.expected_shortfall,
        "violations": answer.test.violations,
        "days": len(answer.test.returns),
        "summary": " ".join(answer.sentences(tested.percent)),
    }


def _print_backtests(tested: Tested) -> None:
    days = counted(len(tested.answer.test.returns), tested.answer.row_noun)
    click.echo("\n".join(tested.answer.sentences(tested.percent)))
    click.echo(f"\nViolations over the last {days}; * marks those that Kupiec's test rejects at 5%.\n")
    console.print_table(*violation_grid(tested.table))
    click.echo("\nConditional coverage, which tests their count and their independence at once: p-values.\n")
    console.print_table(*coverage_grid(tested.table))


def _suited_transform(instruments: list["Instrument"], request: "Request") -> str:
    """One for all, so that their figures can stand in one table: log returns, if half of them look like prices."""
    from kdeviz.data.roles import looks_like_prices

    def is_a_price(one: "Instrument") -> bool:
        with suppress(KdevizError):  # which is said when it is tested
            return looks_like_prices(one.table, one.column) or bool((one.history(request, "none").values > 0).all())
        return False

    return "log-returns" if 2 * sum(map(is_a_price, instruments)) >= len(instruments) else "none"


def _returns(instrument: "Instrument", request: "Request", transform: str, asked: str | None) -> "Column":
    """The history to test, with notes on what was made of it."""
    from kdeviz.analysis.risk.suitability import doubt_about
    from kdeviz.data.roles import looks_like_prices

    column, notes = instrument.history(request, "none"), []
    if not column.quantity.has_a_zero:
        raise KdevizError(
            f"Value at risk is about prices or returns, and each value of {quoted(column.name)} is a "
            f"{column.quantity.kind}. Name another column with --column."
        )
    of_prices = looks_like_prices(instrument.table, column.name)
    returns = column if transform == "none" else instrument.history(request, transform)
    doubt = doubt_about(instrument.table, returns, transform)
    if returns is not column and not asked:
        reason = "whose values are all positive" if doubt else "which look like prices"
        notes.append(f"Using the {returns.label}, {reason}. If they are returns, add --transform none.")
    if transform == "none" and doubt and of_prices:
        doubt = f"{quoted(column.name)} looks like prices, and is tested as returns. Add --transform log-returns."
    return replace(returns, notes=(*notes, *([doubt] if doubt else []), *returns.notes))


def _models(method: str, kernels: list[str]) -> dict[str, RiskModel]:
    """The columns that a method gives, by name."""
    if method in MODELS:
        return {method: MODELS[method]}
    prefix = "" if method == "kernel-quantile" else f"{method}:"
    return {prefix + kernel: RiskModel(method, kernel) for kernel in kernels}
