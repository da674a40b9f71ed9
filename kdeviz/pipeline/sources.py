"""Where an explorer's table comes from: an example, the team's folder, a visitor, or the caller."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import pandas as pd

from kdeviz.data.conditions import FilterMenu, filter_menu, has_range
from kdeviz.data.datasets import Dataset, LabelledSample, Request
from kdeviz.data.folder import DataFolder
from kdeviz.data.intervals.bins import BinTable, find_bins
from kdeviz.data.partitioned.datasets import prepare_partitioned
from kdeviz.data.partitioned.files import parquet_files
from kdeviz.data.partitioned.surveys import filter_menu_of
from kdeviz.data.partitioned.table import PartitionedTable, open_table
from kdeviz.data.preparing import prepare
from kdeviz.data.roles import default_column, default_group, group_columns, no_column_stands_out
from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Function
from kdeviz.estimation.caching import cached_property
from kdeviz.estimation.samples.observations import is_dask
from kdeviz.estimation.samples.sample import Sample, as_sample
from kdeviz.reading.cells.annotations import is_limit
from kdeviz.reading.cells.limits import ON_LIMITS
from kdeviz.reading.cells.strings import TEXT
from kdeviz.reading.examples import EXAMPLE, EXAMPLES
from kdeviz.reading.isolated import read_isolated
from kdeviz.reading.overrides import Overrides
from kdeviz.reading.reader import names_files, read, read_with
from kdeviz.reading.tables.frames import as_frame, measurable_columns, with_text_typed
from kdeviz.reading.tables.joining import join_files
from kdeviz.reading.tables.written import written_cells
from kdeviz.wording import quoted

FIRST = next(iter(EXAMPLES))
EXAMPLE_SETTINGS = ("column", "transform", "last", "group", "bounds", "units", "references")
FILE, UPLOAD, GIVEN = "file:", "upload:", "given"
AND, AND_IN_A_NAME = " + ", " %2B "  # between the names of several files in a key, and within one of those
GIVEN_DATA = "# data: what you gave the Explorer"
PASTED = "pasted.txt"  # the name under which upload.js sends pasted text
Content = tuple[bytes | Path, ...] | None  # of each file


@dataclass(frozen=True, eq=False)
class Source:
    key: str  # names it in a link
    title: str
    table: pd.DataFrame | None  # None for a prepared sample, which has no rows; only a preview of `partitions`
    presets: dict[str, Any]
    code: str  # Python for the first argument of `kdeviz.plot`
    definition: str = ""  # Python that has to come before that
    content: Content = None  # kept, so that it can be read again with other overrides
    reading: dict[str, Any] = field(default_factory=dict)  # the overrides it was read with
    read_again: Callable[..., pd.DataFrame] | None = None  # its files, with further overrides
    credit: str = ""
    truth: Function | None = None
    summary: Dataset | None = None
    partitions: PartitionedTable | None = None  # a folder of Parquet files, which is never in memory
    is_of_the_article: bool = False  # and so drawn with its words
    opens_with_auto: bool = False  # an example of what the automatic settings do
    columns: list[str] = field(default_factory=list)
    groups: list[str] = field(default_factory=list)

    @property
    def is_file(self) -> bool:
        return self.content is not None or self.key.startswith(FILE)

    def attribute(self, name: str) -> Any:
        """What the reader recorded: its notes, the sheets, the types or the skipped lines."""
        return self.table.attrs.get(name, []) if self.is_file and self.table is not None else []

    def notes(self, missing: tuple[float, ...]) -> list[str]:
        """Less those on cells such as <20, since whatever takes a column says itself what it does with them."""
        return [note for note in reading_notes(self.attribute("notes"), missing) if ON_LIMITS not in note]

    @cached_property
    def bins(self) -> BinTable | None:
        return None if self.table is None or self.partitions else find_bins(self.table)

    @property
    def opens_automatically(self) -> bool:
        """For a visitor. The article's examples show the article's method instead."""
        return self.is_file or self.opens_with_auto

    @property
    def has_no_obvious_column(self) -> bool:
        """Whether the table is best met on the Columns tab. Of several files, that says what changed."""
        if self.table is None or self.bins:
            return False
        return self.table.shape[1] > 2 if self.presets.get("group") else no_column_stands_out(self.table)

    @property
    def sheet(self) -> str | None:
        return self.table.attrs.get("sheet") if self.is_file and self.table is not None else None

    @cached_property
    def cells(self) -> pd.DataFrame | None:
        """The table as its files have it. They are read a second time, since few visitors ever ask."""
        if self.read_again is None:
            return None
        again = self.read_again(keep_text=True)
        if not again.equals(self.table):
            raise KdevizError(f"{quoted(self.title)} has changed since it was opened. Open it again.")
        return written_cells(again)

    def with_a_point(self, typed: str) -> str:
        """A number that was typed as the file writes them. 1.234,5 becomes 1234.5 if it has decimal commas."""
        has_comma = self.attribute("decimal") == "," and "," in typed
        return typed.strip().replace(".", "").replace(",", ".") if has_comma else typed.strip()

    def filter_menu(self, column: str, timezone: str | None, search: str = "") -> FilterMenu:
        if self.partitions:
            return filter_menu_of(self.partitions, column, timezone, search)
        return filter_menu(self.table, column, timezone, search)

    def dataset(self, request: Request) -> Dataset:
        if self.partitions:
            return prepare_partitioned(self.partitions, request)
        return self.summary or prepare(self.table, request)


def reading_notes(notes: list[str], missing: Sequence[float]) -> list[str]:
    """The reader's notes, less those that suggest leaving out a code which has been left out."""
    return [note for note in notes if not any(f"--missing {code:.12g} " in note for code in missing)]


def open_source(key: str, content: Content, folder: DataFolder | None, reading: dict[str, Any]) -> Source:
    """Only `content` and the folder are ever read: a key alone names no path."""
    if key in EXAMPLES:
        return _example(key)
    names = names_in(key, content, folder)
    if len(names) == 1 and (partitions := _partitions(key, names[0], content, folder)):
        title = f"{Path(names[0]).resolve().name}/" if key == GIVEN else names[0]
        source = of_table(key, title, partitions.preview, repr(names[0]), content=content, partitions=partitions)
        # A column that is empty in the preview may have values elsewhere.
        return replace(source, columns=[name for name, cells in partitions.preview.items() if has_range(cells)])
    if content is None:
        if folder is None or not key.startswith(FILE):
            raise KdevizError(f"There are no data named {quoted(key)} here. Choose from the menu.")
        if len(names) > 1:
            folder.check_together(names)
        key, readers = FILE + joined_names(names), [partial(folder.read, name) for name in names]
    else:
        reader: Any = read_isolated if key.startswith(UPLOAD) else _read_here
        readers = [partial(reader, part) for part in content]

    def read_files(**further: Any) -> pd.DataFrame:
        if len(readers) == 1:
            return readers[0](**reading, **further)
        return join_files(names, lambda position, **settled: readers[position](**reading | further | settled))

    title = AND.join(Path(name).name if key == GIVEN else name for name in names)
    code, definition = _as_python(key, names, content)
    known = {"definition": definition, "content": content, "reading": reading, "read_again": read_files}
    return of_table(key, title, read_files(), code, **known)


def _read_here(file: bytes | Path, **overrides: Any) -> pd.DataFrame:
    return read_with(file, Overrides(**overrides))


def _as_python(key: str, names: list[str], content: Content) -> tuple[str, str]:
    """A source's `code` and `definition`. Pasted text is in no file, so it is written out."""
    if content and names == [PASTED]:
        return "data", f"data = {content[0]!r}"
    if content and key == GIVEN and isinstance(content[0], bytes):
        return "data", GIVEN_DATA
    return repr(names[0] if len(names) == 1 else names), ""


def _partitions(key: str, name: str, content: Content, folder: DataFolder | None) -> PartitionedTable | None:
    """The table, if the name is that of a folder."""
    if content is not None:
        return open_table(parquet_files([name])) if isinstance(content[0], Path) and content[0].is_dir() else None
    return folder.read_partitioned(name) if folder and key.startswith(FILE) and name.endswith("/") else None


def joined_names(names: list[str]) -> str:
    """For a key."""
    return AND.join(name.replace(AND, AND_IN_A_NAME) for name in names) if len(names) > 1 else names[0]


def upload_key(names: list[str], digest: str) -> str:
    """Two uploads may have one name, so the start of their content's hash follows it. Older links have none."""
    return f"{UPLOAD}{joined_names(names)}/{digest[:12]}"


def name_in(key: str) -> str:
    name = key.partition(":")[2] or "data.txt"
    return re.sub("/[0-9a-f]{12}$", "", name) if key.startswith(UPLOAD) else name


def names_in(key: str, content: Content, folder: DataFolder | None) -> list[str]:
    """Of the files that a key stands for. One whose own name holds the word that joins them is still one file."""
    name = name_in(key)
    if content and isinstance(content[0], Path):
        return [str(path) for path in content]
    is_one = len(content) == 1 if content else folder is None or AND not in name or name in folder.names()
    if is_one:
        return [name]
    names = [one.replace(AND_IN_A_NAME, AND) for one in name.split(AND, len(content or ()) - 1)]
    return names if content else list(dict.fromkeys(names))


def given_source(data: Any, reading: dict[str, Any]) -> Source:
    """What a caller hands to Explorer."""
    if isinstance(data, str) and data.startswith(EXAMPLE):
        read(data)
        return _example(data.removeprefix(EXAMPLE))
    if isinstance(data, bytes):
        return open_source(GIVEN, (data,), None, reading)
    if names_files(data):
        return open_source(GIVEN, tuple(map(Path, data if isinstance(data, list | tuple) else [data])), None, reading)
    if isinstance(data, Sample) or is_dask(data):
        name = str(data.name) if hasattr(data, "divisions") and getattr(data, "name", None) else "x"
        summary = Dataset(name, (LabelledSample(name, as_sample(data)),))
        return Source(GIVEN, "Your data", None, {}, "data", GIVEN_DATA, summary=summary)
    table = as_frame(data)
    if not measurable_columns(table) and any(is_limit(str(cell)) for cell in table.head(1000).to_numpy().flat):
        table = with_text_typed(table.astype(TEXT), Overrides(), [])
    return of_table(GIVEN, "Your data", table, "data", definition=GIVEN_DATA)


@cache
def _example(key: str) -> Source:
    example = EXAMPLES[key]
    presets = {name: getattr(example, name) for name in EXAMPLE_SETTINGS}
    return of_table(
        key,
        example.title,
        example.load(),
        repr(EXAMPLE + key),
        presets,
        credit=example.credit,
        truth=example.true_pdf,
        is_of_the_article=key == FIRST or example.true_pdf is not None,
        opens_with_auto=example.automatic,
    )


def of_table(key: str, title: str, table: pd.DataFrame, code: str, presets: Any = None, **rest: Any) -> Source:
    presets = presets or {"column": default_column(table), "group": default_group(table)}
    columns = list(dict.fromkeys([*measurable_columns(table), *filter(None, [presets["column"]])]))
    return Source(key, title, table, presets, code, columns=columns, groups=group_columns(table), **rest)
