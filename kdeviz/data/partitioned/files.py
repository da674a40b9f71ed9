"""Which Parquet files a folder or a glob stands for."""

import glob
import os
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from kdeviz.data.request import Request
from kdeviz.errors import KdevizError
from kdeviz.wording import counted, quoted

SUFFIXES = (".parquet", ".parq", ".pq")
UNFINISHED = ("_", ".")  # how Spark, Hive and Delta begin the names of what is not data, such as _temporary


class Files(NamedTuple):
    paths: tuple[Path, ...]  # absolute
    notes: tuple[str, ...]  # on those that a writer has not finished


def are_partitions(paths: Sequence[str], request: Request) -> bool:
    """Whether the paths are parts of one Parquet table: a folder, a glob, or files that need not be told apart."""
    if any(os.path.isdir(path) or (not os.path.exists(path) and _is_pattern(path)) for path in paths):
        return True
    return len(paths) > 1 and request.group is None and not request.order_matters and all(map(_is_parquet, paths))


def _is_parquet(path: str) -> bool:
    if not os.path.isfile(path) or os.path.basename(path).startswith(UNFINISHED):  # such as Spark's _SUCCESS
        return path.lower().endswith(SUFFIXES) or os.path.isfile(path)
    with open(path, "rb") as file:
        return file.read(4) == b"PAR1"


def parquet_files(paths: Sequence[str]) -> Files:
    """Each file once."""
    found = sorted({Path(os.path.abspath(file)) for path in paths for file in _files_at(path)})
    levels = zip(*(Path(os.path.abspath(Path(*_fixed_parts(path)))).parts for path in paths), strict=False)
    depth = len(list(takewhile(lambda names: len(set(names)) == 1, levels)))  # so far, the caller chose the names
    return finished_files(found, depth, paths[0])


def finished_files(found: Sequence[Path], depth: int, name: str) -> Files:
    """Less those that are unfinished, by a part of their path after the first `depth`. `name` is for the error."""
    paths = tuple(file for file in found if not any(map(is_unfinished, file.parts[depth:])))
    skipped = sorted(file for file in set(found) - set(paths) if file.name.lower().endswith(SUFFIXES))
    notes = tuple(
        f"Skipped {counted(len(skipped), 'file')} under a name that begins with _ or a dot, as unfinished ones do "
        f"(first: {quoted(Path(*first.parts[depth:]), 100)})."
        for first in skipped[:1]
    )
    if not paths:
        raise KdevizError(" ".join([f"There are no Parquet files at {quoted(name, 200)}. Check the path.", *notes]))
    return Files(paths, notes)


def is_unfinished(name: str) -> bool:
    return name.startswith(UNFINISHED) and "=" not in name


def _files_at(path: str) -> list[Path]:
    """A file under any name, and those in a folder that are named as Parquet."""
    matches = [path] if os.path.exists(path) else glob.glob(path, recursive=True)
    if not matches:
        raise KdevizError(f"There are no Parquet files at {quoted(path, 200)}. Check the path.")
    inside = (Path(file) for match in matches for file in glob.glob(f"{glob.escape(match)}/**", recursive=True))
    named = [file for file in inside if file.name.lower().endswith(SUFFIXES)]
    return [file for file in (*map(Path, matches), *named) if file.is_file()]


def _fixed_parts(path: str) -> list[str]:
    """Up to the first wildcard."""
    return list(takewhile(lambda part: os.path.exists(path) or not _is_pattern(part), Path(path).parts))


def _is_pattern(text: str) -> bool:
    return any(mark in text for mark in "*?[")
