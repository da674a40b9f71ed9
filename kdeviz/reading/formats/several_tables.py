"""The tables in one text, which are offered as a workbook's sheets are."""

import io
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

import pandas as pd

from kdeviz.errors import KdevizError
from kdeviz.reading.formats.workbooks import find_sheet
from kdeviz.reading.tables.frames import measurable_columns
from kdeviz.reading.tables.rows import Account, skipped_lines
from kdeviz.wording import listed, quoted

FEWEST_LINES = 3  # of a table beside another: its names and two rows
MOST_TABLES = 50  # that are looked for in one file
SPARE_LINES = 60  # that are read beyond where the next table is expected to end


@dataclass(frozen=True)
class Table:
    frame: pd.DataFrame
    account: Account
    has_names: bool
    first_line: int  # of the stretch of text in which it was looked for
    line: int  # of its header, or else of its first row
    end: int | None = None  # of that stretch, unless it runs to the end of the file

    @property
    def size(self) -> int:
        return int(self.frame[measurable_columns(self.frame)].count().sum())

    def lines_of(self, text: bytes) -> list[bytes]:
        """As far as any were skipped, since to split a long text takes time."""
        needed = None if self.account.next_table or self.end else max([self.line, *self.account.reasons])
        return list(islice(io.BytesIO(text), needed))


def choose_table(tables: list[Table], text: bytes, sheet: str | int | None, notes: list[str]) -> pd.DataFrame:
    """The table that is asked for, or else the one with the most values, with the lines that it leaves out."""
    table = tables[0]
    if len(tables) > 1:
        named = {f"Table {number} (line {one.line})": one for number, one in enumerate(tables, 1)}
        name = max(named, key=lambda name: named[name].size) if sheet is None else find_sheet(list(named), sheet)
        if sheet is None:
            others = listed([other for other in named if other != name], 10)
            notes.append(f"Read the largest table, {quoted(name)}. To read another, set sheet to one of {others}.")
        if len(tables) == MOST_TABLES:
            notes.append(f"Only the first {MOST_TABLES} tables were looked at.")
        table = named[name]
        table.frame.attrs.update(sheets=list(named), sheet=name)
    notes += table.account.notes
    lines = table.lines_of(text)
    every = range(1, len(lines) + 1)
    own = range(table.first_line, table.account.next_table or table.end or every.stop)
    table.frame.attrs["skipped"] = skipped_lines(table.account.reasons, every, own, lambda n: lines[n - 1].decode())
    return table.frame


def with_neighbours(table: Table, text: bytes, read_table: Callable[[bytes, int], Table]) -> list[Table]:
    """The table, and those in the lines that were skipped above and below it, in the order of the file."""
    tables, lines = [table], table.lines_of(text)
    stretches = [(1, table.line, table), (table.account.last_line + 1, len(lines) + 1, table)]  # each beside a table
    while stretches and len(tables) < MOST_TABLES:
        first, end, beside = stretches.pop(0)
        cut_off = beside.account.next_table if first > beside.line else None
        if not cut_off and sum(first <= line < end for line in beside.account.reasons) < FEWEST_LINES:
            continue
        first = cut_off or first
        with suppress(KdevizError):  # these lines are no table, and stay among the skipped ones
            # Tables tend to be alike in length. Looking that far first spares reading all the rest for each.
            near = min(first + 2 * len(beside.frame) + SPARE_LINES, end)
            found = read_table(b"".join(lines[first - 1 : near - 1]), first)
            if near < end and not found.account.next_table:
                found = read_table(b"".join(lines[first - 1 : end - 1]), first)
            if found.size and (cut_off or (found.has_names and len(found.frame) > 1)):
                tables.append(replace(found, end=end))
                stretches += [(first, found.line, found), (found.account.last_line + 1, end, found)]
    return sorted(tables, key=lambda table: table.line)
