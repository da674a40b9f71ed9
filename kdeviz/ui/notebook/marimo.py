"""An explorer as a marimo cell shows it: the chart with its slider, in a page that needs no network.

marimo's own support for Panel fetches scripts from other hosts, and style sheets even when the scripts are inlined.
"""

from typing import Any

from kdeviz.charts.exports import slider_page
from kdeviz.model.model import Model
from kdeviz.scene.ladder import ladder
from kdeviz.ui import text

HEIGHT = "480px"
NOT_LIVE = (
    "In marimo this is the chart alone, and its slider does not reach Python. "
    "For the live explorer, which needs a network here, use mo.ui.panel(explorer)."
)


def offline_view(model: Model) -> Any:
    import marimo

    drawing = model.current()
    page = slider_page(ladder(drawing.scene, drawing.comparison, drawing.look))
    sentences = [drawing.findings.shape, *drawing.findings.answers] if drawing.findings else []
    words = text.problems(model.error, model.notices) + text.paragraphs([*sentences, NOT_LIVE])
    return marimo.vstack([marimo.iframe(page, height=HEIGHT), marimo.Html(words)])
