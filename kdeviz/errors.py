"""The package's one error and one warning."""

import logging
from collections.abc import Collection


class KdevizError(ValueError):
    """Bad data or settings. The message names the cause and what to do about it."""


class KdevizWarning(UserWarning):
    """A result was produced, but not in the way that was asked for."""


def require_choice(what: str, value: object, choices: Collection[str]) -> None:
    """Refuse a value that is not among the choices, and list them."""
    if not isinstance(value, str) or value not in choices:
        raise KdevizError(f"Unknown {what} {value!r}. Choose from: {', '.join(choices)}.")


def cause_of(error: BaseException) -> str:
    """A sentence for the visitor. Anything unforeseen goes to the log, since its text may tell of the server."""
    if isinstance(error, KdevizError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Use fewer rows or columns."
    logging.getLogger("kdeviz").error("Unexpected failure", exc_info=error)
    return "That could not be done, for an unforeseen reason that is in the log. Try other settings."
