"""Give each column of text its type, with number and date conventions decided from the whole table."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from kdeviz.reading.cells.dates import Dates, coded_dates, in_order, is_date, parse_dates
from kdeviz.reading.cells.numerals import Numerals, is_number, parse_numerals
from kdeviz.reading.cells.strings import TEXT, Cells, flags, is_text, matches, sample, trim, without_missing
from kdeviz.reading.overrides import Overrides
from kdeviz.wording import counted, listed, quoted

MISSING_CODES = (-99.99, -999, -999.9, -999.99, -9999, -99999)


@dataclass(frozen=True)
class Habits:
    """What a file's layout suggests about a cell such as 1.234, where its numbers prove nothing."""

    point_is_decimal: bool = False  # as between bare commas, or in a MetaTrader export
    comma_is_likely: bool = False  # as between semicolons


@dataclass(frozen=True)
class Typed:
    """The columns that hold numbers or dates."""

    values: dict[str, np.ndarray]
    unreadable: dict[str, np.ndarray]  # masks of the cells that hold something else, for the columns with any
    notes: list[str]


def type_columns(table: dict[str, Cells], overrides: Overrides, habits: Habits) -> Typed:
    """A column is numeric, or dates, when that is what at least half of its filled cells hold."""
    numerals: dict[str, Numerals] = {}
    dates: dict[str, Dates] = {}
    codes = []
    for name, cells in table.items():
        examples = sample(cells)
        if _mostly(is_number, examples):
            numerals[name] = parse_numerals(cells, examples, overrides.decimal)
            if _zero_padded(cells, examples) or _lettered(examples):
                codes.append(name)
        elif _mostly(is_date, examples):
            dates[name] = parse_dates(cells, examples)

    notes: list[str] = []
    # A file's only numbers are never set aside.
    if codes and len(codes) < len(numerals):
        numerals = {name: column for name, column in numerals.items() if name not in codes}
        notes.append(
            f"Kept {listed(codes, 5)} as text: cells such as {quoted(sample(table[codes[0]])[0])} look like codes."
        )
    values = _settle_numbers(numerals, table, overrides.decimal, habits, notes)
    values |= _decode_dates(values, table, notes)
    values |= _settle_dates(dates, table, overrides.dayfirst, notes)
    unreadable = {name: mask for name in values if (mask := _unreadable(table[name], values[name])).any()}
    return Typed(values, unreadable, notes)


def to_frame(table: dict[str, Cells], typed: Typed, notes: list[str], lines: np.ndarray | None = None) -> pd.DataFrame:
    """Typed and text columns together, with a note on each column that has unreadable cells."""
    notes += typed.notes
    for name, mask in typed.unreadable.items():
        row = int(mask.argmax())
        place = f"row {row + 1:,}" if lines is None else f"line {lines[row]:,}"
        kind = "a date" if typed.values[name].dtype.kind == "M" else "a number"
        notes.append(
            f"{counted(int(mask.sum()), 'cell')} in {quoted(name)} could not be read as {kind} and "
            f"{'counts' if mask.sum() == 1 else 'count'} as missing (first: {quoted(table[name][row])}, {place})."
        )
    columns = {name: typed.values[name] if name in typed.values else _text(cells) for name, cells in table.items()}
    return pd.DataFrame(columns, copy=False)


def _text(cells: Cells) -> Any:
    """Labels stay as written: NA may be Namibia, and None a dose."""
    trimmed = trim(cells)
    empty = pc.equal(trimmed, "")
    return pd.array(pc.if_else(empty, None, trimmed) if pc.any(empty).as_py() else trimmed, dtype=TEXT)


def _mostly(is_kind: Callable[[str], object], examples: list[str]) -> bool:
    return 2 * sum(1 for text in examples if is_kind(text)) >= len(examples) > 0


def _zero_padded(cells: Cells, examples: list[str]) -> bool:
    """Digits of one width with some leading zeros, as ids and postcodes are. Two digits are rather a month or hour."""
    if not is_text(cells) or not all(text.isdigit() and len(text) == len(examples[0]) > 2 for text in examples):
        return False
    return bool(matches(cells, r"^\s*0\d+\s*$").any())


def _lettered(examples: list[str]) -> bool:
    """Tenors, seats and classes, such as 3M and 12B: other letters occur too, or a few labels repeat."""
    if not all(re.fullmatch(r"\d+[A-Za-z]", text) for text in examples):
        return False
    return not all(map(is_number, examples)) or len(set(examples)) <= min(12, len(examples) / 2)


def _unreadable(cells: Cells, values: np.ndarray) -> np.ndarray:
    failed = pd.isna(values)
    if failed.any():
        failed[failed] = flags(without_missing(cells.filter(failed)).is_valid())
    return failed


def _settle_numbers(
    columns: dict[str, Numerals], table: dict[str, Cells], decimal: str | None, habits: Habits, notes: list[str]
) -> dict[str, np.ndarray]:
    """Each column's own cells decide its decimal mark; failing them the other columns, and then habit."""
    everywhere = sum((column.votes for column in columns.values()), Counter[str]())
    values: dict[str, np.ndarray] = {}
    guessed: dict[str, list[str]] = {}
    for name, column in columns.items():
        mark, sure = (decimal, True) if decimal else _decimal_mark(column, column.votes or everywhere, habits)
        values[name] = column.settled(mark)
        if not sure:
            guessed.setdefault(mark, []).append(name)
    for mark, names in guessed.items():
        row = min(int(mask.argmax()) for mask in columns[names[0]].doubtful.values())
        other = "," if mark == "." else "."
        notes.append(
            f"In {listed(names, 5)}, {quoted(table[names[0]][row])} was read as {values[names[0]][row]:.12g}. "
            f"If it means {columns[names[0]].settled(other)[row]:.12g}, set decimal to '{other}'."
        )
    if names := [name for name, column in columns.items() if len(column.votes) > 1 and not decimal]:
        notes.append(f"Decimal points and decimal commas are mixed in {listed(names, 5)}; both were read.")
    if names := [name for name, column in columns.items() if column.suffixed]:
        notes.append(f"In {listed(names, 5)}, K, M and B were read as thousands, millions and billions.")
    if names := [name for name, column in columns.items() if column.percent]:
        notes.append(f"Percentages in {listed(names, 5)} were read as written: 5% is 5.")
    for name, numbers in values.items():
        _note_missing_code(name, numbers, notes)
    return values


def _note_missing_code(name: str, numbers: np.ndarray, notes: list[str]) -> None:
    """A value such as -999, far below all others, may be real, so it is pointed out and kept."""
    lowest = np.fmin.reduce(numbers)
    if lowest in MISSING_CODES and (count := int((numbers == lowest).sum())) == (numbers < lowest / 2).sum():
        notes.append(
            f"{quoted(name)} has {counted(count, 'value')} of {lowest:g}, kept as written. "
            "If that is a code for missing, empty those cells."
        )


def _decimal_mark(column: Numerals, votes: Counter[str], habits: Habits) -> tuple[str, bool]:
    """The mark, and whether it is beyond doubt."""
    if not column.doubtful or (habits.point_is_decimal and "," not in {*column.doubtful, *column.votes}):
        return ".", True
    if not votes:
        return "," if habits.comma_is_likely and "," in column.doubtful else ".", False
    mark = votes.most_common(1)[0][0]
    # One stray decimal comma would multiply every 1.234 by a thousand, so that reading is always told.
    return mark, len(votes) == 1 and not (mark == "," and "." in column.doubtful)


def _decode_dates(values: dict[str, np.ndarray], table: dict[str, Cells], notes: list[str]) -> dict[str, np.ndarray]:
    """A table's last column of numbers stays numbers."""
    decoded: dict[str, np.ndarray] = {}
    for name, numbers in values.items():
        if len(decoded) + 1 < len(values) and (found := coded_dates(numbers, name)):
            decoded[name], code = found
            notes.append(f"Read {quoted(name)} as dates ({code}), such as {quoted(sample(table[name])[0])}.")
    return decoded


def _settle_dates(
    columns: dict[str, Dates], table: dict[str, Cells], dayfirst: bool | None, notes: list[str]
) -> dict[str, np.ndarray]:
    """Each column's own cells decide whether the day comes first; failing them the other columns."""
    everywhere = sum((column.votes for column in columns.values()), Counter[bool]())
    values = {}
    for name, column in columns.items():
        votes = column.votes or everywhere
        if dayfirst is not None or len(votes) == 1 or not column.doubtful.any():
            values[name] = column.settled(dayfirst if dayfirst is not None else votes[True] > votes[False])
            continue
        row = int(column.doubtful.argmax())
        example = table[name][row].as_py()
        guess = votes[True] > votes[False] if votes else _likelier_day_first(column, example)
        values[name] = column.settled(guess)
        moment = pd.Timestamp(values[name][row])
        notes.append(
            f"In {quoted(name)}, {quoted(example)} was read as {moment.day} {moment.month_name()} {moment.year}. "
            f"If that is wrong, turn dayfirst {'off' if guess else 'on'}."
        )
    return values


def _likelier_day_first(column: Dates, example: str) -> bool:
    """The reading that puts the rows in order. Failing that, dots are European and slashes American."""
    if in_order(column.day_first) != in_order(column.month_first):
        return in_order(column.day_first)
    return bool(re.match(r"\s*\d+\.", example))
