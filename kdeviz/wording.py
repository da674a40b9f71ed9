"""How notes and errors write counts and numbers, and quote users' text: literally, briefly and on one line."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal

LARGE_NUMBERS = {6: "million", 9: "billion", 12: "trillion"}  # by the power of ten
NUMBER = re.compile(r"[-−]?\d(?:[\d.,]*\d)?(?:e[-+]?\d+| (?:m|b|tr)illion)?")


class Aside(str):
    """A note on the rows that does not change the answer, and so may fold away."""


def quoted(text: object, most: int = 60) -> str:
    """A name or a cell in quotes, cut short if it is long."""
    line = " ".join(str(text).split())
    return f"'{line}'" if len(line) <= most else f"'{line[: most - 1]}…'"


def listed(names: Sequence[object], most: int = 30) -> str:
    """Quoted names, with a count of those that do not fit."""
    shown = ", ".join(quoted(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def counted(count: int, noun: str) -> str:
    """'1 value', '1,200 values'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def rounded(value: float, digits: int = 3) -> str:
    """The one rule for writing a number: to so many significant digits, but with no digit turned into a 0.

    Thousands are set apart from 10,000, since a shorter number may be a year, and millions get a word.

    >>> [rounded(value) for value in (1085.03, 23_612.4, 10_699_000_000, 2.5e20)], rounded(1_700_000_002.5, 11)
    (['1085', '23,612', '10.7 billion', '2.5e+20'], '1,700,000,002.5')
    """
    if not math.isfinite(value):
        return str(value)
    whole = len(f"{abs(value):.0f}") if abs(value) < 999_999.5 else 0
    size = abs(number := float(text := f"{value + 0.0:.{max(digits, whole)}g}"))
    if not 1e-5 <= size < 1e15:
        return text
    if size >= 1e6 and number == float(f"{number:.5g}"):
        power = 3 * (math.floor(math.log10(size)) // 3)
        return f"{number / 10**power:.5g} {LARGE_NUMBERS[power]}"
    return f"{Decimal(text):{',' * (size >= 10_000)}f}"


def in_full(value: float) -> str:
    """With all its digits, short of what arithmetic leaves in the last of them."""
    return rounded(value, 12 if value % 1 else 15)


def in_digits(value: float, digits: int) -> str:
    """With no words or commas, for text that is read back as a number: '1470', not '1.47e+03'."""
    text = f"{value:.{digits}g}"
    return f"{float(text):.0f}" if "e+" in text and abs(value) < 1e15 else text


def in_round_numbers(count: float) -> str:
    """To two digits: '310', '12,000'."""
    return f"{float(f'{count:.2g}'):,.0f}"


def percent(share: float, digits: int = 2) -> str:
    """'57%', '3.2%', '0.04%', and never 100% for less than all."""
    nines = 1 - math.floor(math.log10(1 - share)) if 0.99 < share < 1 - 1e-6 else 0
    return f"{rounded(round(100 * share, 6), max(digits, nines))}%"


def some_of(texts: Sequence[str], most: int) -> str:
    """The first few, with a count of those that do not fit."""
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def in_words(items: Sequence[str], conjunction: str) -> str:
    """'a', 'a or b', 'a, b or c'."""
    return f"{', '.join(items[:-1])} {conjunction} {items[-1]}" if len(items) > 1 else items[0]


def with_conditions(where: Sequence[str]) -> str:
    """The end of a title, for rows that were filtered."""
    return f", where {', '.join(where)}" if where else ""


def shortened(text: str, most: int) -> str:
    """It is cut before a number, and never in one.

    >>> shortened("depth from 12,500 up", 16)
    'depth from…'
    """
    if len(text) <= most:
        return text
    end = next((one.start() for one in NUMBER.finditer(text) if one.start() < most - 1 < one.end()), most - 1)
    return (text[:end] or text[: most - 1]).rstrip() + "…"
