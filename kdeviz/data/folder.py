"""A folder of files that a team shares, each parsed once for all visitors."""

import os
import stat
import threading
from collections import OrderedDict
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from dataclasses import asdict, dataclass, field
from itertools import islice
from pathlib import Path
from typing import IO, Any

import pandas as pd

from kdeviz.errors import KdevizError
from kdeviz.reading import isolated, limits
from kdeviz.reading.overrides import Overrides
from kdeviz.reading.tables.joining import join_files
from kdeviz.wording import quoted

SUFFIXES = (
    *(".csv", ".tsv", ".tab", ".txt", ".dat", ".data", ".prn", ".json", ".jsonl", ".ndjson", ".arff", ".lvm", ".md"),
    *(".log", ".xvg"),
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".dta", ".npy", ".gz", ".zip"),
    *(".parquet", ".parq", ".pq", ".feather", ".arrow", ".ipc", ".sas7bdat", ".xpt"),
)
HIDDEN = (".", "~$")  # the second is Excel's lock file
MAX_CACHED = 256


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
        """The files' paths within the folder, sorted."""
        return sorted(islice(self._walk(), limits.MAX_FOLDER_FILES), key=lambda name: (name.casefold(), name))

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

    def read_all(self, names: Sequence[str], **overrides: Any) -> pd.DataFrame:
        """Several listed files as one new table, with a column `file`."""
        return join_files(names, lambda position: self.read(names[position], **overrides))

    def _walk(self) -> Iterator[str]:
        """Shallow files first, in a fixed order. Links to folders are not followed."""
        for folder, subfolders, files in islice(os.walk(self._root), limits.MAX_FOLDER_FILES):
            subfolders[:] = sorted(name for name in subfolders if not name.startswith(HIDDEN))
            within = Path(folder).relative_to(self._root)
            for name in sorted(files):
                if name.startswith(HIDDEN) or not name.lower().endswith(SUFFIXES):
                    continue
                if (within / name).as_posix().isprintable() and self._real_path(Path(folder, name)):
                    yield (within / name).as_posix()

    def _real_path(self, path: Path) -> Path | None:
        """Where a path leads, if that is a readable, visible, regular file inside the folder."""
        real = Path(os.path.realpath(path))
        if not real.is_relative_to(self._root):
            return None
        hidden = any(part.startswith(HIDDEN) for part in real.relative_to(self._root).parts)
        return real if not hidden and os.path.isfile(real) and os.access(real, os.R_OK) else None

    def _open(self, name: str) -> IO[bytes]:
        refusal = KdevizError(f"There is no file {quoted(name)} in the data folder. Choose one from the list.")
        if name not in islice(self._walk(), limits.MAX_FOLDER_FILES):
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


def _without_waiting(path: str, flags: int) -> int:
    """Opening a named pipe would otherwise block."""
    return os.open(path, flags | getattr(os, "O_NONBLOCK", 0))
