"""The way to what only the browser can do."""

import param
from panel.custom import JSComponent

from kdeviz.ui import styles
from kdeviz.ui.components import script


class Bridge(JSComponent):
    """Unseen. It saves files, copies text, pictures the chart, keeps the address bar, and applies the theme."""

    chart_tag = param.String(doc="Marks the figure to picture.")
    query = param.String(doc="For the address bar, which is left alone while this is empty.")
    dark = param.Boolean(False)

    _esm = script("bridge")
    _stylesheets = [styles.sheet("bridge")]

    def ask(self, action: str, **details: str) -> None:
        """For one of the `actions` in bridge.js."""
        self._send_msg({"action": action, **details})
