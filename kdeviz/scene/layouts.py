"""Where the curves of one column stand, and in what shapes their layers are drawn. Nothing else knows the layout."""

import statistics
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from kdeviz.analysis.framing import ceiling
from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.estimation.caching import cached_property
from kdeviz.scene.atoms import atom_layers
from kdeviz.scene.marks import CLEARANCE, LAWS
from kdeviz.scene.placed import PlacedFit
from kdeviz.scene.scene import COLOURS, GREY, Layer, Panel, Scene, Shape, colour

DASHES = ("solid", "dashed", "dotted", "dashdot")
SELECTED = "#E69F00"
STRIP = Panel("x", 0.012, 0.07)  # in the room under the curves
LEAST_CUT = 3  # times its height. Any group looks narrow in a view that others have widened.
MOST_OVERLAID = 5  # with more groups than this, a ridgeline is easier to read


class Overlay:
    """All curves on one baseline, told apart by a legend. Other layouts change what they need to."""

    most_groups = 12  # that it can tell apart
    has_log_y = True
    shares_a_baseline = True
    peak_size = 9

    def __init__(self, placed: Sequence[PlacedFit], curves: Sequence[Layer]) -> None:
        self.placed, self.curves, self.look, self.view = placed, curves, placed[0].look, placed[0].view
        self.log_y, self.several = self.look.log_y and self.has_log_y, len(placed) > 1
        self.is_smoothed = any(own.estimate.inner for own in placed)

    @cached_property
    def tops(self) -> list[float]:
        """Of each curve."""
        return [self.highest([curve]) for curve in self.curves]

    @cached_property
    def stems(self) -> list[Layer]:
        return atom_layers(self.placed, max(self.tops))

    def arranged(self, others: Iterable[Layer]) -> list[Layer]:
        """The curves, their stems, those of the other layers that have room, and any of the layout's own."""
        return [*self.curves, *self.stems, *others]

    def with_layers(self, scene: Scene, layers: Iterable[Layer]) -> Scene:
        """The scene with these in their shapes and places, and tall enough for them."""
        added = [self._placed(layer._replace(shapes=self.shapes(layer))) for layer in layers]
        return self._framed(replace(scene, layers=scene.layers + added, log_y=self.log_y))

    def cuts(self, scene: Scene) -> list[float]:
        """The height up to which each curve is in the picture."""
        return [scene.y_range.upper / CLEARANCE] * len(self.curves)

    def _placed(self, layer: Layer) -> Layer:
        """A layer with no label of its own is hidden and shown with its curve. One column's shares need no legend."""
        curve = self.curves[_series(layer)]
        is_hovered = layer.kind == ("curve" if self.is_smoothed or not self.stems else "atoms")
        return layer._replace(
            entry=layer.label if layer.kind != "curve" and layer.label else curve.label * self._lists_curves,
            hover=curve.label if is_hovered else None,
            panel=STRIP if layer.kind == "strip" else None,
        )

    @property
    def _lists_curves(self) -> bool:
        return self.is_smoothed or self.several or self.look.cumulative or bool(self.look.references)

    def _framed(self, scene: Scene) -> Scene:
        """From the curves in view, with room below for the strip. A law may be cut off: its peak can be infinite."""
        laws = self.highest(scene.of_kind(*LAWS))
        top = self.highest(scene.of_kind("curve", "band", "histogram", "ecdf", "atoms")) or laws or 1.0
        top = min(max(top, laws), 1.6 * top)
        if self.log_y:
            drawn = self._heights(scene.of_kind("curve", "atoms"), self.view)
            faintest = min(heights.min(initial=top, where=heights > 0) for heights in drawn)
            y_range = Interval(max(faintest, 1e-6 * top) / 4, 2 * top)
        else:
            lowest = min(heights.min(initial=0) for heights in self._heights(scene.of_kind("curve", "band"), self.view))
            y_range = Interval(lowest - 0.09 * top * bool(scene.of_kind("strip")), CLEARANCE * top)
        return replace(scene, y_range=y_range)

    @property
    def emptier_corner(self) -> Any:
        """For the legend. It compares the outer two fifths of the view."""
        (lower, upper), layers = self.view, [*self.curves, *self.stems]
        part = 0.4 * (upper - lower)
        left, right = (self.highest(layers, Interval(start, start + part)) for start in (lower, upper - part))
        return "top_left" if right > 1.2 * left else "top_right"

    def highest(self, layers: Sequence[Layer], view: Interval | None = None) -> float:
        """In view, and without the poles that are cut off."""

        def top(layer: Layer, view: Interval) -> float:
            whole = float(next(self._heights([layer], view)).max(initial=0))
            if layer.kind not in ("curve", "band") or self.log_y or self.look.cumulative:
                return whole
            cut = ceiling(layer.data["x"], layer.data["upper" if layer.kind == "band" else "y"], view)
            return whole if self.several and cut * LEAST_CUT > whole else cut

        return max((top(layer, view or self.view) for layer in layers), default=0.0)

    def _heights(self, layers: Sequence[Layer], view: Interval) -> Iterator[Floats]:
        for layer in layers:
            x, heights = layer.data["x"], layer.data["upper" if layer.kind == "band" else "y"]
            yield heights[(x >= view.lower) & (x <= view.upper) & np.isfinite(heights)]

    def _colour_choice(self, series: int) -> Any:
        """A group has its label's place in the palette."""
        choices = self.look.colour, self.placed[series].fit.series.colour, series
        return next(choice for choice in choices if choice is not None)

    def shapes(self, layer: Layer) -> tuple[Shape, ...]:
        choice, several, number = self._colour_choice(_series(layer)), self.several, layer.number
        own = colour(choice)
        match layer.kind:
            case "curve":
                area, line = self._curve_shapes(choice)
                return (line,) if self.look.cumulative else (area, line)  # the area under a CDF means nothing
            case "atoms" if self.is_smoothed:
                return Shape("segments", own, size=4), self._share_label(own)
            case "atoms":
                return self._share_label(own), Shape("bars", own, 0.8, x0="left", x="right", edge=own)
            case "pole":
                return (Shape("text", own, size=12, hangs=True),)
            case "peaks":
                dot = Shape("points", own, size=self.peak_size, edge="white")
                return dot, Shape("text", own, size=12, shift=(0, 7))
            case "median":
                return (Shape("segments", own, size=3),)
            case "band":
                return (Shape("area", own, 0.2, y0="lower", y="upper"),)
            case "selection":
                return (Shape("area", SELECTED, 0.18 if several else 0.45),)
            case "interval":
                return (Shape("area", own, 0.25),)
            case "histogram":
                return (Shape("bars", own, 0.15, x0="left", x="right", edge=own, edge_opacity=0.3),)
            case "ecdf":
                return (Shape("line", own if several else GREY, steps=True),)
            case "strip":
                return (Shape("points", own, 0.45, 3.5),)
            case "truth":
                return (Shape("line", GREY, size=1.5, dash="dashed"),)
            case "reference" if several:  # the colours are taken
                return (Shape("line", GREY, size=1.3, dash=DASHES[number % len(DASHES)]),)
        # A reference law. The first colour is the curve's.
        return (Shape("line", colour(number + 1), size=1.3, dash=DASHES[number // (len(COLOURS) - 1)]),)

    def _curve_shapes(self, choice: Any) -> tuple[Shape, Shape]:
        """Past the end of the palette, colours repeat with other dashes."""
        own, dash = colour(choice), DASHES[choice // len(COLOURS) % len(DASHES) if isinstance(choice, int) else 0]
        return Shape("area", own, 0.05 if self.several else 0.1), Shape("line", own, size=2.2, dash=dash)

    def _share_label(self, own: Any) -> Shape:
        size, bold = 10 if self.several else 12, not self.several
        return Shape("text", own, size=size, x="text_x", y="text_y", shift=(0, 3), bold=bold)


class Ridgeline(Overlay):
    """Each curve in a named row, with a mark at its median. One height means the same in every row."""

    most_groups = 60
    has_log_y = shares_a_baseline = _lists_curves = False
    peak_size = 6
    RISE, TALLEST = 1.4, 3.5  # in rows: of the median curve, and of any

    @cached_property
    def _usual_row(self) -> float:
        return statistics.median([top for top in self.tops if top] or [0.0]) / self.RISE

    @cached_property
    def stems(self) -> list[Layer]:
        return atom_layers(self.placed, 0.6 * self._usual_row, side_by_side=False)

    @cached_property
    def row_height(self) -> float:
        """Stems alone do not overlap gracefully, and their labels need room."""
        return max(self._usual_row, max(self.tops) / self.TALLEST) or 1.6 * self.highest(self.stems) or 1.0

    def arranged(self, others: Iterable[Layer]) -> list[Layer]:
        height = np.array([0.45 * self.row_height])
        medians = [
            Layer("median", own.number, "", {"x": own.axis.place([own.percentile(0.5)]), "y": height})
            for own in self.placed
        ]
        return [*super().arranged(layer for layer in others if layer.kind != "strip"), *medians]

    def cuts(self, scene: Scene) -> list[float]:
        return self.tops

    def _placed(self, layer: Layer) -> Layer:
        """The first is the top row."""
        return super()._placed(layer)._replace(baseline=(len(self.curves) - 1 - _series(layer)) * self.row_height)

    def _framed(self, scene: Scene) -> Scene:
        top = max(layer.baseline + self.highest([layer]) for layer in scene.of_kind("curve", "band", "atoms"))
        names = {curve.baseline: curve.label for curve in scene.curves}
        y_range = Interval(-0.2 * self.row_height, top + 0.3 * self.row_height)
        return replace(scene, y_range=y_range, y_ticks=names, rows=len(names))

    def _colour_choice(self, series: int) -> Any:
        """Among more rows than an overlay can hold, colours tell nothing."""
        return 0 if len(self.curves) > Overlay.most_groups else super()._colour_choice(series)

    def _curve_shapes(self, choice: Any) -> tuple[Shape, Shape]:
        return Shape("area", colour(choice), 0.3), Shape("line", colour(choice), size=1.4)

    def _share_label(self, own: Any) -> Shape:
        """Over a stem, it would run into the next row."""
        beside = Shape("text", own, size=10, y=None, shift=(6, 0), align="left")
        return beside if self.is_smoothed else super()._share_label(own)


LAYOUTS = {"overlay": Overlay, "ridgeline": Ridgeline}
ROOMIEST = max(LAYOUTS, key=lambda name: LAYOUTS[name].most_groups)


def layout_for(groups: int) -> str:
    return "ridgeline" if groups > MOST_OVERLAID else "overlay"


def layout_of(placed: Sequence[PlacedFit], curves: Sequence[Layer]) -> Overlay:
    """One curve needs no laying out."""
    return LAYOUTS[placed[0].look.layout if len(placed) > 1 else "overlay"](placed, curves)


def _series(layer: Layer) -> int:
    """Laws are fitted to the first."""
    return 0 if layer.kind in LAWS else layer.number
