"""The one way from a file to a table. The format is told from the content, never from the name."""

import gzip
import io
import os
import re
import zipfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import IO

import pandas as pd

from kdeviz.errors import KdevizError, require_choice
from kdeviz.reading import limits
from kdeviz.reading.examples import EXAMPLE, EXAMPLES
from kdeviz.reading.formats import arff
from kdeviz.reading.formats.binary import read_npy, read_parquet, read_stata
from kdeviz.reading.formats.columnar import read_feather, read_sas
from kdeviz.reading.formats.decoding import to_utf8
from kdeviz.reading.formats.delimited import read_delimited
from kdeviz.reading.formats.foreign import refuse_foreign
from kdeviz.reading.formats.records import looks_like_json, read_json
from kdeviz.reading.formats.workbooks import read_workbook
from kdeviz.reading.overrides import Overrides
from kdeviz.reading.tables.frames import require_numbers
from kdeviz.wording import listed, quoted

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes]
Reader = Callable[[bytes, Overrides, list[str]], pd.DataFrame]

GZIP, ZIP = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06")


def read(
    source: Source,
    *,
    sheet: str | int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
    header: int | None = None,
) -> pd.DataFrame:
    """Read a path, bytes or a binary file into a table with typed numbers and dates, in file order.

    A path such as "example:faithful" gives a bundled example.
    `frame.attrs["notes"]` holds a sentence on everything that was skipped or guessed, and `attrs["units"]` the unit of
    each column whose cells had one. Times with an offset become UTC, and `attrs["timezones"]` names the clock that they
    were written in. For a workbook, `attrs["sheets"]` lists the sheets and `attrs["sheet"]` is the one read. Whatever
    is left at None is detected:

    sheet: a sheet's name, or its position from 1.
    separator: the character between cells, "tab", or "space" for any run of spaces.
    decimal: "." or ",".
    dayfirst: whether 03/04/2024 is in April.
    encoding: such as "cp1251".
    header: the line of the column names, from 1, or False for none.

    >>> read(b"Weight;Price\\n1,5;2.000,75\\n").to_dict("list")
    {'Weight': [1.5], 'Price': [2000.75]}
    """
    if isinstance(source, str) and source.startswith(EXAMPLE):
        require_choice("example", source.removeprefix(EXAMPLE), EXAMPLES)
        return EXAMPLES[source.removeprefix(EXAMPLE)].load()
    overrides = Overrides(sheet, separator, decimal, dayfirst, encoding, header)
    notes: list[str] = []
    frame = require_numbers(_parse(_load(source), overrides, notes))
    if sheet is not None and "sheet" not in frame.attrs:
        notes.append(f"The file is not a workbook, so the sheet {quoted(sheet)} was not looked for.")
    defaults: dict[str, object] = {"sheets": [], "sheet": None, "units": {}, "timezones": {}}
    frame.attrs = {"notes": notes} | {name: frame.attrs.get(name, default) for name, default in defaults.items()}
    return frame


def _load(source: Source) -> bytes:
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    if isinstance(source, str | os.PathLike):
        return _load_path(os.fsdecode(source))
    if not hasattr(source, "read"):
        raise KdevizError(f"Cannot read a value of type {type(source).__name__}. Give a path, bytes or a binary file.")
    try:
        content = source.read()
        return content.encode() if isinstance(content, str) else bytes(content)
    except Exception as error:
        raise KdevizError(f"Cannot read from the open file: {quoted(error, 100)}. Open it in binary mode.") from error


def _load_path(path: str) -> bytes:
    if re.match(r"\w{2,}://", path):
        raise KdevizError(f"{quoted(path, 200)} is an address, and only files are read. Download it first.")
    try:
        return Path(os.path.expanduser(path)).read_bytes()
    except (OSError, ValueError, MemoryError) as error:
        reason = getattr(error, "strerror", None) or str(error) or "it does not fit in memory"
        raise KdevizError(f"Cannot open {quoted(path, 200)}: {reason.lower()}. Check the path.") from error


def _parse(data: bytes, overrides: Overrides, notes: list[str]) -> pd.DataFrame:
    """Hand the bytes to the reader for their format, and turn whatever it raises into a plain message."""
    name = "gzip file" if data.startswith(GZIP) else "workbook or zip file"
    try:
        data = _unpack(data)
        name, reader = _format(data)
        return reader(data, overrides, notes)
    except (KdevizError, KeyboardInterrupt, SystemExit):
        raise
    except MemoryError as error:
        raise KdevizError("The table does not fit in memory. Save only the columns that you need.") from error
    except BaseException as error:  # a panic in calamine's Rust is no Exception
        raise KdevizError(f"The {name} is damaged or cut short and cannot be read. Save it again.") from error


def _format(data: bytes) -> tuple[str, Reader]:
    refuse_foreign(data)
    formats: list[tuple[bytes, str, Reader]] = [
        (rb"PK\x03\x04|\xd0\xcf\x11\xe0", "workbook", read_workbook),
        (rb"PAR1[\x00-\x08\x15]", "Parquet file", read_parquet),
        (rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01", "Stata file", read_stata),
        (rb"ARROW1\x00|FEA1\x00", "Feather file", read_feather),
        (rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIBRARY", "SAS file", read_sas),
        (rb"\x93NUMPY", "NumPy file", read_npy),
    ]
    found = ((name, reader) for signature, name, reader in formats if re.match(signature, data))
    return next(found, ("text", _read_text))


def _read_text(data: bytes, overrides: Overrides, notes: list[str]) -> pd.DataFrame:
    text = to_utf8(data, overrides.encoding, notes)
    if not text or text.isspace():
        raise KdevizError("The file is empty. Choose a file with a column of numbers.")
    if fenced := re.fullmatch(rb"\s*```\w*\n(.*\n)```\s*", text, re.DOTALL):  # pasted from Markdown
        text = fenced[1]
    if (remark := re.match(rb"(?:[ \t]*//.*\n)+", text)) and looks_like_json(text, remark.end()):
        text = b"\n" * remark[0].count(b"\n") + text[remark.end() :]
    if arff.looks_like_arff(text) and overrides.header is None:
        text, header = arff.as_csv(text)
        overrides = replace(overrides, header=header, separator=overrides.separator or ",")
    return (read_json if looks_like_json(text) else read_delimited)(text, overrides, notes)


def _unpack(data: bytes) -> bytes:
    """The content of a gzip file, or of a zip file that holds one file. Anything else as it is."""
    if data.startswith(GZIP):
        return _inflate(gzip.GzipFile(fileobj=io.BytesIO(data)))
    if not data.startswith(ZIP):
        return data
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = [name for name in archive.namelist() if not re.search(r"/$|^__MACOSX/|(?:^|/)\.", name)]
        if any(name.startswith(("xl/workbook.", "META-INF/manifest.xml")) for name in names):
            return data
        if len(names) != 1:
            holds = listed(names, 3) or "nothing"
            raise KdevizError(f"The zip file is no workbook and holds {holds}. Unpack it and choose one table.")
        return _inflate(archive.open(names[0]))


def _inflate(file: IO[bytes] | gzip.GzipFile) -> bytes:
    content = io.BytesIO()
    with file:
        while block := file.read(2**22):
            content.write(block)
            limits.check_unpacked(content.tell())
    return content.getvalue()
