"""The engine's messages name settings as Python does. On screen they go by the labels of their controls."""

import re

from kdeviz.pipeline.settings import PARAMETERS

_QUOTED = r"(?<!\w)'[^']*'"  # users' own text, which is matched only to be left as it is
_AS_A_SETTING = r"^\w+(?= must | can be )|(?<=Turn )\w+|(?<=[Ss]et )\w+(?= for|\.)|(?<=in )atoms|\b[a-z]+_[a-z]+\b"


def with_labels(message: str) -> str:
    """The message, with each setting that it names as one replaced.

    >>> with_labels("shade_level must be between 0 and 1, not 'shade_level'. Turn debias off.")
    "Share must be between 0 and 1, not 'shade_level'. Turn Bias correction off."
    """

    def label(match: re.Match[str]) -> str:
        name = match[0]
        return PARAMETERS[name].label if name in PARAMETERS else name

    return re.sub(f"{_QUOTED}|{_AS_A_SETTING}", label, message)
