"""What the screen and the Export menu know of a tab."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import param
from panel.viewable import Viewable

from kdeviz.data.datasets import Dataset
from kdeviz.pipeline.drawing import Table
from kdeviz.pipeline.sources import Source


class Result(NamedTuple):
    """What a tab shows, as far as a file needs to know."""

    settings: str = ""  # that made it, in words
    name: tuple[str, ...] = ()  # the chief of them, for a file's name
    tables: tuple[Table, ...] = ()
    made_with: Mapping[str, Any] = {}  # those of them that may have been changed since


class Tab(param.Parameterized):
    """If it holds one of our own components, the children of its layouts must not change.

    The browser builds such a component in its own time, and misses such a change beside it meanwhile.
    """

    result: Result | None = param.Parameter(doc="None while there is nothing to hand on.")
    settled = param.Event(doc="Some of its work has ended.")
    layout: Viewable

    @property
    def is_working(self) -> bool:
        """Whether what it shows is about to be replaced."""
        return False


def values_in_words(source: Source, dataset: Dataset) -> str:
    """Such as 'quotes.csv: Log returns of Close, where symbol=EURUSD'."""
    request = dataset.request
    rows = [f"where {condition}" for condition in request.where] + [f"without {code:g}" for code in request.missing]
    return ", ".join([f"{source.title}: {dataset.label}", *rows])
