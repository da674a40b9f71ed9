"""Bytes in any encoding, with any line end, to UTF-8 with line feeds."""

import codecs
import math
import re
from contextlib import suppress

import charset_normalizer
import numpy as np

from kdeviz.errors import KdevizError
from kdeviz.wording import quoted

# Of those that fit the bytes, the lowest rank is taken. The library's own ranking is made for prose: it takes a column
# of £5 for Japanese, even in UTF-8. Here it only settles the byte order.
UNICODE_RANKS = {"ascii": 0, "utf_8": 0, "utf_16": 0, "utf_32": 0, "utf_16_le": 4, "utf_16_be": 4}
RANKS = UNICODE_RANKS | {"cp1252": 1, "cp932": 2, "cp1251": 3}
# What spreadsheets save, the commonest first. These are offered in place of a guess.
CODE_PAGES = ("cp1252", "cp1251", "cp1250", "cp932", "euc_jp", "gb18030", "cp949", "big5", "cp1253", "cp1254", "cp850")
CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0e-\x19]")
END_PADDING = "\x00\x1a"
HEAD_CHARACTERS = 4096
NOT_TEXT = "The file is neither text nor a known kind of table. Save the data as CSV, xlsx or Parquet."


def to_utf8(data: bytes, encoding: str | None) -> tuple[bytes, str | None]:
    """A text file's content, and its code page if that was guessed."""
    text, guess = (_decode(data, encoding), None) if encoding else _detect(data)
    data = text.removeprefix("\ufeff").rstrip(END_PADDING).encode()
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data, guess


def previews(data: bytes) -> dict[str, str]:
    """The first word that is not ASCII, in each code page that can read it."""
    start = int(np.argmax(np.frombuffer(data, np.uint8) > 127))
    word = re.findall(rb"[A-Za-z]*[\x80-\xff][\x40-\xff]*", data[max(start - 8, 0) : start + 12])[0]
    found = {}
    for name in CODE_PAGES:
        with suppress(UnicodeError):  # an incremental decoder bears with a last character that was cut in two
            found[name] = codecs.getincrementaldecoder(name)().decode(word)
    return {name: text for name, text in found.items() if not text.isascii()}


def _decode(data: bytes, encoding: str) -> str:
    try:
        text = data.decode(encoding)
    except (LookupError, TypeError):
        raise KdevizError(f"Unknown encoding {quoted(encoding)}. Try utf-8, utf-16 or cp1252.") from None
    except UnicodeError:
        raise KdevizError(f"The file is not valid {encoding} text. Set another encoding, or save it again.") from None
    if not _is_text(text):
        raise KdevizError(NOT_TEXT)
    return text


def _detect(data: bytes) -> tuple[str, str | None]:
    # No threshold, since a table full of signs is a mess by the measure of prose.
    matches = charset_normalizer.from_bytes(
        data, cp_isolation=list(RANKS), threshold=math.inf, preemptive_behaviour=False
    )
    fitting = [(name, match) for match in matches for name in match.could_be_from_charset]
    for name, match in sorted(fitting, key=lambda pair: RANKS[pair[0]]):
        if _is_text(text := str(match)):
            # The second byte of a character in cp932 is never a digit or another separator, but it can be a bar.
            if name == "cp932" and 0 < text.count("|") < data.count(b"|"):
                raise KdevizError("The text is not UTF-8, and its columns depend on its code page. Set the encoding.")
            return text, None if name in UNICODE_RANKS else name
    raise KdevizError(f"{NOT_TEXT} If it is text, set the encoding.")


def _is_text(text: str) -> bool:
    head = text.rstrip(END_PADDING)[:HEAD_CHARACTERS]
    return len(CONTROL_CHARACTERS.findall(head)) <= 1 + len(head) / 100
