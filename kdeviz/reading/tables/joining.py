"""Several files as one table, with a column that says which file each row came from."""

import os
from collections.abc import Callable, Sequence
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd

from kdeviz.errors import KdevizError
from kdeviz.reading.cells.units import Unit, unit_of
from kdeviz.reading.tables.frames import column_types
from kdeviz.reading.tables.names import unique_names
from kdeviz.reading.tables.skipped import SkippedLines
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
    ends = dict(zip(tables, np.cumsum([len(table) for table in tables.values()]), strict=True))
    files = np.repeat(np.arange(len(tables)), [len(table) for table in tables.values()])
    frame = pd.DataFrame({FILE: pd.Categorical.from_codes(files, list(tables), ordered=True)})
    columns, units, timezones = {}, dict[str, str](), dict[str, str]()
    for name, written in zip(names, matched, strict=True):
        parts, zones = [], set()
        for label, own_name in written.items():
            part, attrs = tables[label][own_name], tables[label].attrs
            if (unit := attrs.get("units", {}).get(own_name)) and units.setdefault(name, unit) != unit:
                part = part * (_unit(unit).size / _unit(units[name]).size)
                notes.append(f"{quoted(label)}: {quoted(name)} was converted from {unit} to {units[name]}.")
            if isinstance(part.dtype, pd.DatetimeTZDtype):
                zones.add(str(part.dt.tz))
                part = part.dt.tz_convert(None)
            zones |= {attrs.get("timezones", {}).get(own_name)} - {None}
            if part.dtype.kind == "m":
                part = part.dt.total_seconds() / _unit(units.setdefault(name, "duration")).size
            parts.append(pd.Series(part.array, pd.RangeIndex(ends[label] - len(part), ends[label])))
        columns[name] = pd.concat(parts)
        timezones |= {name: zones.pop() if len(zones) == 1 else UTC} if zones else {}
    frame = pd.concat([frame, pd.DataFrame(columns, frame.index)], axis=1)
    for label in tables:
        if lacking := [name for name, written in zip(names, matched, strict=True) if label not in written]:
            notes.append(f"{quoted(label)} has no column of the same name and type as {listed(lacking, 10)}.")
    skipped = (line._replace(file=label) for label, table in tables.items() for line in table.attrs.get("skipped", ()))
    frame.attrs = {"notes": notes, "sheets": [], "sheet": None, "units": units, "timezones": timezones}
    frame.attrs |= {"types": column_types(frame), "skipped": SkippedLines(skipped), "files": list(tables)}
    return frame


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
