"""Lines of key=value, as ping and logfmt write them."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from kdeviz.reading import limits
from kdeviz.reading.cells.conventions import Habits
from kdeviz.reading.cells.numerals import is_number
from kdeviz.reading.cells.strings import as_cells
from kdeviz.reading.cells.typed import to_frame, type_columns
from kdeviz.reading.cells.units import UNITS
from kdeviz.reading.overrides import Overrides
from kdeviz.reading.tables.names import unique_names
from kdeviz.reading.tables.rows import skipped_lines
from kdeviz.reading.tables.written import with_text_kept
from kdeviz.wording import counted, quoted

_KEY = r"[^\W\d][\w.-]*+"
# A value is in quotes, or runs up to a space or the next key and may have a unit. Windows' ping writes time<1ms.
PAIR = re.compile(
    rf'(?<![^\s,;|(\[])({_KEY})(?:=|(?=<\d))(?:"((?:[^"\\]|\\.)*+)"|((?:(?![,;|](?:{_KEY}=|\s|$))\S)*+)'
    rf"((?<=\d) (?:{'|'.join(map(re.escape, UNITS))})(?![^\s,;]))?)"
)
STAMP = re.compile(r"\[?(\d{4}[-/]\d\d[-/]\d\d[T ][\d:.,]+(?:Z|[-+][\d:]+)?|\d{10}(?:\.\d+)?)\]?\s")
JUDGED_LINES = 50


def looks_like_pairs(text: bytes) -> bool:
    """Whether one key has a number in many of the first lines, and these are no table with such cells in it."""
    if b"=" not in (head := text[: 2**16]):
        return False
    lines = re.findall(r"(?m)^[ \t]*[^#\s].*", head.decode(errors="ignore"))[:JUDGED_LINES]
    pairs = [PAIR.findall(line) for line in lines]
    keys = Counter(key for found in pairs for key in {key for key, _, value, _ in found if re.match(r"<?-?\d", value)})
    if max(keys.values(), default=0) < max(2, len(lines) / 4):
        return False
    first = next(index for index, found in enumerate(pairs) if found)
    rests = [re.split(r"[\s,;|]+", PAIR.sub("", line)) for line in lines]
    if sum(is_number(word) is not None for words in rests for word in words) > sum(map(len, pairs)):
        return False
    header, row = lines[first - 1] if first else "", re.sub(r'"[^"]*"', "", lines[first])
    marks = ",;\t|" if re.search(r"\b\d", header) else ",;\t| "  # a sentence with numbers in it is no header
    return bool(PAIR.match(row)) or not any(header.count(mark) == row.count(mark) > 0 for mark in marks)


def read_pairs(text: bytes, overrides: Overrides, notes: list[str]) -> pd.DataFrame:
    """A column for each key, one for a leading time, and one for the lines' other words."""
    lines, records = text.decode().split("\n"), {}
    for number, line in enumerate(lines, 1):
        if not line.startswith("#") and (pairs := PAIR.findall(line)):
            records[number] = _record(line, pairs)
    keys = dict.fromkeys(key for record in records.values() for key in record)
    limits.check_filling(len(keys), len(records), sum(map(len, records.values())), "Keep only the lines that you need.")
    reasons = {number: "line without key=value" for number in range(1, len(lines) + 1) if number not in records}
    notes.append("Read the lines as key=value, with a column for each key. For a table, set the separator.")
    if skipped := skipped_lines(reasons, range(0), range(0), lambda number: lines[number - 1]):
        count = counted(sum(bool(lines[number - 1].strip()) for number in reasons), "line")
        first = f"line {skipped[0].line:,}, {quoted(skipped[0].text, 40)}"
        notes.append(f"Skipped {count} without key=value (first: {first}).")
    table = {key: as_cells(record.get(key, "") for record in records.values()) for key in keys}
    typed = type_columns(table, overrides, Habits(point_is_decimal=True))
    frame = with_text_kept(to_frame(table, typed, notes, np.array(list(records))), table, overrides)
    frame.attrs["skipped"] = skipped
    return frame


def _record(line: str, pairs: list[tuple[str, str, str, str]]) -> dict[str, str]:
    """One line's cells by their columns. A key that comes again gets another column each time."""
    stamp = STAMP.match(line)
    cells = [("timestamp", stamp[1])] if stamp else []
    cells += [(key, in_quotes.replace('\\"', '"') or value + unit) for key, in_quotes, value, unit in pairs]
    if words := " ".join(PAIR.sub("", line[stamp.end() if stamp else 0 :]).split()).strip(" ,;|"):
        cells.append(("other words", words))
    if len(record := dict(cells)) == len(cells):
        return record
    keys, values = zip(*cells, strict=True)
    return dict(zip(unique_names(keys), values, strict=True))
