"""From the cells of a text file or a sheet to a typed table: names, and rows that are not data."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import chain, islice, repeat
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from kdeviz.errors import KdevizError
from kdeviz.reading.cells.conventions import Habits
from kdeviz.reading.cells.dates import DATE_NAME
from kdeviz.reading.cells.strings import SPACES, Cells, blank_cells, flags, is_text, matches, spell, trim
from kdeviz.reading.cells.typed import Typed, to_frame, type_columns
from kdeviz.reading.overrides import Overrides
from kdeviz.reading.tables.header import YEAR, Layout, table_breaks
from kdeviz.reading.tables.kinds import Kind, Row, is_blank, is_comment, is_garbled, is_rule
from kdeviz.reading.tables.names import metatrader_names, unique_names
from kdeviz.reading.tables.totals import summary_rows
from kdeviz.reading.tables.written import Uncopied, with_text_kept
from kdeviz.wording import counted, quoted

ABOVE, BELOW = "line above the table", "line of another table"
MOST_LISTED = 100_000  # lines; the notes count them all


@dataclass(frozen=True)
class Grid:
    """The rows from the first line of data to the end of the file."""

    columns: list[Cells]
    lines: np.ndarray  # each row's line in the file
    short: np.ndarray  # mask of the rows that were filled up with empty cells
    misshapen: np.ndarray  # mask of the rows whose cells cannot be matched to the columns
    spelled: bool = False  # whether the cells are stored values that were made text

    def row(self, index: int) -> Row:
        return [spell(cells[int(index)].as_py()).strip(SPACES) for cells in self.columns]

    def rows(self, keep: np.ndarray) -> "Grid":
        columns = [cells.filter(keep) for cells in self.columns]
        return Grid(columns, self.lines[keep], self.short[keep], self.misshapen[keep], self.spelled)


@dataclass
class Account:
    """What became of the lines around one table."""

    notes: list[str]
    reasons: dict[int, str] = field(default_factory=dict)  # why each line that is not data was skipped
    titles: list[Row] = field(default_factory=list)  # the rows above the data, apart from the header
    last_line: int = 0  # of the data
    next_table: int | None = None  # the line at which the table was cut off

    def skip(self, grid: Grid, rows: np.ndarray, reason: str) -> None:
        """Record the rows of a mask. The reason has {s} where its plural has an s."""
        if count := np.count_nonzero(rows):
            self.reasons |= dict.fromkeys(grid.lines[rows].tolist(), reason.format(s=""))
            self.notes.append(f"Skipped {count:,} {reason.format(s='s' * int(count > 1))} {_first(grid, rows)}.")


def _first(grid: Grid, rows: np.ndarray) -> str:
    return f"(first: line {grid.lines[rows.argmax()]:,}, {quoted(' '.join(grid.row(int(rows.argmax()))), 40)})"


def header_names(rows: list[Row], lines: list[int], layout: Layout, account: Account) -> Row | None:
    """The header's cells, with a note on the other lines above the data."""
    skipped = [index for index in range(layout.start) if index != layout.header and not is_blank(rows[index])]
    account.reasons |= dict.fromkeys((lines[index] for index in skipped), ABOVE)
    account.titles = [rows[index] for index in skipped]
    skipped, notes = [index for index in skipped if not is_rule(rows[index])], account.notes
    if layout.header is None:
        if skipped:
            notes.append(
                f"Skipped {counted(len(skipped), 'line')} above the data and found no column names. "
                "To name the columns, set header to their line."
            )
        return None
    line = lines[layout.header]
    if skipped or layout.numeric_header:
        others = f" and skipped {counted(len(skipped), 'other line')} above the data" if skipped else ""
        notes.append(f"Took the column names from line {line}{others}. If that is wrong, set header.")
    names = [cell.strip(SPACES + "\ufeff") for cell in rows[layout.header]]
    # yfinance names its dates on a line of their own, under the other names.
    last = rows[skipped[-1]] if skipped and skipped[-1] > layout.header else [""]
    if layout.profile[0] is Kind.DATE and DATE_NAME.search(last[0]) and not "".join(last[1:]).strip():
        names[0] = last[0].strip()
    return names


def build_frame(header: Row | None, grid: Grid, overrides: Overrides, habits: Habits, account: Account) -> pd.DataFrame:
    """Name and type the columns, and drop the rows that are not data, counting each."""
    if not len(grid.lines):
        raise KdevizError("Found no numbers: there are no rows below the first line. Choose a file with data.")
    labels = header or []
    if renamed := metatrader_names(header, grid.row(0)):
        labels, habits = renamed, replace(habits, point_is_decimal=True)
    labels = [*labels, *[""] * len(grid.columns)][: len(grid.columns)]
    # The rows that are not data have a say in the types, so those are decided anew whenever rows go: first the next
    # table, and then the lines within this one. The types that are asked for come last, so that they cost no row.
    table, used = _named(labels, grid)
    guessing = replace(overrides, types=())
    typed = type_columns(table, guessing, habits)
    heading = [header[index] if header and index < len(header) else "" for index in used]
    named = replace(grid, columns=list(table.values()))
    lines = _classify(named, list(table), typed, heading, account.titles)
    keep = np.ones(len(grid.lines), bool)
    if typed.values and (end := _end_of_table(named, lines, account)):
        keep[end:], named = False, named.rows(np.arange(len(keep)) < end)
        typed = type_columns(dict(zip(table, named.columns, strict=True)), guessing, habits)
        lines = _classify(named, list(table), typed, heading, account.titles)
    if typed.values:
        keep[: len(named.lines)] = _data_rows(named, list(table), typed, lines, account)
    if overrides.types or not keep.all():
        grid = grid.rows(keep)
        table, _ = _named(labels, grid)
        typed = type_columns(table, overrides, habits)
    account.last_line = int(grid.lines[-1]) if len(grid.lines) else 0
    if grid.short.any():
        filled = counted(int(grid.short.sum()), "short row")
        account.notes.append(f"Filled up {filled} with empty cells (first: line {grid.lines[grid.short.argmax()]:,}).")
    frame = with_text_kept(to_frame(table, typed, account.notes, grid.lines), table, overrides, grid.spelled)
    return _with_time_in_date(frame, typed) if renamed else frame


def _named(labels: Row, grid: Grid) -> tuple[dict[str, Cells], list[int]]:
    """The columns that have a name or a cell, and their positions."""
    used = [index for index, cells in enumerate(grid.columns) if labels[index] or not _is_empty(cells)]
    names = unique_names(labels[index] for index in used)
    return {name: grid.columns[index] for name, index in zip(names, used, strict=True)}, used


def _is_empty(cells: Cells) -> bool:
    return bool(blank_cells(cells[:1]).all() and blank_cells(cells).all())


def _with_time_in_date(frame: pd.DataFrame, typed: Typed) -> pd.DataFrame:
    """Join MetaTrader's Date and Time columns."""
    date, time = (typed.values.get(name, np.zeros(0)) for name in ("Date", "Time"))
    if date.dtype.kind != "M" or time.dtype.kind != "m" or "Time" in typed.unreadable:
        return frame
    return frame.assign(Date=np.where(np.isnat(time), date, date + time)).drop(columns="Time")


class _Lines(NamedTuple):
    """Masks of the rows that are not data."""

    blank: np.ndarray
    words: np.ndarray
    comments: np.ndarray
    headings: np.ndarray  # words that could head another table
    repeats: np.ndarray  # words that are the header again, or a title that stood with it


def _end_of_table(grid: Grid, lines: _Lines, account: Account) -> int | None:
    """The row at which another table begins. A remark between rows of one shape begins none."""
    blank, words, comments, headings, repeats = lines
    if not words.any():
        return None
    data = ~(blank | words | comments)
    breaks = table_breaks(blank, words, headings, repeats)
    # A longer table below may have settled the types, and then no row of this one looks like data.
    for end in breaks[(breaks > data.argmax()) | (blank[breaks - 1] & (breaks > 0))].tolist():
        if not data[start := end + int(data[end:].argmax())]:
            break
        names_row = end + np.flatnonzero(words[end:start])[-1]
        is_remark = sum(map(bool, grid.row(names_row))) == 1 < len(grid.columns)
        if not is_remark or grid.short[start] or grid.misshapen[start]:
            account.next_table = int(grid.lines[end])
            account.notes.append(
                f"Skipped all from line {grid.lines[end]:,} on, where another table begins. "
                f"To read that table, set header to {grid.lines[names_row]}."
            )
            return end
    return None


def _data_rows(grid: Grid, names: list[str], typed: Typed, lines: _Lines, account: Account) -> np.ndarray:
    """A mask without the empty rows, lines of text, channel numbers and totals."""
    data = ~(lines.blank | lines.words | lines.comments)
    account.skip(grid, lines.words | lines.comments, "line{s} of text")
    if data[0] and _begins_with_channels(typed, data):
        data[0] = False
        account.skip(grid, np.arange(len(data)) == 0, "row{s} of channel numbers")
    totals, doubtful = summary_rows(dict(zip(names, grid.columns, strict=True)), typed, data)
    account.skip(grid, totals, "summary row{s}")
    data &= ~totals
    account.skip(grid, grid.misshapen & data, f"row{{s}} with more or fewer than {counted(len(names), 'cell')}")
    if count := np.count_nonzero(doubtful):
        kept = counted(int(count), "row")
        account.notes.append(f"Kept {kept} with a total's label and no date, but no sum {_first(grid, doubtful)}.")
    # Empty rows at the end are not worth a note.
    if lines.blank.any() and (count := np.count_nonzero(lines.blank[: len(data) - (~lines.blank)[::-1].argmax()])):
        account.notes.append(f"Skipped {counted(int(count), 'empty row')}.")
    return data & ~grid.misshapen


def _begins_with_channels(typed: Typed, data: np.ndarray) -> bool:
    """Whether the first row alone has no date, and holds whole numbers that count up or stand over fractions."""
    columns = [values[:20] for values in typed.values.values() if values.dtype.kind in "iuf"]
    first = np.array([values[0] for values in columns], float)
    if len(data) < 4 or len(set(first)) < max(len(first), 2) or (first != np.round(first)).any():
        return False
    dates = (values for values in typed.values.values() if values.dtype.kind in "Mm" and np.isnat(values[0]))
    if all(np.isnat(values[data][1:]).any() for values in dates) or any(mask[0] for mask in typed.unreadable.values()):
        return False
    fractions = [np.mean(values[1:] > np.floor(values[1:])) > 0.5 for values in columns]
    return bool((np.diff(first) == 1).all() or 2 * sum(fractions) > len(columns))


def _classify(grid: Grid, names: list[str], typed: Typed, heading: Row, titles: list[Row]) -> _Lines:
    """A row is judged by how many of its cells fit their column's type, and how many could not be read."""
    size = len(grid.lines)
    blank, words, comments, headings = np.zeros((4, size), bool)
    # With no unreadable cell, and a value in every row of some column, every row is data.
    complete = not typed.unreadable and any(not pd.isna(values).any() for values in typed.values.values())
    # A header of years, when it is repeated, leaves no cell unread.
    repeats = np.zeros(size, bool) if complete and not any(map(YEAR.fullmatch, heading)) else _repeats(grid, heading)
    if complete or not typed.values:
        return _Lines(blank, repeats, comments, headings, repeats)
    fits, misfits = np.zeros((2, size), np.int16)
    for values in typed.values.values():
        fits += ~pd.isna(values)
    for mask in typed.unreadable.values():
        misfits += mask
    begins_with_values = names[0] in typed.values
    if names[0] in typed.unreadable:
        comments = typed.unreadable[names[0]] & matches(grid.columns[0], r"^\s*(?:#|//|% )") & ~repeats
    suspects = (fits == 0) | (misfits > fits)
    if begins_with_values:
        suspects &= pd.isna(typed.values[names[0]])

    part = grid.rows(suspects)
    blank[suspects] = np.all([blank_cells(cells) for cells in part.columns], axis=0) & ~part.misshapen
    # With a single column of values, a word in it is an unreadable cell unless it stands apart.
    apart = np.concatenate([[False], blank[:-1] | repeats[:-1]]) | grid.short | grid.misshapen
    words = suspects & ~blank & ~repeats & ((misfits > 0) | grid.short | grid.misshapen)
    known = {"".join(cell.strip(SPACES) for cell in row[: len(names)]) for row in titles}
    cells = (trim(column.filter(words)).fill_null("").to_pylist() for column in grid.columns)
    for index, row in zip(np.flatnonzero(words), map(list, zip(*cells, strict=True)), strict=True):
        comments[index] = is_comment(row)
        repeats[index] = "".join(row) in known
        headings[index] = misfits[index] > 1 and len(set(row)) == len(row)
        # A value in its place, in a whole row that does not begin with a word: the other cells are typing errors.
        words[index] = not (fits[index] and not apart[index] and (not begins_with_values or is_garbled(row[0])))
    words &= ~comments & (apart | (misfits > 1) | begins_with_values)
    if not begins_with_values:
        # Settings fill few cells. A far fuller row after a gap heads a table, even if its names are numbers.
        most = np.maximum.accumulate(fits)[:-1]
        fuller = np.flatnonzero((blank | comments)[:-1] & (most > 0) & (fits[1:] > 2 * most + 1)) + 1
        words[fuller] = headings[fuller] = True
    return _Lines(blank, words | repeats, comments, headings & words, repeats)


def _repeats(grid: Grid, heading: Row) -> np.ndarray:
    """A mask of the rows that are the header again."""
    rows = np.arange(len(grid.lines) if any(heading) else 0)
    for cells, name in sorted(zip(grid.columns, heading, strict=True), key=lambda pair: not is_text(pair[0])):
        if len(rows) and name:
            rows = rows[flags(pc.equal(trim(cells.take(rows), SPACES + "\ufeff"), name))]
    repeats = np.zeros(len(grid.lines), bool)
    repeats[rows] = True
    return repeats


class SkippedLine(NamedTuple):
    line: int
    reason: str
    text: str
    file: str = ""  # in a table that was joined from several


class SkippedLines(Uncopied, tuple[SkippedLine, ...]): ...


def skipped_lines(reasons: dict[int, str], lines: range, own: range, text_of: Callable[[int], str]) -> SkippedLines:
    """Of a file's `lines`, those that have a reason, and those outside the table's `own`."""
    above, below = zip(range(lines.start, own.start), repeat(ABOVE)), zip(range(own.stop, lines.stop), repeat(BELOW))
    listed = islice(chain(reasons.items(), above, below), MOST_LISTED)
    found = (SkippedLine(line, reason, text_of(line).rstrip()) for line, reason in sorted(listed))
    return SkippedLines(line for line in found if line.text)
