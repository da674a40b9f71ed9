"""All curves on one baseline, and the shapes of every kind of layer."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from kdeviz.analysis.framing import ceiling
from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.estimation.caching import cached_property
from kdeviz.scene.atoms import atom_layers, block_layers
from kdeviz.scene.colours import chosen_colours
from kdeviz.scene.marks import CLEARANCE, LAWS
from kdeviz.scene.placed import PlacedFit
from kdeviz.scene.scene import COLOURS, GREY, Layer, Panel, Scene, Shape

DASHES = ("solid", "dashed", "dotted", "dashdot")
SELECTED = "#E69F00"
STRIP = Panel("x", 0.012, 0.07)  # in the room under the curves
LEAST_CUT = 3  # times its height. Any group looks narrow in a view that others have widened.
MOST_NAMED = 5  # curves, beside which their names are written
HEADING, POLE, SHARE, PEAK = range(4)  # the ranks of text


class Overlay:
    """All curves on one baseline, told apart by a legend. Other layouts change what they need to."""

    most_groups = 12  # that it can tell apart
    has_log_y = True
    shares_a_baseline = names_heights = True
    peak_size = 9  # 0 leaves the peaks unmarked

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
        return [*atom_layers(self.placed, max(self.tops)), *block_layers(self.placed, max(self.tops))]

    def arranged(self, others: Iterable[Layer]) -> list[Layer]:
        """The curves, their stems, those of the other layers that have room, and any of the layout's own."""
        return [*self.curves, *self.stems, *others]

    def with_layers(self, scene: Scene, layers: Iterable[Layer]) -> Scene:
        """The scene with these, and tall enough for them. Those with no shapes yet get their shapes and places."""
        added = [one if one.shapes else self._placed(one._replace(shapes=self.shapes(one))) for one in layers]
        return self._framed(replace(scene, layers=scene.layers + added, log_y=self.log_y))

    def cuts(self, scene: Scene) -> list[float]:
        """The height up to which each curve is in the picture."""
        return [scene.y_range.upper / CLEARANCE] * len(self.curves)

    def _placed(self, layer: Layer) -> Layer:
        """A layer with no label of its own is hidden and shown with its curve. One column's shares need no legend."""
        curve = self.curves[series_of(layer)]
        is_hovered = layer.kind == ("curve" if self.is_smoothed or not self.stems else "atoms")
        return layer._replace(
            entry=layer.label if layer.kind != "curve" and layer.label else self._entry(curve),
            hover=curve.label if is_hovered else None,
            panel=STRIP if layer.kind == "strip" else None,
        )

    def _entry(self, curve: Layer) -> str:
        return curve.label * (self.is_smoothed or self.several or self.look.cumulative or bool(self.look.references))

    def _framed(self, scene: Scene) -> Scene:
        """From the curves in view, with room below for the strip. A law may be cut off: its peak can be infinite."""
        laws = self.highest(scene.of_kind(*LAWS))
        top = self.highest(scene.of_kind("curve", "band", "histogram", "ecdf", "atoms", "blocks")) or laws or 1.0
        top = min(max(top, laws), 1.6 * top)
        if self.log_y:
            drawn = self._heights(scene.of_kind("curve", "atoms"), self.view)
            faintest = min(heights.min(initial=top, where=heights > 0) for heights in drawn)
            y_range = Interval(max(faintest, 1e-6 * top) / 4, 2 * top)
        else:
            lowest = min(heights.min(initial=0) for heights in self._heights(scene.of_kind("curve", "band"), self.view))
            y_range = Interval(lowest - 0.09 * top * bool(scene.of_kind("strip")), CLEARANCE * top)
        has_hills = self.is_smoothed and not self.look.cumulative
        return replace(scene, y_range=y_range, names_curves=1 < len(self.curves) <= MOST_NAMED and has_hills)

    def highest(self, layers: Sequence[Layer]) -> float:
        """In view, and without the poles that are cut off."""

        def top(layer: Layer, view: Interval) -> float:
            whole = float(next(self._heights([layer], view)).max(initial=0))
            if layer.kind not in ("curve", "band") or self.log_y or self.look.cumulative:
                return whole
            cut = ceiling(layer.data["x"], layer.data["upper" if layer.kind == "band" else "y"], view)
            return whole if self.several and cut * LEAST_CUT > whole else cut

        return max((top(layer, self.view) for layer in layers), default=0.0)

    def _heights(self, layers: Sequence[Layer], view: Interval) -> Iterator[Floats]:
        for layer in layers:
            x, heights = layer.data["x"], layer.data["upper" if layer.kind == "band" else "y"]
            yield heights[(x >= view.lower) & (x <= view.upper) & np.isfinite(heights)]

    @cached_property
    def _chosen_colours(self) -> dict[str, str]:
        return chosen_colours(self.look.colors, [own.fit.series.name or own.fit.series.label for own in self.placed])

    def _colour(self, number: int) -> Any:
        """Unless one is chosen, a group has its label's place in the palette."""
        series = self.placed[number].fit.series
        choices = self.look.colour, self._chosen_colours.get(series.name or series.label), self._usual_colour(number)
        return next(choice for choice in choices if choice is not None)

    def _usual_colour(self, number: int) -> int:
        return number if (place := self.placed[number].fit.series.colour) is None else place

    def shapes(self, layer: Layer) -> tuple[Shape, ...]:
        own, several, number = self._colour(series_of(layer)), self.several, layer.number
        match layer.kind:
            case "curve":
                area, line = self._curve_shapes(own, number)
                return (line,) if self.look.cumulative else (area, line)  # the area under a CDF means nothing
            case "atoms" if self.is_smoothed:
                return Shape("segments", own, size=4), self._share_label(own)
            case "atoms":
                return self._share_label(own), Shape("bars", own, 0.8, x0="left", x="right", edge=own)
            case "blocks":
                words = Shape("text", own, size=12, x="text_x", shift=(0, 3), bold=not several, rank=SHARE)
                return words, Shape("bars", own, 0.12 if several else 0.3, x0="left", x="right", edge=own)
            case "pole":
                return (Shape("text", own, size=12, rests_on="top", rank=POLE),)
            case "peaks":
                dot = Shape("points", own, size=self.peak_size - 2 * (several and self.shares_a_baseline), edge="white")
                return dot, Shape("text", own, size=12, shift=(0, 7), rank=PEAK)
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
        return (Shape("line", number + 1, size=1.3, dash=DASHES[number // (len(COLOURS) - 1)]),)

    def _curve_shapes(self, own: Any, number: int) -> tuple[Shape, Shape]:
        line = Shape("line", own, size=2.2, dash=DASHES[self._dash(own, number) % len(DASHES)])
        return Shape("area", own, 0.05 if self.several else 0.1), line

    def _dash(self, own: Any, number: int) -> int:
        """It tells apart curves of one colour: those past the end of the palette, and a group's in each panel."""
        name = self.placed[number].fit.series.name
        again = sum(other.fit.series.name == name for other in self.placed[:number]) if name else 0
        return again * self.shares_a_baseline + (own // len(COLOURS) if isinstance(own, int) else 0)

    def _share_label(self, own: Any) -> Shape:
        size, bold = 10 if self.several else 12, not self.several
        return Shape("text", own, size=size, x="text_x", y="text_y", shift=(0, 3), bold=bold, rank=SHARE)


def series_of(layer: Layer) -> int:
    """Laws are fitted to the first."""
    return 0 if layer.kind in LAWS else layer.number
