"""What a reader would find wrong with a Matplotlib figure, by the boxes that its renderer reports."""

from itertools import combinations

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.text import Text

FAULTS = ("text over text", "text over the frame", "legend over data")


def drawn_texts(figure):
    """Those that a drawing really paints, which leaves out the labels of ticks beyond the limits."""
    painted, canvas, draw = [], FigureCanvasAgg(figure), Text.draw

    def noting(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text().strip() and text not in painted:
            painted.append(text)

    Text.draw = noting
    try:
        canvas.draw()
    finally:
        Text.draw = draw
    return painted


def faults(figure):
    boxes = {text: text.get_window_extent().padded(-0.5) for text in drawn_texts(figure)}
    found = [
        ("text over text", one.get_text(), other.get_text())
        for one, other in combinations(boxes, 2)
        if boxes[one].overlaps(boxes[other])
    ]
    for text, box in boxes.items():
        frames = [ax.bbox for ax in figure.axes if text in (*ax.texts, *getattr(ax.get_legend(), "texts", ()))]
        if not all(frame.padded(1).contains(*corner) for frame in (figure.bbox, *frames) for corner in box.corners()):
            found.append(("text over the frame", text.get_text()))
    for ax in (ax for ax in figure.axes if ax.get_legend()):
        legend = ax.get_legend().get_window_extent()
        paths = [line.get_path() for line in ax.lines] + [patch.get_path() for patch in ax.patches]
        paths += [path for one in ax.collections if isinstance(one, PolyCollection) for path in one.get_paths()]
        with np.errstate(all="ignore"):
            if any(ax.transData.transform_path(path).intersects_bbox(legend, filled=False) for path in paths):
                found.append(("legend over data",))
    return found


def words(figure):
    return [text.get_text() for text in drawn_texts(figure)]
