"""A scene as a file to hand on."""

import csv
import io

import numpy as np
from bokeh.layouts import column
from bokeh.models import CustomJS, CustomJSTickFormatter, SaveTool, Slider

from kdeviz.charts.live import LiveChart, plotted
from kdeviz.charts.style import TITLE, offline_page
from kdeviz.scene.layers import Scene

_CLIMB = """
const rung = cb_obj.value
sources.forEach((source, number) => { source.data = curves[rung][number] })
for (const band of bands) band.visible = rung == middle
subtitle.text = subtitles[rung]
"""


def slider_page(rungs: list[Scene]) -> str:
    """The middle scene as an offline page whose slider steps through the others. A band belongs to the middle one."""
    middle, chart = len(rungs) // 2, LiveChart()
    chart.show(rungs[middle])
    chart.figure.add_tools(SaveTool())
    curves = [[plotted(layer, rung.log_y) for layer in rung.layers if layer.kind == "curve"] for rung in rungs]
    subtitles = [rung.subtitle for rung in rungs]
    widths = CustomJSTickFormatter(args={"h": [text.split("h = ")[1] for text in subtitles]}, code="return h[tick]")
    slider = Slider(start=0, end=len(rungs) - 1, value=middle, title="h", format=widths, sizing_mode="stretch_width")
    slider.margin = (10, 40)
    models = {
        "sources": [chart.renderers["curve", number].data_source for number in range(len(curves[middle]))],
        "bands": [renderer for (kind, _), renderer in chart.renderers.items() if kind == "band"],
        "subtitle": chart.subtitle,
    }
    arguments = {**models, "curves": curves, "subtitles": subtitles, "middle": middle}
    slider.js_on_change("value", CustomJS(args=arguments, code=_CLIMB))
    return offline_page(column(chart.figure, slider, sizing_mode="stretch_both"), f"{TITLE}: {rungs[middle].x_label}")


def curves_csv(scene: Scene) -> str:
    """The plotted curves and their bands, one below the other, with a column of labels if there are several."""
    curves = [layer for layer in scene.layers if layer.kind == "curve"]
    bands = {layer.number: layer.data for layer in scene.layers if layer.kind == "band"}
    limits = ["lower", "upper"] if bands else []
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*(["series"] if len(curves) > 1 else []), "x", scene.y_label, *limits])
    for curve in curves:
        label = [_as_text(curve.label)] if len(curves) > 1 else []
        rows = np.column_stack([curve.data["x"], curve.data["y"], *(bands[curve.number][name] for name in limits)])
        writer.writerows(label + row for row in rows.tolist())
    return text.getvalue()


def _as_text(label: str) -> str:
    """A spreadsheet takes a leading apostrophe to mean text, and would run a cell that starts like a formula."""
    return f"'{label}" if label.lstrip().startswith(("=", "+", "-", "@")) or label.startswith(("\t", "\r")) else label
