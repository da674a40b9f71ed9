"""Tables as text, for the screen and for a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

import pandas as pd

from kdeviz.data.values import written_timezone

_HARMLESS = re.compile(r"[-+][\d.,]*(?:[eE][-+]?\d+)?%?|-+")  # a signed number, or dashes for a missing one


def as_text(label: str) -> str:
    """A spreadsheet takes a leading apostrophe to mean text, and would run a cell that starts like a formula."""
    return f"'{label}" if label.lstrip().startswith(("=", "+", "-", "@")) or label.startswith(("\t", "\r")) else label


def as_cell(text: str) -> str:
    """As `as_text`, but a number stays one."""
    return text if _HARMLESS.fullmatch(text) else as_text(text)


def cells_of(table: pd.DataFrame, decimal: str = ".") -> list[tuple[str, ...]]:
    """Each row as text, unrounded. A whole number has no decimals, and a date is on the clock it was written in."""
    columns = []
    for name, cells in table.items():
        if zone := cells.dtype.kind == "M" and written_timezone(table, name):
            cells = pd.to_datetime(cells, utc=True).dt.tz_convert(zone)
        texts = cells.astype(str)
        texts = texts.str.removesuffix(".0").str.replace(".", decimal) if cells.dtype.kind == "f" else texts
        columns.append(texts.where(cells.notna(), ""))
    return list(zip(*columns, strict=True))


def rows_csv(rows: Iterable[Sequence[str]], separator: str = ",") -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(map(as_cell, row) for row in rows)
    return text.getvalue()


def as_csv(table: pd.DataFrame, decimal: str = ".") -> str:
    """Without the index. Where numbers have a decimal comma, a spreadsheet expects semicolons between the cells."""
    return rows_csv([list(table.columns), *cells_of(table, decimal)], ";" if decimal == "," else ",")


def for_excel(text: str) -> str:
    """Excel takes a CSV file for UTF-8 only if it begins with this mark. Plain letters need none."""
    return text if text.isascii() else "\ufeff" + text
