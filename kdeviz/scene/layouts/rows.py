"""Layouts that give each series a named row. One height means the same in every row."""

import statistics
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from kdeviz.estimation.arrays import Interval
from kdeviz.estimation.caching import cached_property
from kdeviz.scene.atoms import atom_layers, block_layers
from kdeviz.scene.layouts.overlay import SHARE, Overlay, series_of
from kdeviz.scene.layouts.panels import Stack, panels_of
from kdeviz.scene.marks import CLEARANCE
from kdeviz.scene.placed import PlacedFit
from kdeviz.scene.scene import Layer, Scene, Shape

BESIDE_A_STEM, SHARE_ROOM = 0.02, 0.17  # of the view: before its label, and with it
FEWEST_FOR_A_VIOLIN = 8  # values. Fewer are shown as they are


class Rows(Overlay):
    most_groups = 60
    has_log_y = shares_a_baseline = False
    BELOW = 0.2  # in rows: the room under the lowest baseline
    SHARES_REST_ON: Any = "bottom"
    LINES = 1  # of text, for which a row needs height

    @property
    def row_height(self) -> float:
        raise NotImplementedError

    def _reach(self, number: int) -> float:
        """The room that a series needs above its baseline."""
        raise NotImplementedError

    @cached_property
    def _heights_in_panels(self) -> dict[str, dict[int, float]]:
        """Of each baseline above its panel's lowest. The first is the top row."""
        return {
            name: {number: place * self.row_height for place, number in enumerate(reversed(numbers))}
            for name, numbers in panels_of(self.placed).items()
        }

    @cached_property
    def _stack(self) -> Stack:
        below, panels = self.BELOW * self.row_height, self._heights_in_panels.items()
        return Stack(
            {name: below + max(at + self._reach(one) for one, at in own.items()) for name, own in panels},
            0.8 * self.row_height,
        )

    @cached_property
    def _baselines(self) -> dict[int, float]:
        """The lowest is at 0."""
        floors = self._stack.floors
        return {one: floors[name] + at for name, own in self._heights_in_panels.items() for one, at in own.items()}

    def _stems_up_to(self, placed: Sequence[PlacedFit], top: float) -> list[Layer]:
        """Over a stem, its share would run into the next row. That of the least value stands clear, on the left."""
        stems = atom_layers(placed, top, side_by_side=False)
        for layer in stems if self.is_smoothed else ():
            own, x = self.placed[layer.number], layer.data["x"]
            leftward = x <= own.axis.place(own.sample.smallest)
            layer.data["align"] = np.where(leftward, "right", "left").astype(object)
            layer.data["text_x"] = x + np.where(leftward, -1, 1) * BESIDE_A_STEM * np.ptp(self.view)
        return [*stems, *block_layers(placed, top)]

    @cached_property
    def _across(self) -> Interval:
        """The view, with room for those labels unless it is zoomed."""
        x = np.concatenate([[], *(layer.data["x"] for layer in self.stems if self.is_smoothed and not self.look.zoom)])
        x, room = x[(x >= self.view.lower) & (x <= self.view.upper)], SHARE_ROOM * np.ptp(self.view)
        return Interval(
            float(np.min(x - room, initial=self.view.lower)), float(np.max(x + room, initial=self.view.upper))
        )

    def arranged(self, others: Iterable[Layer]) -> list[Layer]:
        headings = [one._replace(baseline=-self.BELOW * self.row_height) for one in self._stack.headings(self._across)]
        return [*super().arranged(others), *headings]

    def _placed(self, layer: Layer) -> Layer:
        return super()._placed(layer)._replace(baseline=self._baselines[series_of(layer)])

    def _entry(self, curve: Layer) -> str:
        return ""

    def _framed(self, scene: Scene) -> Scene:
        lowest, named = -self.BELOW * self.row_height, self.several or self.placed[0].fit.series.group is not None
        names = {self._baselines[own.number]: own.fit.series.name for own in self.placed if named}
        rows = self.LINES * len(self.placed) + sum(map(bool, self._stack.floors))
        if self._across != self.view:  # no value lies in the added room, so it gets no tick
            ticks = scene.x_ticks or dict(scene.axis.quantity.ticks(*self.view))
            scene = replace(scene, x_range=self._across, home=self._across, x_ticks=ticks)
        return replace(
            scene,
            y_range=Interval(lowest, lowest + self._stack.top),
            y_ticks=names,
            rows=rows,
            row_height=self.row_height,
        )

    def _usual_colour(self, number: int) -> int:
        """Among more rows than an overlay can hold, colours tell nothing."""
        is_crowd = len({own.fit.series.name for own in self.placed}) > Overlay.most_groups
        return 0 if is_crowd else super()._usual_colour(number)

    def shapes(self, layer: Layer) -> tuple[Shape, ...]:
        """A block holds its own label."""
        if layer.kind != "blocks":
            return super().shapes(layer)
        words, block = super().shapes(layer)
        return block, words._replace(size=10, x="x", y=None, align="center", shift=(0, 0), rests_on=self.SHARES_REST_ON)

    def _share_label(self, own: Any) -> Shape:
        beside = Shape("text", own, size=10, x="text_x", y=None, rests_on=self.SHARES_REST_ON, rank=SHARE)
        return beside if self.is_smoothed else super()._share_label(own)


class Ridgeline(Rows):
    """The curves may overlap. Each has a mark at its median."""

    peak_size = 6
    RISE, TALLEST = 1.4, 3.5  # in rows: of the median curve, and of any

    @cached_property
    def _usual_row(self) -> float:
        return statistics.median([top for top in self.tops if top] or [0.0]) / self.RISE

    @cached_property
    def stems(self) -> list[Layer]:
        return self._stems_up_to(self.placed, 0.6 * self._usual_row)

    @cached_property
    def row_height(self) -> float:
        """Stems alone do not overlap gracefully, and their labels need room."""
        return max(self._usual_row, max(self.tops) / self.TALLEST) or 1.6 * self.highest(self.stems) or 1.0

    def _reach(self, number: int) -> float:
        stems = self.highest([one for one in self.stems if one.number == number])
        return max(self._cuts[number], stems) + (0.3 if self.is_smoothed else 0.4) * self.row_height

    def arranged(self, others: Iterable[Layer]) -> list[Layer]:
        height = np.array([0.45 * self.row_height])
        medians = [
            Layer("median", own.number, "", {"x": own.axis.place([own.percentile(0.5)]), "y": height})
            for own in self.placed
        ]
        return super().arranged([*(layer for layer in others if layer.kind != "strip"), *medians])

    def cuts(self, scene: Scene) -> list[float]:
        return self._cuts

    @cached_property
    def _cuts(self) -> list[float]:
        """A pole may rise as far as the usual curve does."""
        usual = self.RISE * self._usual_row
        return [
            max(top, min(curve.data["y"].max(initial=0), usual))
            for top, curve in zip(self.tops, self.curves, strict=True)
        ]

    def shapes(self, layer: Layer) -> tuple[Shape, ...]:
        is_median = layer.kind == "median"
        return (Shape("segments", self._colour(layer.number), size=3),) if is_median else super().shapes(layer)

    def _framed(self, scene: Scene) -> Scene:
        """A band may rise above all else."""
        scene, bands = super()._framed(scene), (one.baseline + self.highest([one]) for one in scene.of_kind("band"))
        return replace(scene, y_range=scene.y_range._replace(upper=max([scene.y_range.upper, *bands])))

    def _curve_shapes(self, own: Any, number: int) -> tuple[Shape, Shape]:
        return Shape("area", own, 0.3), Shape("line", own, size=1.4)


class Violin(Rows):
    """Each curve with its mirror image, over a bar from quartile to quartile and a dot at the median."""

    peak_size, names_heights = 0, False
    BELOW = ABOVE = 0.55
    LINES, SHARES_REST_ON = 2, "middle"
    RISE = 0.45  # in rows: of the tallest curve
    MIRRORS, BOX = True, 0.0  # whether the shapes are mirrored; and in rows, how far below the baseline the box is

    @cached_property
    def _dotted(self) -> set[int]:
        return {own.number for own in self.placed if own.sample.n < FEWEST_FOR_A_VIOLIN and not own.sample.censoring}

    @cached_property
    def tops(self) -> list[float]:
        return [0.0 if curve.number in self._dotted else self.highest([curve]) for curve in self.curves]

    @cached_property
    def stems(self) -> list[Layer]:
        drawn = [own for own in self.placed if own.number not in self._dotted]
        return self._stems_up_to(drawn, max(self.tops)) if drawn else []

    @cached_property
    def row_height(self) -> float:
        return (max(self.tops) or self.highest(self.stems) or 1.0) / self.RISE

    def _reach(self, number: int) -> float:
        return self.ABOVE * self.row_height

    def arranged(self, others: Iterable[Layer]) -> list[Layer]:
        summaries = [layer for own in self.placed for layer in self._summary(own)]
        return super().arranged([*(one for one in others if self._has_room_for(one)), *summaries])

    def _has_room_for(self, layer: Layer) -> bool:
        return layer.kind != "strip"

    def _summary(self, own: PlacedFit) -> list[Layer]:
        if own.number in self._dotted:  # those with one value stand side by side
            x = own.axis.place(own.sample.order_statistics(FEWEST_FOR_A_VIOLIN))
            ties = pd.Series(x).groupby(x)
            y = (ties.cumcount() - (ties.transform("size") - 1) / 2).to_numpy() * self.row_height / FEWEST_FOR_A_VIOLIN
            return [Layer("values", own.number, "", {"x": x, "y": y})]
        first, median, third = own.axis.place([own.percentile(level) for level in (0.25, 0.5, 0.75)]).tolist()
        boxes = (
            [(first, third)] if first <= third else [(own.view.lower, third), (first, own.view.upper)]
        )  # on a circle
        spans = {"range": [own.axis.place([own.sample.smallest, own.sample.largest])], "quartiles": boxes}
        spans["median"] = [(median, median)]
        return [
            Layer(kind, own.number, "", {"x0": x0, "x": x, "y": np.full(len(x), -self.BOX * self.row_height)})
            for kind, (x0, x) in ((kind, np.array(ends).T.copy()) for kind, ends in spans.items())
        ]

    def cuts(self, scene: Scene) -> list[float]:
        return [np.inf if curve.number in self._dotted else max(self.tops) for curve in self.curves]

    def _placed(self, layer: Layer) -> Layer:
        placed = super()._placed(layer)._replace(cap=CLEARANCE * self.RISE * self.row_height)
        return placed if placed.shapes else placed._replace(hover=None)

    def shapes(self, layer: Layer) -> tuple[Shape, ...]:
        own, thin = self._colour(series_of(layer)), len(self.placed) > Overlay.most_groups // 2
        match layer.kind:
            case "values":
                return (Shape("points", own, 0.9, 5 if thin else 7),)
            case _ if series_of(layer) in self._dotted:
                return ()
            case "range":
                return (Shape("segments", own, size=0.9, x0="x0", y0="y"),)
            case "quartiles":
                return (Shape("segments", own, size=4 if thin else 6, x0="x0", y0="y"),)
            case "median":
                return (Shape("points", "white", size=5 if thin else 7, edge=own),)
            case "curve":
                return (Shape("area", own, 0.48, mirrored=self.MIRRORS),)
            case "atoms" if not self.is_smoothed:
                return (Shape("bars", own, 0.48, x0="left", x="right", mirrored=self.MIRRORS),)
        return tuple(
            one._replace(mirrored=self.MIRRORS and one.form in ("area", "bars", "segments") and one.y0 is None)
            for one in super().shapes(layer)
        )


class Raincloud(Violin):
    """Half a violin, with the values falling from it."""

    BELOW, ABOVE, RISE = 0.45, 0.62, 0.52
    SHARES_REST_ON = "bottom"
    MIRRORS, BOX = False, 0.075
    RAIN = 0.16, 0.38  # in rows below the baseline

    def _has_room_for(self, layer: Layer) -> bool:
        return True

    def _placed(self, layer: Layer) -> Layer:
        if layer.kind != "strip":
            return super()._placed(layer)
        y = -self.row_height * np.interp(layer.data["y"], (0, 1), self.RAIN)
        return super()._placed(layer)._replace(data=layer.data | {"y": y}, panel=None, entry="")
