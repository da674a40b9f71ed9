"""Parameters that refuse a bad value with a KdevizError, and that can be written as text and read back."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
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
    return is_sequence(value) and all(map(_is_finite, value))


def _is_finite(value: Any) -> bool:
    try:
        return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
    except OverflowError:
        return False


class OneOf(param.Selector):
    """A Selector that refuses with a KdevizError. For `of_data`, see Checked."""

    __slots__ = ["of_data"]

    def __init__(self, of_data: Test = never, **params: Any) -> None:
        super().__init__(**params)
        self.of_data = of_data

    def _validate(self, value: Any) -> None:
        require_choice(self.name or "value", value, list(self.objects))

    def from_text(self, text: str) -> str:
        self._validate(text)
        return text


class Checked(param.Parameter):
    """A parameter whose `accepts` decides, and whose `expected` tells the user what would have done.

    `of_data` tells the values that suit one column only, such as a number in its units. The app drops those when it
    turns to another column.
    """

    __slots__ = ["accepts", "expected", "of_data"]

    def __init__(self, default: Any, accepts: Test, expected: str, of_data: Test = never, **params: Any) -> None:
        super().__init__(default=default, **params)
        self.accepts, self.expected, self.of_data = accepts, expected, of_data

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


def flag(default: bool, doc: str = "", of_data: Test = never) -> Checked:
    return Checked(default, lambda value: isinstance(value, bool | np.bool_), "True or False", of_data, doc=doc)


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
