"""Numbers as people write them: either decimal mark, grouped digits, currencies, percent and K/M/B."""

import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kdeviz.reading.cells.strings import GAP, SPACES, Cells, convert, flags, is_text, matches, only, without_missing

# These patterns serve both Python's re and Arrow's RE2.
_SIGN = "[-+−–]?"
_CURRENCY_CODES = "USD|EUR|GBP|JPY|CHF|CAD|AUD|CNY|INR|BRL|RUB|PLN|SEK|NOK|DKK"
_CURRENCY = rf"(?:[A-Z]{{0,2}}\$|[€£¥￥₹₽₩₺₪₴円元원]|{_CURRENCY_CODES}|kr|zł|Kč|руб)"
_GROUPERS = f"[{SPACES[0]}{SPACES[2:]}'’]"
_PLAIN = r"(?:\d+(?:\.\d*|,\d+)?|[.,]\d+)"
_EXPONENT = r"[eE][-+−]?\d+"
_GROUPED = "|".join(
    [
        r"[1-9]\d{0,2}(?:,\d\d)*(?:,\d{3})+(?:\.\d*)?",
        r"[1-9]\d{0,2}(?:\.\d{3})+(?:,\d+)?",
        rf"[1-9]\d{{0,2}}(?:{_GROUPERS}\d{{3}})+(?:[.,]\d+)?",
    ]
)
_DIGITS = rf"{_PLAIN}(?:{_EXPONENT}|[kKMBG])?|(?:{_GROUPED})[kKMBG]?"
BARE = rf"{_SIGN}(?:{_PLAIN}(?:{_EXPONENT})?|{_GROUPED})"  # with nothing before or after it
_AMOUNT = rf"{_SIGN}(?:{_CURRENCY}{GAP}{_SIGN})?(?:{_DIGITS})(?:{GAP}(?:%|{_CURRENCY}))?"
NUMBER = rf"^(?:{_AMOUNT}|(?:{_CURRENCY}{GAP})?\({_AMOUNT}\)|(?:{_DIGITS})-|[-+]?(?i:inf|infinity))$"
# One mark before exactly three digits: a fraction, or thousands.
DOUBTFUL = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"
SUFFIX_EXPONENTS = {"[kK]": "e3", "M": "e6", "[BG]": "e9"}
_SUFFIXED = r"[\d.]{}(?:[^A-Za-zč]|$)"  # and not the first letter of a currency

is_number = re.compile(NUMBER, re.ASCII).match
currency_in = re.compile(_CURRENCY).search
_is_plain = re.compile(r"[-+]?\d*[.,]?\d*(?:[eE][-+]?\d+)?$", re.ASCII).match
_is_doubtful = re.compile(DOUBTFUL).match


@dataclass
class Numerals:
    """A column of numbers, with doubtful cells read as fractions until the decimal mark is known."""

    values: np.ndarray
    votes: Counter[str] = field(default_factory=Counter)  # cells that prove each decimal mark
    doubtful: dict[str, np.ndarray] = field(default_factory=dict)  # by the mark they hold
    percent: bool = False
    suffixed: bool = False

    def settled(self, decimal: str) -> np.ndarray:
        """The values, given the decimal mark."""
        thousands = self.doubtful.get("," if decimal == "." else ".")
        return self.values if thousands is None else np.where(thousands, np.round(self.values * 1000), self.values)


def plain_type(examples: list[str]) -> pa.DataType:
    """The type in which Arrow can read a column straight away, if it goes on like these cells; else text."""
    if not all(_is_plain(text) and is_number(text) and "," not in text for text in examples):
        return pa.string()
    if _prove_mark(examples, "."):
        return pa.float64()
    # Digits of one width, or with leading zeros, may turn out to be codes.
    whole = all(re.fullmatch(r"0|-?[1-9][0-9]*", text) for text in examples)
    widths = {len(text) for text in examples}
    return pa.int64() if whole and (len(widths) > 1 or widths in ({1}, {2})) else pa.string()


def _prove_mark(examples: list[str], mark: str) -> bool:
    return any(mark in text and "e" not in text.lower() and not _is_doubtful(text) for text in examples)


def parse_numerals(cells: Cells, examples: list[str], decimal: str | None) -> Numerals:
    """Read a column, with NaN for what is no number. `examples` only choose the quickest way."""
    if not is_text(cells):
        return Numerals(np.require(cells.to_numpy(), requirements="W"), Counter("." * (cells.type == pa.float64())))
    mark = "," if any("," in example for example in examples) else "."
    if all(map(_is_plain, examples)) and decimal in (None, mark):
        plain = _parse_plain(cells, examples, mark) or _parse_plain(without_missing(cells), examples, mark)
        if plain:
            return plain
    return _parse_decorated(without_missing(cells), decimal)


def _parse_plain(cells: Cells, examples: list[str], mark: str) -> Numerals | None:
    """Bare numbers that all use one mark, at the speed of a cast. None if any cell is something else."""
    if not any(mark in text for text in examples) and (whole := convert(cells, pa.int64())) is not None:
        return Numerals(whole)
    if mark == "," and pc.any(pc.match_substring(cells, ".")).as_py():
        return None
    values = convert(cells if mark == "." else pc.replace_substring(cells, ",", "."), pa.float64())
    if values is None:
        return None
    if _prove_mark(examples, mark):
        return Numerals(values, Counter(mark))
    doubtful = matches(cells, DOUBTFUL)
    if not doubtful.all() and (matches(cells, rf"[{mark}]\d*$") & ~doubtful).any():
        return Numerals(values, Counter(mark))
    return Numerals(values, doubtful={mark: doubtful} if doubtful.any() else {})


def _parse_decorated(cells: Cells, decimal: str | None) -> Numerals:
    """Any mixture of spellings. Each cell that can be read in one way only is read in that way."""
    cells = only(cells, matches(cells, NUMBER))
    digits = pc.replace_substring(cells, "−", "-")
    digits = pc.replace_substring_regex(digits, rf"^[^\d.,]+|[^\d.,]+$|{_GROUPERS}", "")
    infinite = flags(pc.equal(digits, ""))

    comma = matches(digits, r"^[\d.]*,\d+(?:[eE].*)?$|^\d+(?:\.\d{3}){2,}$")
    spelled = {",": comma, ".": ~comma & matches(digits, "[.,]")}
    doubtful = matches(digits, DOUBTFUL)
    # An exponent rules out grouping, so such a cell is right under either convention and speaks for neither.
    proof = ~doubtful & ~matches(digits, "[eE]")
    contrary = spelled["," if decimal == "." else "."] & proof & (decimal is not None)

    with_point = pc.replace_substring(pc.replace_substring(digits, ".", ""), ",", ".")
    digits = only(pc.if_else(comma, with_point, pc.replace_substring(digits, ",", "")), ~contrary & ~infinite)
    suffixed = bool(matches(cells, _SUFFIXED.format("[kKMBG]")).any())
    if suffixed:
        for suffix, exponent in SUFFIX_EXPONENTS.items():
            scaled = pc.binary_join_element_wise(digits, exponent, "")
            digits = pc.if_else(matches(cells, _SUFFIXED.format(suffix)), scaled, digits)
    values = np.where(infinite, np.inf, pc.cast(digits, pa.float64()).to_numpy())
    return Numerals(
        values=np.where(matches(cells, r"^[^\d]*[-−–(]|-$"), -values, values),
        votes=+Counter({mark: int((where & proof).sum()) for mark, where in spelled.items()}),
        doubtful={mark: where & doubtful for mark, where in spelled.items() if (where & doubtful).any()},
        percent=bool(matches(cells, "%").any()),
        suffixed=suffixed,
    )
