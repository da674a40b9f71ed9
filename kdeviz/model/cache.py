"""Finished drawings, made once for all visitors who look at the same thing."""

from collections import deque
from dataclasses import replace
from weakref import WeakValueDictionary

from kdeviz.data.datasets import Dataset
from kdeviz.pipeline.drawing import Drawing
from kdeviz.pipeline.settings import DRAWN, Snapshot
from kdeviz.pipeline.sources import Source

MOST_KEPT = 4  # for each visitor
LARGEST_KEPT = 8192  # points. A larger drawing holds too much to be kept once it is off the screen.

# A drawing keeps its dataset alive, so the dataset's id cannot be reused while an entry exists.
_IN_USE: WeakValueDictionary[tuple[int, str], Drawing] = WeakValueDictionary()


class DrawingCache:
    """One visitor's dataset, and their latest drawings of it. Anyone can have those for as long as this lives."""

    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset
        self._kept: deque[Drawing] = deque(maxlen=MOST_KEPT)

    def find(self, source: Source, values: Snapshot) -> Drawing | None:
        cached = _IN_USE.get(self._key(source, values))
        return cached and replace(cached, source=source, values=values)

    def keep(self, drawing: Drawing) -> None:
        shared = _IN_USE.setdefault(self._key(drawing.source, drawing.values), drawing)
        if drawing.size <= LARGEST_KEPT and not drawing.values["adaptive"]:
            self._kept.append(shared)

    def _key(self, source: Source, values: Snapshot) -> tuple[int, str]:
        return id(self.dataset), repr([source.key, *(values[name] for name in DRAWN)])
