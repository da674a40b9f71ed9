"""Tell what separates the cells of a text table, from its first lines."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise, takewhile

from kdeviz.reading.cells.annotations import PLUS_MINUS, has_unit
from kdeviz.reading.cells.clocks import is_duration
from kdeviz.reading.cells.numerals import is_number
from kdeviz.reading.tables.kinds import VALUES, Kind, Row, is_blank, is_comment, is_rule, kind_of
from kdeviz.wording import quoted

ONE_COLUMN = "\x1f"  # the unit separator, which no text holds
SPACE = " "  # any run of spaces and tabs
WIDE_SPACE = "  "  # two spaces or more, so that cells may hold single ones
MARKS = ("\t", ";", "|", ",")
CANDIDATES = (*MARKS, SPACE, WIDE_SPACE)  # in order of preference
_RANGE = re.compile(
    r"\D?\d[\d.,]* (?:to|[-–]) (?:under )?\D?\d[\d.,]*(?: [^\W\d]+)?"
)  # a bin's label: one cell, not three
_NEIGHBOURS = re.compile(rb"(?<!\S)(\S*\d\S*) (?=(\S*[^\s\d])(?!\S))")


def regular(text: bytes, separator: str) -> tuple[bytes, str]:
    """The text with one character between cells, and that character."""
    if separator not in (SPACE, WIDE_SPACE):
        return text, separator
    text = text.replace(b"\t", separator.encode())
    while (longer := f"{separator} ".encode()) in text:
        text = text.replace(longer, separator.encode())
    for run in (b"  ", b" "):
        text = text.replace(b"\n" + run, b"\n").replace(run + b"\n", b"\n")
    text = text.strip(b" ")
    return (text, SPACE) if separator == SPACE else (text.replace(b"  ", b"\t"), "\t")


def split_rows(text: bytes, separator: str) -> tuple[list[Row], list[int]]:
    """The rows of a short text, and how many lines come before each."""
    text, delimiter = regular(text, separator)
    lines = text.decode().removesuffix("\n").split("\n")
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=delimiter != SPACE)
    rows, starts = [], [0]
    try:
        for row in reader:
            rows.append(row or [""])
            starts.append(reader.line_num)
    except csv.Error:  # a cell of more than 128 kB: the rows before it are enough to judge from
        pass
    return rows or [[""]], starts


@dataclass(frozen=True)
class Trial:
    """How well a separator splits the first lines."""

    separator: str
    rows: list[Row]  # those that hold values and have the usual width
    digits: int  # within those rows' values
    header: Row | None
    prose: bool  # a few numbers among words, with no header and no steady width

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    @property
    def uncut(self) -> float:
        """The share of rows in which a cell still holds a tab or a semicolon between two values."""
        cells = ([cell for cell in row if re.search(r"\d\s*[\t;]\s*-?\d", cell)] for row in self.rows)
        return sum(map(bool, cells)) / len(self.rows)

    def is_flawless(self, head: bytes) -> bool:
        """Three columns or more, with a header, and every digit below it in a value: no other can do better."""
        digits = sum(map(head.partition(b"\n")[2].count, b"0123456789"))
        return self.separator in MARKS and self.width > 2 and bool(self.header) and self.digits == digits

    def score(self, most_digits: int) -> float:
        """How consistent a table it gives: digits inside well-formed values, a header to match, and nothing uncut."""
        return round(self.digits / max(most_digits, 1), 1) + bool(self.header) / 2 - self.uncut / 2


def detect_separator(head: bytes, decimal: str | None, notes: list[str]) -> str:
    """The separator that gives the most consistent table."""
    trials = []
    for separator in (separator for separator in CANDIDATES if separator.encode() in head):
        trials.append(_try(head, separator))
        if trials[-1].is_flawless(head):
            return separator
    if not trials:
        return ONE_COLUMN
    whole = _try(head, ONE_COLUMN)
    splits = [trial for trial in trials if trial.width > 1 and not trial.prose]
    if marked := [trial for trial in splits if trial.separator in MARKS]:
        splits = [trial for trial in splits if trial.separator in MARKS or not _cuts_cells(trial, marked[0])]
    elif re.match(rb"[^\d\n]*[,;|][^\d\n]*\n", head):
        # Names between marks, above cells that are not understood: that is no reason to cut those cells up.
        splits = [trial for trial in splits if trial.header or not _mostly_holds(trial, r"\w[,;|]\w")]
    if not splits:
        # The first numbers may lie further down, and until then only the header can tell.
        unseen = [trial.separator for trial in trials if not trial.rows and not whole.rows]
        return next((mark for mark in unseen if mark in MARKS and mark.encode() in head.split(b"\n")[0]), ONE_COLUMN)

    most = max(trial.digits for trial in [*splits, whole])
    best = max(splits, key=lambda trial: trial.score(most))
    # "Weight, kg" above rows such as 1,5 may well be a single name.
    lone_name = (
        best.separator == "," and best.width == 2 and bool(best.header and ", ".join(best.header).encode() in head)
    )
    if whole.digits > best.digits and (lone_name or not best.header or whole.digits > 2 * best.digits):
        return ONE_COLUMN
    if (best.header and not lone_name) or whole.digits < best.digits or best.separator not in (",", SPACE):
        return best.separator
    return _split_or_not(best, whole, decimal, notes)


def _try(head: bytes, separator: str) -> Trial:
    rows = [row for row in split_rows(head, separator)[0] if not is_blank(row) and not is_rule(row)]
    values = [[] if is_comment(row) else [cell for cell in row if kind_of(cell) in VALUES] for row in rows]
    widths = Counter(len(row) for row, found in zip(rows, values, strict=True) if found)
    width = max(widths, key=lambda width: (widths[width], width), default=0)
    usual = [index for index, row in enumerate(rows) if len(row) == width and values[index]]
    if not usual:
        return Trial(separator, [], 0, None, prose=False)
    # A header touches its data, where a title of the same width may stand anywhere above.
    start = next((index for index in usual[:-1] if values[index + 1] or len(rows[index + 1]) == width), usual[-1])
    top = takewhile(lambda row: len(row) == width, reversed(rows[max(start - 10, 0) : start + 1]))
    header = next((row for row in top if _names_columns(row, rows[usual[-1]])), None)
    usual = [index for index in usual if index >= start]
    found = [cell for index in usual for cell in values[index]]
    wordy = 2 * len(found) < width * len(usual)
    unsteady = 2 * len(usual) <= len(rows) or len(usual) < 2
    prose = (
        wordy and unsteady and separator != "\t" and (not header or (separator not in MARKS and header is not rows[0]))
    )
    found += [cell for index in usual for cell in rows[index] if separator in MARKS and _RANGE.fullmatch(cell.strip())]
    return Trial(separator, [rows[index] for index in usual], sum(map(str.isdigit, "".join(found))), header, prose)


def cuts_tails(head: bytes) -> bool:
    """Whether a split at spaces would part a column of numbers from their units or errors."""
    trial = _try(head, SPACE)
    # A header that names the units too has them as a column of their own.
    if trial.header and (trial.width > 2 or "unit" in trial.header[-1].lower()):
        return False
    columns = zip(*trial.rows, strict=True)
    return any(all(map(_is_tail, numbers, tails)) for numbers, tails in pairwise(columns))


def with_tails_attached(text: bytes) -> bytes:
    """Keep 850 ms, 1h 5m and 51.2 ± 0.1 whole in a text that is split at spaces."""

    def joined(pair: re.Match[bytes]) -> bytes:
        return pair[1] if _is_tail(pair[1].decode(), pair[2].decode()) else pair[0]

    return _NEIGHBOURS.sub(joined, re.sub(f" +({PLUS_MINUS}) +".encode(), rb"\1", text))


def with_stars_apart(text: bytes, head: bytes) -> bytes:
    """Fortran fills a field with stars where a number does not fit. Give each such field one star, between spaces."""
    shapes = Counter(tuple(word.end() for word in re.finditer(rb"\S+", line)) for line in head.splitlines())
    ends = max(shapes, key=lambda shape: (shapes[shape], len(shape)) if shape else (0, 0))

    def fields(stars: re.Match[bytes]) -> bytes:
        return b" * " * max(sum(stars.start() < end <= stars.end() for end in ends), 1)

    def mended(line: re.Match[bytes]) -> bytes:  # in a line that lacks no cell, stars mark significance
        return re.sub(rb"\*{2,}", fields, line[0]) if len(line[0].split()) < len(ends) else line[0]

    return re.sub(rb"(?m)^(?=.*\*\*).*\d.*$", mended, text)


def _is_tail(number: str, tail: str) -> bool:
    whole = f"{number} {tail}"
    return bool(re.fullmatch(PLUS_MINUS, tail)) or (tail[-1:].isalpha() and is_duration(whole)) or has_unit(whole)


def _cuts_cells(trial: Trial, rival: Trial) -> bool:
    """Whether the spaces lie within cells: tabs do about as well, or the words hold separators (`1,12 Elm St,3`)."""
    if rival.separator == "\t":
        return 2 * rival.digits > trial.digits
    return _mostly_holds(trial, "[,;|]")


def _mostly_holds(trial: Trial, pattern: str) -> bool:
    """Whether most rows have a word with this in it."""
    cut = [any(re.search(pattern, cell) and kind_of(cell) is Kind.TEXT for cell in row) for row in trial.rows]
    return 2 * sum(cut) > len(cut)


def _names_columns(row: Row, data: Row) -> bool:
    return any(kind_of(name) is Kind.TEXT and kind_of(cell) in VALUES for name, cell in zip(row, data, strict=True))


def _split_or_not(split: Trial, whole: Trial, decimal: str | None, notes: list[str]) -> str:
    """Lines such as 1,5 and 12 500 are one number each, or two."""
    if split.separator == SPACE and whole.rows and kind_of(whole.rows[0][0]) in (Kind.MEASURE, Kind.MARKED):
        # 170 m over 160 f is two columns. Units, which every row would have, are put back afterwards.
        return SPACE if len(split.rows) == len(whole.rows) and not whole.header else ONE_COLUMN
    if not whole.rows or not is_number(example := whole.rows[0][0].strip()):
        return ONE_COLUMN
    if any(re.match(r"0\d", cell) for row in split.rows for cell in row[1:]) or decimal == split.separator:
        return ONE_COLUMN
    firsts = [int(row[0]) for row in split.rows if row[0].isdecimal()]
    numbered = len(firsts) > 2 and all(later - earlier == 1 for earlier, later in pairwise(firsts))
    if split.header or (not whole.header and (numbered or split.separator == SPACE)):
        notes.append(
            f"Lines such as {quoted(example)} were read as {split.width} columns. "
            "If each is one number, set separator to ';'."
        )
        return split.separator
    if not whole.header or numbered:
        notes.append(
            f"Lines such as {quoted(example)} were read as one number. "
            f"If they are {split.width} columns, set separator to '{split.separator}'."
        )
    return ONE_COLUMN
