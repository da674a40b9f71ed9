"""The columns that many Parquet files have between them, each in one type."""

import re
from collections import Counter
from contextlib import suppress
from typing import Any, NamedTuple

import pyarrow as pa

from kdeviz.data.partitioned.pieces import RowGroups
from kdeviz.reading.cells.strings import TIME
from kdeviz.timezones import UTC
from kdeviz.wording import listed, quoted


class Footer(NamedTuple):
    """What one file says of itself."""

    groups: RowGroups  # all of them
    sizes: list[int]  # their rows
    types: dict[str, pa.DataType]


def common_schema(files: list[Footer]) -> tuple[pa.Schema, list[str]]:
    """Every column that any file has, in a type that holds all its values. The notes name those that are not whole."""
    stored: dict[str, dict[pa.DataType | None, str]] = {}  # for each column, a file in which it has each type
    labels: dict[str, set[str | None]] = {}
    having = Counter[str]()
    for file in files:
        having.update(file.types.keys() | file.groups.labels.keys())
        for name, kind in file.types.items():
            stored.setdefault(name, {}).setdefault(plain_type(kind), file.groups.name)
        for name, text in file.groups.labels.items():
            labels.setdefault(name, set()).add(text)
    nested = [name for name, kinds in stored.items() if None in kinds]
    notes = [f"Left out {listed(nested, 5)}, whose cells are lists, records or bytes."] if nested else []
    types = {name: _widest(name, kinds, notes) for name, kinds in stored.items() if None not in kinds}
    types |= {name: _type_of_labels(texts) for name, texts in labels.items() if name not in stored}
    if partly := [name for name in types if having[name] < len(files)]:
        notes.append(f"Some of the files lack {listed(partly, 5)}, so those cells count as missing.")
    return pa.schema(types), notes


def plain_type(stored: pa.DataType) -> pa.DataType | None:
    """The type that a column is read as. None for one that holds no single values, such as lists."""
    if pa.types.is_dictionary(stored):
        is_ordered = stored.ordered and plain_type(stored.value_type) == pa.large_string()
        return pa.dictionary(pa.int32(), pa.string(), ordered=True) if is_ordered else plain_type(stored.value_type)
    if pa.types.is_string(stored) or pa.types.is_large_string(stored) or pa.types.is_string_view(stored):
        return pa.large_string()
    if pa.types.is_decimal(stored):
        return pa.float64()
    if pa.types.is_date(stored):
        return pa.timestamp("ms")
    if pa.types.is_time(stored):
        return TIME.pyarrow_dtype
    is_single = pa.types.is_primitive(stored) and not pa.types.is_interval(stored)
    return stored if is_single or pa.types.is_null(stored) else None


def _widest(name: str, kinds: dict[Any, str], notes: list[str]) -> pa.DataType:
    """Text holds whatever no other type does."""
    filled = [kind for kind in kinds if not pa.types.is_null(kind)]
    if len(filled) < 2:
        return filled[0] if filled else pa.float64()
    if all(map(pa.types.is_timestamp, filled)):
        if None in (zones := {kind.tz for kind in filled}) and len(zones) > 1:
            notes.append(f"Only some of the files give {quoted(name)} a time zone, so the others were taken for UTC.")
        return pa.timestamp("us", zones.pop() if len(zones) == 1 else UTC)  # nanoseconds would end in 2262
    if not (pa.uint64() in filled and any(map(pa.types.is_signed_integer, filled))):
        with suppress(pa.ArrowException):
            return pa.unify_schemas([pa.schema({name: kind}) for kind in filled], promote_options="permissive")[0].type
    found = " and ".join(f"{kind} in {quoted(kinds[kind], 100)}" for kind in filled).replace("large_", "")
    notes.append(f"{quoted(name)} is {found}, so it is read as text.")
    return pa.large_string()


def _type_of_labels(texts: set[str | None]) -> pa.DataType:
    """month=01 is a number, but zip=01234 is a code."""
    if not any(re.fullmatch(r"0\d\d+", text or "") for text in texts):
        for kind in (pa.int64(), pa.timestamp("ms")):
            with suppress(pa.ArrowInvalid):
                return pa.array(texts, pa.string()).cast(kind).type
    return pa.large_string()
