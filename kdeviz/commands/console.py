"""What the commands print. It imports nothing heavy, since even --help needs it."""

import codecs
import io
import json
import math
import sys
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    import pandas as pd

BAR = 24  # letters across a progress bar
_STAND_IN = "kdeviz-stand-in"
_SIGNS = {"−": "-", "–": "-", "—": "-", "…": "...", "×": "x", "·": "*", "≥": ">=", "≤": "<=", "≈": "~", "±": "+/-"}


def note(*sentences: str) -> None:
    for sentence in sentences:
        click.echo(f"Note: {_printable(sentence)}", err=True)


def print_error(message: str) -> None:
    click.echo(f"Error: {_printable(' '.join(message.split()))}", err=True)


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    """Gives a function that shows a task and the share of it that is done, on one line of standard error."""
    widths = [0]

    def show(task: str, share: float) -> None:
        line = f"[{'#' * int(BAR * share):{BAR}}] {share:4.0%} {_printable(task)}"
        click.echo("\r" + line.ljust(widths[-1]), err=True, nl=False)
        widths.append(len(line))

    try:
        yield show
        if len(widths) > 1:
            show("Completed", 1)
    finally:
        if len(widths) > 1:
            click.echo(err=True)


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"  # stand-ins take room, so they go in first
    lines = [[_printable(cell).encode(encoding, _STAND_IN).decode(encoding) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        click.echo("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())


def print_json(result: Any) -> None:
    click.echo(json.dumps(result, allow_nan=False))


def records(table: "pd.DataFrame") -> list[dict[str, Any]]:
    """A table's rows for JSON, which has no NaN."""
    rows = table.to_dict("records")
    return [{k: None if isinstance(v, float) and math.isnan(v) else v for k, v in row.items()} for row in rows]


def _printable(text: str) -> str:
    """Names come from files, and must not steer the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def suit_the_console() -> None:
    """Where the output's encoding lacks a letter, write something in its place."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_STAND_IN)


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    """Fejér as Fejer and − as -. Any other letter as its escape, so that two names still differ."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    letter = error.object[error.start]
    bare = "".join(part for part in unicodedata.normalize("NFD", letter) if not unicodedata.combining(part))
    plain = _SIGNS.get(letter, bare)
    return plain if plain and plain.isascii() else ascii(letter)[1:-1], error.start + 1


codecs.register_error(_STAND_IN, _stand_in)
