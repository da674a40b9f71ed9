"""Small files that describe enormous tables."""

import io
import json
import zipfile

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq

_ODS = "urn:oasis:names:tc:opendocument:xmlns"
_SPREADSHEET = "application/vnd.oasis.opendocument.spreadsheet"


def xlsx(*sheets):
    """A sheet for each mapping of cells to values."""
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for number, cells in enumerate(sheets, 1):
        sheet = book.create_sheet(f"R&D {number}")
        for cell, value in cells.items():
            sheet[cell] = value
    book.save(file)
    return file.getvalue()


def ods_row(*cells, repeated=1):
    """Each cell is a value or None, and how often it repeats."""
    kinds = [
        ("" if value is None else f'office:value-type="float" office:value="{value}"', times) for value, times in cells
    ]
    inside = "".join(f'<table:table-cell table:number-columns-repeated="{times}" {kind}/>' for kind, times in kinds)
    return f'<table:table-row table:number-rows-repeated="{repeated}">{inside}</table:table-row>'


def ods(*rows):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", _SPREADSHEET, zipfile.ZIP_STORED)
        archive.writestr("META-INF/manifest.xml", f'<manifest:manifest xmlns:manifest="{_ODS}:manifest:1.0"/>')
        archive.writestr(
            "content.xml",
            f'<office:document-content xmlns:office="{_ODS}:office:1.0" xmlns:table="{_ODS}:table:1.0"><office:body>'
            f'<office:spreadsheet><table:table table:name="S">{"".join(rows)}</table:table></office:spreadsheet>'
            "</office:body></office:document-content>",
        )
    return file.getvalue()


def parquet(columns, **options):
    file = io.BytesIO()
    pq.write_table(pa.table(columns), file, store_schema=False, **options)
    return file.getvalue()


NUMBERS = {"A1": "x", "A2": 1.5, "A3": 2.5, "A4": 4.5}
ODS_NUMBERS = [ods_row((value, 1)) for value in (1.5, 2.5, 4.5)]


def stray_xlsx():
    return xlsx(NUMBERS | {"CA1048576": 1})


def stray_ods():
    return ods(*ODS_NUMBERS, ods_row((None, 1), repeated=1_048_572), ods_row((None, 78), (1, 1)))


def repeated_ods():
    return ods(ods_row((1.5, 90), repeated=1_000_000))


def constant_parquet():
    return parquet(dict.fromkeys(map(str, range(60)), pa.array(np.ones(1_000_000))))


def long_string_parquet():
    return parquet(
        {"x": np.ones(20_000), "text": pa.DictionaryArray.from_arrays(np.zeros(20_000, np.int32), ["a" * 100_000])}
    )


def keys_json():
    return json.dumps({f"row{number}": {f"key{number}": 1} for number in range(25_000)}).encode()


def sparse_records_json():
    return json.dumps([{f"k{number % 2000}": 1} for number in range(60_000)]).encode()


def unmarked_xlsx():
    """The stray cell under single quotes, which no spreadsheet writes and our look at the sheet does not see."""
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(stray_xlsx())) as source,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for name in source.namelist():
            archive.writestr(name, source.read(name).replace(b'r="CA1048576"', b"r='CA1048576'"))
    return file.getvalue()
