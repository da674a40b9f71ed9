"""A drawing and its extras in one step, made once for all visitors who have the same thing on screen."""

from dataclasses import replace
from weakref import WeakValueDictionary

from kdeviz.data.datasets import Dataset
from kdeviz.model.drawing import Drawing, draw
from kdeviz.model.extras.finishing import finish
from kdeviz.model.sources import Source
from kdeviz.model.state import DRAWN, Snapshot

# A drawing keeps its dataset alive, so the dataset's id cannot be reused while the entry exists.
_ON_SCREEN: WeakValueDictionary[tuple[int, str], Drawing] = WeakValueDictionary()


def whole_drawing(source: Source, dataset: Dataset, values: Snapshot) -> Drawing:
    key = id(dataset), repr([source.key, *(values[name] for name in DRAWN)])
    if (known := _ON_SCREEN.get(key)) is not None:
        return replace(known, source=source, values=values, original=known)
    drawing = _ON_SCREEN[key] = finish(draw(source, dataset, values))
    return drawing
