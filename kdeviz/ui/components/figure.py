"""A Bokeh figure on screen, which is changed in place, and the script that reports what a visitor does with one."""

from collections.abc import Callable
from functools import partial
from typing import Any
from weakref import WeakSet

import panel as pn
from bokeh.document import Document
from panel.custom import JSComponent

from kdeviz.charts.figure import Figure
from kdeviz.charts.on_screen import Size
from kdeviz.ui import styles
from kdeviz.ui.components import script
from kdeviz.ui.loops import expect_new_models, soon

MOST_PIXELS = 100_000


class LiveFigure(pn.Column):
    """A Bokeh model can be in only one document, so each page or output that shows this gets a figure of its own."""

    def __init__(self, *unseen: Any, new_figure: Callable[[], Figure], tag: str, **params: Any) -> None:
        """Other scripts find the figures by their `tag`."""
        super().__init__(*unseen, **params)
        self._new_figure, self._tag, self._figures = new_figure, tag, WeakSet[Figure]()
        self._paint: Callable[[Figure], None] | None = None

    def show(self, paint: Callable[[Figure], None]) -> None:
        self._paint = paint
        for figure in list(self._figures):
            soon(partial(self._repaint, figure), figure.plot.document)
        pn.io.push_notebook(self)

    def _repaint(self, figure: Figure) -> None:
        if self._paint:
            self._paint(figure)
            figure.plot.visible = True
            self.min_height = figure.plot.min_height

    def _get_model(self, doc: Document, root: Any = None, parent: Any = None, comm: Any = None) -> Any:
        figure = self._new_figure()
        figure.before_new_models = expect_new_models
        figure.plot.update(tags=[self._tag], stylesheets=[styles.FIGURES], frame_align=False, visible=False)
        for legend in figure.legends:
            legend.stylesheets = [styles.LEGEND]
        figure.plot.on_change("tags", lambda attr, old, new: figure)  # so that it lives as long as its plot
        self._figures.add(figure)
        self._repaint(figure)
        column = super()._get_model(doc, root, parent, comm)
        column.children = [figure.plot, *column.children]
        return column


class Gestures(JSComponent):
    """Unseen. `on_msg` hears what is `zoomed`, `selected`, `tapped` and `hidden`, and the figure's `size`."""

    _esm = script("gestures")


def size_in(message: dict[str, Any]) -> Size | None:
    match message.get("size"):
        case [int(width), int(height)] if min(width, height) > 0 and max(width, height) < MOST_PIXELS:
            return Size(width, height)
    return None
