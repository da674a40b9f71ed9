"""Colours that the user chooses: in the order of the curves, or by label."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from kdeviz.data.values import label_of
from kdeviz.errors import KdevizError
from kdeviz.estimation.parameters import Several

MOST_COLOURS = 1000


class Colours(Several):
    """Each is kept as text, `colour` or `label=colour`. A colour is whatever Matplotlib takes for one."""

    def __init__(self, **params: Any) -> None:
        expected = "colours such as red or #0072b2, each alone or as label=colour"
        super().__init__((), _ends_in_a_colour, expected, MOST_COLOURS, **params)

    def __set__(self, owner: Any, given: Any) -> None:
        if isinstance(given, Mapping):
            given = [f"{label_of(label)}={_as_text(one)}" for label, one in given.items()]
        elif isinstance(given, Iterable):
            given = _items(given) if isinstance(given, str) else [*map(_as_text, given)]
        super().__set__(owner, given)

    def from_texts(self, texts: list[str]) -> tuple[Any, ...]:
        self._validate(items := tuple(item for text in texts for item in _items(text)))
        return items


def chosen_colours(colors: Sequence[str], labels: Sequence[str]) -> dict[str, str]:
    """For those of the labels that get one. A list that is too short begins again."""
    split = [item.rpartition("=") for item in colors]
    named = {label: colour for label, sign, colour in split if sign}
    in_turn = [colour for _, sign, colour in split if not sign]
    others = [label for label in dict.fromkeys(labels) if label not in named and in_turn]
    named |= {label: in_turn[place % len(in_turn)] for place, label in enumerate(others)}
    return {label: as_hex(named[label]) for label in labels if label in named}


def as_hex(colour: Any) -> str:
    from matplotlib.colors import to_hex

    if not is_colour(colour):
        raise KdevizError(f"{colour!r} is not a colour. Write a name, or such as '#0072b2'.")
    return to_hex(colour)


def is_colour(colour: Any) -> bool:
    from matplotlib.colors import is_color_like

    return is_color_like(colour)


def _as_text(colour: Any) -> str:
    return as_hex(colour) if not isinstance(colour, str) and is_colour(colour) else str(colour)


def _ends_in_a_colour(item: Any) -> bool:
    return isinstance(item, str) and is_colour(item.rpartition("=")[2])


def _items(text: str) -> list[str]:
    """A comma ends an item where it follows a colour, so that a label may hold one."""
    items, begun = list[str](), ""
    for piece in text.split(","):
        if _ends_in_a_colour((begun := begun + piece).strip()):
            items, begun = [*items, begun.strip()], ""
        else:
            begun += ","
    return [*items, *filter(None, [begun.strip(", ")])]
