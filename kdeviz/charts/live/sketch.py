"""Bokeh's models as plain values, which are cheap to make and compare, and the real models that follow them."""

from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

import bokeh.models
import numpy as np
from bokeh.plotting import figure


class Model:
    """The name of a Bokeh class, and its properties. It never changes."""

    def __init__(self, kind: str, /, **properties: Any) -> None:
        self.kind, self.properties = kind, properties

    def but(self, **changes: Any) -> "Model":
        return Model(self.kind, **self.properties | changes)

    def without(self, *names: str) -> "Model":
        """Properties that are left out stay as the browser has them."""
        return Model(self.kind, **{name: value for name, value in self.properties.items() if name not in names})


@dataclass(frozen=True)
class Named:
    """Another model of the same sketch."""

    name: str


Sketch = dict[str, Model]


class Models:
    """Bokeh's own models for a sketch, by their names."""

    def __init__(self, sketch: Sketch) -> None:
        self._made: dict[str, Any] = {}
        self._sketch = sketch

    def __getitem__(self, name: str) -> Any:
        if name not in self._made:
            self._made[name] = self._real(self._sketch[name])
        return self._made[name]

    def follow(self, sketch: Sketch) -> None:
        """Change each named model in place, in the sketch's order. One inside another is made anew if it differs."""
        document, before, self._sketch = self["figure"].document, self._sketch, sketch
        self._made = {name: model for name, model in self._made.items() if name in sketch}
        changes = {name: _changes(before[name], sketch[name]) for name in sketch if name in self._made}
        # Otherwise the document looks through all its models for each one that comes or goes.
        with document.models.freeze() if document and _holds_models(changes) else nullcontext():
            for name, properties in changes.items():
                for key, value in properties.items():
                    setattr(self._made[name], key, self._real(value))

    def _real(self, value: Any) -> Any:
        match value:
            case Model(kind="Figure"):
                properties = self._real(value.properties)
                ranges = {name: properties[name] for name in ("x_range", "y_range")}  # or it would make its own first
                model = figure(x_axis_type=None, y_axis_type=None, tools="", title=None, **ranges)
                model.update(**properties)
                return model
            case Model():
                return getattr(bokeh.models, value.kind)(**self._real(value.properties))
            case Named(name):
                return self[name]
            case dict():
                return {key: self._real(item) for key, item in value.items()}
            case list() | tuple():
                return type(value)(map(self._real, value))
        return value


def _changes(old: Model, new: Model) -> dict[str, Any]:
    """`visible` is always among them, since a click on the legend may have changed it."""
    return {
        name: value
        for name, value in new.properties.items()
        if name == "visible" or name not in old.properties or not _same(old.properties[name], value)
    }


def _same(old: Any, new: Any) -> bool:
    if old is new:
        return True
    match old, new:
        case Model(), Model():
            return old.kind == new.kind and _same(old.properties, new.properties)
        case dict(), dict():
            return old.keys() == new.keys() and all(_same(old[key], new[key]) for key in new)
        case list() | tuple(), list() | tuple():
            return len(old) == len(new) and all(map(_same, old, new))
        case (np.ndarray(), _) | (_, np.ndarray()):
            return np.array_equal(old, new)
    return old == new


def _holds_models(value: Any) -> bool:
    if isinstance(value, dict | list | tuple):
        return any(map(_holds_models, value.values() if isinstance(value, dict) else value))
    return isinstance(value, Model | Named)
