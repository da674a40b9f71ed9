"""The way to what only the browser can do."""

import param
from panel.custom import JSComponent

from kdeviz.ui import styles
from kdeviz.ui.components import script


class Bridge(JSComponent):
    """Unseen. It saves files, copies text, pictures figures, keeps the history and the report, and applies the theme.

    `on_msg` hears which view to `restore` or `reopen`, how many are `kept`, and of the wish for `every_column`.
    """

    owns_page = param.Boolean(False, doc="Whether the address bar and the browser's history are the explorer's.")
    view = param.Dict(
        {"query": "", "steps": 0, "move": 0},
        doc="The view as a link's query, how many steps have led to it, and the last move back or forward before it.",
    )
    dark = param.Boolean(False)

    _esm = script("bridge")
    _stylesheets = [styles.sheet("bridge")]

    def ask(self, action: str, **details: str) -> None:
        """For one of the `actions` in bridge.js."""
        self._send_msg({"action": action, **details})
