"""Tell what separates the cells of a text table, from its first lines."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from kdeviz.data.layout import VALUES, Kind, Row, is_comment, kind_of
from kdeviz.data.numerals import is_number
from kdeviz.data.wording import quoted

ONE_COLUMN = "\x1f"  # the unit separator, which no text holds
SPACE = " "  # any run of spaces and tabs
WIDE_SPACE = "  "  # two spaces or more, so that cells may hold single ones
CANDIDATES = ("\t", ";", "|", ",", SPACE, WIDE_SPACE)  # in order of preference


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
    rows: list[Row]  # those with values
    digits: int  # in the cells that are values, in the rows of the usual width
    width: int
    has_header: bool


def detect_separator(head: bytes, decimal: str | None, notes: list[str]) -> str:
    """The separator that leaves the most digits inside well-formed values, and agrees with the header."""
    present = [separator for separator in CANDIDATES if separator.encode() in head]
    trials = [trial for separator in present if (trial := _try(head, separator)).width > 1]
    whole = _try(head, ONE_COLUMN) if trials else None
    if whole is None:
        return ONE_COLUMN if re.search(rb"\d", head) or not present else present[0]
    most = max(trial.digits for trial in [*trials, whole])
    best = max(trials, key=lambda trial: round(trial.digits / max(most, 1), 1) + trial.has_header / 2)
    if best.has_header and 2 * best.digits >= whole.digits:
        return best.separator
    if whole.digits < best.digits:
        return best.separator
    if best.separator not in (",", SPACE) or whole.digits > best.digits:
        return ONE_COLUMN if whole.digits > best.digits else best.separator
    return _split_or_not(best, whole, decimal, notes)


def _try(head: bytes, separator: str) -> Trial:
    rows = [row for row in split_rows(head, separator)[0] if "".join(row).strip()]
    values = [[] if is_comment(row) else [cell for cell in row if kind_of(cell) in VALUES] for row in rows]
    widths = Counter(len(row) for row, found in zip(rows, values, strict=True) if found)
    width = max(widths, key=lambda width: (widths[width], width), default=0)
    usual = [index for index, row in enumerate(rows) if len(row) == width and values[index]]
    digits = sum(map(str.isdigit, "".join(cell for index in usual for cell in values[index])))
    has_header = bool(usual) and any(
        len(row) == width and _names_columns(row, rows[usual[-1]]) for row in rows[max(usual[0] - 3, 0) : usual[0] + 1]
    )
    return Trial(separator, [row for row, found in zip(rows, values, strict=True) if found], digits, width, has_header)


def _names_columns(row: Row, data: Row) -> bool:
    return any(kind_of(name) is Kind.TEXT and kind_of(cell) in VALUES for name, cell in zip(row, data, strict=True))


def _split_or_not(split: Trial, whole: Trial, decimal: str | None, notes: list[str]) -> str:
    """Lines such as 1,5 and 12 500 are one number each, or two."""
    if not is_number(example := whole.rows[0][0].strip()):
        return ONE_COLUMN
    if any(re.match(r"0\d", cell) for row in split.rows for cell in row[1:]) or decimal == split.separator:
        return ONE_COLUMN
    firsts = [int(row[0]) for row in split.rows if row[0].isdecimal()]
    numbered = len(firsts) > 2 and all(later - earlier == 1 for earlier, later in pairwise(firsts))
    if not whole.has_header and (numbered or split.separator == SPACE):
        notes.append(
            f"Lines such as {quoted(example)} were read as {split.width} columns. "
            "If each is one number, set separator to ';'."
        )
        return split.separator
    if not whole.has_header or numbered:
        notes.append(
            f"Lines such as {quoted(example)} were read as one number. "
            f"If they are {split.width} columns, set separator to '{split.separator}'."
        )
    return ONE_COLUMN


def list_items(text: bytes, separator: str | None, decimal: str | None) -> bytes | None:
    """Numbers written along one line, or in brackets, as one a line. None for any other text."""
    text = text.strip()
    bracketed = re.fullmatch(rb"(?:(?:np\.)?array\(\[|c\(|\[)([^][()]*)[])]+", text)
    if bracketed:
        text = b" ".join(bracketed[1].split())
    if b"\n" in text:
        return None
    if separator in (None, SPACE):
        marks = [b";", b"\t", b"|", b", ", b" "] + ([] if decimal == "," else [b","])
        mark = next((mark for mark in marks if mark in text), b" ")
    else:
        mark = separator.encode()
    items = (b"\n".join(text.split()) if mark == b" " else text.replace(mark, b"\n")).rstrip(b",")
    kinds = Counter(kind_of(item) for item in items[:10_000].decode(errors="ignore").split("\n"))
    return items if kinds[Kind.NUMBER] > kinds[Kind.TEXT] + kinds[Kind.DATE] else None
