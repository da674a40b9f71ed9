"""Many Parquet files as one table: its columns, a preview of its rows, and passes over all of them."""

import os
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import unquote

import pandas as pd
import pyarrow as pa

from kdeviz.data.partitioned.files import Files
from kdeviz.data.partitioned.pieces import MOST_ROWS, Piece, RowGroups, reading, stored_columns, with_text_coded
from kdeviz.data.partitioned.schedulers import DaskScheduler, default_scheduler
from kdeviz.data.partitioned.schema import Footer, common_schema
from kdeviz.data.partitioned.sharing import shared
from kdeviz.data.values import SAMPLE_ROWS, timezone_of, written_timezone
from kdeviz.errors import KdevizError
from kdeviz.progress import Interrupted, Progress, current_watcher
from kdeviz.reading.formats.binary import open_parquet
from kdeviz.timezones import UTC
from kdeviz.wording import counted, quoted

FEWEST_PIECES = 16  # if there are as many row groups, so that every thread has work and the progress moves
PREVIEWED_PLACES = 25  # spread over the table, since its first rows may all have the same date or label
NO_LABEL = "__HIVE_DEFAULT_PARTITION__"

Result = TypeVar("Result")
Stamps = dict[Path, tuple[int, int, int]]  # what tells each file from a later one in its place


def open_table(files: Files, root: Path | None = None, scheduler: DaskScheduler | None = None) -> "PartitionedTable":
    """The same object until a file changes. Only the part of a path below `root` is shown, or read for labels."""
    scheduler, stamps = scheduler or default_scheduler(), _stamps(files)
    key: Any = (files, tuple(stamps.values()), root, scheduler)
    table = shared(key, partial(PartitionedTable, files, stamps, root, scheduler), lambda own: bytes_of(own.preview))
    table.is_outdated = False  # the folder may be as it was again
    return table


def _stamps(files: Files) -> Stamps:
    stamps: Stamps = {}
    for path in files.paths:
        with suppress(OSError):
            about = path.stat()
            stamps[path] = about.st_ino, about.st_size, about.st_mtime_ns
    return stamps


def bytes_of(frame: pd.DataFrame) -> float:
    return float(frame.memory_usage(deep=True).sum())


class PartitionedTable:
    """To open it reads only the files' footers and the preview, from which the columns' roles are guessed."""

    def __init__(self, files: Files, stamps: Stamps, root: Path | None, scheduler: DaskScheduler) -> None:
        self._files, self._stamps, self._scheduler = files, stamps, scheduler
        self.is_outdated = False  # whether a change to its files has been noticed
        found = list(_read_footers(files.paths, root))
        self.schema, notes = common_schema([file for file in found if any(file.sizes)])
        self.notes = (*files.notes, *notes)
        self.files, self.rows = len(found), sum(sum(file.sizes) for file in found)
        if not (self.rows and self.schema):
            raise KdevizError(f"The {counted(len(found), 'Parquet file')} hold no rows. Choose other data.")
        groups = [(file.groups, number, size) for file in found for number, size in enumerate(file.sizes) if size]
        self._pieces = list(_pieces(groups, min(self.rows // FEWEST_PIECES, MOST_ROWS)))
        places = groups[:: 1 + (len(groups) - 1) // PREVIEWED_PLACES]
        heads = (Piece((whole._replace(numbers=(number,)),), 0) for whole, number, _ in places)
        self.preview = pd.concat(
            [next(head.frames(self.schema, SAMPLE_ROWS // len(places))) for head in heads], ignore_index=True
        )

    def scan(
        self,
        columns: Iterable[str],
        work: Callable[[pd.DataFrame], Result],
        merge: Callable[[list[Result]], Result],
        label: str,
        timezone: str | None = None,
        as_text: bool = False,
    ) -> Result:
        """One pass over these columns: `work` on every batch of rows, and its results merged. Both are pickled.

        Unless `as_text`, columns of text come as categories.
        """
        schema = pa.schema(map(self.schema.field, dict.fromkeys(columns)))
        schema = schema if as_text else with_text_coded(schema)
        # Times that name no zone are in UTC once a clock is asked for, even in a batch that holds only midnights.
        timed = [name for name in schema.names if timezone_of(self.preview, name, timezone)]
        zones = {name: written_timezone(self.preview, name) or UTC for name in timed}
        tasks = [partial(_fold, piece, schema, zones, work, merge) for piece in self._pieces]
        self._require_same(self._files)
        try:
            return self._scheduler.run(tasks, merge, label)
        finally:  # a file that changed meanwhile spoils the result, and is the cause of any failure
            self._require_same(self._files)

    def require_current(self) -> None:
        """A pass is not spoiled by a file that is added, but its answer would no longer be the folder's."""
        self._require_same(self._files)
        self._require_same(self._files.found_again())

    def _require_same(self, files: Files) -> None:
        then, now = self._stamps, _stamps(files)
        if changed := sorted(path for path in then.keys() | now.keys() if then.get(path) != now.get(path)):
            self.is_outdated, first = True, changed[0]
            name = first.relative_to(os.path.commonpath([path.parent for path in (*then, *now)])).as_posix()
            how = "added" if first not in then else "rewritten" if first in now else "removed"
            others = f", and {counted(len(changed) - 1, 'other file')} changed" * (len(changed) > 1)
            raise Interrupted(f"Since the folder was opened, {quoted(name, 100)} has been {how}{others}.")

    def shared(self, key: Hashable, compute: Callable[[], Result], size: Callable[[Result], float]) -> Result:
        """Passes over this table, made once for all who ask with this key."""
        return shared((self, key), compute, size)


def _fold(
    piece: Piece,
    schema: pa.Schema,
    zones: dict[str, str],
    work: Callable[[pd.DataFrame], Result],
    merge: Callable[[list[Result]], Result],
) -> Result:
    results: list[Result] = []
    for frame in piece.frames(schema):
        frame.attrs = {"timezones": zones} if zones else {}
        results = [merge([*results, work(frame)]) if results else work(frame)]
    return results[0]


def _read_footers(paths: Sequence[Path], root: Path | None) -> Iterator[Footer]:
    watcher, shown_from = current_watcher(), root or Path(os.path.commonpath([path.parent for path in paths]))
    for number, path in enumerate(paths):
        watcher.hear(Progress(f"Opening {counted(len(paths), 'file')}", round(number / len(paths), 2)))
        name = path.relative_to(shown_from).as_posix()
        with reading(name), open(path, "rb") as opened:
            file = open_parquet(opened)
            sizes = [file.metadata.row_group(group).num_rows for group in range(file.num_row_groups)]
            types = {name: column.field.type for name, column in stored_columns(file).items()}
        labels = _labels((path.relative_to(root) if root else path).parent)
        yield Footer(RowGroups(str(path), name, tuple(range(len(sizes))), labels), sizes, types)


def _labels(folder: Path) -> dict[str, str | None]:
    """Hive, Spark and pandas keep a column in the names of folders: year=2024/site=north."""
    pairs = (part.partition("=") for part in folder.parts)
    return {unquote(key): None if text == NO_LABEL else unquote(text) for key, sign, text in pairs if key and sign}


def _pieces(groups: list[tuple[RowGroups, int, int]], rows: int) -> Iterator[Piece]:
    """Row groups, each given as its file, its number and its size, gathered until they hold so many rows."""
    held: list[tuple[RowGroups, int]] = []
    first_row = next_row = 0
    for place, (file, number, size) in enumerate(groups, 1):
        held.append((file, number))
        next_row += size
        if next_row - first_row >= rows or place == len(groups):
            by_file = groupby(held, key=lambda one: one[0])
            yield Piece(tuple(file._replace(numbers=tuple(n for _, n in own)) for file, own in by_file), first_row)
            held, first_row = [], next_row
