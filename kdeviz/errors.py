"""The package's one error and one warning."""

from collections.abc import Collection


class KdevizError(ValueError):
    """Bad data or settings. The message names the cause and what to do about it."""


class KdevizWarning(UserWarning):
    """A result was produced, but not in the way that was asked for."""


def require_choice(what: str, value: object, choices: Collection[str]) -> None:
    """Refuse a value that is not among the choices, and list them."""
    if not isinstance(value, str) or value not in choices:
        raise KdevizError(f"Unknown {what} {value!r}. Choose from: {', '.join(choices)}.")
