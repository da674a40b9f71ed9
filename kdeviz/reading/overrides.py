"""What the caller says about a file, in place of what would be detected."""

from dataclasses import dataclass
from numbers import Integral

from kdeviz.errors import KdevizError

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

    def __post_init__(self) -> None:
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


def _can_separate(separator: object) -> bool:
    return isinstance(separator, str) and len(separator) == 1 and separator.isascii() and separator not in '"\r\n\0'


def _is_line_number(header: object) -> bool:
    return isinstance(header, Integral) and int(header) >= 1
