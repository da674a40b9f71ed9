"""kdeviz report."""

from pathlib import Path
from typing import Any

import click

from kdeviz.commands import common, console, selection
from kdeviz.data.partitioned.files import are_partitions
from kdeviz.data.request import Request
from kdeviz.errors import KdevizError
from kdeviz.pipeline.opening import opening_values
from kdeviz.pipeline.report.page import whole_table
from kdeviz.pipeline.settings import Snapshot
from kdeviz.pipeline.sources import AND, GIVEN, Source, of_table
from kdeviz.progress import Watcher, watched_by
from kdeviz.reading.tables.joining import FILE
from kdeviz.scene.options import Display

USUAL_NAME = "report.html"
EXAMPLES = """\b
Examples:
  kdeviz report survey.xlsx
  kdeviz report before.csv after.csv --output changes.html
  kdeviz report requests.csv --group region --where 'status=200'
"""


@click.command(epilog=EXAMPLES)
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@common.row_options
@selection.split_options
@common.setting_option("baseline", Display)
@common.reading_options
@common.types_option
@common.output_option(".html")
@click.pass_context
def report(context: click.Context, files: tuple[str, ...], output: Path | None, **options: Any) -> None:
    """Write one page with every column, after what changed and what deserves a look.

    Several files are compared, unless --group names another column, or is '' to pool them. With no --output the page
    is report.html, unless that exists.
    """
    if output is None and Path(USUAL_NAME).exists():
        raise KdevizError(f"There is a {USUAL_NAME} already. Give --output, to replace it or to write another.")
    output = output or Path(USUAL_NAME)
    given, title = selection.given(context, options), AND.join(Path(file).name for file in files)
    given |= {"group": given["group"] or None} if "group" in given else {}
    if are_partitions(files, Request(group=FILE)):
        with common.partitions(files) as whole:
            _write(of_table(GIVEN, title, whole.preview, "", partitions=whole), given, output)
    else:
        table = common.read_table(files, options, output)
        with console.progress_bar() as show, watched_by(Watcher(lambda progress: show(*progress))):
            _write(of_table(GIVEN, title, table, "", content=tuple(map(Path, files))), given, output)
    click.echo(output)


def _write(source: Source, given: dict[str, Any], output: Path) -> None:
    output.write_text(whole_table(source, Snapshot(opening_values(source, given))), encoding="utf-8")
