"""Several files as one table, with a column that says which file each row came from."""

import os
from collections.abc import Callable, Sequence
from itertools import accumulate, count
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from kdeviz.errors import KdevizError
from kdeviz.reading.cells.units import Unit, unit_of
from kdeviz.reading.tables.frames import column_types
from kdeviz.reading.tables.names import unique_names
from kdeviz.reading.tables.rows import SkippedLines
from kdeviz.reading.tables.written import ENCODING_GUESS, WRITTEN, Written, written_cells
from kdeviz.timezones import UTC
from kdeviz.wording import listed, quoted

FILE = "file"


def join_files(paths: Sequence[object], table_at: Callable[[int], pd.DataFrame]) -> pd.DataFrame:
    """Join the tables that `table_at` gives for each position in `paths`. Errors and notes name their file."""
    tables = {}
    for position, label in enumerate(_labels(paths)):
        try:
            tables[label] = table_at(position)
        except KdevizError as error:
            raise KdevizError(f"{quoted(label)}: {error}") from None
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
    frame.attrs = {"notes": notes, "sheets": [], "sheet": None, "units": units, "timezones": timezones}
    frame.attrs |= {"types": column_types(frame), "skipped": SkippedLines(skipped), "files": list(tables)}
    frame.attrs["decimal"] = "," if any(table.attrs.get("decimal") == "," for table in tables.values()) else "."
    if guesses := [table.attrs[ENCODING_GUESS] for table in tables.values() if ENCODING_GUESS in table.attrs]:
        frame.attrs[ENCODING_GUESS] = guesses[0] | {"used": sorted({guess["used"][0] for guess in guesses})}
    if any(WRITTEN in table.attrs for table in tables.values()):
        frame.attrs[WRITTEN] = Written(_join_written(labels, [written_cells(table) for table in tables.values()]))
    return frame


def _join_written(labels: pd.Series, tables: list[pd.DataFrame]) -> pd.DataFrame:
    """Columns are matched by name alone, whatever their cells hold."""
    cells = pd.concat([table.astype(object) for table in tables], ignore_index=True)
    return pd.concat([labels, cells], axis=1).set_axis(unique_names([FILE, *cells.columns]), axis=1)


class _Joined(NamedTuple):
    values: pd.Series  # indexed by the rows of the joined table, without those of files that lack the column
    unit: str | None
    timezone: str | None


def _join_column(name: str, written: dict[str, str], tables: dict[str, pd.DataFrame], notes: list[str]) -> _Joined:
    """In the first unit that a file gives it. Dates are held in UTC, and keep their clock if all files agree on it."""
    ends = dict(zip(tables, accumulate(map(len, tables.values())), strict=True))
    parts, zones, unit = [], set(), None
    for label, own_name in written.items():
        part, attrs = tables[label][own_name], tables[label].attrs
        own_unit = attrs.get("units", {}).get(own_name)
        unit = unit or own_unit
        if own_unit and own_unit != unit:
            part = part * (_unit(own_unit).size / _unit(unit).size)
            notes.append(f"{quoted(label)}: {quoted(name)} was converted from {own_unit} to {unit}.")
        if isinstance(part.dtype, pd.DatetimeTZDtype):
            zones.add(str(part.dt.tz))
            part = part.dt.tz_convert(None)
        if zone := attrs.get("timezones", {}).get(own_name):
            zones.add(zone)
        if part.dtype.kind == "m":
            unit = unit or "duration"
            part = part.dt.total_seconds() / _unit(unit).size
        parts.append(pd.Series(part.array, pd.RangeIndex(ends[label] - len(part), ends[label])))
    return _Joined(pd.concat(parts), unit, UTC if len(zones) > 1 else next(iter(zones), None))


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
            kind = "number" if kind == "duration" else kind
            if unit and dimensions.setdefault(folded, _unit(unit).dimension) != _unit(unit).dimension:
                kind = _unit(unit).dimension
            if table[name].notna().any():
                key = (name, label) if label in found.get((folded, kind), ()) else (folded, kind)  # both x and X
                found.setdefault(key, {})[label] = name
    return list(found.values())
