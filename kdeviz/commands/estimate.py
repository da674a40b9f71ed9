"""kdeviz estimate."""

from pathlib import Path
from typing import Any

import click

from kdeviz.analysis.differences import find_baseline
from kdeviz.charts.paper import PICTURES
from kdeviz.commands import common, console, estimate_against, selection
from kdeviz.commands.estimate_report import Report
from kdeviz.estimation.parameters import names_of
from kdeviz.estimation.settings import SETTING_NAMES
from kdeviz.pipeline.run import left_to_choose, run
from kdeviz.scene.options import Display

EXAMPLES = """\b
Examples:
  kdeviz estimate example:faithful
  kdeviz estimate example:rain --auto --group date --period month --output rain.pdf
  kdeviz estimate example:penguins --auto --group species --layout violin --size 3.5,2.6 --output figure.pdf
  kdeviz estimate quotes.csv --transform log-returns --last 1000 --output chart.html
  kdeviz estimate survey.dta --column wage --where 'age>=18' --weights pw --bounds 0, --band exact --output curve.csv
  kdeviz estimate before.csv after.csv --column latency
  seq 100 | kdeviz estimate - --bounds data --json
  kdeviz estimate trades/ --column size --group venue --auto
"""
_FLAGS: dict[str, dict[str, Any]] = {  # where a setting's flag needs more than the setting can say
    "adaptive": {"is_flag": False, "flag_value": "1", "metavar": "[N]"},
    "bounds": {"help": "LOWER,UPPER with an open side left empty, or data for the sample's extremes."},
}
_OF_BAND = ("level", "undersmooth", "seed", "replicates")
# Flags that only qualify another.
_NEEDS = dict.fromkeys(_OF_BAND, "band") | {"weight_kind": "weights", "pairing": "against", "regions": "against"}
_NEEDS |= dict.fromkeys(("baseline", "order"), "group")


@click.command(epilog=EXAMPLES)
@click.argument("files", metavar="FILE", nargs=-1, required=True)
@common.column_options
@estimate_against.pairing_options
@selection.options
@click.option("--auto", is_flag=True, help="Choose, from the data, each setting that has no flag.")
@common.stacked(*(common.setting_option(name, **_FLAGS.get(name, {})) for name in SETTING_NAMES))
@common.stacked(*(common.setting_option(name, Display) for name in names_of(Display) if Display.param[name].has_flag))
@click.option("--undersmooth", type=float, is_flag=False, flag_value=0.25, metavar="[TAU]", help="For the band.")
@click.option("--replicates", default=500, show_default=True, help="Of a bootstrap band.")
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True, help="Of a bootstrap band.")
@click.option("--title", help="Of a chart. By default it names the data.")
@common.reading_options
@common.types_option
@selection.scheduler_option
@common.json_option
@common.output_option(".csv", ".html", *PICTURES)
@click.pass_context
def estimate(
    context: click.Context, files: tuple[str, ...], as_json: bool, output: Path | None, **options: Any
) -> None:
    """Estimate the density of a column.

    FILE may be - for standard input, or a folder or glob of Parquet files of any size. Several files are compared,
    unless --group names another column, or is '' to pool them. Parquet files are pooled, unless --group is given.
    A folder or a glob is always one table, which --group splits by one of its columns.
    """
    given = selection.given(context, options)
    source, values = selection.open_files(files, options, given, output)
    notes = [
        f"--{name.replace('_', '-')} has no effect without --{needed}."
        for name, needed in _NEEDS.items()
        if name in given and values[needed] in (None, "none") and not (needed == "group" and values.has_several)
    ]
    if options["against"] is not None:
        estimate_against.run(source, values, given, notes, output, as_json)
        return
    drawing = run(source, values, left_to_choose(values, given))
    if values.has_several and "baseline" in given:  # the app would go on with another
        find_baseline([fit.series for fit in drawing.comparison.fits], values["baseline"])
    report = Report(drawing)
    notes += filter(None, [drawing.why_chosen, *drawing.notes, *(report.write(output) if output else [])])
    console.note(*notes)
    if as_json:
        console.print_json(report.as_json(notes))
    else:
        report.print_summary()
