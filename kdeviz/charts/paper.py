"""A scene on Matplotlib's axes, for a paper or a slide."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from kdeviz.charts.picture_files import save_figure
from kdeviz.charts.style import COLOURS, GREY, colour
from kdeviz.estimation.arrays import Floats
from kdeviz.scene.axis import LogAxis, Ticks
from kdeviz.scene.scene import Layer, Scene

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WIDTH, HEIGHT = 7.0, 4.2  # in inches
ROW_HEIGHT, AROUND_ROWS = 0.2, 2.0  # in inches: of a ridgeline's row, and of its titles and margins
DASHES = ("solid", "dashed", "dotted", "dashdot")
STRIP_BOTTOM, STRIP_HEIGHT = 0.012, 0.055  # as shares of the axes' height
LETTERS_ACROSS = 80  # of tick labels, in the width of the axes
LONGEST_LABEL = 32  # of a row or a legend entry


def draw_scene(scene: Scene, ax: "Axes") -> None:
    """The whole chart as the app shows it, on empty axes."""
    if isinstance(scene.axis, LogAxis):
        ax.set_xscale("function", functions=(scene.axis.place, scene.axis.value))
    handles = Painter(ax, scene).paint()
    if scene.x_ticks is not None:
        ax.set_xticks(along(scene, np.array(list(scene.x_ticks))), fitting_labels(scene, scene.x_ticks))
    else:
        ax.ticklabel_format(axis="x", scilimits=(-7, 10), useOffset=False)
    if scene.row_height:
        ax.set_yticks(scene.baselines, [literal(curve.label, LONGEST_LABEL) for curve in scene.curves])
    if scene.log_y:
        ax.set_yscale("log")
    ax.set(xlim=along(scene, np.array(scene.x_range)), ylim=scene.y_range)
    ax.set(xlabel=literal(scene.x_label), ylabel=literal(scene.y_label))
    ax.set_title(literal(scene.subtitle), fontsize="medium", color="0.35")
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="0.92")
    ax.set_axisbelow(True)
    if len(handles) > 1:
        add_legend(ax, handles, "upper left" if scene.is_higher_on_the_right else "upper right")


def save_picture(scene: Scene, path: Path) -> list[str]:
    """Write a .png, .svg or .pdf file. Returns notes on what could not be drawn."""
    rows = len(scene.curves) if scene.row_height else 0
    inches = WIDTH, max(HEIGHT, AROUND_ROWS + ROW_HEIGHT * rows)
    return save_figure(partial(draw_scene, scene), path, literal(scene.title), inches)


@dataclass(frozen=True)
class Painter:
    """Draws layers in the colours and weights of charts/live/glyphs.py."""

    ax: "Axes"
    scene: Scene
    only_colour: Any = None

    def paint(self) -> list[tuple[str, Any]]:
        """Returns a label and an artist for each entry of the legend."""
        drawn = [(layer, self._layer(layer)) for layer in self.scene.layers if len(layer.data["x"])]
        unlisted = ("strip", "curve") if self.scene.row_height else ("strip",)
        entries = {layer.label: artist for layer, artist in drawn if layer.label and layer.kind not in unlisted}
        for layer, stems in drawn:  # a series of point masses alone has no line to stand for it
            if layer.kind == "atoms" and not self.scene.row_height:
                entries.setdefault(self.scene.curves[layer.number].label, stems)
        return list(entries.items())

    def _layer(self, layer: Layer) -> Any:
        from matplotlib.collections import PolyCollection

        ax, scene, data = self.ax, self.scene, layer.data
        ridged, several = bool(scene.row_height), len(scene.curves) > 1
        own = self.only_colour or colour(scene.colour_of(layer.series))
        x, ground = along(scene, data["x"]), scene.baselines[layer.series]
        y = ground + data.get("y", np.zeros(len(x)))
        match layer.kind:
            case "curve":
                if not scene.of_kind("ecdf"):
                    ax.fill_between(x, ground, y, color=own, alpha=0.3 if ridged else 0.05 if several else 0.1, lw=0)
                choice = scene.colour_of(layer.number)
                dash = DASHES[0 if ridged or isinstance(choice, str) else choice // len(COLOURS) % len(DASHES)]
                return ax.plot(x, y, color=own, lw=1.1 if ridged else 1.7, ls=dash)[0]
            case "atoms" if scene.h and ridged:  # over the stem, its label would run into the next row
                self._write(x, np.full(len(x), ground), data["text"], np.full(len(x), "left"), own, (4, 0))
                return ax.vlines(x, ground, y, color=own, lw=3)
            case "atoms":
                self._write(along(scene, data["text_x"]), ground + data["text_y"], data["text"], data["align"], own)
                if scene.h:
                    return ax.vlines(x, ground, y, color=own, lw=3)
                left, right = along(scene, data["left"]), along(scene, data["right"])
                corners = np.array([(left, 0 * y + ground), (left, y), (right, y), (right, 0 * y + ground)])
                return ax.add_collection(PolyCollection(list(corners.transpose(2, 0, 1)), color=own, alpha=0.8, lw=0.5))
            case "pole":
                return self._write(x, y, data["text"], data["align"], own, (0, -10))
            case "peaks":
                self._write(x, y, data["text"], data["align"], own)
                return ax.scatter(x, y, s=14 if ridged else 36, color=own, edgecolor="white", zorder=3)
            case "median":
                return ax.vlines(x, ground, y, color=own, lw=2.2)
            case "band" | "interval" | "selection":
                lower, upper = (ground + data["lower"], ground + data["upper"]) if "lower" in data else (ground, y)
                order = np.argsort(x, kind="stable")  # a caller's band may be at points in any order
                lower, upper = (np.broadcast_to(edge, x.shape)[order] for edge in (lower, upper))
                return ax.fill_between(x[order], lower, upper, color=own, alpha=0.2, lw=0)
            case "histogram":
                edges = along(scene, np.append(data["left"], data["right"][-1]))
                return ax.stairs(y, edges, baseline=ground, fill=True, color=own, alpha=0.15)
            case "ecdf":
                return ax.step(x, y, where="post", color=own if several else GREY, lw=0.8)[0]
            case "strip":
                heights, frame = STRIP_BOTTOM + STRIP_HEIGHT * data["y"], ax.get_xaxis_transform()
                return ax.scatter(x, heights, s=6, color=own, alpha=0.45, lw=0, transform=frame)
            case "reference" | "truth":
                grey = several or layer.kind == "truth"
                dash = DASHES[(layer.number + 1) % len(DASHES) if grey else 0]
                return ax.plot(x, y, color=GREY if grey else colour(layer.number + 1), lw=1, ls=dash)[0]

    def _write(
        self, x: Floats, y: Floats, labels: np.ndarray, aligns: np.ndarray, own: Any, offset: tuple[int, int] = (0, 3)
    ) -> None:
        """Each label at its point, moved by the offset, which is in points."""
        style: dict[str, Any] = {"color": own, "fontsize": "x-small" if len(self.scene.curves) > 1 else "small"}
        for place, height, label, align in zip(x, y, labels, aligns, strict=True):
            if label:
                self.ax.annotate(
                    literal(label), (place, height), offset, textcoords="offset points", ha=align, va="bottom", **style
                )


def along(scene: Scene, positions: Floats) -> Floats:
    """On a logarithmic axis Matplotlib is given the values themselves, so that a caller can add to the picture."""
    return positions if scene.axis.is_linear else scene.axis.value(positions)


def fitting_labels(scene: Scene, ticks: Ticks) -> list[str]:
    """Each tick's label, or none where it would run into a neighbour's. Powers of ten, and 0, are placed first."""
    letter = (scene.x_range.upper - scene.x_range.lower) / LETTERS_ACROSS
    first = {at: label for at, label in ticks.items() if scene.axis.is_linear or label.strip("-0.,") in ("", "1")}
    kept: dict[float, str] = {}
    for at, label in (first | ticks).items():
        if all(abs(at - other) >= letter * ((len(label) + len(text)) / 2 + 1) for other, text in kept.items()):
            kept[at] = label
    return [literal(kept.get(at, "")) for at in ticks]


def add_legend(ax: "Axes", entries: list[tuple[str, Any]], corner: Any = "best") -> None:
    """The labels are set afterwards, because Matplotlib would leave out one that starts with an underscore."""
    legend = ax.legend([artist for _, artist in entries], ["·"] * len(entries), loc=corner, fontsize="small")
    legend.get_frame().set_linewidth(0)
    for text, (label, _) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(literal(label, LONGEST_LABEL))


def literal(text: str, most: int = 200) -> str:
    """Users' text, which must not be read as mathtext between two dollar signs, nor put control codes into an SVG."""
    line = "".join(letter if letter.isprintable() else " " for letter in text)
    return (line if len(line) <= most else line[: most - 1] + "…").replace("$", r"\$")
