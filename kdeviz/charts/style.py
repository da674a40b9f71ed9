"""What all figures share: colours, titles, and text that stays text."""

import html
import json
import re
from typing import Any

from bokeh.embed import json_item
from bokeh.models import BasicTickFormatter, PlainText, Title, Widget
from bokeh.plotting import figure
from bokeh.resources import Resources

# Okabe and Ito's colours, which stay apart under colour blindness. Blue and black are lighter, for the dark theme.
COLOURS = ("#1583C4", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#8C8C8C", "#C9B800")
GREY = "#8C8C8C"
PLAIN_NUMBERS = {"power_limit_high": 10, "power_limit_low": -7}  # ticks such as 95000 and 0.00006, with no exponent
TITLE = "Kernel Density Estimation"
_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>body {{ margin: 0 }} #chart {{ height: 100vh; padding: 12px; box-sizing: border-box }}</style>
{scripts}
</head>
<body>
<div id="chart"></div>
<script>Bokeh.embed.embed_item({item})</script>
</body>
</html>
"""


def colour(choice: int | str) -> str:
    """For a number, that place in the palette."""
    return choice if isinstance(choice, str) else COLOURS[choice % len(COLOURS)]


def plain(text: str) -> Any:
    """Text for a title or an axis. Bokeh would typeset what looks like TeX."""
    return PlainText(text=text) if looks_like_tex(text) else text


def looks_like_tex(text: str) -> bool:
    return bool(re.search(r"\$\$|\\[(\[]", text))


def plain_numbers() -> Any:
    return BasicTickFormatter(**PLAIN_NUMBERS)


def titled_figure(title: str, subtitle: str, **options: Any) -> tuple[Any, Any]:
    """A figure, and its subtitle for later changes."""
    plot = figure(sizing_mode="stretch_both", toolbar_location="right", **options)
    plot.toolbar.logo = None
    plot.toolbar.autohide = True
    below = Title(text=plain(subtitle), align="center", text_font_style="normal", name="subtitle")
    plot.add_layout(below, "above")
    plot.add_layout(Title(text=plain(title), align="center", text_font_size="16px"), "above")
    plot.axis.axis_label_text_font_style = "normal"
    plot.axis.formatter = plain_numbers()
    return plot, below


def offline_page(model: Any, title: str) -> str:
    """One HTML document that needs no network. Bokeh's own would also link Panel's scripts, once that is loaded."""
    components = ["bokeh", "bokeh-widgets"] if model.select_one({"type": Widget}) else ["bokeh"]
    scripts = "".join(f"<script>{script}</script>" for script in Resources("inline", components=components).js_raw)
    item = json.dumps(json_item(model, "chart")).replace("<", "\\u003c")
    return _PAGE.format(title=html.escape(title or "kdeviz"), scripts=scripts, item=item)
