"""The one Panel component of an explorer. It shows a tree of parts, and carries their messages both ways."""

import json
from typing import Any

import param
from panel.custom import Children, JSComponent
from panel.io.state import set_curdoc

from kdeviz.ui.messages import after_all_updates, in_one_message
from kdeviz.ui.parts import WEB, Message, Part, Plot


def _joined(suffix: str, each: str) -> str:
    parts = (each % path.read_text(encoding="utf-8") for path in sorted(WEB.glob(f"parts/**/*{suffix}")))
    return (WEB / f"surface{suffix}").read_text(encoding="utf-8") + "".join(parts)


class Surface(JSComponent):
    """Changes go out in numbered editions. A view that finds that it has missed one asks for the whole again."""

    first = param.String(doc="The whole, as it was when this was last shown.")
    figures = Children()
    charts = Children(doc="Empty here. In the browser it holds the main chart, which is made there.")

    _esm = _joined(".js", "{\n%s}\n")  # a block for each file, so that its names are its own
    _stylesheets = [_joined(".css", "%s")]
    _render_policy = "manual"

    def __init__(self, root: Part) -> None:
        super().__init__(figures=_panes(root), margin=0, sizing_mode="stretch_width")
        self.root, self._edition = root, 0
        self._changes: dict[int, dict[str, Any]] = {}
        self._messages: list[tuple[int, Message]] = []
        root.connect(self)

    def changed(self, part: Part, values: dict[str, Any]) -> None:
        self._changes.setdefault(part.number, {}).update(values)
        after_all_updates(self._send_edition)

    def told(self, part: Part, message: Message) -> None:
        self._messages.append((part.number, message))
        after_all_updates(self._send_edition)

    def _send_edition(self) -> None:
        changes, messages, self._changes, self._messages = self._changes, self._messages, {}, []
        self._edition += 1
        self._send_msg(self._written(changes=list(changes.items()), messages=messages))
        if any("children" in values for values in changes.values()):
            self.figures = _panes(self.root)

    def _written(self, **contents: Any) -> str:
        """As JSON, which Bokeh would take far longer to write."""
        return json.dumps({"edition": self._edition, **contents}, default=Part.described, allow_nan=False)

    def _get_model(self, *arguments: Any, **named: Any) -> Any:
        with param.discard_events(self):
            self.first = self._written(whole=self.root)
        return super()._get_model(*arguments, **named)

    def _process_bokeh_event(self, document: Any, event: Any) -> None:
        """As Panel does, but for its busy flag, which all visitors share and which costs a third of an estimate."""
        with set_curdoc(document):
            self._process_event(event)

    def _handle_msg(self, envelope: Message) -> None:
        with in_one_message():
            if "has" in envelope and envelope["has"] != self._edition:
                self._send_msg(self._written(whole=self.root))
            if part := next((one for one in self.root.all_parts() if one.number == envelope.get("part")), None):
                part.heard(envelope["message"])


def _panes(root: Part) -> list[Any]:
    return [part.pane for part in root.all_parts() if isinstance(part, Plot)]
