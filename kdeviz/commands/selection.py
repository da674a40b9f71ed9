"""The flags that pick, split and weigh a table's rows, and the opening of the files that they apply to."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from kdeviz.commands import common
from kdeviz.data.groups import SPLITS
from kdeviz.data.partitioned.datasets import prepare_partitioned
from kdeviz.data.partitioned.files import are_partitions
from kdeviz.data.roles import default_group
from kdeviz.errors import KdevizError
from kdeviz.estimation.samples.observations import WEIGHT_KINDS
from kdeviz.pipeline.settings import Selection, Snapshot
from kdeviz.pipeline.sources import AND, GIVEN, Source, of_table
from kdeviz.reading.tables.joining import FILE
from kdeviz.scene.layouts import ROOMIEST

split_options = common.stacked(
    click.option("--group", metavar="COLUMN", help="Set its labels side by side."),
    click.option("--period", type=click.Choice(list(SPLITS)), help="For a group that holds dates or numbers."),
    click.option(
        "--order", multiple=True, metavar="LABELS", help="Groups that come first and are always drawn, or median."
    ),
    click.option("--facet", metavar="COLUMN", help="A second column to split by, into panels."),
    common.subject_option,
    click.option("--weights", metavar="COLUMN", help="How much each row counts."),
    click.option("--weight-kind", type=click.Choice(WEIGHT_KINDS), default=WEIGHT_KINDS[0], show_default=True),
)
options = common.stacked(
    common.derived_options,
    *(common.setting_option(name, Selection) for name in ("up_to", "event", "bins")),
    click.option("--last", type=click.IntRange(1), metavar="N", help="Use only the latest N values."),
    common.row_options,
    click.option("--compare", multiple=True, metavar="COLUMN", help="Set it beside the first, row by row. Repeatable."),
    split_options,
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="A running Dask cluster, for Parquet files. Or set KDEVIZ_SCHEDULER."
)


def given(context: click.Context, options: dict[str, Any]) -> dict[str, Any]:
    """Those whose flags were typed."""
    return {
        name: options[name] for name in options if context.get_parameter_source(name) is not ParameterSource.DEFAULT
    }


def open_files(
    files: tuple[str, ...], options: dict[str, Any], given: Collection[str], output: Path | None, pools: bool = True
) -> tuple[Source, Snapshot]:
    """Several files are split by file, unless --group or --compare says otherwise.

    If it `pools`, several Parquet files are parts of one table, as a folder's always are.
    """
    if options["period"] and not options["group"]:
        raise KdevizError("--period needs --group, with a column of dates or numbers to split by.")
    if options["group"] and options["compare"]:
        raise KdevizError("Give either --group or --compare, and not both.")
    title = AND.join(Path(file).name for file in files)
    values = Snapshot({name: options[name] for name in given}).but(group=options["group"] or None)
    request = values.but(layout=options["layout"] if "layout" in given else ROOMIEST).request
    if options["scheduler"] or are_partitions(files, request if pools else replace(request, group=FILE)):
        with common.partitions(files, options["scheduler"]) as whole:
            return Source(GIVEN, title, None, {}, "", summary=prepare_partitioned(whole, request)), values
    table = common.read_table(files, options, output)
    source = of_table(GIVEN, title, table, "", {"column": None}, content=tuple(map(Path, files)))
    return source, values if "group" in given or values["compare"] else values.but(group=default_group(table))
