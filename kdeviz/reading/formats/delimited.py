"""Text tables: CSV, TSV, columns between spaces, and bare lists of numbers."""

import csv
import io
import re
from dataclasses import replace
from functools import partial
from itertools import islice, takewhile

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from kdeviz.errors import KdevizError
from kdeviz.reading import limits
from kdeviz.reading.cells.clocks import is_full_clock
from kdeviz.reading.cells.conventions import Habits
from kdeviz.reading.cells.dates import is_iso
from kdeviz.reading.cells.numerals import plain_type
from kdeviz.reading.cells.strings import Cells, as_cells
from kdeviz.reading.cells.units import unit_of
from kdeviz.reading.formats.lists import as_one_column
from kdeviz.reading.formats.separators import (
    ONE_COLUMN,
    SPACE,
    WIDE_SPACE,
    cuts_tails,
    detect_separator,
    regular,
    split_rows,
    with_stars_apart,
    with_tails_attached,
)
from kdeviz.reading.formats.several_tables import Table, choose_table, with_neighbours
from kdeviz.reading.overrides import Overrides
from kdeviz.reading.tables.header import HEAD_ROWS, Layout, commented_names, find_layout
from kdeviz.reading.tables.kinds import VALUES, Kind, Row, is_blank, kind_of
from kdeviz.reading.tables.rows import Account, Grid, build_frame, header_names
from kdeviz.wording import counted

HEAD_BYTES = 2**17  # from which the layout is judged, or more of a table whose lines are very long
CLEAR_RUN = 60  # lines of one shape, after which the head is long enough
BLOCK_BYTES = 2**24  # that Arrow splits at a time, and so the longest row
DRAWN_BARS = [bar.encode() for bar in "│┆┃"]


def read_delimited(text: bytes, overrides: Overrides, notes: list[str]) -> pd.DataFrame:
    """Read UTF-8 text whose lines end in line feeds. Of several tables, the one asked for or the largest."""
    written = text
    separator, first_line = overrides.separator, overrides.header or 1
    if declared := re.match(rb'"?sep=([ -~\t])"?[,;]*\n', text):  # Excel's own hint
        separator, first_line = separator or declared[1].decode(), overrides.header or 2
    if first_line > 1 and not (text := text[_offset(text, first_line - 1) :]).strip():
        raise KdevizError(f"The file has nothing on or below line {first_line:,}. Set header to the line of the names.")
    habits = Habits(comma_is_likely=b";" in text[:HEAD_BYTES])
    if items := as_one_column(text, overrides, notes):
        habits = replace(habits, point_is_decimal=bool(re.search(rb"[,[]", text[:HEAD_BYTES])))
        written, text, separator, first_line = items, items, ONE_COLUMN, 1

    read_table = partial(_read_table, separator=separator, overrides=overrides, habits=habits)
    table = read_table(text, first_line)
    tables = [table] if items or overrides.header is not None else with_neighbours(table, written, read_table)
    return choose_table(tables, written, overrides.sheet, notes)


def _read_table(text: bytes, first_line: int, separator: str | None, overrides: Overrides, habits: Habits) -> Table:
    """The first table of some length."""
    head, account = _head(text), Account([])
    if separator is None:
        text, head, separator = _with_separator(text, head, overrides.decimal, account.notes)
    spaced = separator in (SPACE, WIDE_SPACE)
    if spaced and b"*" in text and (mended := with_stars_apart(text, head)) != text:
        text, head = mended, _head(mended)
        account.notes.append("Cells that are filled with stars count as missing.")
    rows, starts = split_rows(head, separator)
    if spaced:
        rows = [_without_comment_mark(row) for row in rows]
    limits.check_shape(max(map(len, rows)))
    layout = find_layout(rows, overrides.header, separator == SPACE)
    above, width = starts[min(layout.start, len(starts) - 1)], len(layout.profile)
    lines = [first_line + start for start in starts]
    named = None if overrides.header is not None else commented_names(head.decode().split("\n")[:above], width)
    if named and named[0] in starts and (layout.header is None or not rows[layout.header][0][:1].isalnum()):
        layout = replace(layout, header=starts.index(named[0]))
        rows[starts.index(named[0])] = named[1]
    if header := header_names(rows, lines, layout, account):
        header = _align(header, rows[layout.start :], layout, separator, account.notes)

    text, delimiter = regular(text, separator)
    body = memoryview(text)[_offset(text, above) :]
    width = max(width, len(header or ()))
    as_text = overrides.decimal == "," or overrides.types or overrides.keep_text
    types = [pa.string()] * width if as_text else _column_types(rows[layout.start :], width)
    grid = _read_grid(body, delimiter, types, first_line + above, b'"' in text, spaced, layout.profile[-1])
    if separator == "," and not re.search(rb'"[-+]?\d+[.,]\d', head):
        habits = replace(habits, point_is_decimal=True)
    frame = build_frame(header, grid, overrides, habits, account)
    top = layout.start if layout.header is None else layout.header
    return Table(frame, account, bool(header), first_line, lines[top])


def _with_separator(text: bytes, head: bytes, decimal: str | None, notes: list[str]) -> tuple[bytes, bytes, str]:
    """The text and its head, with plain bars for drawn ones and with units held to their numbers, and its separator."""
    if any(bar in head for bar in DRAWN_BARS):
        text = re.sub(b"|".join(DRAWN_BARS), b"|", text)
        head = _head(text)
    remarks: list[str] = []
    separator = detect_separator(head, decimal, remarks)
    if separator == SPACE and cuts_tails(head):
        text = with_tails_attached(text)
        head, remarks = _head(text), []
        separator = detect_separator(head, decimal, remarks)
    notes += remarks
    return text, head, separator


def _offset(text: bytes, lines: int) -> int:
    """The position after this many lines."""
    return sum(map(len, islice(io.BytesIO(text), min(lines, len(text)))))


def _head(text: bytes) -> bytes:
    """Whole lines from the top: enough to get past the titles, and few enough to be quick."""
    lines: list[bytes] = []
    size = alike = 0
    previous = None
    for line in islice(io.BytesIO(text), HEAD_ROWS):
        lines.append(line)
        size += len(line)
        # A long run of lines with digits and as many separators each can only be the table itself.
        marks = [line.count(mark) for mark in b",;\t"]
        shape = (marks if any(marks) else [len(line.split())]) if re.match(rb"[^#]*\d", line) else None
        alike, previous = alike + 1 if shape and shape == previous else 0, shape
        if alike >= CLEAR_RUN or size > (HEAD_BYTES if len(lines) >= 20 else 8 * HEAD_BYTES):
            break
    return b"".join(lines)


def _without_comment_mark(row: Row) -> Row:
    """Keep the # of NumPy's and gnuplot's headers from counting as a column."""
    return [f"# {row[1]}", *row[2:]] if row[0] in ("#", "##", "%", "//") and len(row) > 1 else row


def _align(header: Row, data: list[Row], layout: Layout, separator: str, notes: list[str]) -> Row | None:
    """Match the names to the columns, where their numbers differ."""
    header = [header[0].removeprefix("# "), *header[1:]]
    width, spaced = len(layout.profile), separator in (SPACE, WIDE_SPACE)
    if spaced and len(header) == width + 1 and header[0].endswith(":"):  # a label for the line, such as Data:
        header = header[1:]
    filled = max((index for index, kind in enumerate(layout.profile, 1) if kind is not Kind.MISSING), default=0)
    fits = filled <= len(header) <= width or (len(header) > width and not spaced)
    mismatch = f"The header has {counted(len(header), 'name')} for {counted(width, 'column')}"
    full = [row for row in data if len(row) == width]
    # Row numbers are whole and differ, even after a filter or a shuffle.
    labels = [int(row[0]) for row in full if row[0].isdecimal() and len(row[0]) < 10]
    numbered = len(set(labels)) == len(full) and (separator != "," or _are_row_numbers(labels, full))
    # R and pandas leave out the name of their row labels.
    labelled = numbered or (separator != "," and layout.profile[0] is not Kind.NUMBER)
    if not fits and len(header) == width - 1 and labelled:
        notes.append(f"{mismatch}, so the first column was taken for row labels.")
        return ["", *header]
    if separator == ",":
        _refuse_shifted(header, list(takewhile(lambda row: not is_blank(row), data)))
    if fits:
        return header
    if spaced:
        notes.append(f"{mismatch}, so the columns are numbered instead.")
        return None
    notes.append(f"{mismatch}; the names were given to the first columns.")
    return header


def _refuse_shifted(header: Row, rows: list[Row]) -> None:
    """A comma inside a number moves the rest of its row along. Commas at the ends of all lines change nothing."""
    names = max((position for position, name in enumerate(header, 1) if name), default=0)
    longer = [",".join(row[names:]).rstrip(", ") for row in rows if len(row) > len(header)]
    extra = [cells.split(",") for cells in longer if cells]
    common = 2 * len(extra) > len(rows) or (len(extra) > 2 and 5 * len(extra) > len(rows))
    if names > 1 and common and all(re.fullmatch(r"\d[\d.]*", cells[-1]) for cells in extra):
        raise KdevizError(
            f"The header has {names:,} names for {names + max(map(len, extra)):,} columns, as happens when numbers "
            "hold commas. Put such numbers in quotes, or turn header off to read every comma as a separator."
        )


def _are_row_numbers(labels: list[int], rows: list[Row]) -> bool:
    """Rather than the part of a number before its decimal comma."""
    return labels[:3] in ([0, 1, 2][: len(rows)], [1, 2, 3][: len(rows)]) or any("." in "".join(row) for row in rows)


def _column_types(rows: list[Row], width: int) -> list[pa.DataType]:
    """Its final type for each column whose first cells leave nothing to decide, and text for the rest."""
    columns = list(zip(*(row for row in rows if len(row) == width), strict=True))
    if not columns:
        return [pa.string()] * width
    filled = ([cell for cell in column if cell] for column in columns)
    return [_column_type(cells) for cells in filled]


def _column_type(cells: list[str]) -> pa.DataType:
    for is_kind, kind in ((is_iso, pa.timestamp("us")), (is_full_clock, pa.time32("s"))):
        if cells and all(map(is_kind, cells)):
            return kind
    return plain_type(cells)


def _split_columns(
    body: memoryview, delimiter: str, types: list[pa.DataType], has_quotes: bool
) -> tuple[list[Cells], dict[int, str]]:
    """The columns of the rows that have the right width, and the text of every other row by its position."""
    names = [str(index) for index in range(len(types))]
    ragged: dict[int, str] = {}

    def set_aside(row: pyarrow.csv.InvalidRow) -> str:
        ragged[row.number - 1] = row.text
        return "skip"

    reading = pyarrow.csv.ReadOptions(column_names=names)
    parsing = pyarrow.csv.ParseOptions(
        delimiter=delimiter, quote_char=has_quotes and '"', newlines_in_values=has_quotes, ignore_empty_lines=False
    )
    converting = pyarrow.csv.ConvertOptions(
        column_types=dict(zip(names, types, strict=True)), null_values=[""], strings_can_be_null=True, check_utf8=False
    )
    try:
        return pyarrow.csv.read_csv(pa.BufferReader(body), reading, parsing, converting).columns, ragged
    except pa.ArrowInvalid:
        # Some row is not like the first. Take all as text, on one thread, which alone knows a row's position.
        converting.column_types = dict.fromkeys(names, pa.string())
        reading.use_threads, reading.block_size, parsing.invalid_row_handler = False, BLOCK_BYTES, set_aside
        return pyarrow.csv.read_csv(pa.BufferReader(body), reading, parsing, converting).columns, ragged


def _read_grid(
    body: memoryview,
    delimiter: str,
    types: list[pa.DataType],
    first_line: int,
    has_quotes: bool,
    spaced: bool,
    last: Kind,
) -> Grid:
    """Split the text into columns with Arrow, and put back in their places the rows that it finds ragged.

    Between spaces, words after a `last` column of values are a remark, and get a column of their own.
    """
    if not len(body):
        return Grid([], np.arange(0), np.zeros(0, bool), np.zeros(0, bool))
    try:
        columns, ragged = _split_columns(body, delimiter, types, has_quotes)
    except pa.ArrowInvalid:
        _record_lines(body, delimiter, first_line)  # names the line, if a quote is to blame
        raise

    width = len(types)
    size = len(columns[0]) + len(ragged)
    limits.check_shape(width, len(ragged))
    lines = np.arange(first_line, first_line + size, dtype=np.uint32)
    if has_quotes and np.count_nonzero(np.frombuffer(body, np.uint8)[:-1] == ord("\n")) >= size:
        lines = _record_lines(body, delimiter, first_line)
    short, misshapen = np.zeros((2, size), bool)
    if ragged:
        places = np.fromiter(ragged, int)
        rows = list(csv.reader(ragged.values(), delimiter=delimiter, skipinitialspace=not spaced))
        # Between spaces, there is no telling which cell a short row lacks.
        (misshapen if spaced else short)[places] = [len(row) < width for row in rows]
        extras = [" ".join(row[width:]).strip() for row in rows]
        are_remarks = [spaced and last in VALUES and _ends_in_a_remark(row, width) for row in rows]
        misshapen[places] |= np.array([*map(bool, extras)]) & ~np.array(are_remarks)
        if any(are_remarks):
            columns.append(as_cells([""] * len(columns[0])))
            rows = [[*row[:width], text] if text else row for row, text in zip(rows, extras, strict=True)]
        order = np.argsort(np.concatenate([np.delete(np.arange(size), places), places]), kind="stable")
        for index, cells in enumerate(columns):
            extra = as_cells(row[index] if index < len(row) else "" for row in rows)
            columns[index] = pa.chunked_array([*cells.chunks, *extra.chunks]).take(order)
    return Grid(columns, lines, short, misshapen)


def _ends_in_a_remark(row: Row, width: int) -> bool:
    words = " ".join(row[width:])
    return bool(re.fullmatch(r"\D*[^\W\d]\D*", words)) and kind_of(row[width - 1]) in VALUES and not unit_of(words)


def _record_lines(body: memoryview, delimiter: str, first_line: int) -> np.ndarray:
    """The line on which each row begins, where quoted cells span lines. A stray quote would swallow rows unseen."""
    reader = csv.reader(io.TextIOWrapper(io.BytesIO(body), "utf-8", newline="\n"), delimiter=delimiter, strict=True)
    lines = [first_line]
    try:
        for _ in reader:
            lines.append(first_line + reader.line_num)
    except csv.Error:
        raise KdevizError(f"A quote on line {lines[-1]:,} is not closed properly. Close it or remove it.") from None
    return np.array(lines[:-1])
