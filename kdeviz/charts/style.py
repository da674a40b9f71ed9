"""What all Bokeh figures share: text that stays text, plain numbers, and a page that needs no network."""

import base64
import gzip
import html
import json
import re
from typing import Any

from bokeh.embed import json_item
from bokeh.models import BasicTickFormatter, PlainText, Plot, Widget
from bokeh.resources import Resources

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>body {{ margin: 0 }} #chart {{ height: {height}; padding: 12px; box-sizing: border-box }}</style>
{scripts}
</head>
<body>
<div id="chart"></div>
{below}
<script>Bokeh.embed.embed_item({item})</script>
</body>
</html>
"""


def plain(text: str) -> Any:
    """Text for a title or an axis. Bokeh would typeset what looks like TeX."""
    return PlainText(text=text) if re.search(r"\$\$|\\[(\[]", text) else text


def plain_numbers() -> Any:
    """Ticks such as 95000 and 0.00006, with no exponent."""
    return BasicTickFormatter(power_limit_high=10, power_limit_low=-7)


def offline_page(model: Any, title: str, below: str = "") -> str:
    """One HTML document that needs no network. Bokeh's own would also link Panel's scripts, once that is loaded.

    `below` is HTML.
    """
    components = ["bokeh", "bokeh-widgets"] if model.select_one({"type": Widget}) else ["bokeh"]
    scripts = "".join(f"<script>{script}</script>" for script in Resources("inline", components=components).js_raw)
    item = json.dumps(json_item(model, "chart")).replace("<", "\\u003c")
    least = max([380, *(plot.min_height + 80 for plot in model.select({"type": Plot}) if plot.min_height)])
    parts = {"scripts": scripts, "item": item, "below": below, "height": f"max(62vh, {least}px)" if below else "100vh"}
    return _PAGE.format(title=html.escape(title or "kdeviz"), **parts)


def packed(text: str) -> str:
    """A JavaScript expression for a promise of this text, at a third of its size: a notebook keeps outputs as text.

    It holds nothing that HTML would take for markup.
    """
    letters = base64.b64encode(gzip.compress(text.encode(), compresslevel=6, mtime=0)).decode()
    stream = f"new Blob([Uint8Array.from(atob('{letters}'), function (c) {{ return c.charCodeAt(0) }})]).stream()"
    return f"new Response({stream}.pipeThrough(new DecompressionStream('gzip'))).text()"
