"""How notes and errors quote what is in a file: literally, briefly and on one line."""

from collections.abc import Sequence


def quoted(text: object, most: int = 60) -> str:
    """A name or a cell in quotes, cut short if it is long."""
    line = " ".join(str(text).split())
    return f"'{line}'" if len(line) <= most else f"'{line[: most - 1]}…'"


def listed(names: Sequence[object], most: int = 30) -> str:
    """Quoted names, with a count of those that do not fit."""
    shown = ", ".join(quoted(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
