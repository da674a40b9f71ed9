"""The package's one error and one warning, and the wording that all its messages share."""

from collections.abc import Collection


class KdevizError(ValueError):
    """Bad data or settings. The message names the cause and what to do about it."""


class KdevizWarning(UserWarning):
    """A result was produced, but not in the way that was asked for."""


def counted(count: int, noun: str) -> str:
    """'1 value', '1,200 values'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def rounded(value: float, digits: int = 3) -> str:
    """To so many significant digits, and in full where that is easier to read: '1470', not '1.47e+03'."""
    text = f"{value:.{digits}g}"
    return f"{float(text):.0f}" if "e+" in text and abs(value) < 1e15 else text


def require_choice(what: str, value: object, choices: Collection[str]) -> None:
    """Refuse a value that is not among the choices, and list them."""
    if not isinstance(value, str) or value not in choices:
        raise KdevizError(f"Unknown {what} {value!r}. Choose from: {', '.join(choices)}.")
