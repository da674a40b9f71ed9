"""Finished drawings, made once for all visitors who look at the same thing."""

from collections import deque
from dataclasses import replace
from weakref import WeakValueDictionary

from kdeviz.data.datasets import Dataset
from kdeviz.model.drawing import Drawing
from kdeviz.model.sources import Source
from kdeviz.model.state import DRAWN, Snapshot

MOST_KEPT = 4  # for each visitor
LARGE = 0.1  # seconds; a drawing that took longer holds too much to be kept once it is off the screen

# A drawing keeps its dataset alive, so the dataset's id cannot be reused while the entry exists.
_IN_USE: WeakValueDictionary[tuple[int, str], Drawing] = WeakValueDictionary()


class Recent:
    """One visitor's dataset, and their latest drawings of it. Anyone can have those for as long as this lives."""

    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset
        self._kept: deque[Drawing] = deque(maxlen=MOST_KEPT)

    def find(self, source: Source, values: Snapshot) -> Drawing | None:
        known = _IN_USE.get(_key(self.dataset, source, values))
        return known and replace(known, source=source, values=values)

    def keep(self, drawing: Drawing) -> None:
        shared = _IN_USE.setdefault(_key(drawing.dataset, drawing.source, drawing.values), drawing)
        if drawing.finished_in < LARGE:
            self._kept.append(shared)


def _key(dataset: Dataset, source: Source, values: Snapshot) -> tuple[int, str]:
    return id(dataset), repr([source.key, *(values[name] for name in DRAWN)])
