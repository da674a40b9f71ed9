"""The main chart's ranges, axes and grids, and the hover text for positions that are not their own labels."""

from typing import Any

from kdeviz.charts.live.sketch import Model, Named, Sketch
from kdeviz.charts.style import PLAIN_NUMBERS, looks_like_tex
from kdeviz.quantities import SECONDS_IN
from kdeviz.scene.axis import Axis, LogAxis, Ticks
from kdeviz.scene.scene import Scene

LONGEST_ROW_LABEL = 24
_APART = Model("NoOverlap", min_distance=8)
# Axis.value and Axis.write, for the point under the mouse.
HOVER_X = """
const x = !logarithmic ? value : knee ? knee * Math.sinh(value * Math.LN10) : 10 ** value
if (kind === "number") { return String(Number(x.toPrecision(5))) }
const seconds = Math.abs(x * seconds_in_unit)
if (kind === "duration" && seconds < 60) { return `${Number((x * seconds_in_unit).toPrecision(4))}s` }
const instant = new Date(1000 * (kind === "duration" ? seconds : x * seconds_in_unit))
// Sweden writes dates as ISO 8601 does, and a browser spells UTC+02:00 as +02:00.
const timeZone = timezone.replace(/^UTC(?=.)/, "")
if (kind === "date") { return instant.toLocaleString("sv-SE", {timeZone}).slice(0, -3) }
const moment = instant.toISOString()
const days = kind === "duration" && seconds >= 86400 ? `${Math.floor(seconds / 86400)}d ` : ""
return (kind === "duration" && x < 0 ? "-" : "") + days + moment.slice(-13, -5)
"""


def hover_terms(axis: Axis) -> dict[str, Any]:
    """The arguments of HOVER_X."""
    return {
        "logarithmic": isinstance(axis, LogAxis),
        "knee": axis.knee if isinstance(axis, LogAxis) else 0,
        "kind": axis.quantity.kind,
        "timezone": axis.quantity.timezone or "UTC",
        "seconds_in_unit": SECONDS_IN.get(axis.quantity.unit, 1),
    }


def axes(scene: Scene) -> Sketch:
    """In a ridgeline, the y axis names the rows."""
    (left, right), (bottom, top), home = scene.x_range, scene.y_range, scene.home
    rows = {at: shortened(curve.label) for at, curve in zip(scene.baselines, scene.curves, strict=True)}
    upright = {"axis_label_text_font_style": "normal"}
    return {
        "x range": Model("Range1d", start=left, end=right, reset_start=home.lower, reset_end=home.upper),
        "y range": Model("Range1d", start=bottom, end=top, reset_start=bottom, reset_end=top),
        "x axis": _linear(scene.x_ticks, axis_label=words(scene.x_label), major_label_policy=_APART, **upright),
        "y axis": _linear(
            rows if scene.row_height else None, axis_label=scene.y_label, visible=not scene.log_y, **upright
        ),
        "log y axis": Model("LogAxis", axis_label=scene.y_label, visible=scene.log_y, **upright),
        "x grid": Model("Grid", dimension=0, axis=Named("x axis")),
        "y grid": Model("Grid", dimension=1, axis=Named("log y axis" if scene.log_y else "y axis")),
    }


def words(text: str) -> Model | str:
    """As `charts.style.plain`, for a sketch."""
    return Model("PlainText", text=text) if looks_like_tex(text) else text


def _linear(ticks: Ticks | None, **properties: Any) -> Model:
    """An axis with these ticks or, for None, the usual ones."""
    if ticks is None:
        ticker, formatter = Model("BasicTicker"), Model("BasicTickFormatter", **PLAIN_NUMBERS)
    else:  # not by `major_label_overrides`, whose old labels BokehJS goes on drawing after a change
        terms = {"positions": list(ticks), "labels": list(ticks.values())}
        ticker = Model("FixedTicker", ticks=list(ticks))
        formatter = Model("CustomJSTickFormatter", args=terms, code="return labels[positions.indexOf(tick)]")
    return Model("LinearAxis", ticker=ticker, formatter=formatter, **properties)


def shortened(label: str) -> str:
    return label if len(label) <= LONGEST_ROW_LABEL else label[: LONGEST_ROW_LABEL - 1] + "…"
