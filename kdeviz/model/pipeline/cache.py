"""Finished drawings, made once for all visitors who look at the same thing."""

import math
from collections import deque
from dataclasses import replace
from weakref import WeakValueDictionary

from kdeviz.data.datasets import Dataset
from kdeviz.model.drawing import Drawing
from kdeviz.model.sources import Source
from kdeviz.model.state import DRAWN, OF_H, Snapshot

MOST_KEPT = 4  # for each visitor
LARGE = 0.1  # seconds; a drawing that took longer holds too much to be kept once it is off the screen
_BESIDES_H = DRAWN - OF_H

# A drawing keeps its dataset alive, so the dataset's id cannot be reused while an entry exists.
_IN_USE: WeakValueDictionary[tuple[object, ...], Drawing] = WeakValueDictionary()
_LATEST: WeakValueDictionary[tuple[object, ...], Drawing] = WeakValueDictionary()  # of each view, at whatever h


class DrawingCache:
    """One visitor's dataset, and their latest drawings of it. Anyone can have those for as long as this lives."""

    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset
        self._kept: deque[Drawing] = deque(maxlen=MOST_KEPT)

    def find(self, source: Source, values: Snapshot) -> Drawing | None:
        cached = _IN_USE.get(_at_h(self._view(source, values), values))
        return cached and replace(cached, source=source, values=values)

    def expected_seconds(self, source: Source, values: Snapshot) -> float:
        """To draw and finish this, going by the last time that anyone did at another h."""
        latest = _LATEST.get(self._view(source, values))
        return latest.finished_in if latest else math.inf

    def keep(self, drawing: Drawing) -> None:
        view = self._view(drawing.source, drawing.values)
        shared = _IN_USE.setdefault(_at_h(view, drawing.values), drawing)
        if shared is drawing:
            _LATEST[view] = drawing
        if drawing.finished_in < LARGE:
            self._kept.append(shared)

    def _view(self, source: Source, values: Snapshot) -> tuple[int, str]:
        return id(self.dataset), repr([source.key, *(values[name] for name in _BESIDES_H)])


def _at_h(view: tuple[int, str], values: Snapshot) -> tuple[object, ...]:
    return *view, *(values[name] for name in OF_H)
