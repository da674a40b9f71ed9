"""kdeviz compare."""

import math
from pathlib import Path
from typing import Any

import click

from kdeviz.analysis.difference_words import written_p
from kdeviz.analysis.percentiles import LEVEL, USUAL_PERCENTILES, ordinal
from kdeviz.commands import common, console, selection
from kdeviz.data.spreadsheets import for_excel
from kdeviz.pipeline.percentiles import Percentiles, csv_of, percentiles_of
from kdeviz.scene.options import Display

EXAMPLES = """\b
Examples:
  kdeviz compare before.csv after.csv --column latency
  kdeviz compare requests/ --column latency --group release --percentiles 50,99,99.9
  kdeviz compare trial.csv --column score --group phase --subject patient
  kdeviz compare weights.csv --column before --compare after --json
  kdeviz compare houses.csv --column price --per lotsize --output percentiles.csv
"""


@click.command(epilog=EXAMPLES)
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@common.column_options
@selection.options
@common.listed_option("--percentiles", click.FLOAT, USUAL_PERCENTILES, "Between 0 and 100.")
@common.setting_option("baseline", Display)
@common.reading_options
@common.types_option
@selection.scheduler_option
@common.json_option
@common.output_option(".csv")
@click.pass_context
def compare(context: click.Context, files: tuple[str, ...], as_json: bool, output: Path | None, **options: Any) -> None:
    """Give percentiles, and how they differ between groups, columns or files.

    FILE may be - for standard input, or a folder or glob of Parquet files of any size. Several files are compared,
    unless --group or --compare is given.
    """
    percentiles = Display(percentiles=options["percentiles"]).percentiles  # which checks them
    source, values = selection.open_files(files, options, selection.given(context, options), output, pools=False)
    found = percentiles_of(source, values.but(percentiles=percentiles))
    if output:
        output.write_bytes(for_excel(csv_of(found.table())).encode())
    console.note(*found.notes)
    if as_json:
        about = {"summary": found.summary, "baseline": found.found.baseline.label, "p": found.p_values}
        console.print_json(about | {"notes": found.notes, "rows": _records(found)})
        return
    console.print_table([found.summary], [])
    click.echo()
    _print_table(found)


def _records(found: Percentiles) -> list[dict[str, Any]]:
    """JSON has no infinity, so an open end is null. Dates and times are text."""

    def cell(value: Any) -> Any:
        if isinstance(value, int | float):
            return value if math.isfinite(value) else None
        return None if value is None or value != value else str(value)

    return [{name: cell(value) for name, value in row.items()} for row in found.table().to_dict("records")]


def _print_table(percentiles: Percentiles) -> None:
    found, words, rows = percentiles.found, percentiles.words, []
    places = range(len(found.percentiles))
    for series in dict.fromkeys([found.baseline, *found.ranks]):
        figures = [words.value(series, place) for place in places]
        rows.append([series.label, f"{series.sample.n:,}", *figures, ""])
        if (shifts := found.shifts.get(series)) is not None:
            changes = [words.change(shifts.at(place)) for place in places]
            rows.append([f"  − {found.baseline.label}", "", *changes, written_p(found.differences[series])])
    console.print_table([words.dataset.label, "n", *map(ordinal, found.percentiles), "p" * bool(found.matches)], rows)
    click.echo(f"\nIn brackets are {LEVEL:.0%} intervals.")
