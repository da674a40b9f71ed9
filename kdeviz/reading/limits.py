"""Limits on what is read, set well above real use."""

import math
import os
from contextlib import suppress
from pathlib import Path

import psutil

from kdeviz.errors import KdevizError
from kdeviz.wording import counted

MB = 2**20
MAX_UPLOAD_MB = 200
MAX_FILES = 60  # that are opened together: as many as a ridgeline can show
CACHE_MB = 1024  # of parsed team files
MAX_UNPACKED_MB = 1024  # the contents of a gzip file, a zip file or a zipped workbook
MAX_COLUMNS = 2_000
MAX_CELLS = 200_000_000  # rows times columns, in formats where a small file can describe a huge table
MAX_FOLDER_FILES = 2_000

# A small file can describe a huge table, so the rest go by what the file holds.
SMALL_TABLE_CELLS = 10_000_000  # so many are read however few of them are filled, in about a second
CELLS_PER_FILLED = 20  # at most, in a larger table
SMALL_TABLE_MB = 400  # so much is read from a file of any size, which takes twice that for a moment
EXPANSION = 100  # bytes of memory for a byte of the file, at most. Values that take a bit each on disk need 64.

# What a server gives to the reading of someone's file, up to its first megabyte.
SERVED_TABLE_MB = 128  # in place of SMALL_TABLE_MB: to draw a column takes some five times its size
READING_MB = 800
READING_SECONDS = 4
READING_SECONDS_PER_MB = 10  # beyond the first. A megabyte of ods or zipped JSON can hold a million cells.
MAX_READING_SECONDS = 600
RESERVED_MB = 100  # are kept free for the server itself, however many files are being read

CGROUPS, OWN_CGROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
# A control group's limit, its use, and the part of that use which is only cached files: in version 2, and in version 1.
_CGROUP_FILES = (
    ("", "memory.max", "memory.current", "inactive_file"),
    ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)


def upload_limit_mb() -> float:
    return _megabytes("KDEVIZ_MAX_UPLOAD_MB", MAX_UPLOAD_MB)


def cache_limit_mb() -> float:
    return _megabytes("KDEVIZ_CACHE_MB", CACHE_MB)


def _megabytes(variable: str, default: float) -> float:
    text = os.environ.get(variable, "").strip()
    try:
        if 0 <= (megabytes := float(text or default)) < math.inf:
            return megabytes
    except ValueError:
        pass
    raise KdevizError(f"{variable} must be a number of megabytes, such as {default}, not {text!r}.")


def free_memory_mb() -> float:
    """The least that the machine, or any control group around this process, has left. A container is such a group."""
    free = [psutil.virtual_memory().available]
    with suppress(OSError):  # only Linux has them
        paths = dict(line.split(":", 2)[1:] for line in OWN_CGROUPS.read_text().splitlines())
        for controller, limit, use, cached in _CGROUP_FILES:
            own = Path(paths.get(controller, "/").lstrip("/"))
            for group in (CGROUPS / controller / path for path in (own, *own.parents)):
                with suppress(OSError, ValueError):  # it has no limit, or cannot be seen from inside
                    left = int((group / limit).read_text()) - int((group / use).read_text())
                    counts = dict(line.split() for line in (group / "memory.stat").read_text().splitlines())
                    free.append(left + int(counts.get(cached, 0)))
    return min(free) / MB


def check_together(files: int, size: int) -> None:
    """Refuse team files that are opened as one table, if they could not be uploaded together."""
    if files > MAX_FILES:
        raise KdevizError(f"At most {MAX_FILES} files can be opened together, not {files:,}. Choose fewer.")
    if size > upload_limit_mb() * MB:
        raise KdevizError(
            f"These files have {size / MB:,.0f} MB together, and the limit is {upload_limit_mb():g} MB. Choose fewer."
        )


def check_unpacked(size: int) -> None:
    """Refuse an archive whose contents take this many bytes, if that is too many."""
    if size > MAX_UNPACKED_MB * MB:
        raise KdevizError(
            f"The file unpacks to more than the limit of {MAX_UNPACKED_MB:,} MB. Save only the columns that you need."
        )


def check_shape(columns: int, rows: int = 0) -> None:
    """Refuse a table that is too wide, or too large in all."""
    if columns > MAX_COLUMNS:
        raise KdevizError(
            f"The table has {columns:,} columns, and the limit is {MAX_COLUMNS:,}. "
            "Save only the columns that you need, with one observation in each row."
        )
    if rows * columns > MAX_CELLS:
        raise KdevizError(
            f"The table spans {rows:,} rows by {columns:,} columns, and the limit is {MAX_CELLS:,} cells. "
            "Save only the part that you need."
        )


def check_filling(columns: int, rows: int, filled: int, advice: str) -> None:
    """Refuse a table that is too large, or large and all but empty."""
    if rows * columns > max(SMALL_TABLE_CELLS, CELLS_PER_FILLED * filled):
        raise KdevizError(
            f"The table spans {rows:,} rows by {columns:,} columns, of which the file gives only "
            f"{counted(filled, 'cell')}. {advice}"
        )
    check_shape(columns, rows)


def check_expansion(table_size: int, file_size: int, small_mb: int = SMALL_TABLE_MB) -> None:
    """Refuse a table that takes this many bytes in memory, if that is out of all proportion to its file."""
    if table_size > (most := max(small_mb * MB, EXPANSION * file_size)):
        raise KdevizError(
            f"The table would take at least {table_size / MB:,.0f} MB of memory, and the limit for a file of its "
            f"size is {most / MB:,.0f} MB. Leave out the columns that repeat one value or a long text."
        )
