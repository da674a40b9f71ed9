"""What 1,234 and 03/04/2024 mean, decided from the whole table."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from kdeviz.reading.cells.dates import Dates, in_order
from kdeviz.reading.cells.numerals import Numerals
from kdeviz.reading.cells.strings import Cells
from kdeviz.wording import listed, quoted

# In a table's attrs, for files that are read together: the "currencies" of its columns, and the "decimal" and
# "dayfirst" that its cells prove, or None where one had to be guessed.
SHOWN = "conventions"


@dataclass(frozen=True)
class Habits:
    """What a file's layout suggests about a cell such as 1.234, where its numbers prove nothing."""

    point_is_decimal: bool = False  # as between bare commas, or in a MetaTrader export
    comma_is_likely: bool = False  # as between semicolons


def settle_marks(
    columns: dict[str, Numerals],
    table: dict[str, Cells],
    decimal: str | None,
    habits: Habits,
    notes: list[str],
    shown: dict[str, Any],
) -> dict[str, str]:
    """Each column's own cells decide its decimal mark; failing them the other columns, and then habit."""
    everywhere = sum((column.votes for column in columns.values()), Counter[str]())
    marks = {}
    guessed: dict[str, list[str]] = {}
    for name, column in columns.items():
        mark, sure = (decimal, True) if decimal else _decimal_mark(column, column.votes or everywhere, habits)
        marks[name] = mark
        if not sure:
            guessed.setdefault(mark, []).append(name)
    if len(everywhere) == 1 or (guessed and not everywhere):
        shown["decimal"] = next(iter(everywhere), None)
    for mark, names in guessed.items():
        first, other = columns[names[0]], "," if mark == "." else "."
        row = min(int(mask.argmax()) for mask in first.doubtful.values())
        notes.append(
            f"In {listed(names, 5)}, {quoted(table[names[0]][row])} was read as {first.settled(mark)[row]:.12g}. "
            f"If it means {first.settled(other)[row]:.12g}, set decimal to '{other}'."
        )
    if names := [name for name, column in columns.items() if len(column.votes) > 1 and not decimal]:
        notes.append(f"Decimal points and decimal commas are mixed in {listed(names, 5)}; both were read.")
    return marks


def _decimal_mark(column: Numerals, votes: Counter[str], habits: Habits) -> tuple[str, bool]:
    """The mark, and whether it is beyond doubt."""
    if not column.doubtful or (habits.point_is_decimal and "," not in {*column.doubtful, *column.votes}):
        return ".", True
    if not votes and len(column.doubtful) == 1 and _suit_as_thousands(column, *column.doubtful.values()):
        return "," if "." in column.doubtful else ".", False
    if not votes:
        return "," if habits.comma_is_likely and "," in column.doubtful else ".", False
    mark = votes.most_common(1)[0][0]
    # One stray decimal comma would multiply every 1.234 by a thousand, so that reading is always told.
    return mark, len(votes) == 1 and not (mark == "," and "." in column.doubtful)


def _suit_as_thousands(column: Numerals, doubtful: np.ndarray) -> bool:
    """Whether cells such as 1,180 stand among whole numbers that are nearest, of all powers of 1000, to 1180."""
    others = abs(column.values[~doubtful & np.isfinite(column.values)])
    as_fraction = np.median(abs(column.values[doubtful]))
    return len(others) > 2 and bool(1000**0.5 * as_fraction < np.quantile(others, 0.5) < 1000**1.5 * as_fraction)


def settle_dates(
    columns: dict[str, Dates], table: dict[str, Cells], dayfirst: bool | None, notes: list[str], shown: dict[str, Any]
) -> dict[str, np.ndarray]:
    """Each column's own cells decide whether the day comes first; failing them the other columns."""
    everywhere = sum((column.votes for column in columns.values()), Counter[bool]())
    values = {}
    is_guessed = dayfirst is None and not everywhere and any(column.doubtful.any() for column in columns.values())
    if len(everywhere) == 1 or is_guessed:
        shown["dayfirst"] = next(iter(everywhere), None)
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
