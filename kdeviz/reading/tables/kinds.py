"""What a single cell or row looks like, before anything is known of its table."""

import re
from enum import IntEnum

from kdeviz.reading.cells.annotations import has_unit, is_limit, is_marked
from kdeviz.reading.cells.clocks import is_duration
from kdeviz.reading.cells.dates import is_clock, is_date
from kdeviz.reading.cells.numerals import is_number
from kdeviz.reading.cells.strings import MISSING_MARKS, OTHER_DIGITS, PADDING

Row = list[str]

LONGEST_VALUE = 100  # characters, of anything but a number
_is_decimal = re.compile(r"-?[0-9]+(?:\.[0-9]*)?").fullmatch  # as most cells are
_has_word = re.compile(r"[^\W_]").search


class Kind(IntEnum):
    """A MARKED number has a flag, an error or a limit, and a MEASURE has a unit."""

    MISSING, TEXT, NUMBER, MARKED, MEASURE, DATE, CLOCK = range(7)


NUMBERS = (Kind.NUMBER, Kind.MARKED, Kind.MEASURE)
VALUES = (*NUMBERS, Kind.DATE, Kind.CLOCK)


def kind_of(cell: str) -> Kind:
    if _is_decimal(cell):
        return Kind.NUMBER
    cell = cell.strip(PADDING)
    if cell.lower() in MISSING_MARKS:
        return Kind.MISSING
    cell = cell if cell.isascii() else cell.translate(OTHER_DIGITS)
    if is_number(cell):
        return Kind.NUMBER
    if len(cell) > LONGEST_VALUE or (cell.isalpha() and not is_limit(cell)):
        return Kind.TEXT
    if is_date(cell):
        return Kind.DATE
    if is_clock(cell) or is_duration(cell):
        return Kind.CLOCK
    if has_unit(cell):
        return Kind.MEASURE
    return Kind.MARKED if is_marked(cell) else Kind.TEXT


def is_blank(row: Row) -> bool:
    return not "".join(row).strip()


def is_comment(row: Row) -> bool:
    first = row[0].strip().lower() if row else ""
    return first.startswith(("#", "//", "% ")) and first not in MISSING_MARKS


def is_rule(row: Row) -> bool:
    """A line drawn under the names, as Markdown and databases do."""
    line = "".join(row)
    return not _has_word(line) and bool(re.search(r"[-=_─═━]{2}|:-|-:", line))


def is_garbled(cell: str) -> bool:
    """Text with so many digits that it was meant for a number or a date."""
    digits = sum(map(str.isdigit, cell))
    return digits >= 4 and 3 * digits > len(cell)
