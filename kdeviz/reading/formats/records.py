"""JSON: records, lines, columns, or a bare list."""

import json
import re
from typing import Any

import pandas as pd

from kdeviz.errors import KdevizError
from kdeviz.reading import limits
from kdeviz.reading.cells.conventions import Habits, to_frame, type_columns
from kdeviz.reading.cells.strings import spell_column
from kdeviz.reading.overrides import Overrides
from kdeviz.reading.tables.names import unique_names
from kdeviz.wording import quoted

looks_like_json = re.compile(rb'\s*(?:\{\s*["}]|\[\s*[\[{"\]]|\[[^][\n]*\]\s*\[\s*[-\d])').match


def read_json(text: bytes, overrides: Overrides, notes: list[str]) -> pd.DataFrame:
    """Nested objects become columns with dotted names. Numbers and dates in strings are read as in any text."""
    columns = _columns(_documents(text.decode()), notes)
    table = dict(zip(unique_names(columns), map(spell_column, columns.values()), strict=True))
    return to_frame(table, type_columns(table, overrides, Habits()), notes)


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
        return _from_rows(document)
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):  # pandas' "split"
        rows = document["data"]
        if all(isinstance(row, list) for row in rows):
            return _from_rows([unique_names(document["columns"]), *rows])
    if document and all(isinstance(value, dict) and _is_flat(value.values()) for value in document.values()):
        return _from_nested(document)

    flat = _flatten(document)
    lists = {key: value for key, value in flat.items() if isinstance(value, list) and value}
    if not lists:
        return _from_rows([flat])
    longest = max(lists, key=lambda key: len(lists[key]))
    if not _is_flat(lists[longest]):
        if len(flat) > 1:
            notes.append(f"Read the list {quoted(longest)} and nothing else of the JSON.")
        return _from_rows(lists[longest])
    columns = {key: value for key, value in lists.items() if len(value) == len(lists[longest])}
    if len(columns) < len(lists):
        notes.append(f"Skipped the lists that are shorter than {quoted(longest)}: {len(lists) - len(columns):,}.")
    limits.check_shape(len(columns))
    return columns


def _from_nested(document: dict[str, dict[str, Any]]) -> dict[Any, list[Any]]:
    """An object of objects. The more numerous keys label the rows."""
    frame = pd.DataFrame(document, dtype=object)
    if len(frame.columns) > len(frame):
        frame = frame.T
    limits.check_shape(len(frame.columns))
    return {"": list(frame.index), **frame.to_dict("list")}


def _from_rows(rows: list[Any]) -> dict[Any, list[Any]]:
    if _is_flat(rows):
        return {"": rows}
    names: list[str] = []
    if isinstance(rows[0], list) and all(isinstance(cell, str) and not cell[:1].isdigit() for cell in rows[0]):
        names, rows = unique_names(rows[0]), rows[1:]
    records = [_flatten(row) if isinstance(row, dict) else _record(row, names) for row in rows]
    keys = dict.fromkeys(key for record in records for key in record)
    limits.check_shape(len(keys), len(records))
    return {key: [record.get(key) for record in records] for key in keys}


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
