"""The lines of a file that are not in its table, each with the reason."""

from collections.abc import Callable
from itertools import chain, islice, repeat
from typing import NamedTuple

ABOVE, BELOW = "line above the table", "line of another table"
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


def skipped_lines(reasons: dict[int, str], lines: range, own: range, text_of: Callable[[int], str]) -> SkippedLines:
    """Of a file's `lines`, those that have a reason, and those outside the table's `own`."""
    above, below = zip(range(lines.start, own.start), repeat(ABOVE)), zip(range(own.stop, lines.stop), repeat(BELOW))
    listed = islice(chain(reasons.items(), above, below), MOST_LISTED)
    found = (SkippedLine(line, reason, text_of(line).rstrip()) for line, reason in sorted(listed))
    return SkippedLines(line for line in found if line.text)
