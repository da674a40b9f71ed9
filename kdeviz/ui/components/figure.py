"""A Bokeh figure that is made in the browser, from a sketch."""

import param
from panel.custom import JSComponent

from kdeviz.charts.live.sketch import Sketch, as_json
from kdeviz.ui import styles
from kdeviz.ui.components import script

# The sources that a new h leaves alone, by their tags. They go apart from the rest, and so are not sent at each move.
_STILL = ("strip", "histogram", "ecdf", "reference", "truth")


class LiveFigure(JSComponent):
    """`on_msg` hears what is `zoomed`, `selected`, `tapped` and `hidden`, and if it is too `narrow` for a legend."""

    still = param.String("{}")
    moving = param.String("{}")
    chart_tag = param.String(doc="Given to the figure, for other scripts to find it by.")

    _esm = script("figure")
    _stylesheets = [styles.FIGURES, ".live-figure { height: 100%; }"]

    def show(self, sketch: Sketch) -> None:
        still = {name: model for name, model in sketch.items() if model.properties.get("tags", [""])[0] in _STILL}
        moving = {name: model for name, model in sketch.items() if name not in still}
        self.min_height = sketch["figure"].properties["min_height"] or 0
        self.param.update(still=as_json(still), moving=as_json(moving))
