"""Bokeh's models as plain values. Real ones would make each of the app's pages take half as long again to build."""

import base64
import json
from dataclasses import dataclass
from typing import Any

import bokeh.models
import numpy as np
from bokeh.plotting import figure


class Model:
    """The name of a Bokeh class, and properties in a form that both Python and BokehJS take. It never changes."""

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


# From one sketch to the next, a browser changes the model of each name in place. One inside another is made anew.
Sketch = dict[str, Model]


def as_json(sketch: Sketch) -> str:
    """For ui/components/figure.js."""
    return json.dumps(sketch, default=_encoded, allow_nan=False, check_circular=False, separators=(",", ":"))


def _encoded(value: Model | Named | np.ndarray) -> Any:
    match value:
        case Model():
            return {"$model": value.kind, "properties": value.properties}
        case Named():
            return {"$named": value.name}
    if value.dtype.kind != "f":
        return value.tolist()
    return {"$floats": base64.b64encode(value.astype("<f8").data).decode()}


def built(sketch: Sketch) -> dict[str, Any]:
    """Bokeh's own models, by their names."""
    made: dict[str, Any] = {}

    def real(value: Any) -> Any:
        match value:
            case Model():
                model = _bare_figure() if value.kind == "Figure" else getattr(bokeh.models, value.kind)()
                model.update(**real(value.properties))
                return model
            case Named(name):
                if name not in made:
                    made[name] = real(sketch[name])
                return made[name]
            case dict():
                return {key: real(item) for key, item in value.items()}
            case list() | tuple():
                return type(value)(map(real, value))
        return value

    return {name: real(Named(name)) for name in sketch}


def _bare_figure() -> Any:
    return figure(x_axis_type=None, y_axis_type=None, tools="")
