"""One part of a report, and the picture in it."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from kdeviz.estimation.parameters import to_text
from kdeviz.pipeline.drawing import Table
from kdeviz.pipeline.settings import DEFAULTS, PARAMETERS, READING, Snapshot
from kdeviz.pipeline.sources import Source
from kdeviz.scene.cards import Bar
from kdeviz.scene.scene import Layer, Scene
from kdeviz.wording import with_conditions

INCHES, DOTS_PER_INCH = (5.2, 2.7), 120  # at that width the letters can still be read on a phone
COLUMNS = 300  # across a picture, each of which keeps three points of a curve


class Bars(NamedTuple):
    """The shares of a column's labels."""

    parts: list[tuple[str, str]]  # each one's name and colour
    rows: list[Bar]


@dataclass(frozen=True)
class Entry:
    title: str
    remark: str = ""  # the user's own line
    picture: str = ""  # SVG
    bars: Bars | None = None
    warnings: list[str] = field(default_factory=list)
    sentences: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    origin: str = ""  # the file, the filter and the settings
    notes: list[str] = field(default_factory=list)  # which fold away


def origin_of(source: Source, values: Snapshot, names: Collection[str]) -> str:
    """With those of these settings that are not the defaults."""
    changed = [name for name in PARAMETERS if name in {*names, *READING} - {"where"} and values[name] != DEFAULTS[name]]
    settings = "; ".join(f"{name} = {_in_words(values[name])}" for name in changed)
    return f"From {source.title}{with_conditions(values['where'])}." + f" Settings: {settings}." * bool(settings)


def _in_words(value: object) -> str:
    if isinstance(value, tuple):
        return ", ".join("open" if part is None else to_text(part) for part in value)
    return to_text(value)


def svg_of(scene: Scene) -> str:
    """To stand in a page, under a heading of its own."""
    from kdeviz.charts.paper.files import picture

    size = INCHES[0] if scene.rows or (scene.y_axis and scene.legend == "outside") else INCHES
    light = replace(scene, title="", size=size, layers=[_in_view(layer, scene) for layer in scene.layers])
    text = picture(light, "svg", DOTS_PER_INCH).content.decode()
    text = re.sub(r"(?s)<metadata>.*?</metadata>", "", text[text.index("<svg") :], count=1)
    text = re.sub(r' (?:d|x|y)="[^"]*"(?=[^<>]*>)', lambda found: _shorter(found[0]), text)
    return re.sub(r">\n *<", "><", re.sub(r'<g id="[^"]*"', "<g", text))


def _shorter(attribute: str) -> str:
    """A tenth of a point is all that can be seen."""
    return re.sub(r"\s+", " ", re.sub(r"(\.\d)\d+", r"\1", attribute))


def _in_view(layer: Layer, scene: Scene) -> Layer:
    """No dot that the frame would hide, since it is someone's row; and no more of a curve than can be seen."""
    x, forms = layer.data["x"], {shape.form for shape in layer.shapes}
    inside = (x >= scene.x_range.lower) & (x <= scene.x_range.upper)
    if forms == {"points"}:
        y = layer.data["y"]
        kept = inside & ((y >= scene.y_range.lower) & (y <= scene.y_range.upper) if scene.y_axis else True)
    elif forms <= {"line", "area"} and "y" in layer.data and inside.sum() > 3 * COLUMNS:
        columns = np.floor(COLUMNS * (x - scene.x_range.lower) / np.ptp(scene.x_range)).clip(-1, COLUMNS)
        order, starts = np.lexsort((layer.data["y"], columns)), np.flatnonzero(np.diff(columns, prepend=-2))
        kept = np.isin(np.arange(len(x)), [starts, order[starts], order[starts - 1], starts - 1])
    else:
        return layer
    return layer._replace(data={name: column[kept] for name, column in layer.data.items()})
