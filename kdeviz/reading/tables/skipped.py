"""The lines of a file that are not in its table, each with the reason."""

from collections.abc import Callable
from typing import NamedTuple

ABOVE, ANOTHER_TABLE = "line above the table", "line of another table"
MOST_LISTED = 100_000  # lines; the notes count them all


class SkippedLine(NamedTuple):
    line: int
    reason: str
    text: str
    file: str = ""  # in a table that was joined from several


class SkippedLines(tuple[SkippedLine, ...]):
    """Shared between tables, since pandas copies a table's attrs in depth whenever a column is taken from it."""

    def __deepcopy__(self, memo: object) -> "SkippedLines":
        return self


def skipped_lines(reasons: dict[int, str], text_of: Callable[[int], str]) -> SkippedLines:
    lines = (SkippedLine(line, reasons[line], text_of(line).rstrip()) for line in sorted(reasons)[:MOST_LISTED])
    return SkippedLines(line for line in lines if line.text)
