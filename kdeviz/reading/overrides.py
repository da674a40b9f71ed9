"""What the caller says about a file, in place of what would be detected."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral

from kdeviz.errors import KdevizError, require_choice
from kdeviz.wording import quoted

Types = Mapping[str, str] | Iterable[tuple[str, str]] | str

TYPES = ("number", "duration", "time", "date", "text")
SEPARATOR_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " ", "whitespace": " "}


@dataclass(frozen=True)
class Overrides:
    """The keywords of `read`, checked. None always means "detect it"."""

    sheet: str | int | None = None
    separator: str | None = None
    decimal: str | None = None
    dayfirst: bool | None = None
    encoding: str | None = None
    header: int | None = None  # a line number, or False
    types: tuple[tuple[str, str], ...] = ()  # columns and their types; any form of Types is turned into these
    keep_text: bool = False  # not a keyword of `read`; see tables/written.py

    def __post_init__(self) -> None:
        object.__setattr__(self, "types", tuple(parse_types(self.types).items()))
        if isinstance(self.separator, str):
            object.__setattr__(self, "separator", SEPARATOR_NAMES.get(self.separator.lower(), self.separator))
        if self.separator is not None and not _can_separate(self.separator):
            raise KdevizError(f"The separator must be one character, 'tab' or 'space', not {self.separator!r}.")
        if self.decimal not in (None, ".", ","):
            raise KdevizError(f"The decimal mark must be '.' or ',', not {self.decimal!r}.")
        if self.dayfirst not in (None, True, False):
            raise KdevizError(f"dayfirst must be true or false, not {self.dayfirst!r}.")
        if not (self.header is None or self.header is False or _is_line_number(self.header)):
            raise KdevizError(f"header must be a line number, from 1, or false for no header, not {self.header!r}.")

    def types_among(self, names: Collection[str]) -> dict[str, str]:
        """The type that is asked for each of these columns, by its exact name or else by its name in any case."""
        return {
            name: kind
            for asked, kind in self.types
            for name in names
            if name == asked or (asked not in names and name.casefold() == asked.casefold())
        }


def parse_types(types: Types | None) -> dict[str, str]:
    """Each column's type, also from the text of a flag or a link: final=duration,zip=text."""
    try:
        if isinstance(types, str):  # a name may hold commas and equals signs, so only a type can end an item
            items = re.findall(rf"(?s)\s*(.+?(?:= *(?:{'|'.join(TYPES)})(?= *,)|$)) *,?", types.strip())
            types = [(name.strip(), kind.strip()) for name, kind in (item.rsplit("=", 1) for item in items)]
        pairs = {str(name): kind for name, kind in dict(types or ()).items()}
    except (TypeError, ValueError):
        raise KdevizError(f"types must give each column a type, as in final=duration, not {quoted(types)}.") from None
    for kind in pairs.values():
        require_choice("type", kind, TYPES)
    return pairs


def types_as_text(types: Types | None) -> str:
    """What `parse_types` reads back."""
    return ",".join(f"{name}={kind}" for name, kind in parse_types(types).items())


def _can_separate(separator: object) -> bool:
    return isinstance(separator, str) and len(separator) == 1 and separator.isascii() and separator not in '"\r\n\0'


def _is_line_number(header: object) -> bool:
    return isinstance(header, Integral) and int(header) >= 1
