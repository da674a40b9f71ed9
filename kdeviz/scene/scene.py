"""A chart as numbers: its layers, in the units of its axes, and the ranges that frame them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from kdeviz.analysis.framing import ceiling
from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.estimation.caching import cached_property
from kdeviz.scene.axis import Axis, Ticks
from kdeviz.wording import counted

Observed = Literal["atoms", "median", "strip", "histogram", "ecdf"]
Kind = Literal["curve", Observed, "reference", "truth", "band", "peaks", "pole", "selection", "interval"]
ON_THE_CURVE: tuple[Kind, ...] = ("band", "peaks", "pole", "selection", "interval")  # these are wrong for any other h
LAWS: tuple[Kind, ...] = ("reference", "truth")
CLEARANCE = 1.1  # the y axis ends at this many times the top of the curves, which leaves room for a label


class Layer(NamedTuple):
    kind: Kind
    number: int  # of its series, or of its law
    label: str  # in the legend; a layer with none is hidden and shown with its series' curve
    data: dict[str, np.ndarray]  # x, and as the kind needs: y, lower and upper, left and right, text and align

    @property
    def key(self) -> tuple[Kind, int]:
        return self.kind, self.number

    @property
    def series(self) -> int:
        """Laws are fitted to the first."""
        return 0 if self.kind in LAWS else self.number


@dataclass(frozen=True, eq=False)
class Scene:
    layers: list[Layer]
    title: str
    n: int
    h: str  # as the subtitle gives it; empty if nothing is smoothed
    x_label: str
    y_label: str
    log_y: bool
    axis: Axis  # of the first series
    home: Interval  # the x range without zoom
    x_range: Interval
    x_ticks: Ticks | None  # None where the positions are their own labels
    outside: int  # observations beyond `home`
    hidden: tuple[str, ...]
    row_height: float = 0.0  # in a ridgeline, from one curve's baseline to the next
    as_the_article: bool = False
    # Of each series: a place in the palette, or a CSS colour. By default its number.
    colours: tuple[int | str, ...] = ()

    @property
    def subtitle(self) -> str:
        count = f"Data length = {self.n}" if self.as_the_article else counted(self.n, "value")
        return count + (f", h = {self.h}" if self.h else "")

    @property
    def curves(self) -> list[Layer]:
        return self.of_kind("curve")

    def colour_of(self, series: int) -> int | str:
        return self.colours[series] if self.colours else 0 if self.row_height else series

    def of_kind(self, *kinds: Kind) -> list[Layer]:
        return [layer for layer in self.layers if layer.kind in kinds]

    @property
    def baselines(self) -> list[float]:
        """What to add to the heights of each series. The first is the top row."""
        return [row * self.row_height for row in reversed(range(len(self.curves)))]

    @cached_property
    def y_range(self) -> Interval:
        """From the curves in view, with room below for the strip. A law may be cut off: its peak can be infinite."""
        if self.row_height:
            baselines = self.baselines
            tops = [baselines[layer.series] + self.highest(layer) for layer in self.of_kind("curve", "band", "atoms")]
            return Interval(-0.2 * self.row_height, max(tops) + 0.3 * self.row_height)
        laws = self.highest(*self.of_kind(*LAWS))
        top = self.highest(*self.of_kind("curve", "band", "histogram", "ecdf", "atoms")) or laws or 1.0
        top = min(max(top, laws), 1.6 * top)
        if not self.log_y:
            lowest = min(heights.min(initial=0) for heights in self._heights(*self.of_kind("curve", "band")))
            return Interval(lowest - 0.09 * top * bool(self.of_kind("strip")), CLEARANCE * top)
        drawn = self._heights(*self.of_kind("curve", "atoms"))
        faintest = min(heights.min(initial=top, where=heights > 0) for heights in drawn)
        return Interval(max(faintest, 1e-6 * top) / 4, 2 * top)

    @cached_property
    def is_higher_on_the_right(self) -> bool:
        """Compares the outer two fifths of the view, so that the legend can take the emptier corner."""
        lower, upper = self.x_range
        part, layers = 0.4 * (upper - lower), self.of_kind("curve", "atoms")
        left = replace(self, x_range=Interval(lower, lower + part))
        right = replace(self, x_range=Interval(upper - part, upper))
        return right.highest(*layers) > 1.2 * left.highest(*layers)

    def picked(self, *positions: float) -> tuple[float, float] | None:
        """The range that a mouse marked, in the data's units, with no more digits than a pixel can tell."""
        if not np.isfinite(positions).all():
            return None
        pixel = (self.x_range.upper - self.x_range.lower) / 1000
        values = self.axis.value(sorted(positions))
        steps = 10 ** np.floor(np.log10(np.maximum(self.axis.stretch(values) * pixel, 1e-300)))
        lower, upper = (float(f"{end:.15g}") for end in np.round(values / steps) * steps)
        return (lower, upper) if lower < upper else None

    def highest(self, *layers: Layer) -> float:
        """In view, and without the poles that are cut off."""
        return max(map(self._top, layers), default=0.0)

    def _top(self, layer: Layer) -> float:
        if layer.kind in ("curve", "band") and not self.log_y and not self.of_kind("ecdf"):
            return ceiling(layer.data["x"], layer.data["upper" if layer.kind == "band" else "y"], self.x_range)
        return float(next(self._heights(layer)).max(initial=0))

    def _heights(self, *layers: Layer) -> Iterator[Floats]:
        for layer in layers:
            x, heights = layer.data["x"], layer.data["upper" if layer.kind == "band" else "y"]
            yield heights[(x >= self.x_range.lower) & (x <= self.x_range.upper) & np.isfinite(heights)]
