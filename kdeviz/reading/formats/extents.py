"""How far a zipped workbook's sheets reach, told before calamine allocates the whole rectangle of each."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from xml.etree import ElementTree

from kdeviz.reading import limits

BLOCK = 2**22
LONGEST_TAG = 200  # bytes, of a cell in an xlsx sheet
XLSX_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>/]*>')
ODS_ROW, ODS_VALUE = b"<table:table-row", b"office:value-type="
ODS_SHEET_END = b"</table:table>"
ODS_CELLS = (b"<table:table-cell", b"<table:covered-table-cell")
ODS_ROWS_REPEATED = re.compile(rb'[^>]*?number-rows-repeated="(\d{1,12})"')
ODS_COLUMNS_REPEATED = re.compile(rb'number-columns-repeated="(\d{1,12})"')


@dataclass
class Extent:
    """Of the cells that hold something."""

    first_row: int = 0
    last_row: int = 0
    first_column: int = 0
    last_column: int = 0
    written: int = 0  # cells that the file spells out

    def include(self, rows: tuple[int, int], columns: tuple[int, int], written: int) -> None:
        self.first_row, self.last_row = min(self.first_row or rows[0], rows[0]), max(self.last_row, rows[1])
        self.first_column = min(self.first_column or columns[0], columns[0])
        self.last_column = max(self.last_column, columns[1])
        self.written += written

    def check(self) -> None:
        corner = f"{_letters(self.last_column)}{self.last_row}"
        columns, rows = self.last_column - self.first_column + 1, self.last_row - self.first_row + 1
        limits.check_filling(columns, rows, self.written, f"Delete the stray cells, which reach as far as {corner}.")


def xlsx_extents(archive: zipfile.ZipFile) -> dict[str, Extent]:
    """By the sheet's name, or by the member's where it belongs to no sheet that we can tell."""
    names = _sheet_names(archive)
    extents = {names.get(member, member): _xlsx_extent(archive, member) for member in archive.namelist()}
    return {name: extent for name, extent in extents.items() if extent.written}


def ods_extents(archive: zipfile.ZipFile) -> list[Extent]:
    """An ods file counts its empty rows and cells as repeats, and ends each sheet with a million of them."""
    extents, row = [Extent()], 1
    for text in _ods_rows(archive):
        repeats = int(repeated[1]) if (repeated := ODS_ROWS_REPEATED.match(text)) else 1
        if (last := text.rfind(ODS_VALUE)) >= 0:
            before = text[: text.rfind(b"<", 0, text.find(ODS_VALUE))]
            columns = _ods_columns(before) + 1, _ods_columns(text[: text.find(b">", last)])
            extents[-1].include((row, row + repeats - 1), columns, text.count(ODS_VALUE))
        row += repeats
        if ODS_SHEET_END in text:
            extents, row = [*extents, Extent()], 1
    return extents


def _xlsx_extent(archive: zipfile.ZipFile, member: str) -> Extent:
    extent, rest = Extent(), b""
    # Reading to the end also proves that the member is no larger than it claims.
    with archive.open(member) as file:
        while block := file.read(BLOCK):
            if found := XLSX_CELL.findall(rest + block):
                columns = [_number(letters) for letters in {letters for letters, _ in found}]
                rows = [int(digits) for digits in {digits for _, digits in found}]
                extent.include((min(rows), max(rows)), (min(columns), max(columns)), len(found))
            rest = block[-LONGEST_TAG:]
    return extent


def _sheet_names(archive: zipfile.ZipFile) -> dict[str, str]:
    """The sheet that each member holds."""
    with suppress(KeyError, ElementTree.ParseError):
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        members = {link.get("Id"): "xl/" + link.attrib["Target"].removeprefix("/xl/") for link in links}
        sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        return {
            members[id]: sheet.attrib["name"] for sheet in sheets for key, id in sheet.items() if key.endswith("}id")
        }
    return {}


def _ods_rows(archive: zipfile.ZipFile) -> Iterator[bytes]:
    """What follows the start of each row, up to the next."""
    rest = b""
    with archive.open("content.xml") as file:
        while block := file.read(BLOCK):
            *whole, rest = (rest + block).split(ODS_ROW)
            yield from (text for text in whole if text[:1] in b" >/\n")  # not a group of rows, nor the preamble
    yield rest


def _ods_columns(text: bytes) -> int:
    return sum(map(text.count, ODS_CELLS)) + sum(int(repeats) - 1 for repeats in ODS_COLUMNS_REPEATED.findall(text))


def _number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))


def _letters(column: int) -> str:
    return _letters((column - 1) // 26) + chr(ord("A") + (column - 1) % 26) if column > 0 else ""
