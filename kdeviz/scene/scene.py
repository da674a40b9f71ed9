"""A picture as plain shapes with their style. The painters in charts/ draw one, and know nothing of what it shows."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Interval
from kdeviz.scene.axis import Axis, Ticks

# Okabe and Ito's colours, which stay apart under colour blindness. Blue and black are lighter, for the dark theme.
COLOURS = ("#1583C4", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#8C8C8C", "#C9B800")
GREY = "#8C8C8C"
INK = "#7D7D7D"  # of words that belong to no curve. It can be read in either theme
LETTERS_ACROSS = 100  # of a label, in the width of the view
LINES_HIGH = 22  # of labels, in the height of the chart

WORDS = ("title", "x_label", "y_label")  # the settings that a user may type them in

Columns = dict[str, np.ndarray]


def colour(choice: Any) -> Any:
    """For a number, that place in the palette."""
    return COLOURS[choice % len(COLOURS)] if isinstance(choice, int) else choice


class Shape(NamedTuple):
    """One way to draw a layer's columns, which it names. Lengths are in pixels.

    | Form | Is |
    |---|---|
    | line, points, text | At x and y. Text is the column `text` |
    | area | From y0 up to y, along x |
    | segments, bars | From (x0, y0) to (x, y) |
    | polygon | Rings through x and y, with NaN between them. One that runs the other way round is a hole |
    | image | The grid `shade`, from 0 to 1, as the colour's opacity over the rectangle from (x0, y0) to (x, y) |
    """

    form: Literal["line", "area", "segments", "bars", "points", "text", "polygon", "image"]
    colour: Any  # or a place in the painter's palette
    opacity: float | str = 1.0  # or a column
    size: float | str = 1.0  # of a line, a dot or the letters; or a column
    x: str = "x"
    y: str | None = "y"  # None is the layer's baseline
    x0: str = "x"
    y0: str | None = None
    edge: Any = None  # the colour of an outline
    edge_opacity: float = 1.0
    dash: str = "solid"
    steps: bool = False  # whether a line stays level up to its next point
    shift: tuple[int, int] = (0, 0)  # of text, to the right and upward
    align: str | None = None  # of text; by default the column `align`
    rests_on: Literal["bottom", "middle", "top"] = "bottom"  # the part of text that is at its place
    bold: bool = False
    rank: int = 0  # of text. Where two would collide, the one with the higher rank goes, or else the lower one
    mirrored: bool = False  # whether it reaches as far below the baseline as above


class Panel(NamedTuple):
    """A narrow panel that shares an axis with the main one. Across it, its layers run from 0 to 1."""

    along: Literal["x", "y"]
    start: float  # across the main panel, as a share of that. From 1 on it lies outside.
    end: float


class Layer(NamedTuple):
    kind: str  # what it shows, such as "curve"
    number: int  # of its series, or of its law
    label: str
    data: Columns
    shapes: tuple[Shape, ...] = ()  # from the lowest to the topmost
    baseline: float = 0.0  # is added to its heights
    cap: float = math.inf  # at which its heights are cut off, before that
    panel: Panel | None = None  # None is the main one
    entry: str = ""  # of the legend, which hides and shows it. The first with a label gives the swatch.
    hover: str | None = None  # its name under the mouse, if it has a tip

    @property
    def key(self) -> tuple[str, int]:
        return self.kind, self.number


class Tip(NamedTuple):
    """A line of the tip under the mouse."""

    label: str
    written: Literal["name", "x", "y", "number", "share", "percent", "text"]  # x and y as their axes write them
    column: str | None = None  # by default the mouse's own place


@dataclass(frozen=True, eq=False)
class Scene:
    layers: list[Layer]
    title: str
    subtitle: str
    x_label: str
    y_label: str
    x_range: Interval  # like all places, in positions along the axis
    y_range: Interval
    home: Interval  # the x range without zoom
    axis: Axis  # of x
    y_axis: Axis | None = None  # None where y is a height, which cannot be zoomed
    x_ticks: Ticks | None = None  # None where the positions are their own labels
    y_ticks: Ticks | None = None
    log_y: bool = False
    rows: int = 0  # the lines of text for which it needs height
    row_height: float = 0.0  # if its y ticks name rows
    legend: Literal["inside", "outside", "none"] = "inside"  # inside, if a corner is free
    names_curves: bool = False  # whether their entries may be written beside them
    hidden: tuple[str, ...] = ()  # entries of the legend
    tips: tuple[Tip, ...] = ()
    h: str = ""  # as the subtitle gives it, at its end; empty if nothing is smoothed
    heights: str = ""  # what they are, whatever the y axis is called
    size: Any = None  # of a picture file, in inches: a width, or a width and a height

    @property
    def curves(self) -> list[Layer]:
        return self.of_kind("curve")

    @property
    def listed(self) -> list[Layer]:
        """Those that stand in the legend, under the name of their entry."""
        labelled = [layer for layer in self.layers if layer.label and layer.entry]
        first = {layer.entry: layer for layer in reversed(labelled)}
        return [layer._replace(label=layer.entry) for layer in labelled if first[layer.entry] is layer]

    def of_kind(self, *kinds: str) -> list[Layer]:
        return [layer for layer in self.layers if layer.kind in kinds]

    def dressed(self, settings: Mapping[str, Any]) -> "Scene":
        """With the words and the size that the user chose."""
        words = {name: own.strip() for name in WORDS if (own := settings[name]) is not None}
        return replace(self, size=settings["size"], **words)

    def at_h(self, h: str) -> "Scene":
        return replace(self, h=h, subtitle=self.subtitle.removesuffix(self.h) + h)

    def picked(self, *positions: float) -> tuple[float, float] | None:
        """The range that a mouse marked, in the data's units, with no more digits than a pixel can tell."""
        if not np.isfinite(positions).all():
            return None
        pixel = (self.x_range.upper - self.x_range.lower) / 1000
        values = self.axis.value(sorted(positions))
        steps = 10 ** np.floor(np.log10(np.maximum(self.axis.stretch(values) * pixel, 1e-300)))
        lower, upper = (float(f"{end:.15g}") for end in np.round(values / steps) * steps)
        return (lower, upper) if lower < upper else None
