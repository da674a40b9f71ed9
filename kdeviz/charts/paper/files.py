"""A scene as a picture file, in a style that suits its size."""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib import font_manager, rc_context, rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kdeviz.charts.paper.axes import draw_scene, write_within
from kdeviz.scene.scene import COLOURS, Scene

DOTS_PER_INCH = 300
WIDTH = 7.0  # inches
ROW_LINES, LINES_AROUND = 1.45, 11  # in sizes of the letters: of a line of rows, and of the titles and the x axis
WIDE_FONTS = ("Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS")
STYLE: dict[Any, Any] = {
    "text.usetex": False,
    "svg.fonttype": "none",  # text stays text, to be searched and edited
    "svg.hashsalt": "kdeviz",
    "pdf.fonttype": 42,  # TrueType, since many journals refuse Type 3
    "ps.fonttype": 42,
    "savefig.bbox": "standard",  # or the file would not have its size
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.92",
    "grid.linewidth": 0.6,
} | {f"{side}tick.{kind}.width": 0.6 for side in "xy" for kind in ("major", "minor")}
UNDATED: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
BOXES = "No installed font has all the letters of the labels, so some are boxes. An .svg file keeps them."
_ONE_AT_A_TIME = threading.RLock()  # Matplotlib's style is global, and its fonts are shared


class Picture(NamedTuple):
    content: bytes
    notes: list[str]  # on what could not be drawn


def picture(scene: Scene, kind: str, dots_per_inch: int = DOTS_PER_INCH) -> Picture:
    """`kind` is a suffix without its dot. The same scene always gives the same PNG, SVG or PDF."""
    with warnings.catch_warnings(record=True) as caught, styled_figure(scene) as figure:
        warnings.simplefilter("always")
        figure.savefig(file := io.BytesIO(), format=kind, dpi=dots_per_inch, metadata=UNDATED.get(kind))
    lacks_letters = kind != "svg" and any("missing from" in str(warning.message) for warning in caught)
    return Picture(file.getvalue(), [BOXES] * lacks_letters)


@contextmanager
def styled_figure(scene: Scene) -> Iterator[Figure]:
    """With no title there is no subtitle either, as a journal wants it."""
    width, *height = np.atleast_1d(WIDTH if scene.size is None else scene.size).tolist()
    letters = float(np.interp(width, (2, 3.5, 7, 20), (6.5, 8, 10, 20)))
    of_rows = letters / 72 * (LINES_AROUND + ROW_LINES * scene.rows)
    usual = width * (0.8 if scene.y_axis else float(np.interp(width, (3.5, 7), (0.74, 0.6))))
    sized: dict[Any, Any] = {"font.size": letters, "lines.linewidth": 0.15 * letters}
    sized["font.family"] = [*rcParams["font.family"], *_wide_fonts()]
    with _ONE_AT_A_TIME, rc_context(STYLE | sized):
        figure = Figure((width, height[0] if height else max(usual, of_rows)))
        ax = draw_scene(scene, _under_the_titles(figure, scene), COLOURS, "")
        if scene.rows:
            ax.grid(False, axis="y")
            ax.tick_params("y", length=0)
            ax.spines["left"].set_visible(False)
        yield figure


def _under_the_titles(figure: Figure, scene: Scene) -> Axes:
    """They are centred on the whole figure, whatever the names of its rows take."""
    (width, height), top = 72 * figure.get_size_inches(), 1.0
    styles: list[dict[str, Any]] = [
        {"weight": "bold", "size": 1.1 * rcParams["font.size"]},
        {"color": "0.35", "size": "small"},
    ]
    for words, style in zip((scene.title, scene.subtitle), styles, strict=True):
        if scene.title and words:
            write_within(
                text := figure.text(0.5, top - 3 / height, "", ha="center", va="top", **style), words, 0.95 * width
            )
            top -= (1.25 * float(text.get_fontsize()) * (1 + text.get_text().count("\n")) + 2) / height
    figure.set_layout_engine("constrained", rect=(0, 0, 1, top))
    return figure.add_subplot(figure.add_gridspec(top=top - 0.02)[0])


@cache
def _wide_fonts() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return [name for name in WIDE_FONTS if name in installed]
