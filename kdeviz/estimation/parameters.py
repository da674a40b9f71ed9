"""Parameters that refuse a bad value with a KdevizError, and that can be written as text and read back."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from enum import Flag, auto
from numbers import Integral, Real
from typing import Any

import numpy as np
import param

from kdeviz.errors import KdevizError, require_choice
from kdeviz.quantities import Quantity

Test = Callable[[Any], bool]


def always(value: Any) -> bool:
    return True


def never(value: Any) -> bool:
    return False


def is_positive(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and 0 < float(value) < math.inf


def is_count(value: Any, least: int) -> bool:
    return isinstance(value, Integral | np.bool_) and int(value) >= least


def is_sequence(value: Any) -> bool:
    return isinstance(value, tuple | list) or (isinstance(value, np.ndarray) and value.ndim == 1)


def is_numbers(value: Any) -> bool:
    """A tuple, list or array of finite numbers."""
    return is_sequence(value) and all(map(is_finite, value))


def is_finite(value: Any) -> bool:
    try:
        return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
    except OverflowError:
        return False


class Affects(Flag):
    """What a setting bears on, besides the view that it belongs to."""

    NOTHING = 0
    CURVES = auto()  # the heights or places of the main chart's curves, so that the slider needs a new ladder
    BEST_H = auto()  # an h that was chosen automatically is chosen again
    SHAPE = auto()  # it is a part of the automatic picture, which is whole only with all of them
    # The sidebar dims the controls that the open tab does not follow.
    COLUMNS_TAB = auto()
    TWO_COLUMNS_TAB = auto()
    BANDWIDTH_TAB = auto()
    RISK_TAB = auto()


class Setting(param.Parameter):
    """All that the app, the links and the commands need to know of a setting, besides its `doc` and its `label`.

    - `of_data` tells the values that suit one column only, such as a number in its units. The app drops those when it
      turns to another column.
    - `chosen` is whether the automatic settings choose it.
    - `has_flag` is whether `kdeviz estimate` makes its flag from this.
    - `most` is the largest value that a browser may ask for.
    """

    __slots__ = ["affects", "chosen", "has_flag", "most", "of_data"]

    def __init__(
        self,
        default: Any,
        of_data: Test = never,
        affects: Affects = Affects.NOTHING,
        chosen: bool = False,
        has_flag: bool = False,
        most: int | None = None,
        **params: Any,
    ) -> None:
        super().__init__(default=default, **params)
        self.of_data, self.affects, self.chosen, self.has_flag, self.most = of_data, affects, chosen, has_flag, most


class OneOf(Setting):
    """One of some names, by default the first."""

    __slots__ = ["objects"]

    def __init__(self, objects: Collection[str], default: str | None = None, **params: Any) -> None:
        self.objects = list(objects)
        super().__init__(default or self.objects[0], **params)

    def _validate(self, value: Any) -> None:
        require_choice(self.name or "value", value, list(self.objects))

    def from_text(self, text: str) -> str:
        self._validate(text)
        return text


class Checked(Setting):
    """Its `accepts` decides, and its `expected` tells the user what would have done."""

    __slots__ = ["accepts", "expected"]

    def __init__(self, default: Any, accepts: Test, expected: str, of_data: Test = never, **params: Any) -> None:
        super().__init__(default, of_data, **params)
        self.accepts, self.expected = accepts, expected

    def _validate(self, value: Any) -> None:
        if not self.accepts(value):
            raise self._refusal(value)

    def from_text(self, text: str) -> Any:
        """The first reading of the text that is accepted, so that a column named 2024 stays a name."""
        for value in _readings(text):
            if self.accepts(value):
                return value
        raise self._refusal(text)

    def _refusal(self, value: Any) -> KdevizError:
        return KdevizError(f"{self.name} must be {self.expected}, not {repr(value)[:80]}.")


def flag(default: bool, doc: str = "", **params: Any) -> Checked:
    return Checked(default, lambda value: isinstance(value, bool | np.bool_), "True or False", doc=doc, **params)


class Several(Checked):
    """A tuple of values. In a link its name is repeated, so a value may hold any character."""

    __slots__ = ["item"]

    def __init__(
        self, default: tuple[Any, ...], item: Callable[[Any], bool], expected: str, most: int = 32, **params: Any
    ):
        super().__init__(default, lambda values: len(values) <= most and all(map(item, values)), expected, **params)
        self.item = item

    def __set__(self, owner: Any, values: Any) -> None:
        is_one = isinstance(values, str) or not isinstance(values, Iterable)
        super().__set__(owner, () if values is None else (values,) if is_one else tuple(values))

    def from_texts(self, texts: list[str]) -> tuple[Any, ...]:
        """Numbers may also stand in one text, with commas or spaces between."""
        one = Checked(None, self.item, self.expected)
        one.name = self.name
        texts = [part for text in texts for part in ([text] if self.item(text) else re.split(r"[,\s]+", text))]
        self._validate(values := tuple(one.from_text(text) for text in texts if text != ""))
        return values


def name_or_none(doc: str = "", expected: str = "a name", **params: Any) -> Checked:
    return Checked(None, lambda value: value is None or isinstance(value, str), expected, doc=doc, **params)


def count_between(default: int | None, least: int, most: int, doc: str = "", **params: Any) -> Checked:
    def accepts(value: Any) -> bool:
        return value is default or (is_count(value, least) and value <= most)

    return Checked(default, accepts, f"a whole number from {least:,} to {most:,}", doc=doc, **params)


def among(default: Any, values: Collection[Any], doc: str = "", **params: Any) -> Checked:
    def accepts(value: Any) -> bool:
        return any(value == other and type(value) is type(other) for other in values)

    return Checked(default, accepts, f"one of {', '.join(map(str, values))}", doc=doc, **params)


def some_of(default: tuple[Any, ...], values: Collection[Any], doc: str = "", **params: Any) -> Several:
    return Several(
        default, lambda value: value in list(values), f"among {', '.join(map(str, values))}", doc=doc, **params
    )


def share(default: float, doc: str, **params: Any) -> Checked:
    return Checked(default, lambda value: is_positive(value) and value < 1, "between 0 and 1", doc=doc, **params)


def names_of(group: type[param.Parameterized]) -> list[str]:
    return [name for name in group.param if name != "name"]


def to_text(value: Any) -> str:
    """The inverse of `from_text`. A tuple is written with commas between its items, and None as nothing."""
    if isinstance(value, tuple | list | np.ndarray):
        return ",".join(map(to_text, value))
    if isinstance(value, np.floating):
        value = float(value)  # a float32's own text would read back as another number
    return "" if value is None else str(value).lower() if isinstance(value, bool | np.bool_) else str(value)


def exact(value: float) -> str:
    """A number for a message, with as many digits as tell it from its neighbours."""
    return repr(float(value)).removesuffix(".0")


def written(value: float, quantity: Quantity) -> str:
    """A value of the data for a message: a number exactly, and a date or a time as such."""
    return exact(value) if quantity.kind == "number" else quantity.write(value)


def _readings(text: str) -> Iterator[Any]:
    word = text.strip().lower()
    if not word:
        yield None
    with suppress(ValueError):
        yield int(word) if len(word) < 19 else float(word)
    with suppress(ValueError):
        yield float(word)
    with suppress(ValueError):
        yield tuple(None if item.strip() in ("", "none") else float(item) for item in word.split(","))
    yield text
    if word in ("true", "on", "1", "false", "off", "0"):
        yield word in ("true", "on", "1")
    if word == "none":
        yield None
