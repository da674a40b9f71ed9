"""Weka's ARFF: names in @attribute lines, then rows between commas."""

import re

from kdeviz.errors import KdevizError

_ATTRIBUTE = re.compile(rb"""^[ \t]*@attribute\s+(?:'([^'\n]*)'|"([^"\n]*)"|([^\s{]+))""", re.I | re.M)
_DATA = re.compile(rb"^[ \t]*@data[ \t]*$", re.I | re.M)
_IN_SINGLE_QUOTES = re.compile(rb"(^|,)[ \t]*'((?:[^'\\\n]|\\.)*)'", re.M)

looks_like_arff = re.compile(rb"(?:\s|%[^\n]*+)*+@relation\b", re.I).match


def as_csv(text: bytes) -> tuple[bytes, int]:
    """The table with its names in place of @data, so that every row keeps its line, and that line's number."""
    data = _DATA.search(text)
    names = [b"".join(spellings) for spellings in _ATTRIBUTE.findall(text, 0, data.start())] if data else []
    if not data or not names:
        raise KdevizError("The ARFF file has no @attribute lines, or no @data line. Save it again.")
    rows = re.sub(rb"(?m)^[ \t]*%", b"#", text[data.end() :])
    if re.search(rb"(?m)^\s*\{", rows):
        raise KdevizError("The ARFF file is sparse. Save it as CSV, or in Weka with the filter SparseToNonSparse.")
    rows = _IN_SINGLE_QUOTES.sub(lambda cell: cell[1] + _quoted(cell[2].replace(b"\\'", b"'")), rows)
    above = text.count(b"\n", 0, data.start())
    return b"\n" * above + b",".join(map(_quoted, names)) + rows, above + 1


def _quoted(cell: bytes) -> bytes:
    return b'"' + cell.replace(b'"', b'""') + b'"'
