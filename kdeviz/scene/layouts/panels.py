"""The panels of a facet. They stand one below the other, and so share the x axis and one scale of heights."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from kdeviz.analysis.rulers import round_below
from kdeviz.estimation.arrays import Interval
from kdeviz.estimation.caching import cached_property
from kdeviz.scene.layouts.overlay import HEADING, Overlay, series_of
from kdeviz.scene.placed import PlacedFit
from kdeviz.scene.scene import GREY, INK, Layer, Scene, Shape
from kdeviz.wording import in_full

HEADING_SHARE, ALL_HEADINGS = 0.11, 0.5  # of the panels' height: the most for one heading, and for all together
_BAND = Shape("bars", GREY, 0.1, x0="x", x="right", y0="y0", y="top")
_WORDS = Shape("text", INK, size=12, shift=(5, 0), align="left", rests_on="middle", bold=True, rank=HEADING)


def panels_of(placed: Sequence[PlacedFit]) -> dict[str, list[int]]:
    """The numbers of the series under each heading, from the top. With no facet, the one heading is empty."""
    headings = [own.fit.series.cell.panel if own.fit.series.cell else "" for own in placed]
    return {one: [number for number, own in enumerate(headings) if own == one] for one in headings}


class Stack:
    """Panels of these heights, with room for a heading above each."""

    def __init__(self, heights: Mapping[str, float], tallest_heading: float = np.inf) -> None:
        self._heights = heights
        share = min(HEADING_SHARE, ALL_HEADINGS / len(heights)) * any(heights)
        self._heading = min(share * sum(heights.values()), tallest_heading)
        self.top, self.floors = 0.0, dict.fromkeys(heights, 0.0)
        for name in reversed(self.floors):
            self.floors[name], self.top = self.top, self.top + heights[name] + self._heading

    def headings(self, view: Interval) -> list[Layer]:
        if not self._heading:
            return []
        y0 = np.array([self.floors[name] + height for name, height in self._heights.items()])
        data = {"x": np.full(len(y0), view.lower), "right": np.full(len(y0), view.upper), "y0": y0}
        data |= {"y": y0 + self._heading / 2, "top": y0 + self._heading, "text": np.array([*self.floors], dtype=object)}
        return [Layer("headings", 0, "", data, (_BAND, _WORDS))]


class Panels(Overlay):
    """An overlay in each."""

    has_log_y = shares_a_baseline = False
    BELOW, ABOVE = 0.04, 1.22  # in heights of the tallest curve: the room in a panel, from its baseline
    LINES = 5  # of text, for which a panel needs height

    @cached_property
    def _top(self) -> float:
        return max(*self.tops, self.highest(self.stems)) or 1.0

    @cached_property
    def _stack(self) -> Stack:
        return Stack(dict.fromkeys(panels_of(self.placed), (self.BELOW + self.ABOVE) * self._top))

    @cached_property
    def _baselines(self) -> dict[int, float]:
        floors = self._stack.floors
        return {
            one: floors[name] + self.BELOW * self._top for name, own in panels_of(self.placed).items() for one in own
        }

    def arranged(self, others: Iterable[Layer]) -> list[Layer]:
        return [*super().arranged(one for one in others if one.kind != "strip"), *self._stack.headings(self.view)]

    def cuts(self, scene: Scene) -> list[float]:
        return [self._top] * len(self.curves)

    def _placed(self, layer: Layer) -> Layer:
        return super()._placed(layer)._replace(baseline=self._baselines[series_of(layer)], cap=self.ABOVE * self._top)

    def _entry(self, curve: Layer) -> str:
        return self.placed[curve.number].fit.series.name

    def _framed(self, scene: Scene) -> Scene:
        step, baselines = round_below(0.9 * self._top), sorted({*self._baselines.values()})
        ticks = {at + height: in_full(height) for at in baselines for height in (0.0, step)}
        return replace(scene, y_range=Interval(0.0, self._stack.top), y_ticks=ticks, rows=self.LINES * len(baselines))
