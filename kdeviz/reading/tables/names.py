"""Column names: unique, never empty, and otherwise as written."""

import re
from collections.abc import Iterable

from kdeviz.reading.cells.dates import is_clock
from kdeviz.reading.cells.numerals import is_number

METATRADER_NAMES = {
    "<DATE>": "Date",
    "<DTYYYYMMDD>": "Date",
    "<TIME>": "Time",
    "<TICKER>": "Ticker",
    "<OPEN>": "Open",
    "<HIGH>": "High",
    "<LOW>": "Low",
    "<CLOSE>": "Close",
    "<TICKVOL>": "Tick volume",
    "<VOL>": "Volume",
    "<SPREAD>": "Spread",
    "<BID>": "Bid",
    "<ASK>": "Ask",
    "<LAST>": "Last",
    "<VOLUME>": "Volume",
    "<FLAGS>": "Flags",
}
# What follows the four prices in a headerless export, by the number of columns.
METATRADER_TAILS: tuple[list[str], ...] = (
    [],
    ["Volume"],
    ["Tick volume", "Volume"],
    ["Tick volume", "Volume", "Spread"],
)


def unique_names(labels: Iterable[object]) -> list[str]:
    """An empty name becomes 'Column 3', and a second 'x' becomes 'x (2)'."""
    written = [str(label) if label is not None and str(label).strip() else "" for label in labels]
    reserved = set(written)
    names: dict[str, None] = {}
    for position, label in enumerate(written, 1):
        name = base = label or f"Column {position}"
        copy = 1
        while name in names or (name != label and name in reserved):
            copy += 1
            name = f"{base} ({copy})"
        names[name] = None
    return list(names)


def metatrader_names(header: list[str] | None, first_row: list[str]) -> list[str] | None:
    """Plain names for a MetaTrader export, or None for any other table."""
    if header is not None:
        known = any(name in METATRADER_NAMES for name in header)
        return [METATRADER_NAMES.get(name, name) for name in header] if known else None
    if len(first_row) < 5 or not re.match(r"\d{4}\.\d\d\.\d\d", first_row[0]):
        return None
    lead = ["Date", "Time"] if is_clock(first_row[1]) else ["Date"]
    numbers = first_row[len(lead) :]
    if not 4 <= len(numbers) < 4 + len(METATRADER_TAILS) or not all(map(is_number, numbers)):
        return None
    try:
        opening, high, low, close = (float(cell.replace(",", ".")) for cell in numbers[:4])
    except ValueError:
        return None
    is_bar = low <= min(opening, close) and high >= max(opening, close)
    return [*lead, "Open", "High", "Low", "Close", *METATRADER_TAILS[len(numbers) - 4]] if is_bar else None
