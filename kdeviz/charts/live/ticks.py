"""Ticks and hover text for an axis whose positions are not their own labels."""

from typing import Any

from bokeh.models import BasicTicker, FixedTicker

from kdeviz.charts.style import plain
from kdeviz.quantities import SECONDS_IN
from kdeviz.scene.axis import Axis, LogAxis, Ticks

# Axis.value and Axis.write, for the point under the mouse.
HOVER_X = """
const x = !logarithmic ? value : knee ? knee * Math.sinh(value * Math.LN10) : 10 ** value
if (kind === "number") { return String(Number(x.toPrecision(5))) }
const seconds = Math.abs(x * seconds_in_unit)
if (kind === "duration" && seconds < 60) { return `${Number((x * seconds_in_unit).toPrecision(4))}s` }
const moment = new Date(1000 * (kind === "duration" ? seconds : x * seconds_in_unit)).toISOString()
if (kind === "date") { return moment.slice(0, -8).replace("T", " ") }
const days = kind === "duration" && seconds >= 86400 ? `${Math.floor(seconds / 86400)}d ` : ""
return (kind === "duration" && x < 0 ? "-" : "") + days + moment.slice(-13, -5)
"""


def hover_terms(axis: Axis) -> dict[str, Any]:
    """The arguments of HOVER_X."""
    return {
        "logarithmic": isinstance(axis, LogAxis),
        "knee": axis.knee if isinstance(axis, LogAxis) else 0,
        "kind": axis.quantity.kind,
        "seconds_in_unit": SECONDS_IN.get(axis.quantity.unit, 1),
    }


def set_ticks(axis: Any, grid: Any, ticks: Ticks | None) -> None:
    """Give a Bokeh axis and its grid these ticks or, for None, the usual ones."""
    if ticks is None and isinstance(axis.ticker, BasicTicker):
        return
    if ticks is not None and isinstance(axis.ticker, FixedTicker):
        axis.ticker.ticks = list(ticks)
    else:
        axis.ticker = BasicTicker() if ticks is None else FixedTicker(ticks=list(ticks))
    axis.major_label_overrides = {position: plain(label) for position, label in (ticks or {}).items()}
    if grid is not None:
        grid.ticker = axis.ticker
