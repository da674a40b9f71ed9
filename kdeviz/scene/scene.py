"""A picture as plain shapes with their style. The painters in charts/ draw one, and know nothing of what it shows."""

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Interval
from kdeviz.scene.axis import Axis, Ticks

# Okabe and Ito's colours, which stay apart under colour blindness. Blue and black are lighter, for the dark theme.
COLOURS = ("#1583C4", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#8C8C8C", "#C9B800")
GREY = "#8C8C8C"
LETTERS_ACROSS = 100  # of a label, in the width of the view
LINES_HIGH = 22  # of labels, in the height of the chart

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
    colour: Any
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
    hangs: bool = False  # whether text is below its place, and not above
    bold: bool = False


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
    panel: Panel | None = None  # None is the main one
    entry: str = ""  # of the legend, which hides and shows it. The layer with that label gives the swatch.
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
    rows: int = 0  # labels along y that each need a line's room
    legend: Literal["top_left", "top_right", "below", "none"] = "top_right"
    hidden: tuple[str, ...] = ()  # entries of the legend
    tips: tuple[Tip, ...] = ()
    h: str = ""  # as the subtitle gives it, at its end; empty if nothing is smoothed

    @property
    def curves(self) -> list[Layer]:
        return self.of_kind("curve")

    @property
    def listed(self) -> list[Layer]:
        """Those that stand in the legend."""
        return [layer for layer in self.layers if layer.label and layer.label == layer.entry]

    def of_kind(self, *kinds: str) -> list[Layer]:
        return [layer for layer in self.layers if layer.kind in kinds]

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
