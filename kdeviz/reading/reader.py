"""The one way from a file to a table. The format is told from the content, never from the name."""

import gzip
import io
import os
import re
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, cast

import pandas as pd

from kdeviz.errors import KdevizError, require_choice
from kdeviz.reading import limits
from kdeviz.reading.cells.conventions import SHOWN
from kdeviz.reading.cells.limits import LIMITS
from kdeviz.reading.examples import EXAMPLE, EXAMPLES
from kdeviz.reading.formats import arff
from kdeviz.reading.formats.binary import read_feather, read_npy, read_parquet, read_sas, read_stata
from kdeviz.reading.formats.decoding import previews, to_utf8
from kdeviz.reading.formats.delimited import read_delimited
from kdeviz.reading.formats.foreign import refuse_foreign
from kdeviz.reading.formats.metrics import looks_like_metrics, read_metrics
from kdeviz.reading.formats.pairs import looks_like_pairs, read_pairs
from kdeviz.reading.formats.records import looks_like_json, read_json
from kdeviz.reading.formats.workbooks import read_workbook
from kdeviz.reading.overrides import Overrides, Types, parse_types
from kdeviz.reading.tables.frames import column_types, require_numbers, with_text_typed
from kdeviz.reading.tables.joining import join_files
from kdeviz.reading.tables.written import ENCODING_GUESS, WRITTEN, with_attrs
from kdeviz.wording import listed, quoted

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes]
Reader = Callable[[bytes, Overrides, list[str]], pd.DataFrame]

GZIP, ZIP = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06")


def read(
    source: Source | Sequence[Source],
    *,
    sheet: str | int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
    header: int | None = None,
    types: Types | None = None,
) -> pd.DataFrame:
    """Read a path, bytes or a binary file into a table with typed numbers and dates, in file order.

    A path such as "example:faithful" gives a bundled example. A list of files gives one table, with a column `file`.
    `frame.attrs["notes"]` holds a sentence on everything that was skipped or guessed, `attrs["skipped"]` the skipped
    lines with their reasons, `attrs["types"]` each column's type, and `attrs["units"]` the unit of each column whose
    cells had one. Times with an offset become UTC, and `attrs["timezones"]` names the clock that they were written in.
    `attrs["decimal"]` is a comma if any numbers were written with one, and else a point.
    `attrs["sheets"]` lists a workbook's sheets or a text's several tables, and `attrs["sheet"]` is the one read.
    `attrs["encoding_guess"]` is there if a code page was guessed, with a word of the file as others would read it.
    Whatever is left at None is detected:

    sheet: a sheet's name, or its position from 1.
    separator: the character between cells, "tab", or "space" for any run of spaces.
    decimal: "." or ",".
    dayfirst: whether 03/04/2024 is in April.
    encoding: such as "cp1251".
    header: the line of the column names, from 1, or False for none.
    types: such as {"final": "duration"}, among number, duration, time, date and text.

    >>> read(b"Weight;Price\\n1,5;2.000,75\\n").to_dict("list")
    {'Weight': [1.5], 'Price': [2000.75]}
    """
    overrides = Overrides(sheet, separator, decimal, dayfirst, encoding, header, tuple(parse_types(types).items()))
    return read_with(source, overrides)


def names_files(data: Any) -> bool:
    """Whether it is a path, or a list of paths and not of numbers or labels, though a file may be missing."""
    paths = data if isinstance(data, list | tuple) else [data]
    if not all(isinstance(path, str | os.PathLike) for path in paths):
        return False
    return paths is not data or any(os.path.isfile(path) or re.search(r"\w\.[A-Za-z]\w*$", str(path)) for path in paths)


def read_with(source: Source | Sequence[Source], overrides: Overrides) -> pd.DataFrame:
    if isinstance(source, list | tuple):
        paths = [file if isinstance(file, str | os.PathLike) else getattr(file, "name", None) for file in source]
        return join_files(paths, lambda at, **settled: _read_one(source[at], replace(overrides, **settled)))
    return _read_one(cast(Source, source), overrides)


def _read_one(source: Source, overrides: Overrides) -> pd.DataFrame:
    notes: list[str] = []
    if isinstance(source, str) and source.startswith(EXAMPLE):
        require_choice("example", source.removeprefix(EXAMPLE), EXAMPLES)
        frame = EXAMPLES[source.removeprefix(EXAMPLE)].load()
        frame = with_text_typed(frame, overrides, notes) if overrides.types else frame
    else:
        frame = _parse(_load(source), overrides, notes)
    types = column_types(frame)
    for name, kind in overrides.types_among(types).items():
        if types[name] != kind or frame[name].isna().all():
            raise KdevizError(f"No cell of {quoted(name)} can be read as a {kind}. Choose another type.")
    if absent := [name for name, _ in overrides.types if name.casefold() not in map(str.casefold, types)]:
        notes.append(f"There is no column {listed(absent, 5)} to give a type. The columns are {listed(list(types))}.")
    if overrides.sheet is not None and not frame.attrs.get("sheet"):
        notes.append(f"The file is not a workbook, so the sheet {quoted(overrides.sheet)} was not looked for.")
    defaults: dict[str, object] = {"sheets": [], "sheet": None, "units": {}, "timezones": {}, "skipped": ()}
    kept = {name: frame.attrs.get(name, default) for name, default in (defaults | {"decimal": "."}).items()}
    kept |= {name: frame.attrs[name] for name in (WRITTEN, ENCODING_GUESS, SHOWN, LIMITS) if name in frame.attrs}
    return with_attrs(require_numbers(frame), {"notes": notes, "types": types} | kept)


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
    except IsADirectoryError as error:
        raise KdevizError(
            f"Cannot open {quoted(path, 200)}: it is a folder, and this needs all the rows in memory and in order. "
            "Name a file in it."
        ) from error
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
    text, guess = to_utf8(data, overrides.encoding)
    if not guess:
        return _read_utf8(text, overrides, notes)
    note = f"The text is not UTF-8 and was read as {guess}. If letters look wrong or values are lost, set the encoding."
    notes.append(note)
    try:
        frame = require_numbers(_read_utf8(text, overrides, notes))
    except KdevizError as error:  # the guess may be the cause
        raise KdevizError(f"{error} {note}") from None
    frame.attrs[ENCODING_GUESS] = {"used": [guess], "previews": previews(data)}
    return frame


def _read_utf8(text: bytes, overrides: Overrides, notes: list[str]) -> pd.DataFrame:
    if not text or text.isspace():
        raise KdevizError("The file is empty. Choose a file with a column of numbers.")
    if fenced := re.fullmatch(rb"\s*```\w*\n(.*\n)```\s*", text, re.DOTALL):  # pasted from Markdown
        text = fenced[1]
    if (remark := re.match(rb"(?:[ \t]*//.*\n)+", text)) and looks_like_json(text, remark.end()):
        text = b"\n" * remark[0].count(b"\n") + text[remark.end() :]
    if arff.looks_like_arff(text) and overrides.header is None:
        text, header = arff.as_csv(text)
        overrides = replace(overrides, header=header, separator=overrides.separator or ",")
    if looks_like_metrics(text) and overrides.separator is None:
        return read_metrics(text, notes)
    if looks_like_json(text):
        return read_json(text, overrides, notes)
    as_pairs = overrides.separator is None and overrides.header is None and looks_like_pairs(text)
    return (read_pairs if as_pairs else read_delimited)(text, overrides, notes)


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
        limits.check_unpacked(archive.getinfo(names[0]).file_size)
        return _inflate(archive.open(names[0]))


def _inflate(file: IO[bytes] | gzip.GzipFile) -> bytes:
    content = io.BytesIO()
    with file:
        while block := file.read(2**22):
            content.write(block)
            limits.check_unpacked(content.tell())
    return content.getvalue()
