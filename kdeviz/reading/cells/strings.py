"""Columns of cells, held as Arrow strings with null for an empty cell. Plain columns may arrive already parsed."""

import datetime
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

Cells: TypeAlias = pa.ChunkedArray

try:
    TEXT = pd.StringDtype("pyarrow", na_value=np.nan)  # what pandas 3 calls "str"
except TypeError:
    TEXT = pd.StringDtype("pyarrow_numpy")  # the same in pandas 2.2
TIME = pd.ArrowDtype(pa.time64("us"))  # of a column of times of day

SPACES = " \t\u00a0\u202f\u2009"
GAP = f"[{SPACES}]*"  # a pattern
PADDING = SPACES + "\"'\n\u200b\u200e\u200f\ufeff"
MISSING_MARKS = frozenset(
    {"", ".", "..", "...", "…", "-", "--", "---", "–", "—", "−", "?", ":", "*"}
    | {"na", "n/a", "n.a.", "n.a", "<na>", "nan", "-nan", "nat", "nd", "n/d", "n.d.", "k.a."}
    | {"null", "\\n", "none", "nil", "missing"}
    | {"#n/a", "#na", "#n/a n/a", "#nv", "#div/0!", "#value!", "#num!", "#ref!", "#name?", "#null!"}
    | {f": {flag}" for flag in "bcdenpuz"}  # Eurostat says why
)
_MISSING = pa.array(MISSING_MARKS)
# The full-width forms of East Asian text, and the digits of Arabic and Persian.
OTHER_DIGITS = str.maketrans(
    "０１２３４５６７８９．，－＋％：／＜＞　٠١٢٣٤٥٦٧٨٩۰۱۲۳۴۵۶۷۸۹٫", "0123456789.,-+%:/<> 01234567890123456789."
)


def as_cells(texts: Iterable[str]) -> Cells:
    return pa.chunked_array([pa.array([text or None for text in texts], pa.string())], pa.string())


def is_text(cells: Cells) -> bool:
    return bool(cells.type == pa.string())


def trim(cells: Cells, characters: str = SPACES) -> Cells:
    return pc.utf8_trim(cells.cast(pa.string()), characters)


def without_missing(cells: Cells) -> Cells:
    """Trim the cells, make their digits plain, and turn the usual marks for a missing value into nulls."""
    if not is_text(cells) and not pa.types.is_floating(cells.type):
        return cells.cast(pa.string())
    trimmed = trim(cells, PADDING)
    if (
        not pc.all(pc.string_is_ascii(trimmed), min_count=0).as_py()
        and matches(trimmed, "[０-９٠-٩۰-۹．－＜＞　]").any()
    ):
        for other, plain in OTHER_DIGITS.items():
            trimmed = pc.replace_substring(trimmed, chr(other), chr(plain))
        trimmed = trim(trimmed, PADDING)
    return only(trimmed, ~flags(pc.is_in(pc.ascii_lower(trimmed), _MISSING)))


def blank_cells(cells: Cells) -> np.ndarray:
    return ~flags(pc.not_equal(trim(cells, PADDING), "") if is_text(cells) else cells.is_valid())


def sample(cells: Cells, size: int = 200) -> list[str]:
    """Cells that hold something, from all along the column."""
    found = without_missing(_spread(cells, size)).drop_null()
    if len(found) < size / 2 and len(cells) > size:
        found = _spread(without_missing(cells).drop_null(), size)
    return found.to_pylist()


def _spread(cells: Cells, size: int) -> Cells:
    """Ten short stretches. Slices cost nothing, where picking single cells would copy the column."""
    if len(cells) <= size:
        return cells
    starts = np.linspace(0, len(cells) - size // 10, 10).astype(int)
    return pa.chunked_array([chunk for start in starts for chunk in cells.slice(start, size // 10).chunks])


def flags(condition: pa.ChunkedArray) -> np.ndarray:
    """An Arrow condition as a NumPy mask, false for null."""
    return condition.fill_null(False).to_numpy(zero_copy_only=False)


def matches(cells: Cells, pattern: str) -> np.ndarray:
    return flags(pc.match_substring_regex(cells, pattern))


def named_groups(cells: Cells, pattern: str) -> dict[str, Cells]:
    groups = pc.extract_regex(cells, pattern)
    return {group.name: pc.struct_field(groups, group.name) for group in groups.type}


def by_pattern(cells: Cells, patterns: Iterable[str]) -> Iterator[tuple[str, np.ndarray, dict[str, Cells]]]:
    """Each pattern that is the first to match some cells, with a mask of those cells and their named groups."""
    waiting = flags(cells.is_valid())
    for pattern in patterns:
        if not waiting.any():
            break
        if (rows := matches(cells, pattern) & waiting).any():
            yield pattern, rows, named_groups(cells.filter(rows), pattern)
            waiting = waiting & ~rows


def without_groups(pattern: str) -> str:
    """For alternatives that name the same groups, which one pattern may not do."""
    return re.sub(r"\?P<\w+>", "?:", pattern)


def captured(parts: dict[str, Cells], name: str, default: int = 0) -> np.ndarray:
    """A named group as numbers."""
    if name not in parts:
        return np.array(default)
    text = pc.if_else(pc.equal(parts[name], ""), str(default), pc.replace_substring(parts[name], ",", "."))
    return pc.cast(text, pa.float64()).to_numpy()


def only(cells: Cells, keep: np.ndarray) -> Cells:
    """The column with nulls in place of the other cells."""
    return pc.if_else(keep, cells, pa.scalar(None, cells.type))


def convert(cells: Cells, kind: pa.DataType) -> np.ndarray | None:
    """The cells as numbers or dates. None unless Arrow reads every one as it stands."""
    try:
        return np.require(cells.cast(kind).to_numpy(), requirements="W")
    except pa.ArrowInvalid:
        return None


def spell(value: object) -> str:
    """A cell of a workbook or of JSON as text."""
    if value is None or value != value:
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    if isinstance(value, datetime.timedelta):
        return f"{'-' * (value.days < 0)}PT{abs(value).total_seconds():f}S"  # ISO 8601
    return str(value)


def spell_column(values: Sequence[object]) -> Cells:
    """Stored values as text. Fractions get an exponent, so that no convention can take 1.234 for 1234."""
    texts = [spell(value) for value in values]
    stored = [isinstance(value, float | int) for value in values]
    if 10 * sum(stored) < sum(map(bool, texts)):
        return as_cells(texts)
    return as_cells(
        f"{text}e0" if number and "." in text and "e" not in text else text
        for text, number in zip(texts, stored, strict=True)
    )
