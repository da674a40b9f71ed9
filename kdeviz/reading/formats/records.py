"""JSON: records, lines, columns, or a bare list."""

import json
import math
import re
from collections import Counter
from itertools import zip_longest
from typing import Any

import pandas as pd

from kdeviz.errors import KdevizError
from kdeviz.reading import limits
from kdeviz.reading.cells.conventions import Habits
from kdeviz.reading.cells.numerals import is_number
from kdeviz.reading.cells.strings import spell_column
from kdeviz.reading.cells.typed import to_frame, type_columns
from kdeviz.reading.overrides import Overrides
from kdeviz.reading.tables.header import YEAR
from kdeviz.reading.tables.names import unique_names
from kdeviz.reading.tables.written import with_text_kept
from kdeviz.wording import listed, quoted

Record = dict[str, Any]

LONGEST_TUPLE = 4  # an array of no more numbers is a point or a box, and not a series
FEW_RECORDS = 60  # as many as can be drawn as groups
DATE_DIGITS = 8  # a key with so many is 20240325 or a Unix time, and no row number

SAME_KEYS = "Give every record the same keys."
looks_like_json = re.compile(rb'\s*(?:\{\s*["}]|\[\s*[\[{"\]]|\[[^][\n]*\]\s*\[\s*[-\d])').match


def read_json(text: bytes, overrides: Overrides, notes: list[str]) -> pd.DataFrame:
    """Nested objects become columns with dotted names. Numbers and dates in strings are read as in any text."""
    columns = _columns(_documents(text.decode()), notes)
    table = dict(zip(unique_names(columns), map(spell_column, columns.values()), strict=True))
    frame = to_frame(table, type_columns(table, overrides, Habits()), notes)
    return with_text_kept(frame, table, overrides, spelled=True)


def _documents(text: str) -> Any:
    """The one document in the text, or a list of them all."""
    decode, skip_space = json.JSONDecoder().raw_decode, re.compile(r"\S").search
    documents, position = [], 0
    try:
        while start := skip_space(text, position):
            document, position = decode(text, start.start())
            documents.append(document)
    except json.JSONDecodeError as error:
        raise KdevizError(
            f"The JSON is broken at line {error.lineno:,}, column {error.colno:,}: {error.msg}. Save it again."
        ) from None
    return documents[0] if len(documents) == 1 else documents


def _columns(document: Any, notes: list[str]) -> dict[Any, list[Any]]:
    if isinstance(document, list):
        return _from_rows(document, notes)
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):  # pandas' "split"
        rows = document["data"]
        if all(isinstance(row, list) for row in rows):
            return _from_rows([unique_names(document["columns"]), *rows], notes)
    if document and all(isinstance(value, dict) and _is_flat(value.values()) for value in document.values()):
        return _from_nested(document)

    flat = _flatten(document)
    lists = {key: value for key, value in flat.items() if isinstance(value, list) and value}
    if not lists:
        return _from_series(document) if _is_series(document) else _from_rows([flat], notes)
    longest = max(lists, key=lambda key: len(lists[key]))
    if not _is_flat(lists[longest]):
        if len(flat) > 1:
            notes.append(f"Read the list {quoted(longest)} and nothing else of the JSON.")
        return _from_rows(lists[longest], notes)
    columns = {key: value for key, value in lists.items() if len(value) == len(lists[longest])}
    if len(columns) < len(lists):
        notes.append(f"Skipped the lists that are shorter than {quoted(longest)}: {len(lists) - len(columns):,}.")
    limits.check_shape(len(columns))
    return columns


def _from_nested(document: dict[str, dict[str, Any]]) -> dict[Any, list[Any]]:
    """An object of objects. The more numerous keys label the rows."""
    inner = {key for record in document.values() for key in record}
    columns, rows = sorted([len(document), len(inner)])
    limits.check_filling(columns, rows, sum(map(len, document.values())), SAME_KEYS)
    frame = pd.DataFrame(document, dtype=object)
    if len(frame.columns) > len(frame):
        frame = frame.T
    return {"": list(frame.index), **frame.to_dict("list")}


def _is_series(document: dict[str, Any]) -> bool:
    """One value under each label, as pandas writes a Series, and not one record of several kinds of value."""
    kinds = {_is_number(value) for value in document.values() if value is not None}
    return len(document) > 1 and _is_flat(document.values()) and len(kinds) == 1


def _from_series(document: dict[str, Any]) -> dict[Any, list[Any]]:
    """Its keys are kept, unless they are row numbers."""
    columns: dict[Any, list[Any]] = {"": list(document.values())}
    digits = all(key.isdecimal() for key in document)
    if digits and max(map(len, document)) < DATE_DIGITS and not all(map(YEAR.fullmatch, document)):
        return columns
    return columns | {"Date" if digits and min(map(len, document)) >= DATE_DIGITS else "Index": list(document)}


def _from_rows(rows: list[Any], notes: list[str]) -> dict[Any, list[Any]]:
    if _is_flat(rows):
        return {"": rows}
    names: list[str] = []
    if isinstance(rows[0], list) and all(isinstance(cell, str) and not cell[:1].isdigit() for cell in rows[0]):
        names, rows = unique_names(rows[0]), rows[1:]
    records = [_flatten(row) if isinstance(row, dict) else _record(row, names) for row in rows]
    records = _with_arrays_opened(records, notes)
    keys = dict.fromkeys(key for record in records for key in record)
    limits.check_filling(len(keys), len(records), sum(map(len, records)), SAME_KEYS)
    return {key: [record.get(key) for record in records] for key in keys}


def _with_arrays_opened(records: list[Record], notes: list[str]) -> list[Record]:
    """One row for each entry of the records' arrays, if those are the measurements, as a benchmark's runs are."""
    lengths = Counter[str]()
    for record in records:
        for key, value in record.items():
            if isinstance(value, list) and any(map(_is_entry, value)):
                lengths[key] += len(value)
    if not lengths:
        return records
    ((longest, size),) = lengths.most_common(1)
    if not _hold_the_data(records, longest):
        return records
    parallel = [key for key in lengths if lengths[key] == size]
    limits.check_shape(max(map(len, records)), size)
    rows = []
    for record in records:
        arrays = {key: record[key] for key in parallel if isinstance(record.get(key), list)}
        shared = {key: value for key, value in record.items() if key not in parallel and not isinstance(value, list)}
        for entries in zip_longest(*arrays.values()):
            rows.append(_flatten(dict(zip(arrays, entries, strict=True))) | shared)
    notes.append(f"Made one row of each entry in {listed(parallel, 5)}, with the rest of its record repeated.")
    return rows


def _hold_the_data(records: list[Record], key: str) -> bool:
    """Not if they are coordinates, or a detail of many records that have measurements of their own."""
    holders = [record for record in records if isinstance(record.get(key), list)]
    own = [value for record in holders for value in record.values() if _is_number(value)]
    if not own or any(_gives_mean(record, record[key]) for record in holders[:FEW_RECORDS]):
        return True
    is_series = max(len(record[key]) for record in holders) > LONGEST_TUPLE
    return is_series and (len(records) <= FEW_RECORDS or not any(isinstance(value, float) for value in own))


def _gives_mean(record: Record, array: list[Any]) -> bool:
    numbers = [entry for entry in array if _is_number(entry)]
    mean = sum(numbers) / len(numbers) if len(set(numbers)) > 1 else math.nan
    means = (value for name, value in record.items() if _is_number(value) and re.search("mean|av", name, re.I))
    return any(math.isclose(value, mean, rel_tol=1e-3) for value in means)


def _is_entry(value: Any) -> bool:
    """Of an array that can become rows."""
    return _is_number(value) or isinstance(value, dict) or (isinstance(value, str) and bool(is_number(value)))


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _record(row: Any, names: list[str]) -> dict[str, Any]:
    cells = row if isinstance(row, list) else [] if row is None else [row]
    return {names[index] if index < len(names) else f"Column {index + 1}": cell for index, cell in enumerate(cells)}


def _is_flat(values: Any) -> bool:
    return not any(isinstance(value, list | dict) for value in values)


def _flatten(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            flat |= _flatten(value, f"{prefix}{key}.")
        else:
            flat[prefix + key] = value
    return flat
