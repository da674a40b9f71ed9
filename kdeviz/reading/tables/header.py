"""Find the table among the first rows of a file: where its data start, and which row names its columns."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kdeviz.reading.cells.dates import DATE_NAME
from kdeviz.reading.tables.kinds import NUMBERS, VALUES, Kind, Row, is_blank, is_comment, is_garbled, is_rule, kind_of

HEAD_ROWS = 1000
TABLE_ROWS = 10  # clean rows that make a stretch the table, and not metadata above it
STAMP = 8  # characters, from which a value that is as long as the one below it is no column's name
DOUBLE_SPACED = 0.45  # the share of blank lines from which they part nothing
# What lies between a header and the first number: units, types, and the wording of a survey's questions.
NOT_A_NAME = re.compile(
    r"[\[({].*[\])}]$|[<>≤≥~] ?[\d.,]+$|(?:\w+ )?\d+[.,]\d+\W*$|[%°‰€$£]\w?$|\w+/\w[\w^]*$"
    r"|(?:[kcmµn]?[mgsl]|sec|min|[kh]?Pa|k?Hz|[mk]?[VW]|deg\w?|ppm|USD|EUR|units?)$"
    r"|(?:<(?:dbl|int|chr|fct|lgl|date|dttm)>|(?:[fi]|int|float)(?:32|64)|str|double|varchar)$|.*\?$|(?:\S+ ){7}"
)
# Words that make a sentence, and that nobody gives to a column.
PROSE = re.compile(r"\b(?:please|the|these|this|are|was|were|of|for|by|with|and|see|not)\b|[a-z]{3}[.!]$", re.I)
YEAR = re.compile(r"(?:18|19|20)\d\d|2100")
GRACE_LABEL = re.compile(r'@\s*(xaxis|yaxis|s\d+)\s+(?:label|legend)\s+"(.*)"')  # in xvg files
NUMBERED_NAME = re.compile(r"[#%/]+\s*(?:col(?:umn|\.)?\s*)?(\d+)\s*[-:=.) ]\s*([^\W\d].*?)(?:\s\s.*)?$", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """Indices into the rows that were looked at."""

    header: int | None
    start: int
    profile: list[Kind]  # what each column mostly holds
    numeric_header: bool = False


def find_layout(rows: list[Row], header: int | None, spaced: bool = False) -> Layout:
    """`header` is None to detect one, False for none, and otherwise says that the first row is the header.

    In rows that were split at spaces, any sentence of the right length would pass for a header.
    """
    kinds = [[] if is_comment(row) else [kind_of(cell) for cell in row] for row in rows]
    top = 1 if header else 0
    profile = _profile(kinds[top:])
    if not any(kind in VALUES for kind in profile):
        first = next((index for index, row in enumerate(rows) if not is_blank(row)), 0)
        width = [Kind.TEXT] * len(rows[first])
        return Layout(None, first, width) if header is False else Layout(first, first + 1, width)

    start = top + _first_data_row(rows[top:], kinds[top:], profile, first_table=bool(header))
    if header is not None:
        return Layout(0 if header else None, start, profile)
    found = _header_row(rows, start, kinds, profile, spaced)
    unnamed = found is None or not all(rows[found][1:]) or len(rows[found]) < len(profile) - 1
    if unnamed and _are_labels(rows[start : start + 20], profile):
        return Layout(start, start + 1, profile, numeric_header=True)
    return Layout(found, start, profile)


def table_breaks(blank: np.ndarray, words: np.ndarray, headings: np.ndarray, repeats: np.ndarray) -> np.ndarray:
    """The rows at which a new table begins: a row of headings, or any row of words after a gap.

    A header that is repeated, with whatever stands under it, continues the table, unless a new title stands over it.
    """
    after_gap, under_repeat = (np.concatenate([[False], mask[:-1]]) for mask in (blank, repeats))
    over_repeat = np.concatenate([repeats[1:], [False]])
    double_spaced = len(blank) > 10 and blank.mean() > DOUBLE_SPACED
    begins = headings | (words & (over_repeat | (after_gap & (not double_spaced))))
    return np.flatnonzero(begins & ~repeats & ~under_repeat)


def _profile(kinds: list[list[Kind]]) -> list[Kind]:
    """The commonest kind in each column, among the rows with values that have the commonest width."""
    valued = [row for row in kinds if any(map(VALUES.__contains__, row))]
    widths = Counter(map(len, valued))
    width = max(widths, key=lambda width: (widths[width], width), default=0)
    # Later rows come first so that they win ties: titles and metadata are at the top.
    columns = zip(*(row for row in reversed(valued) if len(row) == width), strict=True)
    counts = (Counter(kind for kind in column if kind is not Kind.MISSING) for column in columns)
    return [count.most_common(1)[0][0] if count else Kind.MISSING for count in counts]


def _suits(kind: Kind, usual: Kind) -> bool | None:
    """Whether a cell holds the value that its column expects. None if it speaks neither for nor against its row."""
    if usual not in VALUES or kind is Kind.MISSING:
        return None
    if kind is usual or (usual is Kind.MARKED and kind is Kind.NUMBER):
        return True
    # A number among measures lacks only its unit, but 100m over plain numbers is a name.
    tolerated = {Kind.NUMBER: [Kind.MARKED], Kind.MARKED: [Kind.MEASURE], Kind.CLOCK: [Kind.MEASURE]}
    return None if kind in tolerated.get(usual, []) or (usual is Kind.MEASURE and kind is not Kind.TEXT) else False


def _first_data_row(rows: list[Row], kinds: list[list[Kind]], profile: list[Kind], first_table: bool) -> int:
    """The first clean row of the first long stretch, or a flawed one just above it."""
    verdicts = [list(map(_suits, row, profile)) for row in kinds]
    fits, misfits = (np.array([verdict.count(suits) for verdict in verdicts]) for suits in (True, False))
    blank = np.array([is_blank(row) for row in rows])
    labelled = np.array([bool(row) and row[0].rstrip().endswith(":") and len(row[0].strip()) > 1 for row in rows])
    full = np.array([len(row) >= len(profile) for row in kinds])
    clean = (fits > 0) & (misfits == 0) & full & ~labelled
    if not clean.any():
        return int((fits > 0).argmax())

    # A few lines of metadata can look like data. The table is the first stretch of some length.
    words = (fits == 0) & np.array([Kind.TEXT in row for row in kinds]) & ((misfits > 0) | ~full)
    distinct = np.array([len(set(row)) == len(row) for row in rows])
    first_seen = {tuple(row): index for index, row in reversed(list(enumerate(rows)))}
    repeats = words & np.array([first_seen[tuple(row)] < index for index, row in enumerate(rows)])
    edges = [0, *table_breaks(blank, words, words & (misfits > 1) & distinct, repeats), len(rows)]
    sizes = [clean[begin:end].sum() for begin, end in pairwise(edges)]
    enough = 1 if first_table else min(TABLE_ROWS, max(sizes) / 2)
    begin = next(edge for edge, size in zip(edges, sizes, strict=False) if size >= enough)
    start = begin + int(clean[begin:].argmax())

    # The first rows of data may be short, or have missing and unreadable cells.
    for index in reversed(range(start)):
        if blank[index]:
            continue
        if not kinds[index] or labelled[index] or is_rule(rows[index]):
            break
        under_names = index > 0 and full[index - 1] and not fits[index - 1] and fits[index] > misfits[index]
        garbled = is_garbled(rows[index][0]) or (under_names and re.search(r"\d", rows[index][0]))
        mistyped = full[index] and fits[index] > 0 and garbled
        if not mistyped and (not _may_begin_row(kinds[index][0], profile[0]) or misfits[index] > fits[index]):
            break
        if not full[index] and (profile[0] not in VALUES or index != start - 1 or not index):
            break
        if not index and not fits[index] and kinds[index].count(Kind.MARKED) > 1:  # classes, such as <18 and >65
            break
        start = index
    return start


def _may_begin_row(kind: Kind, usual: Kind) -> bool:
    return kind in (usual, Kind.MISSING) or (usual in VALUES and _suits(kind, usual) is not False)


class _Merit(NamedTuple):
    """How well a row would serve as the header. An earlier field counts before any later one."""

    columns_named: int  # of those that hold something
    under_the_titles: bool  # which a blank line ends
    like_names: int  # less for each value, unit or question
    idle_names: int  # less for each that has nothing under it
    distinct_names: int
    names_the_dates: bool
    nearness: int


def _header_row(rows: list[Row], start: int, kinds: list[list[Kind]], profile: list[Kind], spaced: bool) -> int | None:
    """The row above the data that best names its columns. One that is a record like the first of them names none."""
    above = rows[:start]

    def merit(index: int) -> _Merit:
        names = [cell.strip() for cell in above[index]]
        filled = [name for name in names if name]
        # The corner above a column of dates or row labels is often left empty.
        open_corner = not names[0] and profile[0] is not Kind.MISSING
        dated = profile[0] is Kind.DATE and (open_corner or bool(DATE_NAME.search(names[0])))
        values = sum(kind in (Kind.NUMBER, Kind.DATE, Kind.CLOCK) for kind in kinds[index])
        return _Merit(
            min(len(filled) + open_corner, filled_columns),
            index > gap,
            -values - sum(bool(NOT_A_NAME.match(name)) for name in filled),
            -max(len(filled) + open_corner - filled_columns, 0),
            min(len(set(names)), len(profile)),
            dated,
            -index if dated and open_corner else index,
        )

    def is_record(index: int) -> bool:
        cells = zip(above[index], rows[start], kinds[index], profile, strict=False)
        return any(_suits(kind, usual) and len(cell) == len(below) >= STAMP for cell, below, kind, usual in cells)

    candidates = [index for index in _possible_headers(above, spaced) if not is_record(index)]
    filled_columns = len(
        {at for row in kinds[start:] for at, kind in enumerate(row[: len(profile)]) if kind is not Kind.MISSING}
    )
    gap = max((index for index in range(max(candidates, default=0)) if is_blank(above[index])), default=-1)
    if candidates and 2 * merit(best := max(candidates, key=merit)).columns_named > filled_columns:
        return best
    return next((index for index in candidates[-1:] if len(above[index]) >= len(profile) - 1), None)


def _possible_headers(above: list[Row], spaced: bool) -> list[int]:
    """Not rules or sentences, nor a comment that something of another shape follows."""
    written = [index for index, row in enumerate(above) if not is_blank(row) and not is_rule(row)]
    # Qualtrics puts the questions under the names, and its own ids under those.
    if len(written) > 2 and all(cell.startswith("{") for cell in above[written[-1]]):
        written = written[:-2]
    widths = [len(above[index]) for index in written]
    return [
        index
        for position, index in enumerate(written)
        if not is_sentence(above[index], spaced)
        and not (is_comment(above[index]) and set(widths[position + 1 :]) - {widths[position]})
    ]


def is_sentence(row: Row, spaced: bool) -> bool:
    """Prose that was cut at its spaces, or a comment that was cut at its commas or not at all."""
    cells = [row[0].lstrip("#%/ "), *row[1:]]
    if is_comment(row) and len(cells) > 1 and not spaced:
        phrases = all(re.fullmatch(r" ?[^\W\d][\w-]*(?: [\w-]+)+\.?", cell) for cell in cells)
        return phrases and cells[0][0].isupper() and all(cell.strip()[0].islower() for cell in cells[1:])
    line = " ".join(cells)
    whole = is_comment(row) or (spaced and len(line.split()) == len(cells))
    return whole and len(line.split()) > 2 and bool(PROSE.search(line)) and not line.isupper()


def _are_labels(rows: list[Row], profile: list[Kind]) -> bool:
    """Whether a first row of numbers names the columns: years in order, pandas' 0, 1, 2, or a plate's 1 to 12."""
    if len(rows) < 2:
        return False
    cells = [[cell.strip() for cell, kind in zip(row, profile, strict=False) if kind in NUMBERS] for row in rows]
    first = cells[0][1:] if cells[0][:1] == [""] else cells[0]
    below = [cell for row in cells[1:] for cell in row[-len(first) :]]
    words = [cell for cell in first if kind_of(cell) is Kind.TEXT]
    years = [int(year[0]) for cell in first if (year := YEAR.match(cell)) and not re.match(r"[\d.,]", cell[4:])]
    years_below = sum(bool(YEAR.fullmatch(cell)) for cell in below)
    fractions_below = 2 * sum("." in cell for cell in below) > len(below)
    if first and first == [str(number) for number in range(len(first))] and (len(cells[0]) > 1 or not rows[0][0]):
        return len(first) < len(cells[0]) or fractions_below
    if len(first) > 2 and first == [str(number + 1) for number in range(len(first))] and len(first) < len(rows[0]):
        return fractions_below or (len(first) > 5 and not set(below) <= set(first))
    if not years or len(years) + len(words) < len(first):
        return False
    if words or len(years) == 1:  # a year among names, above other kinds of number
        return not years_below and (bool(words) or (fractions_below and len(profile) > 1))
    steps = {later - earlier for earlier, later in pairwise(years)} - {0}
    one_way = bool(steps) and (min(steps) > 0 or max(steps) < 0)
    if len(steps) == 1 and len(years) > 3:  # no accident, unless the rows below count up as well
        return 2 * years_below < len(below) or not all(map(_is_steady, cells[1:]))
    return one_way and (2 * years_below < len(below) if len(steps) == 1 else not years_below)


def _is_steady(cells: Row) -> bool:
    return all(map(YEAR.fullmatch, cells)) and len({int(b) - int(a) for a, b in pairwise(cells)}) == 1


def commented_names(above: list[str], width: int) -> tuple[int, Row] | None:
    """So many names from the lines above the data, and the position of the line where they begin."""
    labels = {index: found for index, line in enumerate(above) if (found := GRACE_LABEL.match(line))}
    if len(labels) == width + 1:  # the legends name the columns, and the y axis none
        labels = {index: found for index, found in labels.items() if found[1] != "yaxis"}
    numbered = {index: found for index, line in enumerate(above) if (found := NUMBERED_NAME.match(line.strip()))}
    if [int(found[1]) for found in numbered.values()] != list(range(1, width + 1)):
        numbered = {}
    if listing := (labels if len(labels) == width else numbered):
        return min(listing), [found[2] for found in listing.values()]
    index = max((index for index, line in enumerate(above) if re.search(r"\w", line)), default=None)
    if index is None or width < 2 or not is_comment([above[index]]):
        return None
    for separator in (",", ";", r"\|", r"\t|\s\s+"):
        names = [name.strip() for name in re.split(separator, above[index].lstrip("#%/ \t").strip())]
        if len(names) == width and {*map(kind_of, names)} == {Kind.TEXT}:
            return None if is_sentence([f"# {names[0]}", *names[1:]], spaced=False) else (index, names)
    return None
