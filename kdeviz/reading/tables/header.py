"""Find the table among the first rows of a file: where its data start, and which row names its columns."""

import re
from collections import Counter
from dataclasses import dataclass
from enum import Enum
from itertools import pairwise

import numpy as np

from kdeviz.reading.cells.dates import DATE_NAME, is_clock, is_date
from kdeviz.reading.cells.numerals import is_number
from kdeviz.reading.cells.strings import MISSING_MARKS, PADDING

HEAD_ROWS = 1000
# Units and censored readings: what lies between a header and the first number.
NOT_A_NAME = re.compile(
    r"[\[(].*[\])]$|[<>≤≥~] ?[\d.,]+$|(?:\w+ )?\d+[.,]\d+\W*$|[%°‰€$£]\w?$|\w{1,4}/\w{1,3}$"
    r"|(?:[kcmµn]?[mgsl]|sec|min|[kh]?Pa|k?Hz|[mk]?[VW]|deg\w?|ppm|USD|EUR|units?)$"
)

YEAR = re.compile(r"(?:18|19|20)\d\d")

Row = list[str]


class Kind(Enum):
    MISSING, TEXT, NUMBER, DATE, CLOCK = range(5)


VALUES = (Kind.NUMBER, Kind.DATE, Kind.CLOCK)


def kind_of(cell: str) -> Kind:
    cell = cell.strip(PADDING)
    if cell.lower() in MISSING_MARKS:
        return Kind.MISSING
    if is_number(cell):
        return Kind.NUMBER
    if is_date(cell):
        return Kind.DATE
    return Kind.CLOCK if is_clock(cell) else Kind.TEXT


@dataclass(frozen=True)
class Layout:
    """Indices into the rows that were looked at."""

    header: int | None
    start: int
    profile: list[Kind]  # what each column mostly holds
    numeric_header: bool = False


def find_layout(rows: list[Row], header: int | None) -> Layout:
    """`header` is None to detect one, False for none, and otherwise says that the first row is the header."""
    kinds = [[] if is_comment(row) else [kind_of(cell) for cell in row] for row in rows]
    top = 1 if header else 0
    profile = _profile(kinds[top:])
    if not any(kind in VALUES for kind in profile):
        first = next((index for index, row in enumerate(rows) if not _is_blank(row)), 0)
        width = [Kind.TEXT] * len(rows[first])
        return Layout(None, first, width) if header is False else Layout(first, first + 1, width)

    start = top + _first_data_row(rows[top:], kinds[top:], profile, first_table=bool(header))
    if header is not None:
        return Layout(0 if header else None, start, profile)
    found = _header_row(rows[:start], kinds, profile)
    if _are_labels(rows[start : start + 20], profile) and (found is None or not all(rows[found][1:])):
        return Layout(start, start + 1, profile, numeric_header=True)
    return Layout(found, start, profile)


def table_breaks(blank: np.ndarray, words: np.ndarray, headings: np.ndarray) -> np.ndarray:
    """The rows at which a new table begins: a row of headings, or any row of words after a gap."""
    after_gap = np.concatenate([[False], blank[:-1]])
    double_spaced = len(blank) > 10 and blank.mean() > 0.45
    return np.flatnonzero(headings | (words & after_gap & (not double_spaced)))


def is_comment(row: Row) -> bool:
    first = row[0].strip().lower() if row else ""
    return first.startswith(("#", "//")) and first not in MISSING_MARKS


def _is_blank(row: Row) -> bool:
    return not "".join(row).strip()


def _profile(kinds: list[list[Kind]]) -> list[Kind]:
    """The commonest kind in each column, among the rows with values that have the commonest width."""
    valued = [row for row in kinds if any(kind in VALUES for kind in row)]
    widths = Counter(map(len, valued))
    width = max(widths, key=lambda width: (widths[width], width), default=0)
    # Later rows come first so that they win ties: titles and metadata are at the top.
    columns = zip(*(row for row in reversed(valued) if len(row) == width), strict=True)
    counts = (Counter(kind for kind in column if kind is not Kind.MISSING) for column in columns)
    return [count.most_common(1)[0][0] if count else Kind.MISSING for count in counts]


def _fit(row: list[Kind], profile: list[Kind]) -> tuple[int, int]:
    """How many of a row's cells hold the value that their column expects, and how many hold something else."""
    pairs = [(kind, usual) for kind, usual in zip(row, profile, strict=False) if usual in VALUES]
    fits = sum(kind is usual for kind, usual in pairs)
    return fits, sum(kind is not Kind.MISSING for kind, _ in pairs) - fits


def _first_data_row(rows: list[Row], kinds: list[list[Kind]], profile: list[Kind], first_table: bool) -> int:
    fits, misfits = np.array([_fit(row, profile) for row in kinds]).T
    blank = np.array([_is_blank(row) for row in rows])
    labelled = np.array([bool(row) and row[0].rstrip().endswith(":") for row in rows])
    full = np.array([len(row) >= len(profile) for row in kinds])
    clean = (fits > 0) & (misfits == 0) & full & ~labelled
    if not clean.any():
        return int((fits > 0).argmax())

    # A few lines of metadata can look like data. The table is the first stretch of some length.
    words = (fits == 0) & np.array([Kind.TEXT in row for row in kinds]) & ((misfits > 0) | ~full)
    distinct = np.array([len(set(row)) == len(row) for row in rows])
    edges = [0, *table_breaks(blank, words, words & (misfits > 1) & distinct), len(rows)]
    sizes = [clean[begin:end].sum() for begin, end in pairwise(edges)]
    enough = 1 if first_table else min(10, max(sizes) / 2)
    begin = next(edge for edge, size in zip(edges, sizes, strict=False) if size >= enough)
    start = begin + int(clean[begin:].argmax())

    # The first rows of data may be short, or have missing and unreadable cells.
    for index in reversed(range(start)):
        if blank[index]:
            continue
        leads = bool(kinds[index]) and (kinds[index][0] is profile[0] or kinds[index][0] is Kind.MISSING)
        if not leads or labelled[index] or misfits[index] > fits[index]:
            break
        if not full[index] and (profile[0] not in VALUES or index != start - 1 or not index):
            break
        start = index
    return start


def _header_row(above: list[Row], kinds: list[list[Kind]], profile: list[Kind]) -> int | None:
    """The row above the data that names the most columns; of equals the nearest."""

    def merit(index: int) -> tuple[int, ...]:
        names = [cell.strip() for cell in above[index]]
        filled = [name for name in names if name]
        # The corner above a column of dates or row labels is often left empty.
        open_corner = not names[0] and profile[0] is not Kind.MISSING
        dated = profile[0] is Kind.DATE and (open_corner or bool(DATE_NAME.search(names[0])))
        return (
            min(len(filled) + open_corner, len(profile)),
            -sum(kind in VALUES for kind in kinds[index]) - sum(bool(NOT_A_NAME.match(name)) for name in filled),
            len(names) == len(profile),
            min(len(set(names)), len(profile)),
            dated,
            -index if dated and open_corner else index,
        )

    candidates = [index for index, row in enumerate(above) if not _is_blank(row)]
    # A blank line ends the titles, so look further up only when nothing below it will do.
    gap = max((index for index in range(max(candidates, default=0)) if _is_blank(above[index])), default=-1)
    for block in ([index for index in candidates if index > gap], candidates):
        if block and 2 * merit(best := max(block, key=merit))[0] > len(profile):
            return best
    nearest = [index for index in candidates[-1:] if len(above[index]) >= len(profile) - 1]
    return nearest[0] if nearest else None


def _are_labels(rows: list[Row], profile: list[Kind]) -> bool:
    """Whether a first row of numbers names the columns: years in order, or the 0, 1, 2 that pandas writes."""
    if len(rows) < 2:
        return False
    cells = [[cell.strip() for cell, kind in zip(row, profile, strict=False) if kind is Kind.NUMBER] for row in rows]
    first = cells[0][1:] if cells[0][:1] == [""] else cells[0]
    words = [cell for cell in first if kind_of(cell) is Kind.TEXT]
    if words and len(words) < len(first):  # a year among names, above other kinds of number
        dated = [[bool(YEAR.fullmatch(cell)) for cell in row] for row in cells]
        return sum(dated[0]) + len(words) == len(first) and not any(map(any, dated[1:]))
    if not first or not all(cell.isascii() and cell.isdigit() and len(cell) <= 4 for cell in first):
        return False
    numbers, below = [int(cell) for cell in first], [cell for row in cells[1:] for cell in row[-len(first) :]]
    if numbers == list(range(len(numbers))) and (len(cells[0]) > 1 or not rows[0][0]):
        return len(first) < len(cells[0]) or 2 * sum("." in cell for cell in below) > len(below)
    years = len(numbers) > 1 and min(numbers) >= 1800 and max(numbers) <= 2100
    steady = len({later - earlier for earlier, later in pairwise(numbers)} - {0}) == 1
    return years and steady and 2 * sum(bool(YEAR.fullmatch(cell)) for cell in below) < len(below)
