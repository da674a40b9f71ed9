"""The main chart, as one Bokeh figure that is changed in place."""

from kdeviz.charts.live.figure import LiveChart

__all__ = ["LiveChart"]
