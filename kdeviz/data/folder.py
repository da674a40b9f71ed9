"""A folder of files that a team shares, each parsed once for all visitors.

A folder of Parquet files inside it is one table too. Its name ends in a slash.
"""

import os
import re
import stat
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import asdict, dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any

import pandas as pd

from kdeviz.data.partitioned import files as parquet
from kdeviz.data.partitioned.table import PartitionedTable, open_table
from kdeviz.errors import KdevizError
from kdeviz.reading import isolated, limits
from kdeviz.reading.overrides import Overrides
from kdeviz.wording import quoted

SUFFIXES = (
    *(".csv", ".tsv", ".tab", ".txt", ".dat", ".data", ".prn", ".json", ".jsonl", ".ndjson", ".arff", ".lvm", ".md"),
    *(".log", ".xvg", ".prom", ".hgrm"),
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".dta", ".npy", ".gz", ".zip"),
    *(".parquet", ".parq", ".pq", ".feather", ".arrow", ".ipc", ".sas7bdat", ".xpt"),
)
HIDDEN = (".", "~$")  # the second is Excel's lock file
MAX_CACHED = 256
PARTITION = re.compile(r".+=.*|\d[-\d_.:TQW]*")  # a folder with a part of its parent's table: year=2024, or 2024-01-31
PART = re.compile(r"(?:.*/)?(?:part[-._]\d[^/]*|[^/]+=[^/]*/.*)")  # a file that is of no use without the others
DOCUMENT = re.compile(r"(?:.*/)?(?:readme|licen[cs]e)[^/]*|.*\.md", re.IGNORECASE)
MOST_OPENED = 10  # files of one folder, to see for the menu whether they are Parquet under another name
MOST_LISTED_PARTS = 100  # of any other name in one folder, such as a file for each month


@dataclass
class _Entry:
    version: tuple[int, ...]
    frame: Future[pd.DataFrame] = field(default_factory=Future)
    size: int = 0  # stays 0 while the file is being parsed


class DataFolder:
    """The tables in a folder and below it. The frames it returns are shared, so callers must not change them."""

    def __init__(self, path: str | os.PathLike[str], *, cache_mb: float = limits.CACHE_MB) -> None:
        self._root = Path(path).expanduser().resolve()
        if not self._root.is_dir():
            raise KdevizError("The data folder does not exist or is not a folder. Check its path.")
        self._capacity = cache_mb * limits.MB
        self._cache: OrderedDict[tuple[str, Overrides], _Entry] = OrderedDict()
        self._lock = threading.Lock()

    def names(self) -> list[str]:
        """The paths within the folder of its files and its folders of Parquet files, sorted."""
        return sorted(islice(self._menu(), limits.MAX_FOLDER_FILES), key=lambda name: (name.casefold(), name))

    def read(self, name: str, **overrides: Any) -> pd.DataFrame:
        """The table in a listed file: the same object until the file changes or the cache lets it go."""
        options = Overrides(**overrides)
        with self._open(name) as file:
            about = os.fstat(file.fileno())
            fresh = _Entry((about.st_dev, about.st_ino, about.st_size, about.st_mtime_ns, about.st_ctime_ns))
            entry = self._claim((name, options), fresh)
            if entry is fresh:
                try:
                    frame = isolated.read_isolated(file.read(), **asdict(options))
                    entry.size = int(frame.memory_usage(deep=True).sum())
                    entry.frame.set_result(frame)
                except BaseException as error:
                    entry.frame.set_exception(error)
                self._evict()
        return entry.frame.result()

    def check_together(self, names: Sequence[str]) -> None:
        """Each visitor who joins files has a table of their own, as after an upload, and so the same limits."""
        limits.check_together(len(names), 0)
        limits.check_together(len(names), sum(map(self._size, names)))

    def _size(self, name: str) -> int:
        with self._open(name) as file:
            return os.fstat(file.fileno()).st_size

    def read_partitioned(self, name: str) -> PartitionedTable:
        """The table in a listed folder of Parquet files: the same object until one of them changes."""
        if name not in self.names():
            raise KdevizError(f"There is no folder {quoted(name)} in the data folder. Choose one from the list.")

        def inside() -> Iterator[Path]:
            return (self._root / file for file in self._readable(chain(*self._walk(name))))

        return open_table(parquet.files_of_a_table(inside, len((self._root / name).parts), name), self._root)

    def _menu(self) -> Iterator[str]:
        """A table may have thousands of partitions. One is enough to find it."""
        tables: set[str] = set()

        def is_wanted(folder: str) -> bool:
            return not ("=" in Path(folder).name and folder.startswith(tuple(tables)))

        for every in islice(self._walk("", is_wanted), limits.MAX_FOLDER_FILES):
            table, files = self._table_of(every), _named_as_data(every)
            if table and table not in tables:
                tables.add(table)
                yield table
            if not table or len(files) <= MOST_LISTED_PARTS:
                yield from self._readable(file for file in files if not (table and PART.fullmatch(file)))

    def _table_of(self, files: list[str]) -> str | None:
        """The folder whose table the files of one folder belong to, if most are Parquet and that is not the top one."""
        folders = files[0].split("/")[:-1] if files else []
        if not folders or any(map(parquet.is_unfinished, folders[1:])):
            return None
        finished = [file for file in files if not (parquet.is_unfinished(Path(file).name) or DOCUMENT.fullmatch(file))]
        parts = [file for file in finished if file.lower().endswith(parquet.SUFFIXES)]
        opened = list(islice(self._readable(sorted(set(finished) - set(parts))), MOST_OPENED))
        parts += [file for file in opened if parquet.is_parquet(self._root / file)]
        if len(parts) <= len(_named_as_data(set(opened) - set(parts))) or not any(self._readable(parts)):
            return None
        while len(folders) > 1 and PARTITION.fullmatch(folders[-1]):
            folders.pop()
        return "/".join(folders) + "/"

    def _walk(self, folder: str, is_wanted: Callable[[str], bool] = bool) -> Iterator[list[str]]:
        """The files in a folder, and then in each wanted one below. Linked folders are not followed."""
        _, subfolders, files = next(os.walk(self._root / folder), ("", [], []))
        yield [folder + name for name in _visible(files)]
        for below in (f"{folder}{name}/" for name in _visible(subfolders)):
            if is_wanted(below) and not (self._root / below).is_symlink():
                yield from self._walk(below, is_wanted)

    def _readable(self, files: Iterable[str]) -> Iterator[str]:
        return (file for file in files if self._real_path(self._root / file))

    def _real_path(self, path: Path) -> Path | None:
        """Where a path leads, if that is a readable, visible, regular file inside the folder."""
        real = Path(os.path.realpath(path))
        if not real.is_relative_to(self._root):
            return None
        hidden = any(part.startswith(HIDDEN) for part in real.relative_to(self._root).parts)
        return real if not hidden and os.path.isfile(real) and os.access(real, os.R_OK) else None

    def _open(self, name: str) -> IO[bytes]:
        refusal = KdevizError(f"There is no file {quoted(name)} in the data folder. Choose one from the list.")
        folders = islice(self._walk(""), limits.MAX_FOLDER_FILES)
        files = chain.from_iterable(map(_named_as_data, folders))  # with the parts of tables
        known = chain(islice(self._menu(), limits.MAX_FOLDER_FILES), islice(files, limits.MAX_FOLDER_FILES))
        if name not in known or not self._real_path(self._root / name):
            raise refusal
        try:
            file = open(self._root / name, "rb", opener=_without_waiting)  # noqa: SIM115
        except OSError:
            raise refusal from None
        # Look again now that it is open, in case a link took the file's place in between.
        try:
            real, opened = self._real_path(self._root / name), os.fstat(file.fileno())
            if real and stat.S_ISREG(opened.st_mode) and os.path.samestat(opened, real.lstat()):
                return file
        except OSError:
            pass
        file.close()
        raise refusal

    def _claim(self, key: tuple[str, Overrides], fresh: _Entry) -> _Entry:
        """The cached entry for this version of the file. If that is the fresh one, the caller must fill it."""
        with self._lock:
            for other, entry in list(self._cache.items()):
                if other[0] == key[0] and entry.version != fresh.version:
                    del self._cache[other]
            entry = self._cache.setdefault(key, fresh)
            self._cache.move_to_end(key)
            return entry

    def _evict(self) -> None:
        """Forget failures, then the least recently used tables. The newest stays even if it alone is too large."""
        with self._lock:
            done = [key for key, entry in self._cache.items() if entry.frame.done()]
            for key in [key for key in done if self._cache[key].frame.exception()]:
                del self._cache[key]
                done.remove(key)
            for key in done[:-1]:
                total = sum(entry.size for entry in self._cache.values())
                if total > self._capacity or len(self._cache) > MAX_CACHED:
                    del self._cache[key]


def _visible(names: list[str]) -> list[str]:
    return sorted(name for name in names if not name.startswith(HIDDEN) and name.isprintable())


def _named_as_data(files: Iterable[str]) -> list[str]:
    return [file for file in files if file.lower().endswith(SUFFIXES)]


def _without_waiting(path: str, flags: int) -> int:
    """Opening a named pipe would otherwise block."""
    return os.open(path, flags | getattr(os, "O_NONBLOCK", 0))
