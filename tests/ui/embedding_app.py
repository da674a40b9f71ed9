"""Someone's own Panel app with two explorers in it, for test_composing.py."""

import panel as pn

import kdeviz

explorer = kdeviz.Explorer("example:faithful")
layout = explorer.__panel__()
widen, hide, show = (pn.widgets.Button(label=label) for label in ("Widen", "Hide", "Show"))
body = pn.Column(layout, sizing_mode="stretch_width")
widen.on_click(lambda _: explorer.estimator.param.update(bandwidth=0.5))
hide.on_click(lambda _: body.clear())
show.on_click(lambda _: body.append(layout))
other = kdeviz.Explorer("example:penguins", "bill_length_mm")
pn.Column(pn.Row(widen, hide, show), body, other, sizing_mode="stretch_width").servable()
