"""kdeviz estimate."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from kdeviz.commands import common, console, estimate_against
from kdeviz.data.groups import SPLITS
from kdeviz.errors import KdevizError
from kdeviz.estimation.bands import METHODS
from kdeviz.estimation.samples.observations import WEIGHT_KINDS
from kdeviz.estimation.settings import SETTING_NAMES
from kdeviz.scene.options import HEIGHTS, LAYOUTS, MOST_GROUPS, MOST_OVERLAID, ChartOptions, layout_for

if TYPE_CHECKING:
    from kdeviz.data.datasets import Dataset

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
_OF_REQUEST = ("column", "transform", "weights", "weight_kind", "last", "group", "period", *common.OF_ROWS)
_OF_BAND = ("level", "undersmooth", "seed", "replicates")
# Flags that only qualify another.
_NEEDS = dict.fromkeys(_OF_BAND, "band") | {"weight_kind": "weights", "baseline": "group", "pairing": "against"}


@click.command(epilog=EXAMPLES)
@click.argument("files", metavar="FILE", nargs=-1, required=True)
@common.column_options
@estimate_against.pairing_options
@click.option("--last", type=click.IntRange(1), metavar="N", help="Use only the latest N values.")
@common.row_options
@click.option("--group", metavar="COLUMN", help="Give each of its labels a curve.")
@click.option("--period", type=click.Choice(list(SPLITS)), help="For a group that holds dates or numbers.")
@click.option(
    "--baseline",
    metavar="LABEL",
    help="The group to compare with. By default the first; with --auto the largest, unless they have an order.",
)
@click.option("--narrow-groups/--no-narrow-groups", default=None, help="Narrow h for a group that it would flatten.")
@click.option("--weights", metavar="COLUMN", help="How much each row counts.")
@click.option("--weight-kind", type=click.Choice(WEIGHT_KINDS), default=WEIGHT_KINDS[0], show_default=True)
@click.option("--auto", is_flag=True, help="Choose, from the data, each setting that has no flag.")
@common.stacked(*(common.setting_option(name, **_FLAGS.get(name, {})) for name in SETTING_NAMES))
@click.option("--band", type=click.Choice(list(METHODS)), help="Add a confidence band.")
@click.option("--level", default=0.95, show_default=True, help="Of the band.")
@click.option("--undersmooth", type=float, is_flag=False, flag_value=0.25, metavar="[TAU]", help="For the band.")
@click.option("--replicates", default=500, show_default=True, help="Of a bootstrap band.")
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True, help="Of a bootstrap band.")
@click.option("--log-x/--no-log-x", default=None, help="Draw, and seek modes, on a logarithmic axis.")
@click.option(
    "--layout", type=click.Choice(LAYOUTS), help=f"Of a chart. By default a ridgeline above {MOST_OVERLAID} groups."
)
@click.option(
    "--height", type=click.Choice(HEIGHTS), default=HEIGHTS[0], show_default=True, help="Of a chart's curves."
)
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
    from kdeviz.analysis.automatic.for_datasets import choose_for
    from kdeviz.analysis.comparison import compare
    from kdeviz.analysis.differences import automatic_baseline, find_baseline
    from kdeviz.commands.estimate_report import Report

    if output and output.suffix.lower() in PICTURES:
        from kdeviz.charts.picture_files import require_matplotlib

        require_matplotlib()
    dataset, notes = _load(files, options, output)
    options["group"] = dataset.request.group
    flagged = [name for name in options if context.get_parameter_source(name) is not ParameterSource.DEFAULT]
    settings, log_x = {name: options[name] for name in SETTING_NAMES if name in flagged}, options["log_x"]
    notes += [
        f"--{name.replace('_', '-')} has no effect without --{needed}."
        for name, needed in _NEEDS.items()
        if name in flagged and not options[needed]
    ]
    if options["against"] is not None:
        estimate_against.run(dataset, notes, options, flagged, output, as_json)
        return
    narrow_groups = options["narrow_groups"]
    if options["auto"]:
        automatic = choose_for(dataset, settings)
        settings, log_x = settings | automatic.settings, automatic.log_x if log_x is None else log_x
        narrow_groups = automatic.narrow_groups if narrow_groups is None else narrow_groups
        notes.append(automatic.note)
    if log_x and not dataset.quantity.has_a_zero:
        log_x = False
        notes.append(f"The axis stays linear: a {dataset.quantity.kind} has no natural zero, and so no logarithm.")
    comparison = compare(dataset, settings, narrow_groups=bool(narrow_groups))
    groups, baseline = [fit.series for fit in comparison.fits], options["baseline"] if options["group"] else None
    if baseline is None and options["auto"]:
        baseline = automatic_baseline(replace(dataset, series=tuple(groups)))

    layout = options["layout"] or layout_for(len(comparison.fits))
    look = ChartOptions(title=options["title"], log_x=bool(log_x), layout=layout, height=options["height"])
    of_band = {name: options[name] for name in _OF_BAND}
    bands = [fit.estimate.band(method=options["band"], **of_band) for fit in comparison.fits] if options["band"] else []
    report = Report(comparison, look, bands, options["auto"], find_baseline(groups, baseline))
    notes += dict.fromkeys([*comparison.notes, *(note for band in bands for note in band.notes)])
    notes += report.write(output) if output else []
    console.note(*notes)
    if as_json:
        console.print_json(report.as_json(notes))
    else:
        report.print_summary()


def _load(files: tuple[str, ...], options: dict[str, Any], output: Path | None) -> tuple["Dataset", list[str]]:
    """The samples, and the notes from reading them."""
    from kdeviz.data.datasets import Request, prepare
    from kdeviz.data.partitioned.files import are_partitions
    from kdeviz.data.roles import default_group

    if options["period"] and not options["group"]:
        raise KdevizError("--period needs --group, with a column of dates or numbers to split by.")
    given = {name: options[name] for name in _OF_REQUEST if options[name] is not None}
    given["group"] = options["group"] or None
    request = Request(**given, most_groups=MOST_GROUPS[options["layout"] or "ridgeline"])
    if options["scheduler"] or are_partitions(files, request):
        return common.read_partitions(files, request, options["scheduler"]), []
    table = common.read_table(files, options, output)
    if options["group"] is None:
        request = replace(request, group=default_group(table))
    return prepare(table, request), common.reading_notes(table, request.missing)
