"""Which Parquet files a folder or a glob stands for."""

import glob
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import takewhile
from pathlib import Path

from kdeviz.data.request import Request
from kdeviz.errors import KdevizError
from kdeviz.wording import counted, quoted

SUFFIXES = (".parquet", ".parq", ".pq")
UNFINISHED = ("_", ".")  # how Spark and Hive begin the names of what is not data, such as _temporary
# Tables that keep their removed files beside the live ones, by what lies in their top folder.
LOGGED_TABLES = {"Delta": "_delta_log", "Iceberg": "metadata/*.metadata.json", "Hudi": ".hoodie"}


@dataclass(frozen=True)
class Files:
    paths: tuple[Path, ...]  # absolute
    notes: tuple[str, ...]  # on those that were skipped
    found_again: Callable[[], "Files"] = field(compare=False)


def are_partitions(paths: Sequence[str], request: Request) -> bool:
    """Whether the paths are parts of one Parquet table: a folder, a glob, or files that need not be told apart."""
    if any(os.path.isdir(path) or (not os.path.exists(path) and _is_pattern(path)) for path in paths):
        return True
    return len(paths) > 1 and request.group is None and not request.order_matters and all(map(_is_part, paths))


def _is_part(path: str) -> bool:
    """Or a marker among the parts, such as Spark's _SUCCESS."""
    return is_parquet(Path(path)) or (os.path.isfile(path) and os.path.basename(path).startswith(UNFINISHED))


def is_parquet(file: Path) -> bool:
    """By its name, or else by its content: Hive and Athena give their files no suffix."""
    if file.name.lower().endswith(SUFFIXES) or not file.is_file():
        return file.name.lower().endswith(SUFFIXES)
    with suppress(OSError), open(file, "rb") as opened:
        return opened.read(4) == b"PAR1"
    return False


def parquet_files(paths: Sequence[str]) -> Files:
    levels = zip(*(Path(os.path.abspath(Path(*_fixed_parts(path)))).parts for path in paths), strict=False)
    depth = len(list(takewhile(lambda names: len(set(names)) == 1, levels)))  # so far, the caller chose the names
    return files_of_a_table(partial(_files_at, paths, os.getcwd()), depth, paths[0])


def files_of_a_table(find: Callable[[], Iterable[Path]], depth: int, name: str) -> Files:
    """The Parquet files among those found, each once.

    A part of a path after the first `depth` may show its file to be unfinished. `name` is for the errors.
    """
    found = sorted(set(find()))
    unfinished = {file for file in found if any(map(is_unfinished, file.parts[depth:]))}
    others = {file for file in set(found) - unfinished if not (is_parquet(file) and os.path.getsize(file))}
    skipped = {
        "under a name that begins with _ or a dot, as unfinished ones do": sorted(filter(is_parquet, unfinished)),
        "with no Parquet data": sorted(others),
    }
    notes = tuple(
        f"Skipped {counted(len(files), 'file')} {why} (first: {quoted(Path(*files[0].parts[depth:] or [name]), 100)})."
        for why, files in skipped.items()
        if files
    )
    by_target: dict[Path, Path] = {}
    for file in sorted(set(found) - unfinished - others):
        if (real := file.resolve()) == file or real not in by_target:
            by_target[real] = file  # rather than a link to it, whose path lacks the labels
    if not (paths := tuple(sorted(by_target.values()))):
        raise KdevizError(" ".join([f"There are no Parquet files at {quoted(name, 200)}. Check the path.", *notes]))
    _refuse_logged_tables(paths, name)
    return Files(paths, notes, lambda: files_of_a_table(find, depth, name))


def _refuse_logged_tables(paths: Sequence[Path], name: str) -> None:
    for folder in {above for parent in {path.parent for path in paths} for above in (parent, *parent.parents)}:
        for kind, mark in LOGGED_TABLES.items():
            if glob.glob(mark, root_dir=folder):
                raise KdevizError(
                    f"{quoted(name, 200)} holds files of a table in {kind}'s format, whose log says which of them "
                    "still count. kdeviz does not read that log. Export the table as plain Parquet files."
                )


def is_unfinished(name: str) -> bool:
    return name.startswith(UNFINISHED) and "=" not in name


def _files_at(paths: Sequence[str], start: str) -> Iterator[Path]:
    """Relative paths go from `start`, whatever the working folder has become."""
    for path in paths:
        is_plain = os.path.exists(os.path.join(start, path))
        if not (matches := [path] if is_plain else glob.glob(path, root_dir=start, recursive=True)):
            raise KdevizError(f"There are no Parquet files at {quoted(path, 200)}. Check the path.")
        for match in (os.path.abspath(os.path.join(start, match)) for match in matches):
            yield from map(
                Path, filter(os.path.isfile, [match, *glob.glob(f"{glob.escape(match)}/**", recursive=True)])
            )


def _fixed_parts(path: str) -> list[str]:
    """Up to the first wildcard."""
    return list(takewhile(lambda part: os.path.exists(path) or not _is_pattern(part), Path(path).parts))


def _is_pattern(text: str) -> bool:
    return any(mark in text for mark in "*?[")
