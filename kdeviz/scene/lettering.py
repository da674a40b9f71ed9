"""Text in the room that it has. Lengths are in pixels."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from kdeviz.wording import NUMBER, shortened

Measure = Callable[[str], float]  # the width of one line
LINE = 1.2  # its height, in sizes of the letters
_WORD = re.compile(rf"(?:{NUMBER.pattern}|\S)+\s*")
_PART = re.compile(rf"{NUMBER.pattern}\s*|[^\W\d_]+[_./-]*\s*|.")  # of a word that is too long for a line


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    def meets(self, other: "Box") -> bool:
        return (
            self.left < other.right and other.left < self.right and self.bottom < other.top and other.bottom < self.top
        )

    def holds(self, other: "Box") -> bool:
        return (
            self.left <= other.left
            and other.right <= self.right
            and self.bottom <= other.bottom
            and other.top <= self.top
        )


def usual_width(text: str) -> float:
    """In sizes of the letters, for a painter that cannot measure. It errs on the wide side."""
    return sum(
        1.0 if unicodedata.east_asian_width(one) in "WF" else 0.57 + 0.2 * (one.isupper() or one == "%") for one in text
    )


def with_room(boxes: Iterable[Box], frame: Box, taken: Sequence[Box] = ()) -> Iterator[bool]:
    """For each in turn, whether it lies within the frame and clear of those that were kept before it."""
    kept = list(taken)
    for box in boxes:
        if fits := frame.holds(box) and not any(map(box.meets, kept)):
            kept.append(box)
        yield fits


def wrapped(text: str, room: float, measure: Measure, most_lines: int = 3) -> str:
    """Lines break between words or, if they must, within one. A number stays whole."""
    if measure(text) <= room:
        return text
    if "\n" in text:
        return "\n".join(wrapped(line, room, measure, most_lines) for line in text.split("\n"))
    lines = [""]
    for piece in _pieces(text, room, measure):
        if lines[-1] and measure(lines[-1] + piece.rstrip()) > room:
            lines.append("")
        lines[-1] += piece
    rest = "".join(lines[most_lines - 1 :])
    shorter = (shortened(rest, most) for most in range(len(rest), 1, -1))
    last = next((one for one in shorter if measure(one) <= room or one == rest[:1] + "…"), rest)
    return "\n".join(line.rstrip() for line in [*lines[: most_lines - 1], last] if line)


def _pieces(text: str, room: float, measure: Measure) -> Iterator[str]:
    for word in _WORD.findall(text):
        for part in [word] if measure(word.rstrip()) <= room else _PART.findall(word):
            yield from [part] if measure(part.rstrip()) <= room or NUMBER.match(part) else part


def spaced(places: Sequence[float], lengths: Sequence[float], gap: float, first: Sequence[bool]) -> list[int]:
    """The ticks that keep their labels: all, or those that come `first`, or every second or third of those."""

    def fit(chosen: list[int]) -> bool:
        pairs = pairwise(chosen)
        return all(
            abs(places[one] - places[other]) >= (lengths[one] + lengths[other]) / 2 + gap for one, other in pairs
        )

    every = sorted(range(len(places)), key=lambda one: places[one])
    chief = [one for one in every if first[one]] if sum(first) > 1 else every
    return next(filter(fit, [every, *(chief[::stride] for stride in range(1, len(chief) + 1))]))
