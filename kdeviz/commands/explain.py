"""kdeviz explain."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from kdeviz.commands import common, console
from kdeviz.errors import KdevizError
from kdeviz.estimation.samples.observations import WEIGHT_KINDS
from kdeviz.wording import quoted, rounded, some_of

if TYPE_CHECKING:
    import pandas as pd

    from kdeviz.data.request import Request

EXAMPLES = """\b
Examples:
  kdeviz explain example:penguins --column flipper_length_mm
  kdeviz explain example:penguins --column flipper_length_mm --between 206,
  kdeviz explain requests.csv --column latency --where service=search --between 500, --rows --output slow.csv
  kdeviz explain quotes.csv --transform log-returns --between ,-0.02 --json
"""
SMALLEST_P = 1e-10  # that is printed; the χ² law is only an approximation so far out
_OF_REQUEST = ("column", "transform", "minus", "per", "weights", "weight_kind", "last", "subject", *common.OF_ROWS)


def _ends(context: Any, parameter: Any, text: str | None) -> list[str] | None:
    if text is not None and text.count(",") != 1:
        raise KdevizError(f"--between must be LOWER,UPPER with an open side left empty, as in 60, not {quoted(text)}.")
    return None if text is None else text.split(",")


@click.command(epilog=EXAMPLES)
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@common.column_options
@click.option(
    "--between",
    metavar="LOWER,UPPER",
    callback=_ends,
    help="Compare the rows in this range with the others. Leave an open side empty.",
)
@click.option("--last", type=click.IntRange(1), metavar="N", help="Use only the latest N values.")
@common.derived_options
@common.row_options
@common.subject_option
@click.option("--weights", metavar="COLUMN", help="How much each row counts.")
@click.option("--weight-kind", type=click.Choice(WEIGHT_KINDS), default=WEIGHT_KINDS[0], show_default=True)
@common.reading_options
@common.types_option
@common.json_option
@common.output_option(".csv")
@click.option("--rows", is_flag=True, help="With --between and --output, write the selected rows, and not the list.")
def explain(
    files: tuple[str, ...], between: list[str] | None, as_json: bool, output: Path | None, rows: bool, **options: Any
) -> None:
    """List the other columns that go with a column's shape, or with a range of it.

    FILE may be - for standard input, or a folder of Parquet files, from which rows are drawn at random.
    Several files are one table, with a column `file`; --column file lists what differs between them.
    """
    from kdeviz.analysis.associations.rows import selected_rows
    from kdeviz.data.datasets import Request
    from kdeviz.data.preparing import prepare
    from kdeviz.data.roles import default_column
    from kdeviz.data.spreadsheets import as_csv, for_excel
    from kdeviz.data.values import find_column
    from kdeviz.explaining import as_table, explained, read_range
    from kdeviz.reading.tables.written import written_cells

    if rows and not (between and output):
        raise KdevizError("--rows needs --between to select them, and --output to name their file.")
    request = Request(**{name: options[name] for name in _OF_REQUEST if options[name] is not None})
    table, request, notes = _load(files, request, options, output, needs_every_row=rows)
    found, of_rows = explained(table, request, between)
    notes += of_rows
    if output and rows:
        dataset = prepare(table, request)
        selected = selected_rows(dataset, read_range(between, dataset.quantity), cells=written_cells(table))
        output.write_bytes(for_excel(as_csv(selected, table.attrs["decimal"])).encode())
    elif output:
        output.write_bytes(for_excel(as_csv(as_table(found))).encode())
    console.note(*notes)
    if as_json:
        column = default_column(table) if request.column is None else find_column(table, request.column)
        about = {"column": column, "rows": found.rows, "summary": found.summary}
        apart = {"restating": found.restating, "identifiers": found.identifiers}
        console.print_json(about | {"findings": console.records(as_table(found))} | apart | {"notes": notes})
        return
    console.print_table([found.summary], [])
    if found.findings:
        click.echo()
        lines = [(one.column, f"{one.strength:.3f}", _written_p(one.p), one.sentence) for one in found.findings]
        console.print_table(("column", "strength", "p", "finding"), lines)
    left_out = [found.aside] if found.aside else []
    left_out += [f"Left out as identifiers: {some_of(found.identifiers, 6)}."] if found.identifiers else []
    console.note(*left_out)


def _load(
    files: tuple[str, ...], request: "Request", options: dict[str, Any], output: Path | None, needs_every_row: bool
) -> tuple["pd.DataFrame", "Request", list[str]]:
    """The rows, the request with a folder's own default column, and the notes on the reading."""
    from kdeviz.data.partitioned.datasets import draw_of
    from kdeviz.data.roles import default_column

    if not any(Path(file).is_dir() for file in files):
        table = common.read_table(files, options, output, keep_text=needs_every_row)
        return table, request, common.reading_notes(table, options["missing"])
    if needs_every_row:
        raise KdevizError("--rows needs a table in memory, and a folder is not read into it. Give one file.")
    with common.partitions(files) as whole:
        drawn, remark = draw_of(whole, request)
    request = replace(request, column=request.column or default_column(whole.preview))
    return drawn, request, [*whole.notes, *filter(None, [remark])]


def _written_p(p: float) -> str:
    return f"<{SMALLEST_P:g}" if p < SMALLEST_P else rounded(p, 2)
