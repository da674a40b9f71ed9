"""kdeviz estimate."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from kdeviz.analysis.differences import find_baseline
from kdeviz.commands import common, console, estimate_against
from kdeviz.commands.estimate_report import Report
from kdeviz.data.groups import SPLITS
from kdeviz.data.partitioned.files import are_partitions
from kdeviz.data.roles import default_group
from kdeviz.errors import KdevizError
from kdeviz.estimation.parameters import names_of
from kdeviz.estimation.samples.observations import WEIGHT_KINDS
from kdeviz.estimation.settings import SETTING_NAMES
from kdeviz.pipeline.run import left_to_choose, run
from kdeviz.pipeline.settings import Snapshot
from kdeviz.pipeline.sources import GIVEN, Source, of_table
from kdeviz.scene.layouts import ROOMIEST
from kdeviz.scene.options import Display

EXAMPLES = """\b
Examples:
  kdeviz estimate example:faithful
  kdeviz estimate example:rain --auto --group date --period month --output rain.pdf
  kdeviz estimate quotes.csv --transform log-returns --last 1000 --output chart.html
  kdeviz estimate survey.dta --column wage --where 'age>=18' --weights pw --bounds 0, --band exact --output curve.csv
  kdeviz estimate before.csv after.csv --column latency
  seq 100 | kdeviz estimate - --bounds data --json
  kdeviz estimate trades/ --column size --group venue --auto
"""
PICTURES = (".png", ".svg", ".pdf")
_FLAGS: dict[str, dict[str, Any]] = {  # where a setting's flag needs more than the setting can say
    "adaptive": {"is_flag": False, "flag_value": "1", "metavar": "[N]"},
    "bounds": {"help": "LOWER,UPPER with an open side left empty, or data for the sample's extremes."},
}
_OF_BAND = ("level", "undersmooth", "seed", "replicates")
# Flags that only qualify another.
_NEEDS = dict.fromkeys(_OF_BAND, "band") | {"weight_kind": "weights", "pairing": "against"}
_NEEDS |= dict.fromkeys(("baseline", "order"), "group")


@click.command(epilog=EXAMPLES)
@click.argument("files", metavar="FILE", nargs=-1, required=True)
@common.column_options
@estimate_against.pairing_options
@click.option("--last", type=click.IntRange(1), metavar="N", help="Use only the latest N values.")
@common.row_options
@click.option("--group", metavar="COLUMN", help="Give each of its labels a curve.")
@click.option("--period", type=click.Choice(list(SPLITS)), help="For a group that holds dates or numbers.")
@click.option(
    "--order", multiple=True, metavar="LABEL", help="A group that comes first and is always drawn. Repeatable."
)
@common.subject_option
@click.option("--weights", metavar="COLUMN", help="How much each row counts.")
@click.option("--weight-kind", type=click.Choice(WEIGHT_KINDS), default=WEIGHT_KINDS[0], show_default=True)
@click.option("--auto", is_flag=True, help="Choose, from the data, each setting that has no flag.")
@common.stacked(*(common.setting_option(name, **_FLAGS.get(name, {})) for name in SETTING_NAMES))
@common.stacked(*(common.setting_option(name, Display) for name in names_of(Display) if Display.param[name].has_flag))
@click.option("--undersmooth", type=float, is_flag=False, flag_value=0.25, metavar="[TAU]", help="For the band.")
@click.option("--replicates", default=500, show_default=True, help="Of a bootstrap band.")
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True, help="Of a bootstrap band.")
@click.option("--title", help="Of a chart. By default it names the data.")
@common.reading_options
@common.types_option
@click.option(
    "--scheduler", metavar="ADDRESS", help="A running Dask cluster, for Parquet files. Or set KDEVIZ_SCHEDULER."
)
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
    if output and output.suffix.lower() in PICTURES:
        from kdeviz.charts.picture_files import require_matplotlib

        require_matplotlib()
    given = {
        name: options[name] for name in options if context.get_parameter_source(name) is not ParameterSource.DEFAULT
    }
    source, values = _open(files, options, given, output)
    notes = [
        f"--{name.replace('_', '-')} has no effect without --{needed}."
        for name, needed in _NEEDS.items()
        if name in given and values[needed] in (None, "none")
    ]
    if options["against"] is not None:
        estimate_against.run(source, values, given, notes, output, as_json)
        return
    drawing = run(source, values, left_to_choose(values, given))
    if values["group"] and "baseline" in given:  # the app would go on with another
        find_baseline([fit.series for fit in drawing.comparison.fits], values["baseline"])
    report = Report(drawing)
    notes += filter(None, [drawing.why_chosen, *drawing.notes, *(report.write(output) if output else [])])
    console.note(*notes)
    if as_json:
        console.print_json(report.as_json(notes))
    else:
        report.print_summary()


def _open(
    files: tuple[str, ...], options: dict[str, Any], given: Collection[str], output: Path | None
) -> tuple[Source, Snapshot]:
    """Several files are split by file, unless --group says otherwise."""
    if options["period"] and not options["group"]:
        raise KdevizError("--period needs --group, with a column of dates or numbers to split by.")
    values = Snapshot({name: options[name] for name in given}).but(group=options["group"] or None)
    request = values.but(layout=options["layout"] if "layout" in given else ROOMIEST).request
    if options["scheduler"] or are_partitions(files, request):
        return Source(
            GIVEN, "", None, {}, "", summary=common.read_partitions(files, request, options["scheduler"])
        ), values
    table = common.read_table(files, options, output)
    source = of_table(GIVEN, "", table, "", {"column": None}, content=tuple(map(Path, files)))
    return source, values if "group" in given else values.but(group=default_group(table))
