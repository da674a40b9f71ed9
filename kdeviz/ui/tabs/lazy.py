"""Content that is worked out only while it can be seen, and only once the hand rests."""

from collections.abc import Callable, Hashable
from typing import Any

import panel as pn

from kdeviz.model.drawing import Drawing
from kdeviz.model.model import Model
from kdeviz.model.workers import SLOW
from kdeviz.ui import text


class Lazy:
    """`compute` runs on another thread whenever `inputs` change, and `present` makes panels of its result."""

    def __init__(
        self,
        model: Model,
        visible: Callable[[], bool],
        inputs: Callable[[Drawing], Hashable],
        compute: Callable[[Drawing, dict[str, Any]], Any],
        present: Callable[[Any], list[Any]],
    ) -> None:
        self._model, self._visible, self._inputs, self._compute, self._present = (
            model,
            visible,
            inputs,
            compute,
            present,
        )
        self._status, self._body = text.pane(min_height=24), pn.Column(sizing_mode="stretch_width")
        self.panel = pn.Column(self._status, self._body, sizing_mode="stretch_width")
        self._worker = model.worker(SLOW, self._failed)
        self._shown: Hashable = None
        model.param.watch(lambda _: self._update(), "finished")
        model.state.listen(lambda names: self._update())
        self._update()

    def _update(self) -> None:
        drawing, values = self._model.finished, self._model.state.values()
        if (
            drawing
            and drawing is self._model.drawing
            and self._visible()
            and (inputs := self._inputs(drawing)) != self._shown
        ):
            self._shown = inputs
            self._status.object = text.paragraphs(["Working…"], "busy")
            self._worker.submit(lambda: self._compute(drawing, values), self._done)

    def _done(self, result: Any) -> None:
        self._body.objects = self._present(result)
        self._status.object = ""

    def _failed(self, message: str) -> None:
        self._body.objects = []
        self._status.object = text.paragraphs([message], "notice")


def side_by_side(*panels: Any, basis: int = 420) -> Any:
    """In a row where there is room, and one below the other where there is not."""
    cells = [pn.Column(panel, styles={"flex": f"1 1 {basis}px", "min-width": "0"}) for panel in panels]
    return pn.FlexBox(*cells, sizing_mode="stretch_width", align_items="flex-start")


def plot(figure: Any) -> Any:
    return pn.pane.Bokeh(figure, sizing_mode="stretch_width", margin=(5, 10))
