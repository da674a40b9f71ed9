"""Spreadsheets: xlsx, xlsb, xls and ods."""

import io
import zipfile
from collections.abc import Sequence

import numpy as np
import pandas as pd
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from kdeviz.errors import KdevizError
from kdeviz.reading import limits
from kdeviz.reading.cells.conventions import Habits
from kdeviz.reading.cells.strings import spell, spell_column
from kdeviz.reading.formats.extents import Extent, ods_extents, xlsx_extents
from kdeviz.reading.overrides import Overrides
from kdeviz.reading.tables.frames import require_numbers
from kdeviz.reading.tables.header import HEAD_ROWS, find_layout
from kdeviz.reading.tables.rows import Account, Grid, build_frame, header_names, skipped_lines
from kdeviz.wording import listed, quoted

LONG_GAP = 1000  # empty rows in a run; any more tell nothing, and would take seconds


def read_workbook(data: bytes, overrides: Overrides, notes: list[str]) -> pd.DataFrame:
    """Read the sheet that is asked for, or else the first that holds numbers."""
    extents = _measure(data)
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
            tried = [find_sheet(names, overrides.sheet)]
        for member in extents.keys() - {sheet.name for sheet in book.sheets_metadata}:  # any sheet may be in it
            extents[member].check()
        name, frame, remarks = _first_table(book, {name: extents.get(name, Extent()) for name in tried}, overrides)
    if overrides.sheet is None and len(names) > 1:
        others = [other for other in names if other != name]
        notes.append(f"Read the sheet {quoted(name)}. To read another, set sheet to one of {listed(others, 10)}.")
    notes += remarks
    frame.attrs.update(sheets=names, sheet=name)
    return frame


def _measure(data: bytes) -> dict[str, Extent]:
    """The extents of an xlsx file's sheets. An ods file's are checked at once, since it is opened whole."""
    if not data.startswith(b"PK"):
        return {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
        if "content.xml" not in archive.namelist():
            return xlsx_extents(archive)
        for extent in ods_extents(archive):
            extent.check()
        return {}


def find_sheet(names: list[str], wanted: str | int) -> str:
    """By name, then by name in any case, then by position from 1."""
    text = str(wanted)
    if text in names:
        return text
    for name in names:
        if name.casefold() == text.casefold():
            return name
    if text.isdecimal() and 1 <= int(text) <= len(names):
        return names[int(text) - 1]
    raise KdevizError(f"The file has no sheet {quoted(wanted)}. Choose from: {listed(names)}.")


def _first_table(
    book: CalamineWorkbook, sheets: dict[str, Extent], overrides: Overrides
) -> tuple[str, pd.DataFrame, list[str]]:
    """The first sheet with a table, passing over a cover sheet that holds a number or two."""
    tables, failures = [], []
    for name, extent in sheets.items():
        try:
            extent.check()
        except KdevizError as error:  # not passed over, since it may well be the table that is meant
            raise KdevizError(f"Sheet {quoted(name)}: {error}") from None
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
    written, account = sheet.to_python(), Account(notes)
    values = written[first_line - top :]

    rows = [[spell(value) for value in row] for row in values[:HEAD_ROWS]]
    layout = find_layout(rows, overrides.header)
    header = header_names(rows, list(range(first_line, first_line + len(rows))), layout, account)
    kept = layout.start + _without_long_gaps(values[layout.start :])
    body = [values[index] for index in kept.tolist()]
    columns = [spell_column(column) for column in zip(*body, strict=True)]
    none = np.zeros(len(body), bool)
    grid = Grid(columns, first_line + kept, short=none, misshapen=none, spelled=True)
    frame = build_frame(header, grid, overrides, Habits(), account)
    lines = range(top, top + len(written))
    own = range(first_line, account.next_table or lines.stop)
    frame.attrs["skipped"] = skipped_lines(account.reasons, lines, own, lambda line: _joined(written[line - top]))
    return frame


def _joined(row: Sequence[object]) -> str:
    return "\t".join(map(spell, row))


def _without_long_gaps(rows: Sequence[Sequence[object]]) -> np.ndarray:
    """The positions of all rows but those deep in a run of empty ones, as above a stray cell."""
    positions = np.arange(len(rows))
    filled = np.array([row.count("") < len(row) for row in rows], bool)
    return positions[positions - np.maximum.accumulate(positions * filled) <= LONG_GAP]
