"""Back, Forward and Ctrl+Z. The browser keeps the list of views, each as the query of its link."""

from typing import Any
from urllib.parse import parse_qsl

from kdeviz.model.links import read_query
from kdeviz.model.model import Model
from kdeviz.model.phases import Phase
from kdeviz.pipeline.settings import OF_THE_SCREEN
from kdeviz.ui.components.bridge import Bridge
from kdeviz.ui.loops import soon

NO_STEP = OF_THE_SCREEN | {"chosen"}  # opening a section or changing the theme is nothing to undo
Parameters = list[tuple[str, str]]


def _parameters(query: str) -> Parameters:
    return [pair for pair in parse_qsl(query.removeprefix("?"), keep_blank_values=True) if pair[0] not in NO_STEP]


class History:
    """A view is told to the browser once all work on it has ended, so a whole drag of the slider is one step."""

    def __init__(self, model: Model, bridge: Bridge) -> None:
        self._model, self._bridge = model, bridge
        self._last: Parameters | None = None  # of the last view; None if the next one is no new step
        bridge.on_msg(lambda event: self._restore(event.data))
        model.param.watch(lambda *_: soon(self._follow), ["phase", "finished"])
        model.state.listen(lambda _: soon(self._follow))
        self._follow()

    def _follow(self) -> None:
        model = self._model
        if model.source is None or model.phase is not Phase.IDLE:
            return
        if model.loader.unopened:  # the address stays that of the link, and the file's arrival is no new step
            self._last = None
            return
        query = model.query()
        parameters = _parameters(query)
        is_step = self._last is not None and parameters != self._last
        self._last, view = parameters, self._bridge.view
        self._bridge.view = view | {"query": query, "steps": view["steps"] + is_step}

    def _restore(self, message: dict[str, Any]) -> None:
        """Whatever is then shown is no new step, even if its link is spelled otherwise."""
        if "restore" in message:
            self._last = None
            self._bridge.view = self._bridge.view | {"query": "", "move": message.get("move", 0)}
            self._model.restore(read_query(str(message["restore"])), keeps_layout=True)
