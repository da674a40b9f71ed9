"""Ticks and labels that look at their room each time they are drawn, so that a caller may change the figure later."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.ticker import AutoLocator, Formatter, Locator

from kdeviz.estimation.arrays import Floats
from kdeviz.scene.axis import Axis, Ticks
from kdeviz.scene.lettering import Box, Measure, spaced, with_room
from kdeviz.scene.scene import Scene

TICK_GAP = 0.7  # between two labels along x, in sizes of their letters
MOST_TICKS = 9  # as Matplotlib has it


def points_per_pixel() -> float:
    """A scene's ordinary letters of 12 pixels are nine tenths as large as the style's."""
    return 0.075 * rcParams["font.size"]


def along(axis: Axis | None, positions: Any) -> Floats:
    """On a logarithmic axis Matplotlib is given the values themselves."""
    return np.asarray(positions) if axis is None or axis.is_linear else axis.value(positions)


def positions(axis: Axis | None, limits: Any) -> Floats:
    return np.sort(np.asarray(limits) if axis is None or axis.is_linear else axis.place(limits))


def literal(text: str) -> str:
    """Users' text, which must not be read as mathtext between two dollar signs, nor put control codes into an SVG."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text).replace("$", r"\$")


def measure_in(font: FontProperties) -> Measure:
    """In points."""
    font = font.copy()
    return lambda text: max(_width(line, font) for line in text.split("\n"))


@lru_cache(4096)
def _width(line: str, font: FontProperties) -> float:
    return 1.03 * text_to_path.get_text_width_height_descent(line, font, False)[0]  # drawn letters snap to pixels


def _with_room(axis: Any, values: Sequence[float], labels: Sequence[str], first: Sequence[bool]) -> list[int]:
    """The places of the ticks whose labels stay clear of each other."""
    font, is_x = axis.get_major_ticks(1)[0].label1.get_fontproperties(), axis.axis_name == "x"
    transform = axis.axes.get_xaxis_transform() if is_x else axis.axes.get_yaxis_transform()
    points = transform.transform(np.column_stack([values, values]))[:, 0 if is_x else 1] * 72 / axis.figure.dpi
    size = font.get_size_in_points()
    lengths = [*map(measure_in(font), labels)] if is_x else [1.2 * size * (1 + one.count("\n")) for one in labels]
    return spaced(points.tolist(), lengths, TICK_GAP * size * is_x, first)


class _Remembering(Locator):
    """One drawing asks for the ticks dozens of times."""

    _room: Any = None

    def _find(self) -> Any:
        raise NotImplementedError

    def __call__(self) -> Any:
        axis: Any = self.axis
        letters = axis.get_major_ticks(1)[0].label1.get_fontsize()
        if (room := (*axis.get_view_interval(), *axis.axes.bbox.size, letters, axis.major.formatter)) != self._room:
            self._room, self._found = room, self._find()
        return self._found


class SceneTicks(_Remembering):
    """The `given` ticks, or else those that a scene's axis has for the view."""

    def __init__(self, of: Axis | None, given: Ticks | None) -> None:
        self.of, self.given, self.labels = of, given, dict[float, str]()
        self.rows: Scene | None = None  # whose rows these are, for a later picture on the same or shared axes

    def _find(self) -> list[float]:
        assert self.axis is not None
        lower, upper = positions(self.of, self.axis.get_view_interval()).tolist()
        ticks = self.given if self.given is not None or self.of is None else self.of.ticks(lower, upper)
        ticks = {at: label for at, label in (ticks or {}).items() if lower <= at <= upper}
        values, labels = along(self.of, list(ticks)).tolist(), list(ticks.values())
        is_log = self.of is not None and not self.of.is_linear
        powers = [is_log and f"{abs(value):.9e}".startswith(("0.", "1.000000000")) for value in values]
        kept = sorted(_with_room(self.axis, values, labels, powers)) if ticks else []
        self.labels = {values[place]: labels[place] for place in kept}
        return list(self.labels)


class SceneLabels(Formatter):
    def __init__(self, ticks: SceneTicks) -> None:
        self.ticks = ticks

    def __call__(self, x: float, pos: int | None = None) -> str:
        return literal(self.ticks.labels[x]) if x in self.ticks.labels else f"{x:g}"


class RoomyNumbers(_Remembering, AutoLocator):
    """Matplotlib's own takes every number for three letters wide."""

    def _find(self) -> Any:
        axis: Any = self.axis
        for bins in range(min(max(axis.get_tick_space(), 2), MOST_TICKS), 0, -1):
            self.set_params(nbins=bins)
            values = AutoLocator.__call__(self)
            labels = axis.get_major_formatter().format_ticks(values)
            if len(_with_room(axis, values, labels, [False] * len(values))) == len(values):
                break
        return values


class Referee(Artist):
    """Drawn before all else, it hides the labels that would leave the frame, or meet the legend or a greater one."""

    zorder = -math.inf

    def __init__(self) -> None:
        super().__init__()
        self._ranks: list[tuple[Any, Text]] = []
        self._hidden: list[Text] = []
        self.set_in_layout(False)

    @classmethod
    def of(cls, ax: Axes) -> "Referee":
        if not (found := [artist for artist in ax.artists if isinstance(artist, cls)]):
            ax.add_artist(referee := cls())
            return referee
        return found[0]

    def watch(self, text: Text, rank: Any) -> None:
        self._ranks = sorted([*self._ranks, (rank, text)], key=lambda one: one[0])

    def draw(self, renderer: Any) -> None:
        ax: Any = self.axes
        for text in self._hidden:
            text.set_visible(True)
        texts = [text for _, text in self._ranks if text.axes is not None and text.get_visible()]
        legends = [legend for legend in [ax.get_legend()] if legend and legend.get_visible()]
        boxes = [Box(*artist.get_window_extent(renderer).extents) for artist in (*texts, *legends)]
        fits = with_room(boxes[: len(texts)], Box(*ax.bbox.padded(0.5).extents), boxes[len(texts) :])
        self._hidden = [text for text, has_room in zip(texts, fits, strict=True) if not has_room]
        for text in self._hidden:
            text.set_visible(False)
