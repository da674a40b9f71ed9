"""A view as a query string, and back. Links are kept by users, so version 1 must stay readable as it is."""

from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import parse_qs, urlencode

from kdeviz.errors import KdevizError
from kdeviz.estimation.parameters import Several, to_text
from kdeviz.pipeline.opening import ignored
from kdeviz.pipeline.settings import DEFAULTS, PARAMETERS, require_within_limits
from kdeviz.wording import quoted

VERSION = 1
FOREIGN = ("bokeh-", "utm_", "_")  # parameters that servers and mail programs add


class Link(NamedTuple):
    data: str | None
    settings: dict[str, Any]
    problems: list[str]


def write_link(data: str, values: dict[str, Any], presets: dict[str, Any]) -> str:
    """The data's key, its column, and each setting that is not what these data open with."""
    usual, pairs = DEFAULTS | presets, [("v", str(VERSION)), ("data", data)]
    for name, value in values.items():
        if value != usual[name] or (name == "column" and value is not None):
            items = (value or [None]) if isinstance(PARAMETERS[name], Several) else [value]
            pairs += [(name, to_text(item)) for item in items]
    return urlencode(pairs, safe=",:/")


def read_query(query: str) -> Link:
    return read_link(parse_qs(query.removeprefix("?"), keep_blank_values=True))


def read_link(query: Mapping[str, list[str]]) -> Link:
    """A parameter that cannot be used is reported, and leaves the others as they are."""
    data, settings, problems = None, {}, []
    for name, texts in query.items():
        if name == "data":
            data = texts[-1]
        elif name == "v":
            if texts[-1] != str(VERSION):
                problems.append(f"The link has format {quoted(texts[-1])}, and this kdeviz knows only {VERSION}.")
        elif name in PARAMETERS:
            try:
                parameter = PARAMETERS[name]
                value = (
                    parameter.from_texts(texts) if isinstance(parameter, Several) else parameter.from_text(texts[-1])
                )
                require_within_limits(name, value)
                settings[name] = value
            except KdevizError as error:
                problems.append(ignored(name, error))
        elif not name.startswith(FOREIGN):
            problems.append(f"The link's parameter {quoted(name)} is unknown, and was ignored.")
    return Link(data, settings, problems[:20])
