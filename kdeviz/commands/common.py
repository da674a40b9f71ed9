"""The options that the commands share, and the reading of their files."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from kdeviz.commands import console
from kdeviz.data.transforms import TRANSFORMS
from kdeviz.errors import KdevizError
from kdeviz.estimation.parameters import OneOf, Several
from kdeviz.estimation.settings import Settings
from kdeviz.reading.overrides import TYPES, Overrides, types_as_text

if TYPE_CHECKING:
    import pandas as pd

    from kdeviz.data.partitioned.table import PartitionedTable
    from kdeviz.scene.scene import Scene

Decorator = Callable[[Any], Any]
READING = tuple(field.name for field in fields(Overrides) if field.name != "keep_text")  # those that have flags


def stacked(*decorators: Decorator) -> Decorator:
    """Several options as one, in the order that --help lists them."""

    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def _header(context: Any, parameter: Any, text: str | None) -> int | None:
    """As `read` takes it: a line number, False for no header, or None to look for one."""
    if text is None:
        return None
    if text.lower() in ("off", "false", "none"):
        return False
    if not text.isdecimal():
        raise KdevizError(f"--header must be a line number or off, not {text!r}.")
    return int(text)


def _types(context: Any, parameter: Any, texts: Sequence[str]) -> str | None:
    return types_as_text(",".join(texts)) or None


reading_options = stacked(
    click.option("--sheet", help="A workbook's sheet, or one of a text's tables, by name or position."),
    click.option("--separator", metavar="CHAR", help="Between cells; also tab or space."),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
    click.option("--dayfirst/--no-dayfirst", default=None, help="Whether 03/04/2024 is in April."),
    click.option("--encoding", help="Such as cp1251."),
    click.option("--header", metavar="LINE", callback=_header, help="The line of the column names, or off."),
)
types_option = click.option(
    "--types", multiple=True, metavar="COLUMN=TYPE", callback=_types, help=f"Among {', '.join(TYPES)}. Repeatable."
)
column_options = stacked(
    click.option("--column", help="In any case. By default Close or Price, or else the first column of measurements."),
    click.option("--transform", type=click.Choice(list(TRANSFORMS)), help="What to make of the column first."),
)
derived_options = stacked(
    click.option("--minus", metavar="COLUMN", help="Subtract this column first."),
    click.option("--per", metavar="COLUMN", help="Then divide by this one."),
)
OF_ROWS = ("where", "missing", "timezone")
row_options = stacked(
    click.option(
        "--where", multiple=True, metavar="CONDITION", help="Such as service=search or depth>=10. Repeatable."
    ),
    click.option(
        "--missing", multiple=True, type=float, metavar="CODE", help="Such as -999, for no value. Repeatable."
    ),
    click.option("--timezone", metavar="NAME", help="The clock for dates, such as Asia/Tokyo. By default their own."),
)
subject_option = click.option("--subject", metavar="COLUMN", help="Whose each row is. Groups are compared within each.")
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


def setting_option(name: str, group: Any = Settings, **options: Any) -> Decorator:
    """The flag for a setting, with its choices and its help from the setting itself."""
    setting, flag = group.param[name], name.replace("_", "-")
    if isinstance(setting.default, bool):
        return click.option(f"--{flag}/--no-{flag}", default=setting.default, help=setting.doc)

    def parse(context: Any, parameter: Any, text: Any) -> Any:
        if isinstance(setting, Several):
            return setting.from_texts(list(text)) or setting.default
        if parameter.multiple:
            return [setting.from_text(item) for item in split(text)] or [setting.default]
        return setting.default if text is None else setting.from_text(text)

    accepted = f"one of {', '.join(setting.objects)}" if isinstance(setting, OneOf) else setting.expected
    options.setdefault("help", f"{setting.doc} Give {accepted}.")
    options.setdefault("multiple", isinstance(setting, Several))
    return click.option(f"--{flag}", callback=parse, **options)


def split(texts: Sequence[str]) -> list[str]:
    """The values of a flag that may be repeated, or hold several with commas between."""
    return [item.strip() for text in texts for item in text.split(",")]


def listed_option(name: str, kind: Any, default: Sequence[Any], help: str) -> Decorator:
    """A flag whose value is a list, with each item once."""

    def parse(context: Any, parameter: Any, texts: Sequence[str]) -> list[Any]:
        return list(dict.fromkeys(kind.convert(item, parameter, context) for item in split(texts)) or default)

    shown = ",".join(map(str, default))
    return click.option(name, multiple=True, metavar="LIST", callback=parse, help=f"{help}  [default: {shown}]")


def output_option(*suffixes: str) -> Decorator:
    def check(context: Any, parameter: Any, path: Path | None) -> Path | None:
        if path and path.suffix.lower() not in suffixes:
            raise KdevizError(f"Cannot write '{path}': the name must end in {' or '.join(suffixes)}.")
        if path and not path.parent.is_dir():
            raise KdevizError(f"Cannot write '{path}': there is no folder '{path.parent}'.")
        return path

    kind = click.Path(dir_okay=False, path_type=Path)
    return click.option("--output", "-o", type=kind, callback=check, help=f"Write a {' or '.join(suffixes)} file.")


def save_picture(scene: "Scene", path: Path) -> list[str]:
    """Returns notes on what could not be drawn."""
    from kdeviz.charts.paper.files import picture

    content, notes = picture(scene, path.suffix.lower()[1:])
    path.write_bytes(content)
    return notes


def read_table(
    files: Sequence[str], options: dict[str, Any], output: Path | None = None, keep_text: bool = False
) -> "pd.DataFrame":
    """The files, with - for standard input, as the reading flags say. `output` is only checked to be none of them."""
    from kdeviz.reading.reader import read_with

    if output and output.exists() and any(Path(file).exists() and output.samefile(file) for file in files):
        raise KdevizError(f"Writing '{output}' would overwrite the data. Choose another name.")
    sources = [sys.stdin.buffer if file == "-" else file for file in files]
    overrides = Overrides(**{name: options[name] for name in READING}, keep_text=keep_text)
    return read_with(sources if len(sources) > 1 else sources[0], overrides)


def reading_notes(table: "pd.DataFrame", missing: Sequence[float]) -> list[str]:
    from kdeviz.pipeline import sources

    return sources.reading_notes(table.attrs["notes"], missing)


@contextmanager
def partitions(files: Sequence[str], address: str | None = None) -> Iterator["PartitionedTable"]:
    """Parquet files as one table of any size, with a progress bar. `address` is that of a Dask scheduler."""
    from kdeviz.data.partitioned.files import parquet_files
    from kdeviz.data.partitioned.schedulers import Cluster, require_dask
    from kdeviz.data.partitioned.table import open_table
    from kdeviz.progress import Watcher, watched_by

    require_dask()
    cluster = Cluster(address, f"at {address}") if address else None
    try:
        with console.progress_bar() as show, watched_by(Watcher(lambda progress: show(*progress))):
            yield open_table(parquet_files(files), scheduler=cluster)
    finally:
        if cluster:
            cluster.close()
