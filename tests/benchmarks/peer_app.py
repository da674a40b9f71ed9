"""What the app is compared with. ?kind= is bare or holoviews."""

import numpy as np
import panel as pn
import panel_material_ui as pmui
from bokeh.models import ColumnDataSource
from bokeh.plotting import figure

kind = pn.state.session_args.get("kind", [b"bare"])[0].decode()
slider = pmui.FloatSlider(start=0.05, end=1, step=0.002, value=0.3, label="h")
slider._debounce, slider._busy__ignore = 0, ["value", "value_throttled"]

if kind == "holoviews":
    import holoviews as hv

    hv.extension("bokeh")
    data = np.random.default_rng(0).standard_normal(100_000)
    chart = hv.DynamicMap(pn.bind(lambda h: hv.Distribution(data).opts(bandwidth=h), slider))
else:
    x = np.linspace(-5, 5, 700)
    y = np.exp(-x * x / 2)
    source, chart = ColumnDataSource({"x": x, "y": y}, name="estimate"), figure(sizing_mode="stretch_width", height=460)
    chart.line("x", "y", source=source)
    slider.param.watch(lambda event: source.update(data={"x": x, "y": y * event.new}), "value")

pmui.Page(title="peer", sidebar=[slider], main=[chart], busy_indicator=None).servable()
