"""Limits on what is read, set well above real use."""

import math
import os

from kdeviz.errors import KdevizError

MAX_UPLOAD_MB = 200
CACHE_MB = 1024  # of parsed team files
MAX_UNPACKED_MB = 1024  # the contents of a gzip file, a zip file or a zipped workbook
MAX_COLUMNS = 2_000
MAX_CELLS = 200_000_000  # rows times columns, in formats where a small file can describe a huge table
MAX_FOLDER_FILES = 2_000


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


def check_unpacked(size: int) -> None:
    """Refuse an archive whose contents take this many bytes, if that is too many."""
    if size > MAX_UNPACKED_MB * 2**20:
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
