"""Bytes in any encoding, with any line end, to UTF-8 with line feeds."""

import codecs
import re
from itertools import islice

import charset_normalizer

from kdeviz.data.wording import quoted
from kdeviz.errors import KdevizError

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What spreadsheets save, the commonest first. A few column names are too little text to choose among more.
CODE_PAGES = ["cp1252", "cp1251", "cp1250", "cp932", "gb18030", "cp949", "big5", "cp1253", "cp1254", "cp850"]
CONTROL_CHARACTERS = re.compile(rb"[\x00-\x08\x0e-\x19]")
HEAD_BYTES = 4096


def to_utf8(data: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """Decode a text file. A code page can only be guessed, so the guess is noted."""
    encoding = encoding or _unicode_encoding(data)
    if encoding:
        data = _recode(data, encoding)
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\x00\x1a")
    if len(CONTROL_CHARACTERS.findall(data[:HEAD_BYTES])) > min(len(data), HEAD_BYTES) / 100:
        raise KdevizError("The file is neither text nor a known kind of table. Save the data as CSV, xlsx or Parquet.")
    if not encoding and not _is_utf8(data):
        encoding = _code_page(data)
        notes.append(f"The text is not UTF-8 and was read as {encoding}. If letters look wrong, set the encoding.")
        data = data.decode(encoding, errors="replace").encode()
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data


def _unicode_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, told by a byte-order mark or by the zero byte beside every digit."""
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:HEAD_BYTES:2], data[1:HEAD_BYTES:2]
    for encoding, low, high in (("utf-16-le", even, odd), ("utf-16-be", odd, even)):
        if high.count(0) > len(high) / 2 and low.count(0) <= len(low) / 20:
            return encoding
    return None


def _recode(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except (LookupError, TypeError):
        raise KdevizError(f"Unknown encoding {quoted(encoding)}. Try utf-8, utf-16 or cp1252.") from None
    except UnicodeError:
        raise KdevizError(f"The file is not valid {encoding} text. Set another encoding, or save it again.") from None


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _code_page(data: bytes) -> str:
    """The likeliest code page, judged from the words that are not ASCII, wherever in the file they are."""
    words = (word[0] for word in re.finditer(rb"[A-Za-z\x80-\xff]{2,200}|[\x80-\xff]", data))
    sample = b" ".join(islice((word for word in words if not word.isascii()), 500))
    # Western accents and signs come one or two at a time; other scripts fill whole words.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|[a-z][\xa5\xb9\xbf\x9c\x9f]", sample):
        return "cp1252"
    matches = charset_normalizer.from_bytes(sample, cp_isolation=CODE_PAGES)
    least_chaos = min((match.chaos for match in matches), default=0)
    plausible = {name for match in matches if match.chaos <= least_chaos for name in match.could_be_from_charset}
    return next((name for name in CODE_PAGES if name in plausible), "cp1252")
