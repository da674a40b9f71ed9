"""Several files as one table, with a column that says which file each row came from."""

import os
from collections.abc import Callable, Sequence
from itertools import accumulate, count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from kdeviz.errors import KdevizError
from kdeviz.reading.cells.conventions import SHOWN
from kdeviz.reading.cells.limits import LIMITS, Limits, moved
from kdeviz.reading.cells.strings import TEXT
from kdeviz.reading.cells.units import Unit, unit_of
from kdeviz.reading.tables.frames import column_types
from kdeviz.reading.tables.names import unique_names
from kdeviz.reading.tables.rows import SkippedLines
from kdeviz.reading.tables.written import ENCODING_GUESS, WRITTEN, Written, with_attrs, written_cells
from kdeviz.timezones import UTC
from kdeviz.wording import in_words, listed, quoted

FILE = "file"


def join_files(paths: Sequence[object], table_at: Callable[..., pd.DataFrame]) -> pd.DataFrame:
    """Join the tables that `table_at` gives for each position in `paths`. Errors and notes name their file."""

    def read(label: str, **overrides: Any) -> pd.DataFrame:
        try:
            return table_at(places[label], **overrides)
        except KdevizError as error:
            raise KdevizError(f"{quoted(label)}: {error}") from None

    places = {label: position for position, label in enumerate(_labels(paths))}
    tables = {label: read(label) for label in places}
    shown = {label: table.attrs.get(SHOWN, {}) for label, table in tables.items()}
    proven = {name: {own.get(name) for own in shown.values()} - {None} for name in ("decimal", "dayfirst")}
    for label, own in shown.items():  # what one file proves settles what another had to guess
        if settled := {name: min(ways) for name, ways in proven.items() if len(ways) == 1 and own.get(name, 0) is None}:
            tables[label] = read(label, **settled)
    if not tables:
        raise KdevizError("The list of files is empty. Name one file or more.")
    notes = [f"{quoted(label)}: {note}" for label, table in tables.items() for note in table.attrs.get("notes", ())]
    matched = _matched(tables)
    names = unique_names([FILE, *(next(iter(written.values())) for written in matched)])[1:]
    columns = {name: _join_column(name, written, tables, notes) for name, written in zip(names, matched, strict=True)}
    files = np.repeat(np.arange(len(tables)), [len(table) for table in tables.values()])
    labels = pd.Series(pd.Categorical.from_codes(files, list(tables), ordered=True))
    frame = pd.DataFrame({FILE: labels} | {name: column.values for name, column in columns.items()}, labels.index)
    units = {name: column.unit for name, column in columns.items() if column.unit}
    timezones = {name: column.timezone for name, column in columns.items() if column.timezone}
    for label in tables:
        if lacking := [name for name, written in zip(names, matched, strict=True) if label not in written]:
            notes.append(f"{quoted(label)} has no column of the same name and type as {listed(lacking, 10)}.")
    skipped = (line._replace(file=label) for label, table in tables.items() for line in table.attrs.get("skipped", ()))
    attrs: dict[str, Any] = {"notes": notes, "sheets": [], "sheet": None, "units": units, "timezones": timezones}
    attrs |= {"types": column_types(with_attrs(frame, attrs)), "skipped": SkippedLines(skipped), "files": list(tables)}
    attrs["decimal"] = "," if any(table.attrs.get("decimal") == "," for table in tables.values()) else "."
    if guesses := [table.attrs[ENCODING_GUESS] for table in tables.values() if ENCODING_GUESS in table.attrs]:
        attrs[ENCODING_GUESS] = guesses[0] | {"used": sorted({guess["used"][0] for guess in guesses})}
    if limits := {name: column.limits for name, column in columns.items() if column.limits["rows"]}:
        attrs[LIMITS] = Limits(limits)
    if any(WRITTEN in table.attrs for table in tables.values()):
        attrs[WRITTEN] = Written(_join_written(labels, [written_cells(table) for table in tables.values()]))
    return with_attrs(frame, attrs)


def _join_written(labels: pd.Series, tables: list[pd.DataFrame]) -> pd.DataFrame:
    """Columns are matched by name alone, whatever their cells hold."""
    cells = pd.concat([table.astype(object) for table in tables], ignore_index=True)
    return pd.concat([labels, cells], axis=1).set_axis(unique_names([FILE, *cells.columns]), axis=1)


class _Joined(NamedTuple):
    values: pd.Series  # indexed by the rows of the joined table, without those of files that lack the column
    unit: str | None
    timezone: str | None
    limits: dict[str, list[Any]]


def _join_column(name: str, written: dict[str, str], tables: dict[str, pd.DataFrame], notes: list[str]) -> _Joined:
    """In the first unit that a file gives it. Dates are held in UTC, and keep their clock if all files agree on it."""
    ends = dict(zip(tables, accumulate(map(len, tables.values())), strict=True))
    parts, zones, currencies, unit = {}, {}, dict[str, str](), None
    limits: dict[str, list[Any]] = {"rows": [], "above": [], "limit": []}
    for label, own_name in written.items():
        part, attrs = tables[label][own_name], tables[label].attrs
        own_unit = attrs.get("units", {}).get(own_name)
        unit = unit or own_unit
        factor = _unit(own_unit).size / _unit(unit).size if own_unit else 1.0
        if own := attrs.get(LIMITS, {}).get(own_name):
            for key, items in moved(own, np.array(own["rows"]) + ends[label] - len(part), factor).items():
                limits[key] += items
        if own_unit and own_unit != unit:
            part = part * factor
            notes.append(f"{quoted(label)}: {quoted(name)} was converted from {own_unit} to {unit}.")
        if zone := attrs.get("timezones", {}).get(own_name) or getattr(part.dtype, "tz", None):
            zones[label] = str(zone)
        if currency := attrs.get(SHOWN, {}).get("currencies", {}).get(own_name):
            currencies.setdefault(currency, f"{currency} in {quoted(label)}")
        if part.dtype.kind == "M":
            part = pd.to_datetime(part, utc=True).dt.tz_convert(None).dt.as_unit("us")  # nanoseconds end in 2262
        if part.dtype.kind == "m":
            unit = unit or "duration"
            part = part.dt.total_seconds() / _unit(unit).size
        parts[label] = pd.Series(part.array, pd.RangeIndex(ends[label] - len(part), ends[label]))
    if len(currencies) > 1:
        notes.append(f"{quoted(name)} is in {in_words([*currencies.values()], 'and')}. The amounts are not converted.")
    zone = UTC if len({*zones.values()}) > 1 else next(iter(zones.values()), None)
    for label in (label for label in parts if zone and label not in zones):
        parts[label] = parts[label].dt.tz_localize(zone, False, "shift_forward").dt.tz_convert(None)
        notes.append(f"{quoted(label)}: {quoted(name)} names no time zone, and was taken to be in {zone}.")
    return _Joined(_of_one_type(name, list(parts.values()), notes), unit, zone, limits)


def _of_one_type(name: str, parts: list[pd.Series], notes: list[str]) -> pd.Series:
    """Beside text, whole numbers are codes, unless the text is True and False. Beside fractions, text is missing."""
    numbers = [part for part in parts if part.dtype.kind in "iuf"]
    if len(numbers) in (0, len(parts)):
        return pd.concat(parts)
    texts = pd.concat([part.astype(TEXT).str.removesuffix(".0").where(part.notna()) for part in parts])
    values = pd.to_numeric(texts.str.lower().replace({"true": "1", "false": "0"}), errors="coerce").astype(float)
    if not (lost := values.isna() & texts.notna()).any() and not texts.str.match(r"0\d").any():
        return values
    if not lost.any() or not any((part % 1 > 0).any() for part in numbers):
        return texts
    notes.append(f"In {quoted(name)}, cells such as {quoted(texts[lost].iloc[0])} are no numbers and count as missing.")
    return values


def _labels(paths: Sequence[object]) -> list[str]:
    """The files' names, with as many of their folders as tell them apart."""
    named = (path if isinstance(path, str | os.PathLike) else f"File {number}" for number, path in enumerate(paths, 1))
    parts = [Path(path).parts for path in named]
    depth = next(depth for depth in count(1) if len({part[-depth:] for part in parts}) == len(set(parts)))
    return unique_names(Path(*part[-depth:]).as_posix() for part in parts)


def _unit(name: str) -> Unit:
    return unit_of("s" if name == "duration" else name) or Unit(name, 1)


def _matched(tables: dict[str, pd.DataFrame]) -> list[dict[str, str]]:
    """For each column of the result, its name in the files that have it. Kinds of value that differ stay apart."""
    found: dict[tuple[str, str], dict[str, str]] = {}
    dimensions: dict[str, str] = {}
    for label, table in tables.items():
        for name, kind in column_types(table).items():
            folded, unit = name.strip().casefold(), table.attrs.get("units", {}).get(name)
            kind = "number" if kind in ("duration", "text") else kind
            if unit and dimensions.setdefault(folded, _unit(unit).dimension) != _unit(unit).dimension:
                kind = _unit(unit).dimension
            if table[name].notna().any():
                key = (name, label) if label in found.get((folded, kind), ()) else (folded, kind)  # both x and X
                found.setdefault(key, {})[label] = name
    return list(found.values())
