"""How the HoloViews figures of the other tabs become Bokeh figures."""

import math
import threading
from collections.abc import Callable
from functools import wraps
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend
from bokeh.document import Document
from bokeh.models import BasicTickFormatter, GlyphRenderer, LogTickFormatter, NoOverlap

from kdeviz.charts.style import plain, plain_numbers

# HoloViews keeps its options in one store for all threads. It also turns Bokeh's validation off for all of them as it
# draws, and with it Bokeh's shorthands for values, so figures that are made elsewhere must use none.
_LOCK = threading.Lock()


def styled(element: Any, **options: Any) -> Any:
    return element.opts(backend="bokeh", **options)


def framed(overlay: Any, title: str, x_label: str, y_label: str, **options: Any) -> Any:
    """The options that all figures share. The x label is set afterwards, because it may be the user's text."""

    def finish(plot: Any, _: Any) -> None:
        plot.state.xaxis.axis_label = plain(x_label)
        plot.state.xaxis.major_label_policy = NoOverlap(min_distance=8)
        for axis in plot.state.axis:
            if isinstance(axis.formatter, BasicTickFormatter | LogTickFormatter):
                axis.formatter = plain_numbers()
        plot.state.toolbar.update(logo=None, autohide=True, active_scroll=None)
        for legend in plot.state.legend:
            legend.update(click_policy="hide", background_fill_alpha=0.6)

    shared = {"responsive": True, "height": 300, "show_grid": True, "toolbar": "above", "active_tools": []}
    return styled(overlay, **{**shared, **options}, title=title, ylabel=y_label, hooks=[finish], shared_axes=False)


def round_ticks(lower: float, upper: float) -> list[float]:
    """1, 2, 5, 10, … between two limits, for a logarithmic axis too short for whole decades."""
    decades = range(math.floor(math.log10(lower)), math.ceil(math.log10(upper)) + 1)
    ticks = [float(f"{digit}e{decade}") for decade in decades for digit in (1, 2, 5)]
    return [tick for tick in ticks if lower <= tick <= upper] or [lower, upper]


def rendered(build: Callable[..., Any]) -> Callable[..., Any]:
    """Make a function that builds an overlay return a finished figure, so that a worker thread can do all of it."""

    @wraps(build)
    def figure(*arguments: Any) -> Any:
        with _LOCK:
            # In any other mode HoloViews passes over `doc`, and changes whichever visitor's page is current.
            renderer = hv.Store.renderers["bokeh"].instance(mode="server")
            plot = renderer.get_plot(build(*arguments), doc=Document())
            state = plot.state
            state.output_backend = "canvas"  # the page does not load Bokeh's WebGL scripts
            # Nothing is selected in them. Bokeh can garble HoloViews' copy of a glyph when a figure is shown again.
            state.select(GlyphRenderer).selection_glyph = "auto"
            plot.cleanup()
            return state

    return figure
