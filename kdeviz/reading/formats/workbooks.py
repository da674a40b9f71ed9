"""Spreadsheets: xlsx, xlsb, xls and ods."""

import io
import re
import zipfile

import numpy as np
import pandas as pd
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from kdeviz.errors import KdevizError
from kdeviz.reading import limits
from kdeviz.reading.cells.conventions import Habits
from kdeviz.reading.cells.strings import spell, spell_column
from kdeviz.reading.overrides import Overrides
from kdeviz.reading.tables.frames import require_numbers
from kdeviz.reading.tables.header import HEAD_ROWS, find_layout
from kdeviz.reading.tables.rows import Grid, build_frame, header_names
from kdeviz.wording import listed, quoted

FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>/]*>')


def read_workbook(data: bytes, overrides: Overrides, notes: list[str]) -> pd.DataFrame:
    """Read the sheet that is asked for, or else the first that holds numbers."""
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
            _check_extent(archive)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except PasswordError:
        raise KdevizError("The workbook is protected by a password. Save a copy without one.") from None
    with book:
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in sheets]
        if overrides.sheet is None:
            tried = [sheet.name for sheet in sorted(sheets, key=lambda s: s.visible != SheetVisibleEnum.Visible)]
        else:
            tried = [_find_sheet(names, overrides.sheet)]
        name, frame, remarks = _first_table(book, tried, overrides)
    if overrides.sheet is None and len(names) > 1:
        others = [other for other in names if other != name]
        notes.append(f"Read the sheet {quoted(name)}. To read another, set sheet to one of {listed(others, 10)}.")
    notes += remarks
    frame.attrs.update(sheets=names, sheet=name)
    return frame


def _check_extent(archive: zipfile.ZipFile) -> None:
    """Refuse an xlsx sheet with a far stray cell: calamine would allocate the whole rectangle up to it."""
    for member in archive.namelist():
        letters, rows, rest = {b"A"}, 0, b""
        # Reading to the end also proves that the member is no larger than it claims.
        with archive.open(member) as file:
            while block := file.read(2**22):
                if found := FILLED_CELL.findall(rest + block):
                    letters.update(column for column, _ in found)
                    rows = max(rows, *(int(row) for _, row in found))
                rest = block[-200:]
        widest = max(letters, key=lambda column: (len(column), column))
        limits.check_shape(sum((letter - 64) * 26**place for place, letter in enumerate(widest[::-1])), rows)


def _find_sheet(names: list[str], wanted: str | int) -> str:
    """By name, then by name in any case, then by position from 1."""
    text = str(wanted)
    if text in names:
        return text
    for name in names:
        if name.casefold() == text.casefold():
            return name
    if text.isdecimal() and 1 <= int(text) <= len(names):
        return names[int(text) - 1]
    raise KdevizError(f"The workbook has no sheet {quoted(wanted)}. Choose from: {listed(names)}.")


def _first_table(book: CalamineWorkbook, names: list[str], overrides: Overrides) -> tuple[str, pd.DataFrame, list[str]]:
    """The first sheet with a table, passing over a cover sheet that holds a number or two."""
    tables, failures = [], []
    for name in names:
        notes: list[str] = []
        try:
            tables.append((name, require_numbers(_read_sheet(book, name, overrides, notes)), notes))
        except KdevizError as error:
            failures.append(f"Sheet {quoted(name)}: {error}")
        else:
            if len(tables[-1][1]) > 2:
                return tables[-1]
    if not tables:
        raise KdevizError(failures[0] if failures else "The workbook has no worksheets. Choose a file with data.")
    return tables[0]


def _read_sheet(book: CalamineWorkbook, name: str, overrides: Overrides, notes: list[str]) -> pd.DataFrame:
    sheet = book.get_sheet_by_name(name)
    if sheet.start is None:
        raise KdevizError("It is empty. Choose a sheet with data.")
    limits.check_shape(sheet.width, sheet.height)
    top = sheet.start[0] + 1
    first_line = overrides.header or top
    if not top <= first_line < top + sheet.height:
        raise KdevizError(f"Row {first_line:,} is empty. Set header to the row of the names.")
    values = sheet.to_python()[first_line - top :]

    rows = [[spell(value) for value in row] for row in values[:HEAD_ROWS]]
    layout = find_layout(rows, overrides.header)
    header = header_names(rows, list(range(first_line, first_line + len(rows))), layout, notes)
    body = values[layout.start :]
    columns = [spell_column(column) for column in zip(*body, strict=True)]
    none = np.zeros(len(body), bool)
    grid = Grid(columns, first_line + layout.start + np.arange(len(body)), short=none, misshapen=none)
    return build_frame(header, grid, overrides, Habits(), notes)
