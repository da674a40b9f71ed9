"""Content that is worked out only while it can be seen, and only once the hand rests."""

from collections.abc import Callable, Hashable
from typing import Any

import panel as pn
from panel.viewable import Viewable

from kdeviz.model.model import Model
from kdeviz.model.workers import SLOW
from kdeviz.pipeline.drawing import Drawing
from kdeviz.ui import text
from kdeviz.ui.layout import stack
from kdeviz.ui.loops import soon
from kdeviz.ui.tabs.tab import Result, Tab

WORDS = 120  # pixels, at least, that a tab has beside its figures
OUTDATED = "0.3"  # the opacity of a result while the next is worked out


class Lazy(Tab):
    """`compute` runs on another thread whenever `inputs` change, and `present` makes Panel objects of its outcome."""

    def __init__(
        self,
        model: Model,
        visible: Callable[[], bool],
        inputs: Callable[[Drawing], Hashable],
        compute: Callable[[Drawing, dict[str, Any]], Any],
        present: Callable[[Any], tuple[list[Viewable], Result | None]],
    ) -> None:
        super().__init__()
        self._model, self._visible, self._inputs = model, visible, inputs
        self._compute, self._present = compute, present
        self._status, self._body = text.pane(classes="status"), stack()
        self.layout = stack(self._status, self._body)
        self._worker = model.worker(SLOW, self._failed)
        self._shown: Hashable = None
        model.param.watch(lambda *_: soon(self._update), ["finished", "error"])
        model.state.listen(lambda _: soon(self._update))
        self._update()

    @property
    def is_working(self) -> bool:
        return self._worker.pending or self._is_outdated()

    def _is_outdated(self) -> bool:
        drawing = self._model.finished
        is_current = drawing is self._model.drawing and not self._model.is_stale
        return bool(drawing and is_current and self._visible() and self._inputs(drawing) != self._shown)

    def _update(self) -> None:
        drawing, values = self._model.finished, self._model.state.values()
        if self._model.is_stale:
            self._worker.cancel()
            self._shown = None
            self._failed("")
        elif drawing and self._is_outdated():
            self._shown = self._inputs(drawing)
            self._status.value = text.paragraphs(["Working…"], "busy")
            self._body.styles = self._body.styles | {"opacity": OUTDATED}
            self._worker.submit(lambda: self._compute(drawing, values), self._done)

    def _done(self, outcome: Any) -> None:
        self._body.objects, result = self._present(outcome)
        # Room for the figures, two abreast, so that the page keeps its place while the next ones are drawn.
        height = sum(pane.object.height for pane in self._body.select(pn.pane.Bokeh)) // 2
        self._body.styles = {"min-height": f"{height and height + WORDS}px", "opacity": "1"}
        self._status.value = text.paragraphs([result.settings] if result else [], "quiet")
        self.param.update(result=result, settled=True)

    def _failed(self, message: str) -> None:
        self._body.param.update(objects=[], styles={"min-height": "0"})
        self._status.value = text.paragraphs([message], "notice")
        self.param.update(result=None, settled=True)
