"""Where an explorer's table comes from: an example, the team's folder, a visitor, or the caller."""

import os
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from kdeviz.charts.style import TITLE
from kdeviz.data.datasets import Dataset, LabelledSample, Request, prepare
from kdeviz.data.folder import DataFolder
from kdeviz.data.roles import default_column, group_columns
from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Function
from kdeviz.estimation.samples.observations import is_dask
from kdeviz.estimation.samples.sample import Sample, as_sample
from kdeviz.reading.examples import EXAMPLE, EXAMPLES
from kdeviz.reading.isolated import read_isolated
from kdeviz.reading.reader import read
from kdeviz.reading.tables.frames import as_frame, measurable_columns
from kdeviz.wording import quoted

FIRST = next(iter(EXAMPLES))
EXAMPLE_SETTINGS = ("column", "transform", "last", "group", "bounds", "units", "references")
FILE, UPLOAD, GIVEN = "file:", "upload:", "given"


@dataclass(frozen=True, eq=False)
class Source:
    key: str  # names it in a link
    title: str
    table: pd.DataFrame | None  # None for a prepared sample, which has no rows
    presets: dict[str, Any]
    code: str  # Python that gives the table
    content: bytes | Path | None = None  # kept, so that it can be read again with other overrides
    reading: dict[str, Any] = field(default_factory=dict)  # the overrides it was read with
    credit: str = ""
    truth: Function | None = None
    summary: Dataset | None = None
    chart_title: str | None = None  # in place of one that names the data
    shows_off: bool = False  # an example of what the automatic settings do
    columns: list[str] = field(default_factory=list)
    groups: list[str] = field(default_factory=list)

    @property
    def is_file(self) -> bool:
        return self.content is not None or self.key.startswith(FILE)

    def attribute(self, name: str) -> list[str]:
        """What the reader recorded: its notes or the sheets."""
        return self.table.attrs.get(name, []) if self.is_file and self.table is not None else []

    @property
    def opens_automatically(self) -> bool:
        """For a visitor. The article's examples show the article's method instead."""
        return self.is_file or self.shows_off

    @property
    def sheet(self) -> str | None:
        return self.table.attrs.get("sheet") if self.is_file and self.table is not None else None

    def dataset(self, request: Request) -> Dataset:
        return self.summary or prepare(self.table, request)


def open_source(key: str, content: bytes | Path | None, folder: DataFolder | None, reading: dict[str, Any]) -> Source:
    """Only `content` and the folder are ever read: a key alone names no path."""
    if key in EXAMPLES:
        return _example(key)
    name = content.name if isinstance(content, Path) else key.partition(":")[2] or "data.txt"
    if isinstance(content, bytes) and key.startswith(UPLOAD):
        table = read_isolated(content, **reading)
    elif content is not None:
        table = read(content, **reading)
    elif key.startswith(FILE) and folder is not None:
        table = folder.read(name, **reading)
    else:
        raise KdevizError(f"There are no data named {quoted(key)} here. Choose from the menu.")
    path = str(content) if isinstance(content, Path) else name
    arguments = [repr(path), *(f"{option}={value!r}" for option, value in reading.items() if value is not None)]
    return _of_table(key, name, table, f"kdeviz.read({', '.join(arguments)})", content=content, reading=reading)


def given_source(data: Any, reading: dict[str, Any]) -> Source:
    """What a caller hands to Explorer."""
    if isinstance(data, str) and data.startswith(EXAMPLE):
        read(data)
        return _example(data.removeprefix(EXAMPLE))
    if isinstance(data, str | os.PathLike | bytes):
        return open_source(GIVEN, data if isinstance(data, bytes) else Path(data), None, reading)
    if isinstance(data, Sample) or is_dask(data):
        name = str(data.name) if hasattr(data, "divisions") and getattr(data, "name", None) else "x"
        return Source(
            GIVEN, "Your data", None, {}, "data", summary=Dataset(name, (LabelledSample(name, as_sample(data)),))
        )
    table = as_frame(data)
    if isinstance(data, pd.DataFrame | pd.Series) or not hasattr(data, "to_pandas"):
        code = "pd.DataFrame(data)"
    else:
        code = "pd.DataFrame(data.to_pandas())"
    if isinstance(getattr(data, "index", None), pd.DatetimeIndex | pd.PeriodIndex):
        code += ".reset_index()"
    return _of_table(GIVEN, "Your data", table, f"{code}.set_axis({list(table.columns)!r}, axis=1)")


@cache
def _example(key: str) -> Source:
    example = EXAMPLES[key]
    presets = {name: getattr(example, name) for name in EXAMPLE_SETTINGS}
    of_the_article = key == FIRST or example.true_pdf is not None
    return _of_table(
        key,
        example.title,
        example.load(),
        f"kdeviz.read({EXAMPLE + key!r})",
        presets,
        credit=example.credit,
        truth=example.true_pdf,
        chart_title=TITLE if of_the_article else None,
        shows_off=example.automatic,
    )


def _of_table(key: str, title: str, table: pd.DataFrame, code: str, presets: Any = None, **rest: Any) -> Source:
    presets = presets or {"column": default_column(table)}
    return Source(
        key, title, table, presets, code, columns=measurable_columns(table), groups=group_columns(table), **rest
    )
