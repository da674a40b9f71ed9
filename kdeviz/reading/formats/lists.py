"""Numbers that are pasted as a list, along a line or wrapped over several, rather than as a table."""

import io
import re
from collections import Counter
from itertools import islice

from kdeviz.errors import KdevizError
from kdeviz.reading.cells.numerals import is_number
from kdeviz.reading.formats.separators import with_tails_attached
from kdeviz.reading.overrides import Overrides
from kdeviz.reading.tables.kinds import NUMBERS, Kind, kind_of

BRACKETED = re.compile(
    rb"\s*(?:(?:> )?[\w.]+ *(?:<-|=) *)?"  # x <- or x =
    rb"(?:[\w.]+\(\[|c\(|\[|[({](?=[^,\n]*, ))"  # array([, R's c(, a list, a tuple or a set
    rb"([^][(){}]*)"
    rb"(?:\],\s+\w+=[^][]*\)|[])}]+);?\s*"  # the end, perhaps with NumPy's dtype=float32
)
NUMPY_SCALAR = re.compile(rb"np\.\w+\(([^()]*)\)")  # as a list of them is printed
# R's console begins each line with the position of its first value. Reports put ## or #> before that.
R_POSITION = re.compile(rb"^(?:##|#>)? *\[\d+\] ", re.MULTILINE)
R_VECTOR = re.compile(rb"\s*+(?:[>+] [^\n]*\n)*+(?=(?:##|#>)? *\[\d+\] )")
WRAPPED_BYTES = 2**17  # a longer text is a table


def as_one_column(text: bytes, overrides: Overrides, notes: list[str]) -> bytes | None:
    """The list with one number on each line. None for any other text."""
    if overrides.header:
        return None
    lines = list(islice((line.strip() for line in io.BytesIO(text) if not line.isspace()), 3))
    if vector := R_VECTOR.match(text):
        return b"\n".join(R_POSITION.sub(b"", text[vector.end() :]).rstrip(b"> \n").split())
    if bracketed := BRACKETED.fullmatch(NUMPY_SCALAR.sub(rb"\1", text) if text.startswith(b"[np.") else text):
        if re.search(rb"\s\.\.\.,?\s", bracketed[1]):
            raise KdevizError("The list was printed with '...' in place of most of its values. Save it to a file.")
        return _items(b" ".join(bracketed[1].split()), overrides)
    if len(lines) == 1:
        return _items(lines[0], overrides)
    if overrides.separator is not None or len(text) > WRAPPED_BYTES:
        return None
    if len(lines) == 2 and re.fullmatch(rb"[^\s\d,;|][^\s,;|]*", lines[0]) and not is_number(lines[1].decode()):
        items = _items(lines[1], overrides)
        return items and lines[0] + b"\n" + items
    if _is_wrapped(text):
        notes.append("The lines differ in length, so all were read as one list. For a table, set the separator.")
        return b"\n".join(item.rstrip(b",") for item in text.split())
    return None


def _items(line: bytes, overrides: Overrides) -> bytes | None:
    if overrides.separator in (None, " "):
        marks = [b";", b"\t", b"|", b", ", b" "] + ([] if overrides.decimal == "," else [b","])
        mark = next((mark for mark in marks if mark in line), b" ")
    else:
        mark = str(overrides.separator).encode()
    items = (b"\n".join(_words(line)) if mark == b" " else line.replace(mark, b"\n")).rstrip(b",")
    kinds = Counter(kind_of(item) for item in items[:10_000].decode(errors="ignore").split("\n"))
    numbers = sum(kinds[kind] for kind in NUMBERS)
    return items if numbers > kinds[Kind.TEXT] and not kinds[Kind.DATE] else None


def _words(line: bytes) -> list[bytes]:
    has_tails = re.search(rb"\d [^-+.\d\s]", line)
    return (with_tails_attached(line) if has_tails else line).split()


def _is_wrapped(text: bytes) -> bool:
    """Nothing but numbers between spaces, in lines of no steady length or with only the last one short."""
    if re.search(rb"[^-+.,\deE \n]|,\S", text):
        return False
    lines = [line for line in text.decode().split("\n") if line.strip()]
    if all(is_number(line.strip()) for line in lines):
        return False
    rows = [[item.rstrip(",") for item in line.split()] for line in lines]
    widths = Counter(map(len, rows))
    short_end = len(rows[-1]) < len(rows[0]) and widths[len(rows[0])] == len(rows) - 1 and len(rows[0]) > 2
    unsteady = 3 * max(widths.values()) < 2 * len(rows)
    return (short_end or unsteady) and all(is_number(item) for row in rows for item in row)
