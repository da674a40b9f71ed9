"""A scene as a file to hand on."""

import csv
import io
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

import numpy as np
from bokeh.layouts import column
from bokeh.models import CustomJS, CustomJSTickFormatter, Slider

from kdeviz.charts.figure import figure_for_a_file
from kdeviz.charts.glyphs import source_data
from kdeviz.charts.style import offline_page
from kdeviz.data.spreadsheets import as_text
from kdeviz.estimation.parameters import to_text
from kdeviz.estimation.settings import changed_settings
from kdeviz.scene.marks import LAWS, ON_THE_CURVE
from kdeviz.scene.scene import Layer, Scene

# Runs in the page when the slider moves. The marks fit only the middle curve, so they are emptied elsewhere.
_CLIMB = """
const rung = cb_obj.value
sources.forEach((source, number) => { source.data = curves[rung][number] })
marks.forEach((source, number) => { source.data = rung == middle ? marked[number] : unmarked[number] })
subtitle.text = subtitles[rung]
"""


def slider_page(rungs: list[Scene], below: str = "") -> str:
    """The middle scene as an offline page whose slider steps through the others. Bands belong to the middle one."""
    scene = rungs[middle := len(rungs) // 2]
    chart = figure_for_a_file(scene)
    if len(rungs) == 1:
        return offline_page(chart.plot, scene.title, below)
    widths = CustomJSTickFormatter(args={"h": [rung.h for rung in rungs]}, code="return h[tick]")
    slider = Slider(start=0, end=len(rungs) - 1, value=middle, title="h", format=widths, sizing_mode="stretch_width")
    slider.margin = (10, 40)
    marks = chart.fitted.of_kind(*ON_THE_CURVE)
    arguments = {
        "sources": [chart.source_of(curve) for curve in scene.curves],
        "marks": [chart.source_of(mark) for mark in marks],
        "marked": [source_data(mark, scene.log_y) for mark in marks],
        "unmarked": [{name: [] for name in mark.data} for mark in marks],
        "subtitle": chart.subtitle,
        "curves": [[source_data(curve, rung.log_y) for curve in rung.curves] for rung in rungs],
        "subtitles": [rung.subtitle for rung in rungs],
        "middle": middle,
    }
    slider.js_on_change("value", CustomJS(args=arguments, code=_CLIMB))
    return offline_page(column(chart.plot, slider, sizing_mode="stretch_both"), scene.title, below)


def settings_text(settings: Mapping[str, Any]) -> str:
    """Those of the estimator's that are not the defaults, as a link writes them."""
    return urlencode({name: to_text(value) for name, value in changed_settings(dict(settings)).items()}, safe=",")


def curves_csv(scene: Scene, settings: str = "") -> str:
    """The plotted curves, each followed by its point masses, and then any laws. x is as the ticks give it.

    What is hidden in the legend is left out, and a column is there only where it is needed.
    `settings` goes into the first row.
    """
    rows = [
        row
        for curve in scene.curves
        if not (curve.entry and curve.entry in scene.hidden)
        for row in _rows(scene, curve)
    ]
    if laws := [law for law in scene.of_kind(*LAWS) if law.label not in scene.hidden]:
        rows = [{"series": as_text(scene.curves[0].label)} | row for row in rows]
    for law in laws:
        points = zip(scene.axis.cells(law.data["x"]), law.data["y"].tolist(), strict=True)
        rows += [{"series": law.label, "x": x, scene.heights: y} for x, y in points if y == y]
    if settings and rows:
        rows[0]["settings"] = settings
    known = ("series", "x", scene.heights, "lower", "upper", "selection", "interval", "share", "settings")
    used = {"x"}.union(*rows)
    text = io.StringIO()
    writer = csv.DictWriter(text, [name for name in dict.fromkeys(known) if name in used], lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _rows(scene: Scene, curve: Layer) -> list[dict[str, Any]]:
    """One for each point of the curve, and then one for each of its point masses."""
    own = {layer.kind: layer.data for layer in scene.layers if layer.number == curve.number}
    x = curve.data["x"]
    columns = {"x": scene.axis.cells(x), scene.heights: curve.data["y"].tolist()}
    if "band" in own:
        columns |= {name: own["band"][name].tolist() for name in ("lower", "upper")}
    for kind in ("selection", "interval"):
        if kind in own:  # 1 where the curve is shaded
            columns[kind] = np.isin(x, own[kind]["x"]).astype(int).tolist()
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    for counted in (own[kind] for kind in ("atoms", "blocks") if kind in own):
        stems = zip(counted["value"].tolist(), counted["share"].tolist(), strict=True)
        rows += [{"x": value, "share": share} for value, share in stems]
    label = {"series": as_text(curve.label)} if len(scene.curves) > 1 else {}
    return [label | row for row in rows]
